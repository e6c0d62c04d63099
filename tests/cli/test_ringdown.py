"""-eym_spectrum ringdown, and a black hole's thermodynamics"""

import json
import math
import random

import numpy as np
import pytest
from scipy.integrate import simpson

from harness import cells
from ringing import frequencies

RINGDOWN = f"-eym_spectrum ringdown {cells(16)}"
HOLE = "-eym_solution black_hole"


def modes(run, sector):
    return [mode for mode in run["spectrum"]["ringdown"] if mode["sector"] == sector]


def omega(mode):
    return complex(mode["re"], mode["im"])


def assert_holds(run, expected):
    """To the last digit but one."""
    for sector in ("even", "odd"):
        values = expected["even"] if expected.get(sector) == "the same" else expected.get(sector, [])
        assert len(modes(run, sector)) >= len(values)
        for mode, pair in zip(modes(run, sector), values):
            places = max(len(json.dumps(part).partition(".")[2]) for part in pair)
            assert [mode["re"], mode["im"]] == pytest.approx(pair, abs=10.0 ** (1 - places))
    assert (run.stderr, "stability" in run.summary) == ("", False)
    listed = [mode["im"] for mode in run["spectrum"]["ringdown"]]
    assert listed == sorted(listed, reverse=True)


@pytest.mark.parametrize(
    ("name", "options"),
    [("schwarzschild", f"{HOLE} -eym_nodes 0"), ("soliton", "-eym_solution soliton"), ("black_hole", HOLE)],
)
@pytest.mark.short
def test_reference_values_in_flat_space(eym, reference, name, options):
    assert_holds(eym(RINGDOWN, options), reference["ringdown"][name])


@pytest.mark.parametrize("case", range(3))
@pytest.mark.short
def test_reference_values_with_lambda(eym, reference, case):
    expected = reference["ringdown"]["anti_de_sitter"][case]
    options = f"-eym_lambda {expected['lambda']} -eym_horizon_radius {expected['r_horizon']}"
    options += f" -eym_w_infinity {expected['w_infinity']}"
    run = eym(RINGDOWN, HOLE, options, ranks=1 + case % 2)
    assert_holds(run, expected)
    for key in {"temperature", "w_tail"} & expected.keys():
        assert run[key] == pytest.approx(expected[key], abs=1e-7)


def test_the_papers_solution_has_the_modes_of_its_exterior(eym, reference):
    run = eym("-eym_method shoot", RINGDOWN)
    first = complex(*reference["ringdown"]["schwarzschild"]["even"][0])
    assert omega(modes(run, "even")[0]) * run["r_horizon"] == pytest.approx(first, abs=1e-8)
    assert "exterior alone, which is Schwarzschild's" in run.stdout


@pytest.mark.parametrize(
    "options",
    [
        "-eym_solution soliton -eym_nodes 2",
        f"{HOLE} -eym_lambda -0.3 -eym_w_infinity 1e-4",
        f"{HOLE} -eym_lambda -1e-4 -eym_horizon_radius 104 -eym_w_horizon -0.05",
        "-eym_solution soliton -eym_lambda -0.3 -eym_b 0.4",
        pytest.param("-eym_solution soliton -eym_nodes 8", marks=pytest.mark.exhaustive),
    ],
)
@pytest.mark.everyday("-eym_nodes 2", "-eym_w_infinity 1e-4")
def test_growing_modes_agree_with_even_and_odd(eym, options):
    run = eym(options, cells(16), "-eym_spectrum even,odd,ringdown")
    for sector in ("even", "odd"):
        growing = [mode for mode in modes(run, sector) if mode["im"] > 0]
        assert len(growing) == run["growing"][sector]
        for mode, other in zip(growing, run["spectrum"][sector]):
            assert abs(omega(mode) - 1j * math.sqrt(-other["omega2"])) <= mode["error"] + other["error"] / mode["im"]


