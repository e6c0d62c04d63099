"""No wrong verdict on a static solution, and no digit that does not hold."""

import math
import random
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from harness import cells

SOLITON = "-eym_solution soliton -eym_lambda"
HOLE = "-eym_solution black_hole -eym_lambda"
BOTH = f"-eym_spectrum even,odd {cells(16)}"


def growing(run, sector):
    return [mode["omega2"] for mode in run["spectrum"][sector] if mode["omega2"] < 0]


def printed(run, label):
    """The number, and the unit of its last digit."""
    text = re.search(rf"^  {label} +(\S+)", run.stdout, re.M)[1]
    mantissa, _, exponent = text.partition("e")
    return float(text), 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))


@pytest.mark.parametrize("case", range(3))
def test_slow_modes_are_found(eym, reference, case):
    expected = reference["slow_modes"]["cases"][case]
    picks = " ".join(f"-eym_{key} {expected[key]}" for key in ("w_horizon", "w_infinity") if key in expected)
    run = eym(HOLE, expected["lambda"], "-eym_horizon_radius", expected["r_horizon"], picks, BOTH)
    for sector in ("even", "odd"):
        assert growing(run, sector) == pytest.approx(expected[sector], rel=3e-6 if case == 2 else 1e-8)
        assert run["stability"][sector] == ("unstable" if expected[sector] else "stable")


@pytest.mark.parametrize(
    "options",
    ["-3500 -eym_horizon_radius 59 -eym_w_horizon -31.7624", "-7.9 -eym_horizon_radius 440 -eym_w_horizon -13.5529"],
)
def test_rounding_makes_no_mode(eym, options):
    run = eym(HOLE, options, BOTH)
    assert (run["stability"], run["spectrum"]) == ({"even": "stable", "odd": "stable"}, {"even": [], "odd": []})


@pytest.mark.parametrize("case", range(2))
def test_weak_solitons_keep_their_digits(eym, reference, case):
    expected = reference["weak_solitons"]["cases"][case]
    run = eym(SOLITON, expected["lambda"], "-eym_w_infinity", expected["w_infinity"])
    assert run["mass"] == pytest.approx(expected["mass"], rel=1e-9, abs=0)


def test_the_weakest_field_has_the_mass_of_linear_theory(eym):
    """W + 1 = c (1 - arctan(r / l) l / r) has b = c / (3 l^2) and the mass c^2 pi / (2 l)."""
    length = math.sqrt(3e11)
    for b, error in ((1e-15, 1e-3), (1e-30, 1e-11)):
        mass = eym(SOLITON, "-1e-11 -eym_b", b)["mass"]
        assert mass == pytest.approx((3 * b * length**2) ** 2 * math.pi / (2 * length), rel=error, abs=0)


def test_a_small_black_hole_in_a_large_space_has_the_solitons_hair(eym):
    hole, soliton = (eym(family, "-1e-12 -eym_w_infinity -0.8") for family in (HOLE, SOLITON))
    assert hole["mass"] - 0.5 == pytest.approx(soliton["mass"], rel=1e-4)


@pytest.mark.parametrize(
    "options",
    [f"{SOLITON} -1e-8 -eym_w_infinity -0.5 -eym_method newton", "-eym_front fitted -eym_method newton -eym_xmin -15"],
)
def test_b_on_a_grid_stands_clear_of_rounding(eym, options):
    exact = eym(re.sub(r"-eym_(method|front) \w+", "", options), "-eym_method shoot")["b"]
    run = eym(options)
    assert run["b"] == pytest.approx(exact, rel=1e-7, abs=0)
    value, unit = printed(run, "b")
    assert abs(value - exact) <= unit


def test_a_nearly_singular_solution_is_reached(eym):
    assert eym(SOLITON, "-1000 -eym_w_infinity -0.663557720695")["b"] == pytest.approx(16.1947259, abs=1e-7)


@pytest.mark.exhaustive
def test_a_limit_of_precision_is_not_called_a_fact(eym):
    assert "one may yet exist" in eym(SOLITON, "-1000 -eym_w_infinity 0.5", code=2)["reason"]
    assert "turns back at 1.0395466" in eym(SOLITON, "-0.3 -eym_w_infinity 1.05", code=2)["reason"]


