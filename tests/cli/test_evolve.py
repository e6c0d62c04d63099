"""-eym_method evolve"""

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.interpolate import CubicSpline

from harness import cells, interrupt

PULSE = "-eym_solution pulse"
SMALL = f"{PULSE} {cells(200)}"
SOLITON = "-eym_solution soliton -eym_method evolve"
NUMBERS = ["mass", "b", "b_max", "min_A", "time", "time_infinity", "mass_drift"]


def numbers(run):
    return [run[key] for key in NUMBERS]


@pytest.mark.parametrize("time", ["2", "4"])
@pytest.mark.short
def test_reference_values(eym, reference, time):
    run, expected = eym(PULSE, "-ts_max_time", time), reference["pulse"]
    assert (run["status"], run["time"], run.stderr) == ("stopped", float(time), "")
    assert (run["mass"], run["b"]) == pytest.approx((expected["mass"], expected["b"][time]), abs=1e-7)


def test_the_mass_stays_and_then_leaves_with_the_waves(eym, reference):
    early = eym(PULSE, "-ts_max_time 12")
    assert abs(early.table("history")["mass"] - early["mass"]).max() == pytest.approx(early["mass_drift"], abs=1e-9)
    assert early["mass_drift"] < 1e-7
    late = eym("-eym_restart", early.folder)
    assert (late["status"], late["horizon"], late.stderr) == ("dispersed", False, "")
    assert late["min_A"] == pytest.approx(reference["pulse"]["min_A"], abs=1e-6)
    assert late.table()["m"][-1] <= 1e-3 * late["mass"]
    assert late["mass_drift"] < 1e-5  # with what has left counted in


def test_the_outer_end_hardly_reflects(eym):
    near, far = (
        eym(PULSE, cells(count), "-ts_max_time 30 -eym_until limit -eym_rmax", rmax)
        for count, rmax in ((400, 12), (800, 40))
    )
    assert abs(near["b"] - far["b"]) < 1e-5 * far["b_max"]


def test_a_peak_just_before_the_end_is_found(eym):
    data = f"{PULSE} -eym_pulse_amplitude -0.207 -eym_pulse_radius 4.478 -eym_pulse_width 1.814 -ts_max_time"
    short, longer = eym(data, 3.2), eym(data, 3.3)
    assert abs(short["b_max"] - longer["b_max"]) < short["error_bound"]["b_max"] < 1e-7


def test_collapse(eym, reference):
    expected = reference["pulse"]["collapse"]
    run = eym(PULSE, "-eym_pulse_amplitude", expected["amplitude"])
    assert (run["status"], run["horizon"], run.stderr) == ("collapsed", True, "")
    assert run["time"] == pytest.approx(expected["time"], abs=1e-3)
    assert run["r_horizon"] == pytest.approx(expected["radius"], abs=5e-3)
    assert 0.019 < run["min_A"] < 0.02


def test_ranks_agree(eym):
    one, three = (eym(PULSE, cells(700), "-eym_pulse_amplitude 0.6 -ts_max_steps 30", ranks=ranks) for ranks in (1, 3))
    assert numbers(three) == pytest.approx(numbers(one), abs=1e-12)
    for name in ("profile", "snapshots"):
        assert np.array(three.table(name).tolist()) == pytest.approx(np.array(one.table(name).tolist()), abs=1e-10)


@pytest.mark.exhaustive
def test_ranks_agree_to_the_end(eym):
    one, two = (eym(SMALL, ranks=ranks) for ranks in (1, 2))
    assert numbers(two) == pytest.approx(numbers(one), abs=1e-10)


@pytest.mark.short
def test_sixth_order_in_space(eym):
    profiles = [eym(PULSE, cells(count), "-ts_max_time 4 -eym_cfl 0.1").table() for count in (200, 400, 800)]
    for name in ("W", "Pi", "A", "delta"):
        coarse, fine = (abs(a[name] - b[name][1::2]).max() for a, b in zip(profiles, profiles[1:]))
        assert np.log2(coarse / fine) > 5.7, name


