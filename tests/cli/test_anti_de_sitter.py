"""-eym_lambda"""

import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from harness import cells, interrupt

SOLITON = "-eym_solution soliton -eym_lambda"
HOLE = "-eym_solution black_hole -eym_lambda"
FIRST = f"{SOLITON} -3 -eym_w_infinity -0.5"


def omega2(run, sector):
    return [mode["omega2"] for mode in run["spectrum"][sector]]


@pytest.mark.parametrize("case", range(3))
def test_reference_solitons(eym, reference, case):
    expected = reference["anti_de_sitter"]["solitons"][case]
    run = eym(SOLITON, expected["lambda"], "-eym_w_infinity", expected["w_infinity"], "-eym_spectrum even,odd")
    for key in ("b", "mass", "sigma_0", "w_infinity"):
        assert run[key] == pytest.approx(expected[key], abs=1e-9)
    assert omega2(run, "even")[:2] == pytest.approx(expected["even"], rel=1e-6, abs=5e-7)  # given to six places
    assert all(mode["error"] < 1e-7 * abs(mode["omega2"]) for modes in run["spectrum"].values() for mode in modes)
    assert run["nodes"] == (expected["w_infinity"] > 0) == sum(value < 0 for value in omega2(run, "odd"))
    assert run["stability"] == {"even": "stable", "odd": "unstable" if run["nodes"] else "stable"}
    assert eym(SOLITON, expected["lambda"], "-eym_b", run["b"])["w_infinity"] == pytest.approx(
        run["w_infinity"], abs=1e-12
    )


def test_reference_black_hole(eym, reference):
    expected = reference["anti_de_sitter"]["black_holes"][0]
    run = eym(HOLE, "-3 -eym_w_infinity -0.8 -eym_spectrum even,odd")
    assert (run["w_horizon"], run["mass"]) == pytest.approx((expected["w_horizon"], expected["mass"]), abs=1e-9)
    assert (run["stability"], run["spectrum"]) == ({"even": "stable", "odd": "stable"}, {"even": [], "odd": []})
    assert eym(HOLE, "-3 -eym_w_horizon", run["w_horizon"])["w_infinity"] == pytest.approx(-0.8, abs=1e-12)


@pytest.mark.parametrize("length", [0.02, 1, 1000])
def test_the_vacuums_modes(eym, length):
    run = eym(SOLITON, -3 / length**2, "-eym_b 0 -eym_spectrum even,odd -eps_nev 8", ranks=2)
    assert np.sqrt(omega2(run, "even")) * length == pytest.approx(np.arange(3, 18, 2), rel=1e-8)
    assert np.sqrt(omega2(run, "odd")) * length == pytest.approx(np.arange(2, 17, 2), rel=1e-8)
    r = run.table()["r"] / length
    shape = r**2 / (1 + r**2) ** 1.5
    assert run.table("modes_even")["psi_1"] == pytest.approx(shape / shape.max(), abs=1e-7)


def test_a_zero_at_infinity_is_the_edge_of_stability(eym):
    run = eym(SOLITON, "-0.3 -eym_w_infinity 0 -eym_spectrum odd")
    assert (run["nodes"], run["stability"]) == (0, {"odd": "undecided"})
    assert omega2(run, "odd")[0] == pytest.approx(0, abs=1e-12)


def test_a_deep_redshift_packs_the_modes_closely(eym):
    run = eym(SOLITON, "-100 -eym_w_infinity -2.55 -eym_spectrum even,odd", timeout=60)
    assert run["sigma_0"] < 0.01
    assert ("nearly singular" in run.stderr) == (abs(run["w_infinity"] + 2.55) > 1e-11)
    assert run["stability"] == {"even": "stable", "odd": "stable"}
    assert all(mode["error"] < 1e-5 * mode["omega2"] for modes in run["spectrum"].values() for mode in modes)


@pytest.mark.parametrize("method", ["newton", "march"])
def test_the_vacuum_on_the_grid_is_steady_though_its_residual_is_exactly_zero(eym, method):
    run = eym(SOLITON, "-3 -eym_w_infinity -1 -eym_method", method, cells(200))
    assert (run["status"], run.stderr, run["mass"]) == ("steady", "", pytest.approx(0, abs=1e-15))


