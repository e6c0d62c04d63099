"""-eym_slicing penetrating"""

import random

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from harness import cells, interrupt

SLICES = "-eym_slicing penetrating"
PULSE = f"{SLICES} -eym_solution pulse"
COLLAPSE = f"{PULSE} -eym_pulse_amplitude 0.8"
HOLE = "-eym_solution black_hole -eym_method evolve"
NUMBERS = ["mass", "final_mass", "r_horizon", "w_horizon", "time", "min_A"]


def pulse(numbers):
    return "-eym_pulse_amplitude {} -eym_pulse_radius {} -eym_pulse_width {}".format(*numbers)


def reference_case(states, kind, index):
    expected = dict(states[kind] if kind == "soliton" else states[kind][index])
    if kind == "pulse":
        return f"-eym_solution pulse -eym_pulse_amplitude {expected['amplitude']}", expected
    if kind == "kink":
        return (
            f"-eym_solution kink -eym_pulse_radius {expected['radius']} -eym_pulse_width {expected['width']}",
            expected,
        )
    if kind == "anti_de_sitter":
        family = "soliton" if expected["start"] == "soliton" else "black_hole"
        picks = f"-eym_lambda {expected['lambda']} -eym_w_infinity {expected['w_infinity']}"
        return f"-eym_solution {family} {picks} {pulse(expected['pulse'])}", expected
    expected.pop("r_horizon", None)  # that of the start
    return f"-eym_solution {kind} {pulse(expected['pulse'])}", expected


CASES = [("pulse", 0), ("kink", 0), ("black_hole", 0), ("anti_de_sitter", 1), ("soliton", 0)]
CASES += [("pulse", 1), ("kink", 1), ("kink", 2), ("black_hole", 1), ("anti_de_sitter", 0)]


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize(
    ("kind", "index"), [*CASES[:4], *(pytest.param(*case, marks=pytest.mark.exhaustive) for case in CASES[4:])]
)
@pytest.mark.everyday("pulse-0-1", "kink-0-1", "black_hole-0-1", "anti_de_sitter-1-1")
def test_final_states(eym, reference, kind, index, ranks):
    options, expected = reference_case(reference["final_states"], kind, index)
    run = eym(SLICES, options, ranks=ranks)
    assert (run["status"], run["horizon"], run.stderr) == (
        "settled" if "black_hole" in options else "collapsed",
        True,
        "",
    )
    assert ("birth" in run.summary) == (run["status"] == "collapsed")
    for key in {"mass", "final_mass", "r_horizon", "w_horizon"} & expected.keys():
        assert run[key] == pytest.approx(expected[key], abs=1e-5), key
    if {"mass", "final_mass"} <= expected.keys():
        assert run["radiated"] == pytest.approx(expected["mass"] - expected["final_mass"], abs=1e-5)
    if kind == "anti_de_sitter":
        static = eym(
            "-eym_solution black_hole -eym_lambda",
            expected["lambda"],
            "-eym_w_infinity",
            expected["w_infinity"],
            "-eym_horizon_radius",
            run["r_horizon"],
        )
        assert (static["mass"], static["w_horizon"]) == pytest.approx((run["final_mass"], run["w_horizon"]), abs=1e-5)


@pytest.mark.parametrize(
    "options",
    [f"{COLLAPSE} -ts_max_time 9", f"{HOLE} -eym_lambda -3 -eym_w_infinity -0.8 {pulse([0.1, 2, 1])} -ts_max_time 1"],
)
def test_order_in_space_with_a_horizon(eym, options):
    runs = [eym(options, cells(count)) for count in (400, 800, 1600)]
    assert all(run["horizon"] for run in runs)
    assert np.log2((runs[0]["r_horizon"] - runs[1]["r_horizon"]) / (runs[1]["r_horizon"] - runs[2]["r_horizon"])) > 3.7
    outside = np.count_nonzero(runs[0].table()["A"] > 0)
    for name in ("W", "m"):
        coarse, middle, fine = (
            run.table()[name][::-1][step - 1 :: step][:outside] for run, step in zip(runs, (1, 2, 4))
        )
        assert np.log2(abs(coarse - middle).max() / abs(middle - fine).max()) > 3.7, name