def test_fourth_order_in_time(eym):
    runs = [eym(SMALL, "-ts_max_time 3 -ts_dt", dt) for dt in (0.02, 0.01, 0.005)]
    coarse, fine = (abs(a.table()["W"] - b.table()["W"]).max() for a, b in zip(runs, runs[1:]))
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.1)


def test_the_unused_equation_for_the_mass_holds(eym):
    """m_t = 2 A c Pi W', by Simpson's rule in time."""
    times = [1.48, 1.49, 1.5, 1.51, 1.52]
    profiles = [eym(PULSE, "-eym_pulse_amplitude 0.5 -ts_max_time", time).table() for time in times]
    rates = [2 * p["A"] ** 2 * np.exp(-p["delta"]) * p["Pi"] * CubicSpline(p["r"], p["W"])(p["r"], 1) for p in profiles]
    change = profiles[-1]["m"] - profiles[0]["m"]
    assert abs(change).max() > 1e-3
    assert simpson(rates, x=times, axis=0) == pytest.approx(change, abs=5e-9)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        *((f"-ts_rk_type {name}", 2e-6) for name in ("3bs", "5dp", "8vr")),
        *((f"-ts_type ssp -ts_ssp_type {name}", 1e-5) for name in ("rks3", "rk104")),
        ("-ts_type ssp", 1e-4),
        ("-ts_rk_type 2a", 1e-5),
        ("-ts_type euler", 1e-4),
        ("-ts_rtol 1e-9 -ts_atol 1e-9", 1e-6),
    ],
)
@pytest.mark.everyday("5dp", "rk104", "-ts_rtol")
@pytest.mark.stack
def test_other_explicit_integrators(eym, options, error):
    run = eym(SMALL, "-eym_core 2 -ts_max_time 2", options)
    assert (run["status"], run.complaints) == ("stopped", [])
    assert run["b"] == pytest.approx(eym(SMALL, "-eym_core 2 -ts_max_time 2")["b"], abs=error)


def test_the_solitons_perturbation_grows_at_the_rate_of_its_mode(eym, reference):
    still, pushed = (eym(SOLITON, "-ts_max_time 3 -eym_perturbation", size) for size in (0, 1e-6))
    soliton = reference["solitons"]["cases"][0]
    assert (still["mass"], still["b"]) == pytest.approx((soliton["mass"], soliton["b"]), abs=1e-6)
    assert still["time"] / still["time_infinity"] == pytest.approx(soliton["sigma_0"], abs=2e-6)
    a, b = still.table("history"), pushed.table("history")
    growth = b["b"] - np.interp(b["time"], a["time"], a["b"])
    rate = np.arccosh(growth[-1] / growth[0]) / pushed["time_infinity"]  # it starts at rest
    assert rate == pytest.approx(np.sqrt(-soliton["even"][0]), rel=1e-3)


@pytest.mark.parametrize(("size", "fate"), [(0.01, "collapsed"), (-0.01, "dispersed")])
def test_the_solitons_fate(eym, size, fate):
    assert eym(SOLITON, cells(400), "-eym_perturbation", size)["status"] == fate


@pytest.mark.files
def test_a_profile_is_a_start(eym, reference):
    """With its Pi, and on another grid. The centre's proper time does not depend on where it is counted from."""
    half = eym(PULSE, "-ts_max_time 2")
    run = eym("-eym_method evolve -ts_max_time 2 -eym_initial", half.folder / "profile.csv")
    assert run["options"]["-eym_core"] != half["options"]["-eym_core"]
    assert run["b"] == pytest.approx(reference["pulse"]["b"]["4"], abs=1e-6)


@pytest.mark.files
def test_a_table_is_a_start(eym, reference, tmp_path):
    r = np.linspace(0, 10, 1001)
    W = 1 - 0.3 * (r / 3) ** 2 * np.exp(-(((r**2 - 9) / 6) ** 2))
    np.savetxt(tmp_path / "table", np.column_stack([r, W]), header="r W")
    run = eym("-eym_method evolve -ts_max_time 2 -eym_rmax 15 -eym_initial", tmp_path / "table")
    assert (run["mass"], run["b"]) == pytest.approx(
        (reference["pulse"]["mass"], reference["pulse"]["b"]["2"]), abs=1e-6
    )


