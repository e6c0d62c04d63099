"""-eym_slicing penetrating"""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from final_states import cases
from harness import cells, interrupt

SLICES = "-eym_slicing penetrating"
PULSE = f"{SLICES} -eym_solution pulse"
COLLAPSE = f"{PULSE} -eym_pulse_amplitude 0.8"
HOLE = "-eym_solution black_hole -eym_method evolve"
NUMBERS = ["mass", "final_mass", "r_horizon", "w_horizon", "time", "min_A"]


def pulse(numbers):
    return "-eym_pulse_amplitude {} -eym_pulse_radius {} -eym_pulse_width {}".format(*numbers)


STATES = cases("final_states")


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("name", STATES)
@pytest.mark.everyday("pulse-0", "kink-0", "soliton-0", "black_hole-0", "anti_de_sitter-1")
@pytest.mark.alone
def test_final_states(eym, name, ranks):
    options, expected = STATES[name]
    run = eym(options, ranks=ranks)
    assert (run["status"], run["horizon"], run.stderr) == (expected["status"], True, "")
    assert ("birth" in run.summary) == (run["status"] == "collapsed")
    for key in expected.keys() - {"status"}:
        assert run[key] == pytest.approx(expected[key], abs=min(1e-5, run["error_bound"][key] + 2e-6)), key
    if {"mass", "final_mass"} <= expected.keys():
        assert run["radiated"] == pytest.approx(expected["mass"] - expected["final_mass"], abs=1e-5)
    if "anti_de_sitter" in name:
        picks = [f"{key} {run['options'][key]}" for key in ("-eym_lambda", "-eym_w_infinity")]
        static = eym("-eym_solution black_hole", *picks, "-eym_horizon_radius", run["r_horizon"])
        assert (static["mass"], static["w_horizon"]) == pytest.approx((run["final_mass"], run["w_horizon"]), abs=1e-5)


@pytest.mark.parametrize(
    "options",
    [f"{COLLAPSE} -ts_max_time 9", f"{HOLE} -eym_lambda -3 -eym_w_infinity -0.8 {pulse([0.1, 2, 1])} -ts_max_time 1"],
)
@pytest.mark.short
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
    history = eym(SLICES, options, cells(600), "-ts_max_time 8").table("history")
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
        ("time", "w_infinity", "mass", "r_horizon", "w_horizon", "time_centre", "b", "news"),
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


def test_a_soliton_that_oscillates_stops_at_the_default_time(eym):
    run = eym(
        "-eym_solution soliton -eym_method evolve -eym_lambda -3 -eym_w_infinity -0.5", pulse([0.01, 1, 1]), cells(100)
    )
    assert (run["status"], run["time"]) == ("stopped", pytest.approx(40, abs=0.1))
    assert "still oscillating at the default end, t = 40 l" in run["reason"]


@pytest.mark.parametrize("options", ["", "-eym_lambda -3 -eym_w_infinity -0.5"])
@pytest.mark.files
def test_a_table_is_a_start(eym, options):
    soliton = eym("-eym_solution soliton", options)
    run = eym(SLICES, options[:15], "-ts_max_time 1 -eym_initial", soliton.folder / "profile.csv")
    assert (run["mass"], run["b"]) == pytest.approx((soliton["mass"], soliton["b"]), abs=1e-5)


@pytest.mark.short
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
@pytest.mark.stack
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


def test_the_final_mass_converges(eym):
    coarse, middle, fine = (eym(COLLAPSE, cells(count))["final_mass"] for count in (200, 400, 800))
    assert np.log2(abs((coarse - middle) / (middle - fine))) > 5.5


@pytest.mark.parametrize("options", [f"{PULSE} -eym_pulse_amplitude 0.5", f"{HOLE} -eym_pulse_amplitude 0.2"])
def test_the_defect_falls_at_sixth_order(eym, options):
    coarse, fine = (eym(options, cells(count), "-ts_max_time 6")["constraint_defect"] for count in (300, 600))
    assert np.log2(coarse / fine) > 5.7


def test_the_profile_is_whole_if_the_first_rank_is_cut_out(eym):
    options = f"-eym_slicing penetrating -eym_solution pulse -eym_pulse_amplitude 1.1 {cells(200)} -eym_core 0.3"
    first = eym(options, "-ts_max_time 20")
    one, three = first.table(), eym("-ts_max_time 20 -eym_restart", first.folder, ranks=3).table()
    assert len(one) < 130
    assert three.dtype == one.dtype
    assert three["m"] == pytest.approx(one["m"], abs=1e-9)