def test_b_agrees_with_the_polar_evolution(eym):
    options = "-eym_solution pulse -eym_pulse_amplitude 0.5"
    history = eym(SLICES, options, "-ts_max_time 8").table("history")
    polar = eym(options, "-ts_max_time", history["time_centre"][-1]).table("history")
    assert abs(history["b"]).max() > 0.5
    assert history["b"] == pytest.approx(CubicSpline(polar["time"], polar["b"])(history["time_centre"]), abs=1e-5)


def test_the_black_hole_grows_at_the_rate_of_its_mode(eym):
    signal = eym(HOLE, "-eym_pulse_amplitude 1e-7 -ts_max_time 60").table("signal")
    early, middle, late = np.interp([40, 50, 60], signal["time"], signal["w_horizon"])
    omega2 = eym("-eym_solution black_hole -eym_spectrum even")["spectrum"]["even"][0]["omega2"]
    assert np.log((late - middle) / (middle - early)) / 10 == pytest.approx(np.sqrt(-omega2), rel=5e-3)


def test_a_weak_pulse_leaves_through_infinity(eym, reference):
    run = eym(PULSE, cells(400))
    signal = run.table("signal")
    assert (run["status"], run["horizon"], signal.dtype.names) == (
        "dispersed",
        False,
        ("time", "w_infinity", "mass", "r_horizon", "w_horizon"),
    )
    assert np.diff(signal["time"]) == pytest.approx(signal["time"][1], rel=1e-12)
    assert (run["mass"], run["min_A"]) == pytest.approx(
        (reference["pulse"]["mass"], reference["pulse"]["min_A"]), abs=1e-5
    )
    flux = 2 * CubicSpline(signal["time"], signal["w_infinity"])(signal["time"], 1) ** 2
    assert CubicSpline(signal["time"], flux).integrate(0, signal["time"][-1]) == pytest.approx(
        run["mass"] - signal["mass"][-1], rel=1e-4
    )


@pytest.mark.parametrize(
    "options", ["-eym_nodes 0", "-eym_lambda -3 -eym_w_infinity -0.8", "-eym_nodes 0 -eym_pulse_amplitude 0.01"]
)
def test_a_stable_black_hole_stays(eym, options):
    run = eym(HOLE, options)
    assert (run["status"], run.stderr, run["options"]["-eym_slicing"]) == ("settled", "", "penetrating")
    assert run["r_horizon"] == pytest.approx(1, abs=1e-3 if "pulse" in options else 1e-7)


def test_an_unpushed_fate_is_not_passed_off_as_physics(eym):
    assert "nothing but the grid's own errors" in eym(HOLE, cells(100))["warnings"][-1]


def test_a_soliton_that_oscillates_stops_at_the_default_time(eym):
    run = eym(
        "-eym_solution soliton -eym_method evolve -eym_lambda -3 -eym_w_infinity -0.5", pulse([0.01, 1, 1]), cells(100)
    )
    assert (run["status"], run["time"]) == ("stopped", pytest.approx(40, abs=0.1))
    assert "still oscillating at the default end, t = 40 l" in run["reason"]


@pytest.mark.parametrize("options", ["", "-eym_lambda -3 -eym_w_infinity -0.5"])
def test_a_table_is_a_start(eym, options):
    soliton = eym("-eym_solution soliton", options)
    run = eym(SLICES, options[:15], "-ts_max_time 1 -eym_initial", soliton.folder / "profile.csv")
    assert (run["mass"], run["b"]) == pytest.approx((soliton["mass"], soliton["b"]), abs=1e-5)