def test_too_many_modes_are_not_invented(eym):
    run = eym(RINGDOWN, HOLE, "-eym_nodes 0 -eps_nev 12")
    assert 3 <= len(modes(run, "even")) < 12
    assert "fewer modes could be resolved" in run["warnings"][0]
    assert all(mode["re"] > 0.1 for mode in run["spectrum"]["ringdown"])  # nothing of the branch cut


@pytest.mark.parametrize("options", ["-eps_type lapack", "-eps_tol 1e-10 -eps_view", "-pep_type toar -pep_monitor"])
def test_slepcs_options_work(eym, reference, options):
    assert_holds(eym(RINGDOWN, HOLE, options), reference["ringdown"]["black_hole"])


def seeded_solution(generator):
    kind, radius = generator.random(), f"{HOLE} -eym_horizon_radius {10 ** generator.uniform(-1.3, 2):.4g}"
    if kind < 0.35:
        return f"{radius} -eym_nodes {generator.choice([0, 1, 1, 1, 2, 2, 3])}"
    if kind < 0.4:
        return f"-eym_solution soliton -eym_nodes {generator.randint(1, 4)}"
    family = radius if kind < 0.8 else "-eym_solution soliton"
    cosmological = -(10 ** generator.uniform(-3, 2))
    return f"{family} -eym_lambda {cosmological:.4g} -eym_w_infinity {generator.uniform(-1.5, 0.7):.4f}"


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.everyday("0")
def test_the_errors_hold_on_another_mesh(eym, many, seed):
    generator, left = random.Random(seed), many(2, 50)
    while left:
        options = seeded_solution(generator)
        run = eym(RINGDOWN, options, code=None)
        if run.code:
            assert "regular solution" in run.stderr, options
            continue
        other = eym(RINGDOWN, options, "-eym_ringdown_refine 2")
        for sector in ("even", "odd"):
            assert modes(run, sector) or run.stderr, options
            for mode, again in zip(modes(run, sector), modes(other, sector)):
                moved = min(abs(omega(mode) - omega(each)) for each in modes(other, sector))
                assert moved < mode["error"] or (moved < again["error"] and again["error"] > mode["error"]), options
        left -= 1


@pytest.mark.exhaustive
@pytest.mark.stack
def test_a_cluster_that_lapack_cannot_reorder(eym):
    options = [RINGDOWN, HOLE, "-eym_horizon_radius 11.17"]
    plain, refined = eym(*options), eym(*options, "-eym_ringdown_refine 2")
    assert omega(modes(refined, "odd")[0]) == pytest.approx(omega(modes(plain, "odd")[0]), rel=1e-6)


@pytest.mark.parametrize("options", ["-eym_nodes 1", "-eym_lambda -3 -eym_w_infinity -0.8"])
def test_the_first_law(eym, options):
    rows = eym(HOLE, options, cells(16), "-eym_sweep eym_horizon_radius -eym_sweep_range 1,1.2,21").table("sweep")
    heat = simpson(rows["temperature"], x=rows["entropy"])
    assert heat == pytest.approx(rows["mass"][-1] - rows["mass"][0], rel=1e-8)


@pytest.mark.parametrize("options", ["-eym_nodes 1", "-eym_lambda -3 -eym_w_infinity -0.8"])
def test_the_magnetic_charge_shows_in_the_metric(eym, options):
    """Far out, m = M - (Q^2 / 2 - Lambda c^2 / 3) / r, where W = W_inf + c / r."""
    run = eym(HOLE, options, "-eym_xmax 12")
    r, m = run.table()["r"][-1], run.table()["m"][-1]
    squared = 2 * (r * (run["mass"] - m) + run["options"]["-eym_lambda"] / 3 * run["w_tail"] ** 2)
    assert squared == pytest.approx(run["magnetic_charge"] ** 2, abs=1e-4)


def test_the_tail_of_w(eym):
    run = eym("-eym_solution soliton -eym_xmax 16")
    assert (run.table()["W"][-1] - 1) * run.table()["r"][-1] == pytest.approx(run["w_tail"], rel=1e-6)


