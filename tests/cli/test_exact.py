"""The shooting method, and grid solutions measured against it."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from harness import cells

OUTSIDE_THE_REFERENCE = [
    *(f"soliton -eym_nodes {n}" for n in (4, 6, 8)),
    *(
        f"black_hole -eym_nodes {n} -eym_horizon_radius {r}"
        for n, r in [(1, 0.05), (4, 0.1), (3, 0.97), (4, 1), (2, 7), (4, 50), (6, 1000)]
    ),
]


def static_equations(x, y):
    """In x and with m, unlike the program's."""
    W, W_x, m, _ = y
    r = np.exp(x)
    A, field = 1 - 2 * m / r, (1 - W**2) / r
    return [
        W_x,
        ((2 * A - 1 + field**2) * W_x - W * (1 - W**2)) / A,
        r * field**2 / 2 + A * W_x**2 / r,
        -2 * W_x**2 / r**2,
    ]


def continued(profile, start, stop):
    """Integrates on from one row of the profile, with the slope of W chosen to hit the other row."""
    a, b = profile[start], profile[stop]

    def shoot(slope):
        span, y = (a["x"], b["x"]), [a["W"], slope, a["m"], a["delta"]]
        return solve_ivp(static_equations, span, y, "DOP853", profile["x"][start : stop + 1], rtol=3e-14, atol=1e-15).y

    slope = (profile["W"][start + 1] - a["W"]) / (profile["x"][start + 1] - a["x"])
    for _ in range(6):
        end = shoot(slope)[0, -1]
        slope -= (end - b["W"]) * 1e-7 / (shoot(slope + 1e-7)[0, -1] - end)
    return shoot(slope)


def assert_solves_the_equations(profile, start, stop, tolerance):
    W, _, m, delta = continued(profile, start, stop)
    rows = profile[start : stop + 1]
    assert rows["W"] == pytest.approx(W, abs=tolerance)
    assert rows["m"] == pytest.approx(m, abs=tolerance * max(1, m[-1]))
    assert rows["A"] == pytest.approx(1 - 2 * m / rows["r"], abs=tolerance)
    assert rows["delta"] == pytest.approx(delta, abs=10 * tolerance)


def test_the_jump(eym, reference):
    run = eym("-eym_method shoot")
    assert (run["status"], run["horizon"]) == ("steady", True)
    for key in ("b", "r_horizon", "w_horizon", "mass"):
        assert run[key] == pytest.approx(reference["shock"][key], abs=1e-11)
    profile = run.table()
    outside = profile[profile["r"] > run["r_horizon"]]
    assert (outside["W"] == 1).all()
    assert outside["A"] == pytest.approx(1 - 2 * run["mass"] / outside["r"], abs=1e-14)
    assert profile["W"][0] == pytest.approx(-1 + run["b"] * np.exp(-10), abs=1e-9)
    assert_solves_the_equations(profile, 600, 1400, 1e-11)
    assert_solves_the_equations(profile, 1400, len(profile) - len(outside) - 1, 1e-11)


def test_solitons(eym, reference):
    for case in reference["solitons"]["cases"]:
        run = eym("-eym_solution soliton -eym_nodes", case["nodes"])
        assert (run["status"], run["horizon"]) == ("steady", False)
        assert (run["b"], run["mass"]) == pytest.approx((case["b"], case["mass"]), abs=1e-9)
        assert run["sigma_0"] == pytest.approx(case["sigma_0"], abs=1e-7)


def test_black_holes(eym, reference):
    for case in reference["black_holes"]["cases"]:
        run = eym("-eym_solution black_hole -eym_nodes", case["nodes"], "-eym_horizon_radius", case["r_horizon"])
        assert (run["horizon"], run["r_horizon"]) == (True, case["r_horizon"])
        assert (-run["w_horizon"], run["mass"]) == pytest.approx((case["w_horizon"], case["mass"]), abs=1e-9)
        assert run.table()["A"][0] == 0