def test_a_restart_on_other_ranks_changes_nothing(eym, on_mpich):
    """The cut has crossed from one rank to the next by then."""
    options = [COLLAPSE, cells(160)]
    whole, first = eym(*options, "-ts_max_time 14"), eym(*options, "-ts_max_steps 700")
    assert first["horizon"]
    run = eym("-ts_max_time 14 -eym_restart", first.folder, ranks=2 if on_mpich else 5)
    assert [run[key] for key in NUMBERS] == pytest.approx([whole[key] for key in NUMBERS], abs=1e-10)
    assert run["birth"] == whole["birth"]
    assert np.array(run.table("signal").tolist()) == pytest.approx(np.array(whole.table("signal").tolist()), abs=1e-10)


def test_a_signal_leaves_a_checkpoint(eym, tmp_path):
    run = interrupt(tmp_path / "out", PULSE, cells(20000), "-ts_monitor")
    assert (run.code, run["status"]) == (0, "stopped")
    assert eym("-eym_restart", run.folder, "-ts_max_steps", run["steps"] + 1)["time"] > run["time"]


@pytest.mark.parametrize(
    "options", ["-ts_rk_type 5dp", "-ts_type ssp -ts_ssp_type rk104", "-ts_rtol 1e-8 -ts_atol 1e-8", "-fp_trap"]
)
@pytest.mark.everyday("5dp", "-ts_rtol", "-fp_trap")
def test_other_integrators(eym, options):
    plain, run = (eym(COLLAPSE, cells(200), "-ts_max_time 9", more) for more in ("", options))
    assert run["r_horizon"] == pytest.approx(plain["r_horizon"], abs=1e-5)


@pytest.mark.parametrize("options", ["-eym_cfl 1.5", "-ts_dt 0.1"])
def test_a_blow_up_is_no_fate(eym, options):
    run = eym(COLLAPSE, cells(200), options, code=2)
    assert "time step that is too long" in run["reason"]
    assert np.isfinite(run.table()["W"]).all()


def test_a_coarse_grid_names_the_option_to_change(eym):
    run = eym(PULSE, "-eym_pulse_amplitude 0.632", cells(150), code=None)
    assert "-da_grid_x" in run["warnings"][0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{HOLE} -eym_slicing polar", "cannot take a black hole"),
        ("-eym_solution pulse -eym_slicing polar -eym_lambda -1", "does not go with -eym_slicing polar"),
        ("-eym_solution kink -eym_pulse_amplitude 1", "-eym_pulse_amplitude has no meaning"),
        (f"{PULSE} -eym_rmax 3", "far layer among the data"),
        (f"{PULSE} -eym_until limit", "needs -ts_max_time"),
        ("-eym_solution soliton -eym_nodes 0", "Schwarzschild's"),
    ],
)
@pytest.mark.everyday("cannot take a black hole", "far layer")
def test_refusals(refused, options, cause):
    assert cause in refused(options)


def seeded_data(generator):
    radius = generator.uniform(1, 5)
    shape = f"-eym_pulse_radius {radius:.3f} -eym_pulse_width {generator.uniform(0.5, 2):.3f}"
    space = generator.choice(["", f"-eym_lambda {-(10 ** generator.uniform(-1.5, 0.5)):.3f}"])
    amplitude = f"pulse -eym_pulse_amplitude {generator.uniform(-1, 1.2):.3f}"
    return f"-eym_solution {generator.choice(['kink', amplitude])} {shape} {space}"


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(2))
def test_seeded_data_end_by_themselves(eym, seed):
    """A sample of what the study runs."""
    generator, warned, left = random.Random(seed), 0, 6
    while left:
        run = eym(SLICES, seeded_data(generator), code=None)
        if "these data have A <= 0" not in run.stderr:
            assert run.code == 0, run.stderr
            warned += "warnings" in run.summary
            left -= 1
    assert warned <= 1


def test_the_final_mass_converges(eym):
    coarse, middle, fine = (eym(COLLAPSE, cells(count))["final_mass"] for count in (300, 600, 1200))
    assert np.log2((coarse - middle) / (middle - fine)) > 3.7