@pytest.mark.parametrize(
    ("solution", "pulse", "column", "window"),
    [
        ("-eym_nodes 0", "-eym_pulse_radius 1.5 -eym_pulse_width 0.5", "w_horizon", (12, 40)),
        ("-eym_lambda -3 -eym_w_infinity -0.8", "-eym_pulse_radius 2", "w_horizon", (3, 7)),
    ],
)
def test_an_evolution_rings_at_the_first_mode(eym, solution, pulse, column, window):
    run = eym(HOLE, solution, pulse, "-eym_pulse_amplitude 1e-4 -eym_until limit -ts_max_time", window[1])
    signal = run.table("signal")
    signal = signal[signal["time"] >= window[0]]
    signal = signal[:: max(len(signal) // 120, 1)]
    expected = omega(modes(eym(RINGDOWN, HOLE, solution), "even")[0])
    assert min(abs(frequencies(signal["time"][1:], np.diff(signal[column]), 7) - expected)) < 1e-3 * abs(expected)


def test_a_short_list_is_refined_by_itself(eym):
    run = eym(RINGDOWN, HOLE, "-eym_lambda -10000 -eym_horizon_radius 0.05 -eym_w_horizon -0.9")
    assert (run.stderr, omega(modes(run, "odd")[0])) == ("", pytest.approx(-47.626358j, abs=2e-6))


@pytest.mark.parametrize("options", ["-pep_type toar", "-pep_type qarnoldi", "-fp_trap"])
def test_other_solvers_on_two_ranks(eym, reference, options):
    run = eym(RINGDOWN, HOLE, "-eym_nodes 0", options, ranks=2, code=None)
    if run.code == 1:
        assert f"eym: {options}" in run.stderr
        assert "qarnoldi" in options
    else:
        assert_holds(run, reference["ringdown"]["schwarzschild"])


@pytest.mark.parametrize("solution", ["-eym_solution soliton", f"{HOLE} -eym_lambda -3 -eym_w_infinity -0.8"])
@pytest.mark.debug
def test_fp_trap_runs_clean(eym, solution):
    assert modes(eym(RINGDOWN, solution, "-fp_trap"), "odd")


@pytest.mark.exhaustive
@pytest.mark.stack
def test_the_eigensolvers_limits_count(eym):
    viewed = eym(RINGDOWN, HOLE, "-eym_nodes 3 -eps_tol 1e-7 -eps_max_it 21 -eps_ncv 131 -eps_view").stdout
    for line in ("tolerance: 1e-07", "maximum number of iterations: 21", "(ncv): 131"):
        assert line in viewed


BALD = "-eym_solution black_hole -eym_w_horizon -1"


@pytest.mark.parametrize(
    ("options", "name", "second"),
    [
        ("-eym_horizon_radius 0.61 -eym_lambda -9.9e-5 -eym_multipole 1", "maxwell", 0.0286489),
        ("-eym_horizon_radius 0.09 -eym_lambda -0.0048", "ringdown", 0.19947098),
    ],
)
def test_a_small_holes_second_mode(eym, options, name, second):
    modes = eym(BALD, options, "-eym_spectrum", name)["spectrum"][name]
    assert [mode["re"] for mode in modes if mode.get("sector") != "odd"][1] == pytest.approx(second, abs=1e-7)


def test_small_holes_skip_no_mode_of_the_empty_space(eym, many):
    pick, warned = random.Random(1), 0
    for _ in range(many(3, 60)):
        radius, multipole = 10 ** pick.uniform(-1.3, 0.5), pick.randint(1, 3)
        length = radius / 10 ** pick.uniform(-3, -1.4)
        name, first = pick.choice([("scalar", multipole + 3), ("maxwell", multipole + 2), ("ringdown", 3)])
        options = f"-eym_spectrum {name} -eps_nev 3" + f" -eym_multipole {multipole}" * (name != "ringdown")
        run = eym(BALD, options, "-eym_horizon_radius", radius, "-eym_lambda", -3 / length**2)
        found = [mode["re"] * length for mode in run["spectrum"][name] if mode.get("sector") != "odd"]
        assert found == pytest.approx([first, first + 2, first + 4][: len(found)], abs=0.9), run["options"]
        warned += len(found) < 3
    assert warned <= 1
