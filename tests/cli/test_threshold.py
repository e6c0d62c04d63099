"""-eym_threshold"""

import re

import numpy as np
import pytest

from eym import plot
from harness import cells, interrupt

SEARCH = f"-eym_threshold 0.3,0.8 {cells(200)} -eym_core 0.3"


def test_the_reference_threshold(eym, reference):
    run = eym("-eym_threshold 0.63,0.635 -eym_threshold_tol 1e-5 -eym_core 0.3", cells(400), ranks=2)
    found = run["threshold"]
    assert not found.keys() & {"gamma", "delta"}
    assert "-eym_threshold_tol" in run["note"]
    assert 0 < found["high"] - found["low"] <= 1e-5
    assert [found["low"], found["high"]] == pytest.approx([reference["pulse"]["threshold"]] * 2, abs=2e-5)
    trials = run.table("threshold")
    assert ((trials["amplitude"] >= found["high"]) == trials["collapsed"]).all()
    assert (run["status"], run["b_max"]) == ("dispersed", trials["b_max"][trials["amplitude"] == found["low"]][0])
    assert 0.999 * run["b_max"] < abs(run.table("echoes")["b"]).max() <= run["b_max"]  # it peaks between two steps


def test_more_ranks_need_fewer_rounds(eym):
    one, three = (eym(SEARCH, "-eym_threshold_tol 0.01", ranks=ranks) for ranks in (1, 3))
    assert (one.stdout.count(" trials: "), three.stdout.count(" trials: ")) == (7, 4)
    assert [three["threshold"][end] for end in ("low", "high")] == [one["threshold"][end] for end in ("low", "high")]


def test_a_stopped_search_resumes(eym, tmp_path):
    stopped = interrupt(tmp_path / "out", SEARCH, "-eym_threshold_tol 1e-4", lines=3)
    assert (stopped.code, stopped["status"]) == (0, "stopped")
    resumed, whole = eym("-eym_restart", stopped.folder), eym(SEARCH, "-eym_threshold_tol 1e-4")
    assert 4 <= len(stopped.table("threshold")) < len(whole.table("threshold"))
    assert resumed.stdout.startswith(f"{len(stopped.table('threshold'))} trials")
    assert (resumed.table("threshold") == whole.table("threshold")).all()
    deeper = eym("-eym_threshold_tol 4e-5 -eym_restart", resumed.folder)
    assert len(deeper.table("threshold")) == len(whole.table("threshold")) + 1


@pytest.mark.exhaustive
def test_the_exponents(eym, reference):
    """The study goes deeper, on a finer grid."""
    run = eym("-eym_threshold 0.6318,0.6319 -eym_threshold_tol 1e-9 -eym_core 0.15 -eym_rmax 12", cells(500))
    found, expected = run["threshold"], reference["critical_collapse"]
    assert found["type"] == "II"
    assert found["gamma"] == pytest.approx(expected["gamma"], rel=0.03)
    assert found["delta"] == pytest.approx(expected["delta"], rel=0.005)
    for key in ("gamma", "delta"):
        assert abs(found[key] - expected[key]) < 2 * found[f"{key}_error"] < 0.2 * found[key]
    trials = run.table("threshold")
    width, place = found["high"] - found["low"], (found["high"] + found["low"]) / 2
    distances = np.geomspace(30 * width, 1e-3 * place, 24)
    sampled = trials[[abs(trials["amplitude"] - (place - distance)).argmin() for distance in distances]]
    x, y = -np.log(distances[sampled["resolved"] > 0]), np.log(sampled["b_max"][sampled["resolved"] > 0])
    windows = [x < np.inf, x >= x.min() + np.ptp(x) / 4, x <= x.max() - np.ptp(x) / 4]
    whole, *shorter = (np.polyfit(x[window], y[window], 1)[0] for window in windows)
    assert found["gamma"] == pytest.approx(whole, rel=1e-4)
    assert found["gamma_error_window"] == pytest.approx(abs(np.array(shorter) - whole).max(), rel=1e-2)
    assert np.count_nonzero(np.diff(np.sign(run.table("echoes")["b"]))) > 10


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-eym_threshold 0.1,0.2", "both ends disperse"),
        ("-eym_threshold 0.7,0.8", "both ends collapse"),
        ("-eym_threshold 0.3,5", "-eym_threshold: these data have A <= 0"),
        ("-eym_threshold 0.8,0.3", "a < b"),
        ("-eym_threshold 0.3,0.8 -eym_pulse_amplitude 0.5", "-eym_pulse_amplitude has no meaning"),
        ("-eym_threshold 0.3,0.8 -eym_threshold_of eym_method", "numeric option"),
        ("-eym_threshold 1,2 -eym_solution black_hole -eym_threshold_of eym_horizon_radius", "1 even and 1 odd"),
    ],
)
@pytest.mark.everyday("both ends disperse", "numeric option", "1 even and 1 odd")
def test_refusals(refused, options, cause):
    assert cause in refused(options, cells(200), "-eym_core 1" * ("black_hole" not in options), ranks=2)