def test_schwarzschild_anti_de_sitter(eym):
    run = eym(HOLE, "-3 -eym_horizon_radius 2 -eym_w_infinity -1")
    r = run.table()["r"]
    assert run["mass"] == pytest.approx(5, abs=1e-13)
    assert run.table()["A"] == pytest.approx(1 - 10 / r + r**2, rel=1e-12, abs=1e-12)


def test_a_small_lambda_approaches_the_flat_equations(eym, reference):
    flat = eym("-eym_solution soliton -eym_xmax 2")
    gaps = []
    for value in (-1e-5, -1e-7, -1e-9):
        run = eym(SOLITON, value, "-eym_xmax 2 -eym_spectrum even,odd -eym_b", flat["b"])
        gaps.append(abs(run.table()["W"] - flat.table()["W"]).max())
    assert np.log10(gaps[:-1]) - np.log10(gaps[1:]) == pytest.approx([2, 2], abs=0.01)
    for sector in ("even", "odd"):
        assert omega2(run, sector)[0] == pytest.approx(reference["solitons"]["cases"][0][sector][0], abs=1e-6)


def test_a_black_hole_with_a_zero_against_scipy(eym):
    run = eym(HOLE, "-0.3 -eym_w_infinity 0.3 -eym_spectrum odd")
    rows = run.table()[200:202]

    def slope(r, y):
        W, W_r, m = y
        A, V = 1 - 2 * m / r + 0.1 * r**2, (1 - W**2) ** 2 / r**2
        return [W_r, -((1 - V + 0.3 * r**2 - A) * W_r / r + W * (1 - W**2) / r**2) / A, A * W_r**2 + V / 2]

    table = run.table()[198:203]
    W_r = np.dot([1, -8, 0, 8, -1], table["W"]) / (12 * np.diff(table["x"])[0] * rows["r"][0])
    end = solve_ivp(slope, (rows["r"][0], 1e9), [rows["W"][0], W_r, rows["m"][0]], "DOP853", rtol=1e-12, atol=1e-30).y[
        :, -1
    ]
    assert (end[0], end[2]) == pytest.approx((0.3, run["mass"]), abs=1e-7)
    assert (run["nodes"], len(omega2(run, "odd"))) == (1, 1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{SOLITON} -3 -eym_b 3", "A falls to zero"),
        (f"{SOLITON} -3 -eym_w_infinity 3", "on the branch that joins the vacuum"),
        (f"{HOLE} -3 -eym_w_horizon 2", "does not rise from the horizon"),
        (f"{HOLE} -3 -eym_w_horizon 2 -eym_method newton", "does not rise from the horizon"),
        (f"{SOLITON} -3 -eym_w_infinity 0.5 -eym_method newton {cells(200)}", "no regular solution"),
        (f"{SOLITON} -3 -eym_w_infinity 0.5 -eym_method march {cells(200)}", "no regular solution"),
    ],
)
@pytest.mark.everyday("-eym_b 3", "-eym_w_horizon")
def test_a_choice_without_a_regular_solution_says_so(eym, options, cause):
    run = eym(options, code=2)
    assert run["status"] == "failed"
    assert cause in run["reason"]
    assert "no regular solution" in run.stderr


@pytest.mark.parametrize("quadrature", ["gauss", "scaled"])
def test_the_march_converges_at_fourth_order(eym, quadrature):
    options = f"{FIRST} -eym_method march -eym_error_range -5,7 -eym_steady_tol 1e-11 -eym_quadrature {quadrature}"
    coarse, fine = (eym(options, cells(count)) for count in (200, 400))
    assert (fine["options"]["-eym_initial"], fine.stderr) == ("tanh", "")
    for key in ("W_max", "A_max"):
        assert np.log2(coarse["error"][key] / fine["error"][key]) > 3.8
    assert fine["mass"] == pytest.approx(fine["exact"]["mass"], abs=1e-6)