@pytest.mark.files
def test_a_shot_soliton_is_a_start(eym, reference):
    profile = eym("-eym_solution soliton").folder / "profile.csv"
    run, soliton = eym("-eym_method evolve -ts_max_time 0.5 -eym_initial", profile), reference["solitons"]["cases"][0]
    assert (run["mass"], run["b"]) == pytest.approx((soliton["mass"], soliton["b"]), abs=1e-6)


@pytest.mark.short
def test_a_restart_on_other_ranks_changes_nothing(eym):
    whole = eym(SMALL, "-ts_max_time 6")
    run = eym("-ts_max_time 6 -eym_restart", eym(SMALL, "-ts_max_steps 70", ranks=2).checkpoint)
    assert numbers(run) == pytest.approx(numbers(whole), abs=1e-12)
    assert run.table("history")["b"] == pytest.approx(whole.table("history")["b"], abs=1e-12)
    assert run.table("snapshots")["time"][0] == 0


def test_a_signal_leaves_a_checkpoint(eym, tmp_path):
    run = interrupt(tmp_path / "out", PULSE, cells(20000), "-ts_monitor")
    assert (run.code, run["status"]) == (0, "stopped")
    assert eym("-eym_restart", run.folder, "-ts_max_steps", run["steps"] + 1)["time"] > run["time"]


def test_snapshots_are_few_and_span_the_run(eym):
    run = eym(PULSE, cells(400))
    snapshots = run.table("snapshots").reshape(-1, 201)
    times = snapshots["time"][:, 0]
    assert 64 <= len(times) <= 129
    assert (times[0], times[-1]) == (0, run["time"])
    assert np.diff(times).max() < run["time"] / 50
    assert (snapshots["W"][-1, 1:] == run.table()["W"][1::2]).all()
    assert snapshots["compactness"].max() == pytest.approx(1 - run["min_A"], abs=2e-3)


def test_a_grid_that_loses_the_solution_is_reported(eym):
    run = eym(SMALL, "-eym_pulse_amplitude 0.6318", code=None)
    assert "does not resolve the solution from t = " in run["warnings"][0]


@pytest.mark.parametrize("options", ["-eym_cfl 2", "-ts_dt 1"])
@pytest.mark.debug
def test_too_long_a_step_fails(eym, options):
    run = eym(SMALL, options, code=2)
    assert "time step that is too long" in run["reason"]
    assert np.isfinite(run.table()["W"]).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-eym_method evolve", "A < 0 inside any sharp version"),
        ("-eym_method evolve -eym_solution black_hole -eym_slicing polar", "-eym_slicing"),
        (f"{PULSE} -eym_pulse_amplitude 5", "-eym_pulse_amplitude: these data have A <= 0"),
        (f"{PULSE} -eym_method march", "pulse is not static"),
        (f"{PULSE} -ts_type bdf", "-ts_type bdf does not suit"),
        (f"{PULSE} -eym_rmax 4", "cuts the pulse off"),
        (f"{PULSE} -eym_spectrum flow", "-eym_spectrum has no meaning"),
        (f"{PULSE} -eym_xmax 3", "-eym_xmax has no meaning"),
        ("-eym_rmax 30", "-eym_rmax has no meaning"),
    ],
)
@pytest.mark.everyday("any sharp", "A <= 0", "cuts the pulse")
def test_refusals(refused, options, cause):
    assert cause in refused(options)


@pytest.mark.parametrize("source", [cells(400), "-eym_method shoot", "-eym_solution black_hole"])
def test_a_profile_with_a_horizon_is_refused(eym, refused, source):
    assert " A " in refused("-eym_method evolve -eym_initial", eym(source).folder / "profile.csv")


@pytest.mark.stack
def test_flow_and_evolution_do_not_share_checkpoints(eym, refused):
    assert "made by evolve" in refused("-eym_method march -eym_restart", eym(SMALL, "-ts_max_steps 1").folder)
    assert "made by march" in refused("-eym_method evolve -eym_restart", eym("-ts_max_steps 1").folder)
