"""functions.json, result.at, and the inside of a black hole."""

import math
import pickle
import random
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import eym as package
from harness import EYM, ROOT, cells, execute

HOLE = "-eym_solution black_hole"


def seeded_solution(pick):
    radius, space = f"{HOLE} -eym_horizon_radius {10 ** pick.uniform(-1.3, 3)}", -(10 ** pick.uniform(-3, 3))
    return pick.choice(
        [
            f"-eym_solution soliton -eym_nodes {pick.randint(1, 5)}",
            f"{radius} -eym_nodes {pick.randint(0, 4)}",
            f"-eym_solution soliton -eym_lambda {space} "
            f"-eym_w_infinity {-1 + pick.uniform(-0.5, 1) / max(-space, 1) ** 0.5}",
            f"{radius} -eym_lambda {space} -eym_w_infinity {-1 + pick.uniform(-0.3, 0.8) / max(-space, 1) ** 0.5}",
        ]
    )


def assert_equations_hold(run, r, cosmological):
    f, first, second = (run.at(r, order) for order in range(3))
    W, W_r, A, V = f["W"], first["W"], f["A"], ((1 - f["W"] ** 2) / r) ** 2
    equations = {  # each with a size that is not lost where the field is weak
        "W": ([A * second["W"], (1 - cosmological * r**2 - V - A) * W_r / r, W * (1 - W**2) / r**2], (1 + A) / r**2),
        "m": ([first["m"], -A * W_r**2, -V / 2], f["m"] / r),
        "sigma": ([first["sigma"], -2 * f["sigma"] * W_r**2 / r], f["sigma"] / r),
        "rho": ([first["rho"] * f["sigma"] * A, -np.ones_like(r)], 0),
        "A": ([r * second["A"], 2 * first["A"], 2 * second["m"], 2 * cosmological * r], (1 + A) / r),
    }
    for name, (terms, size) in equations.items():
        assert (abs(sum(terms)) / (sum(map(abs, terms)) + size)).max() < 1e-6, (name, run.summary["options"])


def test_seeded_functions_are_the_solution(eym, many):
    pick = random.Random(2)
    for _ in range(many(6, 120)):
        run = package.load(eym(seeded_solution(pick), "-eym_geometry").folder)
        options, horizon = run.summary["options"], run.summary.get("r_horizon", 0)
        profile, geometry = run.profile[1:], run.tables["geometry"]
        found = run.at(profile["r"])
        assert found["W"] == pytest.approx(profile["W"], abs=1e-10), options
        assert found["A"] == pytest.approx(profile["A"], rel=1e-10, abs=1e-13), options
        assert found["m"] == pytest.approx(profile["m"], rel=1e-10), options
        assert found["sigma"] == pytest.approx(run.summary["sigma_0"] * np.exp(-profile["delta"]), rel=1e-10), options
        rho = run.at(geometry["r"])["rho"]
        assert rho == pytest.approx(geometry["rho"], rel=1e-6, abs=1e-6 * abs(rho[0])), options
        blur = 1e-12 * abs(rho).max() / run.at(geometry["r"], 1)["rho"]  # with Lambda rho hardly changes far out
        assert (abs(run.radius_at(rho) - geometry["r"]) <= 1e-9 * geometry["r"] + blur).all(), options
        assert run.at(1e12 * (1 + horizon))["sigma"] == pytest.approx(1, abs=1e-10)
        assert_equations_hold(run, horizon + np.geomspace(1e-6 if horizon else 1e-2, 1e12, 300), options["-eym_lambda"])