def independent(cosmological, r_horizon, parameter, least_A=0):
    """The mass, and the zeros of W and of dW/d(parameter), by SciPy in ln(r - r_horizon) from the leading terms.
    There are none if A falls to `least_A`."""
    length = max(math.sqrt(-3 / cosmological), r_horizon)
    if r_horizon:
        base, deficit = parameter, (1 - parameter) * (1 + parameter)
        S = 1 - cosmological * r_horizon**2 - deficit**2 / r_horizon**2
        if S <= 0:
            return None
        first = 1e-9 * r_horizon * min(1, S / (1 + abs(deficit)) ** 2)
        W_r, V = -base * deficit / (r_horizon * S), deficit**2 / r_horizon**2
        start = [W_r * first, -base * deficit * first / r_horizon**2, V / 2 * first, 1, 0]
    else:
        base, first = -1, 1e-8 * min(length, abs(parameter) ** -0.5, 1 / abs(parameter))
        start = [parameter * first**2, 2 * parameter * first, 2 * parameter**2 * first**3, 1, 2 / first]

    def metric(x, y):
        d = math.exp(x)
        r = r_horizon + d
        return (d * (1 - cosmological * (r * r + r * r_horizon + r_horizon**2) / 3) - 2 * y[2]) / r

    def singular(x, y):
        return metric(x, y) - least_A

    singular.terminal, singular.direction = True, -1

    def slope(x, y):
        rise, F, _, psi, P = y  # F = A dW/dr and P = A dpsi/dr
        d, A = math.exp(x), metric(x, y)
        r, W, deficit = r_horizon + d, base + rise, (1 - base - rise) * (1 + base + rise)
        W_r, V = F / A, deficit**2 / r**2
        U = 3 * W * W - 1 - 8 * W * W_r * deficit / r - 4 * W_r**2 * (1 - V - cosmological * r * r)
        damping = 2 * W_r**2 / r
        return [
            d * v
            for v in (W_r, -damping * F - W * deficit / r**2, F * W_r + V / 2, P / A, U * psi / r**2 - damping * P)
        ]

    found = solve_ivp(
        slope,
        (math.log(first), math.log(1e15 * length)),
        start,
        "DOP853",
        rtol=1e-13,
        atol=[1e-300, 1e-300, 1e-300, 1e-30, 1e-30],
        first_step=1e-3,
        events=singular,
    )
    assert found.success, found.message
    if found.status == 1:
        return None
    y = found.y
    zeros = [np.count_nonzero(np.diff(np.sign(values))) for values in (y[3], base + y[0])]
    return r_horizon / 2 * (1 - cosmological * r_horizon**2 / 3) + y[2, -1], dict(zip(("even", "odd"), zeros))


def seeded_cases(generator):
    """Over the whole range, and beside the changes of stability, which a search finds."""
    while True:
        cosmological = -(10 ** generator.uniform(-12, 4))
        if generator.random() < 0.4:
            size = min(-cosmological, math.sqrt(-cosmological)) * 10 ** generator.uniform(-6, 0.3)
            yield cosmological, 0, generator.choice([size, -size, generator.uniform(0, 0.7)])
        else:
            r_horizon = 10 ** generator.uniform(math.log10(0.05), 3)
            choices = [generator.uniform(-1, 1), generator.uniform(-100, 100), -1 + 10 ** generator.uniform(-12, 0)]
            yield cosmological, r_horizon, generator.choice([*choices, -(10 ** generator.uniform(-6, 0))])


def shot(eym, cosmological, r_horizon, parameter, *more):
    picks = f"-eym_horizon_radius {r_horizon!r} -eym_w_horizon" if r_horizon else "-eym_b"
    return eym(HOLE if r_horizon else SOLITON, repr(cosmological), picks, repr(parameter), *more, code=None)


