"""-eym_pulse_twist"""

import numpy as np
import pytest

import eym as package
from final_states import cases
from harness import EYM, cells
from ringing import frequencies

TWISTED = cases("twisted")
PURE = "-eym_solution pulse -eym_pulse_amplitude 0 -eym_pulse_twist"
HOLE = "-eym_solution black_hole"
UNWINDING = TWISTED["anti_de_sitter-0"][0]
NUMBERS = ["mass", "final_mass", "r_horizon", "w_horizon", "time", "gauss_defect"]


@pytest.mark.parametrize("name", TWISTED)
@pytest.mark.everyday("pulse-0", "pulse-2", "soliton-0", "black_hole-0", "anti_de_sitter-0")
@pytest.mark.short
def test_reference_values(eym, name):
    options, expected = TWISTED[name]
    run = eym(options.replace("-eym_slicing penetrating", ""))
    assert run.stderr == ""
    assert {key: run[key] for key in expected} == pytest.approx(expected, abs=1e-5)
    assert 0 < run["gauss_defect"] < 1e-4


@pytest.mark.parametrize("data", [f"{PURE} 0.5", "-eym_solution kink -eym_pulse_twist 0.3 -eym_lambda -0.1"])
def test_both_defects_fall_at_sixth_order(eym, data):
    coarse, fine = (eym(data, cells(count), "-ts_max_time 4") for count in (400, 800))
    for key in ("constraint_defect", "gauss_defect"):
        assert np.log2(coarse[key] / fine[key]) > 5.7, key


@pytest.mark.parametrize(("solution", "end"), [("-eym_solution soliton", 50), (HOLE, 60)])
def test_a_small_twist_grows_at_the_rate_of_the_odd_mode(eym, solution, end):
    options = "-eym_pulse_twist 1e-9 -eym_pulse_radius 1.5 -eym_pulse_width 0.5 -ts_max_time"
    early, late = (abs(eym(solution, cells(300), options, time).table()["Q"]).max() for time in (end - 10, end))
    omega2 = eym(solution, "-eym_spectrum odd")["spectrum"]["odd"][0]["omega2"]
    assert np.log(late / early) / 10 == pytest.approx(np.sqrt(-omega2), rel=1e-3)


def test_a_stable_hairy_black_hole_rings_at_its_odd_mode(eym):
    hole = f"{HOLE} -eym_lambda -3 -eym_w_infinity -0.8"
    signal = eym(hole, "-eym_pulse_twist 1e-3 -eym_pulse_radius 2 -eym_until limit -ts_max_time 7").table("signal")
    signal = signal[signal["time"] >= 3]
    first = next(
        mode for mode in eym(hole, "-eym_spectrum ringdown")["spectrum"]["ringdown"] if mode["sector"] == "odd"
    )
    expected = complex(first["re"], first["im"])
    assert min(abs(frequencies(signal["time"], signal["q_infinity"], 6) - expected)) < 0.01 * abs(expected)


@pytest.mark.exhaustive
def test_a_dispersed_twist_stays_quiet_at_the_centre(eym):
    run = eym(PURE, 0.3, cells(240), "-eym_until limit -ts_max_time 400")
    history, inner = run.table("history"), run.table()[:40]
    assert abs(history["b"][history["time"] > 100]).max() < 1e-6
    assert max(abs(inner["Q"]).max(), abs(inner["W"] - 1).max()) < 1e-7
    assert run["gauss_defect"] < 1e-3


def test_the_black_hole_with_a_zero_unwinds(eym):
    run = eym(UNWINDING)
    shot = eym(HOLE, "-eym_lambda -0.3 -eym_w_infinity -0.3 -eym_horizon_radius", run["r_horizon"])
    assert (shot["nodes"], run["status"], run["stability"]) == (0, "settled", {"even": "stable", "odd": "stable"})
    assert (shot["mass"], -shot["w_horizon"]) == pytest.approx((run["mass"], run["w_horizon"]), abs=1e-5)
    outside = run.table()[run.table()["A"] > 0]
    assert outside["W"].min() == pytest.approx(0.3, abs=1e-2)
    assert np.ptp(np.unwrap(outside["phase"])) < 1e-2


def test_a_faint_twist_does_not_settle_on_the_unstable_hole(eym):
    run = eym(UNWINDING.replace("twist 0.05", "twist 1e-12"), cells(100))
    assert (run["status"], run["growing"]["odd"], run["r_horizon"] > 1.4) == ("settled", 0, True)


def test_the_files_gain_columns_only_with_a_twist(eym):
    options = "-eym_solution pulse -eym_slicing penetrating -ts_max_steps 5"
    plain, zero, twisted = (eym(options, twist) for twist in ("", "-eym_pulse_twist 0", "-eym_pulse_twist 0.1"))
    for name, more in (
        ("profile", ("phase", "Q")),
        ("signal", ("q_infinity", "q_horizon", "phase_news", "e")),
        ("snapshots", ("phase",)),
    ):
        assert set(twisted.table(name).dtype.names) == {*plain.table(name).dtype.names, *more}
        assert (zero.folder / f"{name}.csv").read_bytes() == (plain.folder / f"{name}.csv").read_bytes()
    assert ("gauss_defect" in zero.summary, "-eym_pulse_twist" in zero["options"]) == (False, False)