@pytest.mark.parametrize(
    "options",
    [
        "-eym_solution soliton -eym_nodes 8",
        f"{HOLE} -eym_nodes 6 -eym_horizon_radius 1",
        f"{HOLE} -eym_nodes 6 -eym_horizon_radius 0.05",
        f"{HOLE} -eym_nodes 6 -eym_horizon_radius 1000",
        f"{HOLE} -eym_lambda -1e4 -eym_w_horizon -50 -eym_horizon_radius 1000",
        "-eym_solution soliton -eym_lambda -1e-12 -eym_w_infinity 0",
        "-eym_solution soliton -eym_lambda -1e4 -eym_b 0",
    ],
)
@pytest.mark.everyday("-eym_nodes 8")
def test_the_corners_have_functions(eym, options):
    run = package.load(eym(options, "-fp_trap").folder)
    assert run.at(run.profile["r"][1:])["W"] == pytest.approx(run.profile["W"][1:], rel=1e-9, abs=1e-9)


def test_the_papers_solution_has_functions_on_both_sides(eym):
    run = package.load(eym("-eym_method shoot").folder)
    jump = run.summary["r_horizon"]
    for name in "WAm":
        assert run.at(run.profile["r"])[name] == pytest.approx(run.profile[name], abs=1e-10)
    assert run.at([jump * (1 - 1e-15), jump])["W"] == pytest.approx(
        [run.summary["w_horizon"], -run.at(0)["W"]], abs=1e-6
    )
    assert_equations_hold(run, jump * np.r_[1 - np.geomspace(1e-6, 0.99, 50), 1 + np.geomspace(1e-6, 1e9, 50)], 0)
    assert run.radius_at(2 * jump) == pytest.approx(2 * jump, rel=1e-12)


def test_numbers_arrays_and_the_ends(eym):
    hole, soliton = (
        pickle.loads(pickle.dumps(package.load(eym(each).folder))) for each in (HOLE, "-eym_solution soliton")
    )
    assert (hole.at(1)["A"], hole.at(1)["rho"], hole.radius_at(-1e5), soliton.radius_at(0)) == (0, -np.inf, 1, 0)
    assert hole.at(1, 1)["A"] * hole.at(1)["sigma"] == pytest.approx(4 * np.pi * hole.summary["temperature"])
    assert soliton.at(0, 2)["W"] == pytest.approx(2 * soliton.summary["b"])
    assert (np.ndim(hole.at(2)["W"]), hole.at([[2, 3]])["m"].shape, hole.radius_at([]).shape) == (0, (1, 2), (0,))
    for call in (
        lambda: hole.at([2, 0.9]),
        lambda: hole.at(np.nan),
        lambda: soliton.at(-1),
        lambda: soliton.radius_at(-1),
    ):
        with pytest.raises(ValueError, match="outside the solution"):
            call()
    with pytest.raises(ValueError, match="its method is newton"):
        package.load(eym("-eym_method newton", cells(100)).folder).at(1)


@pytest.mark.exhaustive
def test_a_light_ray_finds_the_shadow():
    environment = {"EYM": str(EYM), "PYTHONPATH": str(ROOT / "python")}
    printed = execute([sys.executable, str(ROOT / "examples/light_ray.py")], environment=environment).stdout
    from_rays, from_ring = map(float, re.findall(r"\d\.\d+", printed))
    assert from_rays == pytest.approx(from_ring, abs=1e-8)


def test_the_reference_interior(eym, reference):
    (case,) = reference["interior"]["cases"]
    run = eym(HOLE, "-eym_interior -fp_trap -eym_nodes", case["nodes"], "-eym_horizon_radius", case["r_horizon"])
    turns = [[turn[key] for key in ("r", "ln_minus_A", "W")] for turn in run["interior"]["turns"]]
    assert np.array(turns) == pytest.approx(np.array(case["turns"]), rel=2e-9)
    assert (run["interior"]["inner_horizon"], run["interior"]["r_last"] < 1e-49) == (False, True)
    assert sum("Inside" in axes.get_title() for axes in package.plot(run.folder).axes) == 2