def test_a_trial_without_a_fate_ends_the_search(eym):
    run = eym(SEARCH, "-ts_max_time 1")
    assert (run["status"], "threshold" in run.summary) == ("stopped", False)
    assert run["reason"] == "at the amplitude 0.3, the run reached -ts_max_time"


def test_where_a_mode_begins_to_grow(eym, reference):
    expected = reference["thresholds"]["even_mode_turns"]
    options = f"-eym_solution soliton -eym_lambda {expected['lambda']} -eym_spectrum even -eps_nev 1 {cells(50)}"
    run = eym(options, "-eym_threshold_of eym_b -eym_threshold 0.2,0.4", ranks=2)
    assert run["threshold"]["low"] == pytest.approx(expected["b"], abs=1e-5)
    assert run["w_infinity"] == pytest.approx(expected["w_infinity"], abs=1e-7)
    figure, trials = plot(run.folder), run.table("threshold")
    assert np.array_equal(figure.axes[0].lines[0].get_xydata(), np.c_[trials["eym_b"], trials["growing_even"]])
    low, high = map(
        float, re.match(r"A threshold lies between eym_b = (\S+) and (\S+)", figure.texts[0].get_text()).groups()
    )
    assert low <= run["threshold"]["low"] < run["threshold"]["high"] <= high < low + 1.2e-6


@pytest.mark.exhaustive
@pytest.mark.parametrize("grid", [cells(500), ""])
def test_type_one(eym, reference, grid):
    expected = reference["thresholds"]["I"]
    options = f"-eym_solution kink -eym_pulse_width {expected['kink_width']} -eym_threshold_of eym_pulse_radius"
    run = eym(options, grid, "-eym_threshold 1.6,2")
    found = run["threshold"]
    assert (found["type"], "gamma" in found) == ("I", False)
    assert found["lifetime"] == pytest.approx(expected["lifetime"], rel=0.03)
    lifetimes = plot(run.folder).axes[5]
    assert lifetimes.get_title() == f"Type I: lifetime {found['lifetime']:.2f}"
    for distance, time in (line.get_data() for line in lifetimes.lines):
        assert -np.polyfit(np.log(distance), time, 1)[0] == pytest.approx(found["lifetime"], rel=0.1)
    if not grid:
        assert found["low"] == pytest.approx(expected["kink_radius"], abs=1e-5)
        assert found["mass_gap"] == pytest.approx(expected["mass_gap"], rel=0.002)


@pytest.mark.exhaustive
def test_a_wide_pulse_has_the_solitons_lifetime_and_no_power_law(eym, reference):
    options = "-eym_threshold 3.25,3.27 -eym_pulse_radius 20 -eym_pulse_width 20 -eym_threshold_tol 1e-9 -eym_core 3"
    run = eym(options, cells(1200))
    lifetime = reference["thresholds"]["I"]["lifetime"]
    assert abs(run["threshold"]["lifetime"] - lifetime) < min(3 * run["threshold"]["lifetime_error"], 0.01 * lifetime)
    assert (run["threshold"]["type"], "gamma" in run["threshold"], "no power law" in run["note"]) == ("I", False, True)