@pytest.mark.parametrize("case", range(3))
def test_newton_finds_the_reference_solitons(eym, reference, case):
    expected = reference["anti_de_sitter"]["solitons"][case]
    options = f"-eym_w_infinity {expected['w_infinity']} -eym_method newton -eym_quadrature gauss -eym_spectrum flow"
    run = eym(SOLITON, expected["lambda"], options, "-snes_monitor -shoot_snes_converged_reason", ranks=1 + case % 2)
    for key in ("b", "mass", "sigma_0"):
        assert run[key] == pytest.approx(expected[key], abs=1e-8)
    assert (run["nodes"], run["stability"], run.stderr) == (expected["w_infinity"] > 0, {"flow": "stable"}, "")
    assert run.stdout.index("shoot_ solve converged") > run.stdout.rindex("SNES Function norm")


@pytest.mark.parametrize("options", [f"{SOLITON} -3 -eym_b 0.2", f"{HOLE} -3 -eym_w_infinity -0.8"])
@pytest.mark.parametrize("method", ["newton", "march"])
@pytest.mark.everyday("newton--eym_solution soliton", "march--eym_solution black_hole")
def test_other_choices_on_the_grid(eym, options, method):
    run = eym(options, cells(400), "-eym_quadrature gauss -eym_method", method)
    assert (run["status"], run.stderr) == ("steady", "")
    assert run["mass"] == pytest.approx(run["exact"]["mass"], abs=2e-6)


@pytest.mark.parametrize("options", ["", "-ts_type beuler", "-eym_scheme lax_friedrichs -ts_type beuler"])
@pytest.mark.debug
def test_petsc_accepts_the_jacobian(eym, options):
    out = eym(
        FIRST, cells(40), "-eym_method march -eym_xmin -2 -eym_xmax 2 -ts_max_steps 1 -snes_test_jacobian", options
    )
    assert max(map(float, re.findall(r"/\|\|J\|\|_F = ([^,]+),", out.stdout))) < 1e-4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{SOLITON} 1 -eym_b 0.1", "cosmological horizon"),
        ("-eym_lambda -3", "does not go with the jump solution"),
        (f"{SOLITON} -3", "pick one by either"),
        (f"{FIRST} -eym_b 0.1", "pick one by either"),
        (f"{FIRST} -eym_nodes 1", "-eym_nodes has no meaning"),
        (f"{HOLE} -3 -eym_b 0.1", "-eym_b has no meaning"),
        ("-eym_solution soliton -eym_b 0.1", "-eym_b has no meaning"),
        (f"{FIRST} -eym_method newton -eym_xmax 1", "too far in"),
        (f"{FIRST} -eym_method newton -eym_boundary vacuum", "use regular or exact"),
    ],
)
@pytest.mark.everyday("-eym_lambda 1", "pick one by")
def test_refusals(refused, options, cause):
    assert cause in refused(options)


@pytest.mark.parametrize(("cosmological", "ends"), [(-1, "0.54,0.55"), (-0.3, "0.3,0.5")])
def test_the_turning_point_is_the_true_one(eym, cosmological, ends):
    soliton = f"-eym_solution soliton -eym_lambda {cosmological} {cells(16)}"
    limits = eym(soliton, f"-eym_sweep eym_b -eym_sweep_range {ends},41").table("sweep")["w_infinity"]
    assert 0 < limits.argmax() < len(limits) - 1
    turn = float(eym(soliton, "-eym_w_infinity 2", code=2)["reason"].split()[-1])
    assert limits.max() <= turn + 1e-9 < limits.max() + abs(np.diff(limits, 2)).max()
    assert eym(soliton, "-eym_w_infinity", turn - 1e-8)["w_infinity"] == pytest.approx(turn - 1e-8, abs=1e-11)


@pytest.mark.parametrize(("method", "ranks"), [("shoot", 1), ("shoot", 2), ("evolve", 1)])
def test_a_signal_ends_the_search_for_w_at_infinity(tmp_path, method, ranks):
    slow = "-shoot_ts_adapt_dt_max 1e-3 -shoot_ts_monitor"
    soliton = f"-eym_solution soliton -eym_lambda -0.01 -eym_w_infinity 50 -eym_method {method}"
    run = interrupt(tmp_path / "out", soliton, slow, ranks=ranks)
    assert (run.code, run["status"], run["reason"]) == (0, "stopped", "a signal asked the run to stop")
    assert "mass" not in run.summary