def test_schwarzschilds_interior(eym):
    run = eym(HOLE, "-eym_interior -eym_nodes 0 -eym_horizon_radius 2")
    table = run.table("interior")
    assert table["ln_minus_A"] == pytest.approx(np.log(2 / table["r"] - 1), abs=1e-10)
    assert (run["interior"]["turns"], run["interior"]["inner_horizon"], set(table["W"])) == ([], False, {-1})


@pytest.mark.parametrize(("radius", "cosmological"), [(2, -1e-12), (1, -3), (30, -0.1)])
def test_reissner_and_nordstroms_interior(eym, radius, cosmological):
    run = eym(HOLE, "-eym_interior -eym_w_horizon 0 -eym_horizon_radius", radius, "-eym_lambda", cosmological)
    r, found = run.table("interior")["r"][:10], run["interior"]
    metric = np.poly1d([-cosmological / 3, 0, 1, -2 * run["mass"], 1])
    assert run.table("interior")["ln_minus_A"][:10] == pytest.approx(np.log(-metric(r) / r**2), abs=1e-10)
    assert (found["inner_horizon"], len(found["turns"])) == (True, 1)
    assert found["r_last"] == pytest.approx(min(root.real for root in metric.roots if root.imag == 0), rel=1e-9)


def test_seeded_turns_are_within_their_errors(eym, many):
    pick, compared = random.Random(4), 0
    for _ in range(many(2, 40)):
        space = f"-eym_lambda {-(10 ** pick.uniform(-2, 1))} -eym_w_infinity {pick.uniform(-0.95, -0.05)}"
        options = f"{HOLE} -eym_interior -eym_horizon_radius {10 ** pick.uniform(-0.5, 1)}"
        options += " " + pick.choice([space, f"-eym_nodes {pick.randint(1, 3)}"])
        ours, other = (
            eym(options, more)["interior"] for more in ("", "-interior_ts_rk_type 7vr -shoot_ts_rk_type 7vr")
        )
        assert not ours["inner_horizon"]
        for turn, check in zip(ours["turns"], other["turns"]):
            assert turn["r"] == pytest.approx(check["r"], rel=turn["error"] + check["error"]), options
            compared += 1
    assert compared >= many(2, 40)


def test_only_a_shot_hole_has_an_interior(refused):
    assert "black_hole" in refused("-eym_solution soliton -eym_interior")


def bald_hole(radius, cosmological, r):
    """A and rho of Reissner and Nordstrom's hole, with r^2 A = (r - radius) rest(r) in exact arithmetic."""
    exact, third = Fraction(radius), Fraction(-cosmological) / 3
    rest = [third, third * exact, 1 + third * exact**2, -1 / exact]
    in_distance = [  # its coefficients as a polynomial in d = r - radius
        float(sum(c * math.comb(3 - k, n) * exact ** (3 - k - n) for k, c in enumerate(rest) if n <= 3 - k))
        for n in range(4)
    ]
    times_r2 = np.polynomial.Polynomial([0, *in_distance]).trim()
    d, slope = r - radius, times_r2.deriv()
    roots = np.array([0, *np.polynomial.Polynomial(in_distance).trim().roots()], complex)
    for _ in range(3):
        roots = roots - times_r2(roots) / slope(roots)
    unit = 1 if cosmological else radius + 1 / radius
    rho = sum((radius + z) ** 2 / slope(z) * np.log((d - z) / unit) for z in roots).real
    return times_r2(d) / r**2, rho + (0 if cosmological else r)


def extremal_radius(cosmological):
    return math.sqrt(2 / (1 + math.sqrt(1 - 4 * cosmological)))


def cold_hole(eym, radius, cosmological, w_horizon=0):
    matter = f"-eym_lambda {cosmological!r}" if cosmological else "-eym_higgs_vev 0.5"
    return eym(HOLE, matter, f"-eym_w_horizon {w_horizon!r} -eym_horizon_radius {radius!r}")