def test_the_sign_of_the_twist_only_mirrors_the_phase(eym):
    plus, minus = (eym(PURE, twist, cells(200), "-ts_max_time 2").table() for twist in (0.4, -0.4))
    assert np.array([minus["W"], -minus["Q"]]) == pytest.approx(np.array([plus["W"], plus["Q"]]), abs=1e-13)


def test_a_table_can_be_twisted(eym):
    twist = "-eym_pulse_twist 0.2 -eym_pulse_radius 1.5"
    table = eym("-eym_initial", eym("-eym_solution soliton").folder / "profile.csv", twist, "-eym_rmax 12")
    shot = eym("-eym_solution soliton", twist)
    assert (table["mass"], table["final_mass"]) == pytest.approx((shot["mass"], shot["final_mass"]), abs=1e-5)


@pytest.mark.exhaustive
@pytest.mark.parametrize("data", [f"{PURE} 0.8", f"{HOLE} -eym_lambda -3 -eym_w_infinity -0.8 -eym_pulse_twist 0.1"])
@pytest.mark.short
def test_a_restart_on_other_ranks_changes_nothing(eym, on_mpich, data):
    options = [data, cells(200), "-eym_until limit"]
    whole, first = eym(*options, "-ts_max_time 12"), eym(*options, "-ts_max_steps 300", ranks=2)
    run = eym("-eym_until limit -ts_max_time 12 -eym_restart", first.folder, ranks=2 if on_mpich else 3)
    assert [run[key] for key in NUMBERS] == pytest.approx([whole[key] for key in NUMBERS], abs=1e-9)
    assert np.array(run.table("signal").tolist()) == pytest.approx(np.array(whole.table("signal").tolist()), abs=1e-9)


@pytest.mark.parametrize("options", ["-ts_type ssp -ts_ssp_type rk104", "-ts_rtol 1e-9 -ts_atol 1e-9", "-fp_trap"])
@pytest.mark.stack
def test_other_integrators(eym, options):
    plain, run = (eym(PURE, 0.8, cells(300), "-ts_max_time 9", more) for more in ("", options))
    assert run["r_horizon"] == pytest.approx(plain["r_horizon"], abs=1e-5)


@pytest.mark.exhaustive
def test_the_error_estimates(eym):
    run, tight = eym(PURE, 0.8, cells(800), "-eym_convergence"), eym(PURE, 0.8, "-eym_tolerance 1e-6")
    assert run["observed_order"]["final_mass"] > 5
    assert abs(run["final_mass"] - tight["final_mass"]) < tight["error_bound"]["final_mass"] < 1.2e-6


@pytest.mark.exhaustive
def test_a_search_varies_the_twist(eym):
    run = eym("-eym_pulse_amplitude 0 -eym_threshold_of eym_pulse_twist -eym_threshold 0,0.8 -eym_threshold_tol 0.06")
    assert 0.3 < run["threshold"]["low"] < run["threshold"]["high"] < 0.8
    trials, panels = run.table("threshold"), {axes.get_xlabel(): axes for axes in package.plot(run.folder).axes}
    (drawn,) = panels["eym_pulse_twist"].lines
    assert np.array_equal(drawn.get_xydata(), np.c_[trials["eym_pulse_twist"], trials["collapsed"]])


def test_a_sweep_from_python_and_its_pictures(monkeypatch):
    monkeypatch.setenv("EYM", str(EYM))
    sweep = package.run(solution="kink", sweep="pulse_twist", sweep_values=[0, 0.1], tolerance=1e-3)
    assert (np.isfinite(sweep.table["final_mass"]).all(), np.isnan(sweep.table["gauss_defect"][0])) == (True, True)
    panels = {axes.get_ylabel(): axes for axes in sweep.plot().axes}
    assert np.array_equal(np.nanmax([line.get_ydata() for line in panels["mass"].lines], axis=0), sweep.table["mass"])
    assert {"$|W|$", "phase of $W$, from infinity inward"} <= {axes.get_title() for axes in sweep.cases[1].plot().axes}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{PURE} 0.1 -eym_slicing polar", "a real W and no electric field"),
        (f"{PURE} 0.1 -eym_until vacuum", "form a circle"),
        (f"{PURE} 10 {cells(1200)}", "all but inside a horizon"),
        (f"{HOLE} -eym_pulse_twist -10", "-eym_pulse_twist: this twist is so strong"),
        (f"{HOLE} -eym_method shoot -eym_pulse_twist 0.1", "has no meaning"),
        (f"{HOLE} -eym_pulse_twist 0.1 -eym_threshold -0.01,0.01 {cells(100)}", "change of vacuum has no meaning"),
    ],
)
@pytest.mark.everyday(...)
def test_refusals(refused, options, cause):
    assert cause in refused(options)


@pytest.mark.parametrize("twist", [7, -10])
def test_data_that_are_all_but_trapped_are_refused(refused, twist):
    assert "all but inside a horizon" in refused("-eym_pulse_amplitude 0 -eym_pulse_twist", twist)