@pytest.mark.exhaustive
def test_type_three(eym, reference):
    expected = reference["thresholds"]["III"]
    options = f"-eym_solution kink -eym_slicing penetrating -eym_pulse_radius {expected['kink_radius']}"
    found = eym(options, "-eym_threshold_of eym_pulse_width -eym_threshold 0.6,0.8")["threshold"]
    assert (found["type"], found["low"]) == ("III", pytest.approx(expected["kink_width"], abs=1e-5))
    assert found["lifetime"] == pytest.approx(expected["lifetime"], rel=0.03)
    assert found["r_horizon"] == pytest.approx(expected["r_horizon"], rel=0.005)
    shot = eym("-eym_solution black_hole -eym_spectrum even -eym_horizon_radius", found["r_horizon"])
    assert found["w_horizon"] == pytest.approx(shot["w_horizon"], abs=0.01)
    assert found["lifetime"] == pytest.approx((-shot["spectrum"]["even"][0]["omega2"]) ** -0.5, rel=0.03)


@pytest.mark.exhaustive
@pytest.mark.parametrize("slicing", ["polar", "penetrating"])
def test_the_grids_error_covers_the_outer_end(eym, reference, slicing):
    kink = reference["far_layer"]["kink"]
    search = "-eym_solution kink -eym_threshold_of eym_pulse_radius -eym_threshold 1.6,2"
    found = eym(search, "-eym_pulse_width", kink["width"], "-eym_slicing", slicing)["threshold"]
    assert abs(found["low"] - kink["threshold"]) < found["grid_error"] + 5e-8 < 3e-7


def test_a_coarse_grids_bracket_comes_with_a_warning(eym):
    assert "decided the bracket" in eym("-eym_threshold 0.6,0.7 -eym_threshold_tol 1e-5 -eym_core 3", cells(150)).stderr


@pytest.mark.parametrize(
    ("options", "truth"),
    [
        (f"-eym_solution black_hole -eym_threshold -0.01,0.013 {cells(160)}", 0),
        (f"-eym_threshold 0.62,0.64 -eym_threshold_tol 1e-5 -eym_core 0.5 {cells(300)}", 0.631808),
    ],
)
@pytest.mark.everyday("0.631808")
def test_the_printed_bracket_allows_for_the_grids_error(eym, options, truth):
    run = eym(options)
    found, error = run["threshold"], run["error_bound"]["threshold.low"]
    above, below = re.search(r"threshold above (\S+)\n +and below +(\S+)\n +grid's error", run.stdout).groups()
    assert float(above) <= found["low"] - error < truth < found["high"] + error <= float(below)
    assert max(len(above), len(below)) < 10


@pytest.mark.exhaustive
def test_a_twisted_search_takes_delta_from_the_times(eym):
    search = "-eym_pulse_amplitude 0 -eym_threshold_of eym_pulse_twist -eym_threshold 0.3,0.8 -eym_threshold_tol 1e-13"
    found = eym(search)["threshold"]
    assert abs(found["delta"] - 0.745) <= found["delta_error"] < 0.04


def test_a_second_threshold_in_the_range_is_named(eym):
    search = "-eym_solution soliton -eym_lambda -0.3 -eym_threshold_of eym_b -eym_threshold_tol 1e-4 -eym_threshold"
    other = re.search(r"another threshold, which -eym_threshold (\S+) finds", eym(search, "0.05,0.35")["note"])[1]
    second = eym(search, other)
    assert (second["threshold"]["low"], "another" in second["note"]) == (pytest.approx(0.305014, abs=1e-4), False)


def test_an_interrupted_search_prints_only_the_digits_of_its_bracket(tmp_path):
    run = interrupt(tmp_path, "-eym_threshold 0.31,0.8", cells(200), lines=6)
    assert len(re.search(r"threshold above (\S+)", run.stdout)[1]) <= len("0.123456")


def test_a_scouting_grid_that_gives_up_does_not_mislead(eym):
    assert len(eym("-eym_pulse_radius 2 -eym_pulse_width 0.7 -eym_threshold 0.3,0.8").table("threshold")) <= 8