@pytest.mark.parametrize("solution", OUTSIDE_THE_REFERENCE)
@pytest.mark.everyday("-eym_nodes 8", "radius 0.05", "radius 1000")
def test_other_cases_solve_the_equations_and_fit_the_default_range(eym, solution):
    run = eym("-eym_solution", solution)
    profile, nodes = run.table(), run["options"]["-eym_nodes"]
    wide = eym("-eym_solution", solution, "-eym_xmax 40 -da_grid_x 20001").table()
    assert np.count_nonzero(np.diff(np.sign(wide["W"]))) <= nodes  # zeros close to r = 1 may share a cell
    assert np.sign(profile["W"][-1]) == (-1) ** (nodes + 1)
    assert abs(profile["W"][-1]) > 0.99
    assert (np.diff(profile["m"]) > -1e-12 * run["mass"]).all()
    assert profile["m"][-1] == pytest.approx(run["mass"], abs=1e-6)
    start = np.argmax((profile["r"] > 1.5) & (profile["A"] > 0.1))
    for first in range(start, len(profile) - 200, 200):
        assert_solves_the_equations(
            profile, first, first + 200, max(1e-10, 1e-15 * 6**nodes)
        )  # each node magnifies rounding sixfold


def test_large_black_holes_approach_the_magnetic_reissner_nordstrom_mass(eym):
    """The gap shrinks by e^(-2 pi / sqrt 3) with each node, which needs the mass to 1e-11 of its size."""
    gaps = [25.01 - eym("-eym_solution black_hole -eym_horizon_radius 50 -eym_nodes", n)["mass"] for n in (3, 4)]
    assert gaps[1] / gaps[0] == pytest.approx(np.exp(-2 * np.pi / np.sqrt(3)), rel=2e-3)


INTERIOR = "-eym_xmax -0.5 -eym_error_range -5,-0.5"
SOLITON = "-eym_solution soliton -eym_xmax 3 -eym_error_range -5,3"
SMOOTH = "-eym_method newton -eym_boundary exact"


@pytest.mark.parametrize("problem", [INTERIOR, SOLITON])
def test_fourth_order_on_smooth_problems(eym, problem):
    coarse, fine = (eym(SMOOTH, problem, "-eym_quadrature scaled", cells(n))["error"] for n in (1600, 3200))
    for key in ("W_l1", "W_max", "A_l1", "A_max"):
        assert np.log2(coarse[key] / fine[key]) >= 3.8
    assert fine["A_max"] < 1.73e-9
    if problem == INTERIOR:
        assert fine["W_max"] < 2.94e-10


@pytest.mark.parametrize(
    ("quadrature", "error"),
    [("three_stencil", 2.8e-7), ("scaled", 6.9e-10), ("two_stencil", 1.2e-10), ("linear", 1.1e-10)],
)
@pytest.mark.everyday("three_stencil", "scaled")
def test_the_quadrature_sets_the_error(eym, quadrature, error):
    assert eym(SMOOTH, SOLITON, "-eym_quadrature", quadrature)["error"]["A_max"] == pytest.approx(error, rel=0.1)


def test_error_is_against_the_shoot_profile(eym):
    run = eym(cells(400), "-eym_error_range -3,-1")
    exact, profile = eym(cells(400), "-eym_method shoot").table(), run.table()
    for field in ("W", "A"):
        difference = abs(profile[field] - exact[field])[80:161]
        assert (run["error"][f"{field}_max"], run["error"][f"{field}_l1"]) == pytest.approx(
            (difference.max(), difference.sum() / 40)
        )


@pytest.mark.parametrize("solution", ["soliton", "soliton -eym_nodes 2", "black_hole"])
def test_newton_finds_smooth_solutions_on_the_default_grid(eym, solution):
    run, exact = eym("-eym_method newton -eym_spectrum flow -eym_solution", solution), eym("-eym_solution", solution)
    assert (run["status"], run["horizon"], run["stability"]["flow"]) == ("steady", exact["horizon"], "unstable")
    for key in {"mass", "b", "sigma_0"} & run.summary.keys():
        assert run[key] == pytest.approx(exact[key], abs=5e-5)


def test_the_march_leaves_a_soliton_and_says_so(eym):
    run = eym(cells(200), "-eym_solution soliton -eym_method march -eym_spectrum even")
    assert "another state" in run["warnings"][0]
    assert "stability" not in run.summary