def check_against_scipy(run, *case):
    mass, counts = independent(*case)
    assert run["growing"] == counts, case
    for sector, count in counts.items():
        assert run["stability"][sector] == ("unstable" if count else "stable"), case
        assert len(growing(run, sector)) == count or "not listed" in run.stderr, case
    value, unit = printed(run, "mass")
    assert abs(value - mass) <= unit + 10 * run["error_bound"]["mass"] + 3e-12 * mass, case  # the last two are SciPy's


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.everyday("0")
def test_seeded_solutions_against_scipy(eym, many, seed):
    cases, left = seeded_cases(random.Random(seed)), many(6, 100)
    while left:
        case = next(cases)
        run = shot(eym, *case, BOTH, "-eps_nev 1" * (case[1] == 0))
        if run.code == 0:
            check_against_scipy(run, *case)
            tighter = shot(eym, *case, cells(16), "-shoot_ts_adapt_dt_max 0.02")
            assert abs(printed(run, "mass")[0] - tighter["mass"]) <= printed(run, "mass")[1], case
            left -= 1
        else:
            assert "there is no regular solution" in run.stderr and independent(*case, least_A=1e-4) is None, case


@pytest.mark.parametrize(
    ("case", "sector"),
    [
        ((-0.3, 0, (0.25, 0.35)), "even"),
        ((-0.3, 0, (0.05, 0.2)), "odd"),
        ((-0.3, 1, (-0.95, -0.8)), "odd"),
        ((-0.01, 10.4, (-0.9, -0.05)), "odd"),
        ((-0.01, 10.4, (-0.9, -0.05)), "even"),
        ((-1e-4, 104, (-0.9, -0.05)), "even"),
    ],
)
@pytest.mark.everyday("case0-even")
def test_verdicts_beside_a_change_of_stability(eym, many, case, sector):
    cosmological, r_horizon, (low, high) = case
    picks = (
        f"-eym_horizon_radius {r_horizon} -eym_threshold_of eym_w_horizon" if r_horizon else "-eym_threshold_of eym_b"
    )
    options = f"{picks} -eym_threshold {low},{high} -eym_threshold_tol 1e-8 -eym_spectrum {sector} {cells(16)}"
    change = eym(HOLE if r_horizon else SOLITON, cosmological, options)["threshold"]["low"]
    for distance in (1e-7, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)[: many(1, 6)]:
        sides = [(cosmological, r_horizon, change + side * distance) for side in (-1, 1)]
        runs = [shot(eym, *side, BOTH) for side in sides]
        assert [run["stability"][sector] for run in runs] == ["stable", "unstable"]
        for run, side in zip(runs, sides):
            check_against_scipy(run, *side)


def test_a_mirror_image_is_named(eym):
    hole = f"{HOLE} -0.1 -eym_horizon_radius 3 -eym_w_infinity"
    assert "-eym_w_infinity -0.5 gives the mirror image" in eym(hole, 0.5, code=2)["reason"]
    assert eym(hole, -0.5, BOTH)["stability"] == {"even": "stable", "odd": "stable"}
    assert "mirror" not in eym(SOLITON, "-1000 -eym_w_infinity -1.9", code=2)["reason"]


@pytest.mark.parametrize("more", ["-eym_perturbation 0.01", f"-eym_perturbation -0.01 {cells(100)}"])
def test_a_marginal_final_hole_is_undecided(eym, more):
    final = eym(HOLE, "-0.1 -eym_w_horizon 0 -eym_horizon_radius 2", more)
    direct = eym(HOLE, "-0.1 -eym_w_infinity 0 -eym_horizon_radius", final["r_horizon"], BOTH)
    assert final["stability"] == direct["stability"] == {"even": "stable", "odd": "undecided"}


def test_a_final_holes_mode_is_within_its_error(eym):
    final = eym(HOLE, "-0.1 -eym_w_infinity 0.2 -eym_horizon_radius 2 -eym_pulse_amplitude 0.01")
    finer = eym(HOLE, "-0.1 -eym_w_infinity 0.2 -eym_horizon_radius 2 -eym_pulse_amplitude 0.01 -eym_tolerance 1e-8")
    direct = eym(HOLE, "-0.1 -eym_w_infinity 0.2 -eym_horizon_radius", finer["r_horizon"], BOTH)
    (mode,), (exact,) = final["spectrum"]["odd"], direct["spectrum"]["odd"]
    assert abs(mode["omega2"] - exact["omega2"]) <= mode["error"] < 1e-6