def test_seeded_cold_holes_have_the_promised_accuracy(eym, many):
    pick, cases = random.Random(5), [(1.0001, 0), (0.66, -3)]
    for _ in range(many(4, 150)):
        cosmological = pick.choice([0, -(10 ** pick.uniform(-4, 4))])
        cases.append((extremal_radius(cosmological) * (1 + 10 ** pick.uniform(-4.5, 0)), cosmological))
    for radius, cosmological in cases:
        run = package.load(cold_hole(eym, radius, cosmological).folder)
        r = radius * (1 + np.geomspace(1e-9, 1e4, 200))
        (A, rho), found = bald_hole(radius, cosmological, r), run.at(r)
        assert found["A"] == pytest.approx(A, rel=1e-10, abs=0), (radius, cosmological)
        assert found["rho"] == pytest.approx(rho, rel=1e-10, abs=1e-10 * radius), (radius, cosmological)
        S = 1 - Fraction(cosmological) * Fraction(radius) ** 2 - 1 / Fraction(radius) ** 2
        assert abs(run.summary["temperature"] - S / (4 * np.pi * radius)) <= run.summary["error_bound"]["temperature"]


def test_seeded_cold_holes_with_hair_have_their_tortoise_radius(eym, many):
    pick, runs = random.Random(6), []
    for _ in range(many(1, 30)):
        cosmological, warmth = -(10 ** pick.uniform(0.5, 4)), 10 ** pick.uniform(-4, -1)
        radius = extremal_radius(cosmological) * (1 + warmth)
        runs.append(cold_hole(eym, radius, cosmological, -warmth * pick.uniform(0, 0.03)))
        runs.append(
            eym(HOLE, f"-eym_higgs_vev {pick.uniform(1.36, 1.378)} -eym_horizon_radius {pick.uniform(0.05, 0.06)}")
        )
    nodes, weights = np.polynomial.legendre.leggauss(20)
    for run in (package.load(each.folder) for each in runs):
        edges = run.summary["r_horizon"] * (1 + np.geomspace(1e-4, 1e3, 2000))
        half = np.diff(edges)[:, None] / 2
        inside, rho = run.at(edges[:-1, None] + half * (1 + nodes)), run.at(edges)["rho"]
        integral = np.cumsum(half / (inside["sigma"] * inside["A"]) @ weights)
        assert rho[1:] - rho[0] == pytest.approx(integral, rel=1e-10, abs=1e-11 * abs(rho[0])), run.summary["options"]


@pytest.mark.parametrize("cosmological", [0, -3])
def test_an_all_but_extremal_hole_has_no_functions(eym, cosmological):
    run = cold_hole(eym, extremal_radius(cosmological) * (1 + 1e-6), cosmological)
    assert "no functions.json, because the horizon is so nearly extremal" in run.stderr
    with pytest.raises(ValueError, match="nearly extremal"):
        package.load(run.folder).at(2)


def test_a_solutions_own_radii_lie_on_it(eym):
    for radius in (5, 0.05, 7, 1000):
        hole = package.load(eym(HOLE, "-eym_horizon_radius", radius).folder)
        assert hole.at(hole.profile["r"])["W"] == pytest.approx(hole.profile["W"], abs=1e-10)
    for options in ("", "-eym_nodes 2", "-eym_lambda -3 -eym_b 0.1", "-eym_higgs_vev 0.001"):
        soliton = package.load(eym("-eym_solution soliton", options).folder)
        assert soliton.radius_at(soliton.at([0, 1, 10])["rho"]) == pytest.approx([0, 1, 10], abs=1e-9)


def test_threads_keep_their_own_error_state(eym):
    run = package.load(eym(HOLE).folder)

    def state_after_calls(choice):
        with np.errstate(all=choice):
            return {(run.at(np.linspace(2, 9, 2000)), np.geterr()["divide"])[1] for _ in range(100)}

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(state_after_calls, ["raise", "warn"])) == [{"raise"}, {"warn"}]
