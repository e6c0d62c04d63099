"""An evolution that a second grid checks: -eym_tolerance, weak pushes, and the stability of the end."""

import os
import pty
import random
import re
import subprocess

import pytest

import seeded
from eym import plot
from final_states import cases
from harness import ENVIRONMENT, cells, command, interrupt

COLLAPSE = "-eym_solution pulse -eym_slicing penetrating -eym_pulse_amplitude 0.8"
HOLE = "-eym_solution black_hole -eym_method evolve"
HARD = cases("hard_final_states")
IN_REFERENCE = 2e-6


@pytest.mark.parametrize("name", HARD)
@pytest.mark.everyday("pulse-1", "black_hole-1", "black_hole-3")
def test_hard_final_states(eym, name):
    options, expected = HARD[name]
    run = eym(options)
    bound = run["error_bound"]["final_mass"]
    assert (run["status"], run.stderr) == (expected["status"], "")
    assert abs(run["final_mass"] - expected["final_mass"]) <= bound + IN_REFERENCE
    assert bound <= 1.1e-5 * run["mass"]


def test_the_tolerance_sets_the_cells_and_the_digits(eym):
    loose, usual, tight = (eym(COLLAPSE, "-eym_tolerance", tolerance) for tolerance in (1e-3, 1e-5, 3e-7))
    assert loose["cells"] < usual["cells"] < tight["cells"]
    for run in (loose, usual):
        assert abs(run["final_mass"] - tight["final_mass"]) < run["error_bound"]["final_mass"]
    printed = [re.search(r"final mass +(\S+)", run.stdout)[1] for run in (loose, tight)]
    assert len(printed[0]) < len(printed[1])
    assert float(printed[0]) == pytest.approx(tight["final_mass"], abs=10.0 ** (2 - len(printed[0])))


def test_a_grid_that_fails_at_a_wide_horizon_gets_more_cells_and_keeps_its_core(eym):
    data = "-eym_solution kink -eym_slicing penetrating -eym_pulse_radius 1.061 -eym_pulse_width 0.718"
    run, first = eym(data), eym(data, "-ts_max_steps 0")
    assert eym(data, cells(first["cells"]), code=2)["birth"]["r_horizon"] > first["options"]["-eym_core"] / 3
    assert run["cells"] > first["cells"]
    assert run["options"]["-eym_core"] == first["options"]["-eym_core"]
    assert (run["status"], run.stderr) == ("collapsed", "")
    assert run["final_mass"] == pytest.approx(0.677477, abs=run["error_bound"]["final_mass"] + 1e-6)


def test_a_shell_from_beyond_the_curvature_radius_finds_the_slices_tilted(eym):
    data = "-eym_solution kink -eym_slicing penetrating -eym_pulse_radius 4.3 -eym_pulse_width 0.5 -eym_lambda -2.7"
    run = eym(data, cells(2000))
    assert (run["status"], run.stderr) == ("collapsed", "")
    assert run["constraint_defect"] < 1e-5


def test_chosen_cells_have_no_second_grid(eym):
    run = eym(COLLAPSE, cells(250), "-eym_tolerance 1e-7")
    assert (run["cells"], "final_mass" in run["error_bound"]) == (250, False)
    assert "did not set them" in run["note"]
    assert "final_mass" not in eym("-eym_restart", run.folder)["error_bound"]


def test_the_tolerance_also_sets_a_polar_grid(eym):
    usual, tight = (
        eym("-eym_solution pulse -eym_pulse_amplitude 0.6 -ts_max_time 6 -eym_tolerance", t) for t in (1e-5, 1e-7)
    )
    assert usual["cells"] < tight["cells"]
    for key in ("b", "b_max", "min_A", "time_infinity"):
        assert abs(usual[key] - tight[key]) < usual["error_bound"][key], key
        assert tight["error_bound"][key] < usual["error_bound"][key], key


@pytest.mark.parametrize("tolerance", [1e-5, pytest.param(1e-7, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("index", [0, pytest.param(1, marks=pytest.mark.exhaustive)])
def test_the_bound_covers_the_far_layer(eym, reference, index, tolerance):
    case = reference["far_layer"]["soliton"][index]
    push = f"-eym_nodes {case['nodes']} -eym_perturbation {case['perturbation']}"
    run = eym("-eym_solution soliton -eym_slicing penetrating", push, "-eym_tolerance", tolerance)
    assert run.stderr == ""
    assert abs(run["final_mass"] - case["final_mass"]) <= run["error_bound"]["final_mass"] + (1e-6, 4e-6)[index]


@pytest.mark.exhaustive
def test_a_tighter_restart_moves_the_far_layer(eym, reference):
    loose = eym(HOLE, "-eym_pulse_amplitude 0.3 -eym_tolerance 0.1")
    tight = eym("-eym_tolerance 1e-7 -eym_restart", loose.folder)
    assert tight["options"]["-eym_rmax"] > loose["options"]["-eym_rmax"]
    assert tight["error_bound"]["final_mass"] < 1.5e-7
    assert tight["final_mass"] == pytest.approx(reference["far_layer"]["black_hole"]["final_mass"], abs=1e-6)


def test_a_chosen_rmax_stays(eym):
    run = eym(HOLE, "-eym_pulse_amplitude 0.3 -eym_rmax 6")
    assert (run["options"]["-eym_rmax"], "with rmax" in run.stdout) == (6, False)


def test_the_estimate_of_convergence_covers_the_far_layer(eym):
    run = eym("-eym_solution soliton -eym_slicing penetrating -eym_pulse_amplitude 0.005 -eym_convergence", cells(600))
    wide = eym("-eym_solution soliton -eym_slicing penetrating -eym_pulse_amplitude 0.005 -eym_tolerance 1e-7")
    assert (
        abs(run["final_mass"] - wide["final_mass"])
        < run["uncertainty"]["final_mass"] + wide["error_bound"]["final_mass"]
    )


@pytest.mark.exhaustive
@pytest.mark.parametrize(("distance", "fate"), [(-2e-7, "collapsed"), (2e-7, "dispersed")])
def test_the_outer_end_does_not_choose_a_kinks_fate(eym, reference, distance, fate):
    kink = reference["far_layer"]["kink"]
    run = eym("-eym_solution kink -eym_pulse_width", kink["width"], "-eym_pulse_radius", kink["threshold"] + distance)
    assert (run["status"], run.stderr) == (fate, "")


@pytest.mark.parametrize("slicing", ["polar", "penetrating"])
def test_a_grid_of_eyms_choice_grows_until_it_holds_a_throat(eym, slicing):
    push = "-eym_perturbation 0.001 -eym_tolerance 1e-2 -ts_max_steps 0"
    run = eym("-eym_solution soliton -eym_nodes 3", push, "-eym_slicing", slicing)
    assert abs(run["mass"] - 0.995316) < run["error_bound"]["mass"] + 5e-7


@pytest.mark.exhaustive
@pytest.mark.parametrize("data", [COLLAPSE, f"{HOLE} -eym_pulse_amplitude 0.01"])
def test_a_tighter_tolerance_gives_a_tighter_bound(eym, data):
    """The manual gives the limit of this: at the tightest tolerance a bound has levelled off."""
    *bounds, last = (eym(data, "-eym_tolerance", 10.0**-power)["error_bound"]["final_mass"] for power in range(2, 9))
    assert bounds == sorted(bounds, reverse=True)
    assert last < min(bounds[-1] + 1e-9, 1e-8)


def test_a_restart_is_checked_like_the_whole_run(eym):
    first = eym(COLLAPSE, "-ts_max_steps 500")
    assert "final_mass" not in first["error_bound"]
    resumed, whole = eym("-eym_restart", first.folder), eym(COLLAPSE)
    assert (resumed["final_mass"], resumed["error_bound"]) == (whole["final_mass"], whole["error_bound"])


def test_a_checkpoint_says_who_chose_its_grid(eym):
    first = eym(COLLAPSE, "-eym_core 1 -ts_max_steps 1")
    for run in (first, eym("-ts_max_steps 2 -eym_restart", first.folder)):
        assert b'"chosen":{"cells":false,"core":true,"rmax":false}' in run.checkpoint.read_bytes()


def test_a_perturbation_is_surveyed_with_the_data(eym, reference):
    expected = reference["far_layer"]["soliton"][0]
    for slicing in ("polar", "penetrating"):
        run = eym("-eym_solution soliton -ts_max_steps 0 -eym_perturbation 0.1 -eym_slicing", slicing)
        assert run["mass"] == pytest.approx(expected["mass"], abs=run["error_bound"]["mass"] + 1e-6)
        assert run["error_bound"]["mass"] < 1e-5


def test_a_signal_leaves_no_unchecked_fate(eym, tmp_path):
    run = interrupt(tmp_path / "out", COLLAPSE, "-eym_tolerance 1e-7 -ts_monitor")
    assert (run.code, run["status"], "final_mass" in run["error_bound"]) == (0, "stopped", False)
    assert run.checkpoint.exists()


def test_only_the_results_own_grid_is_monitored(eym):
    run = eym(COLLAPSE, "-ts_max_time 1 -ts_monitor")
    assert "checked on" in run.stdout
    assert run.stdout.count(" TS dt ") == run["steps"] + 1


@pytest.mark.exhaustive
def test_a_tolerance_out_of_reach_is_said_to_be_so(eym):
    run = eym(COLLAPSE.replace("0.8", "0.631812"), "-eym_tolerance 1e-8 -ts_rk_type 2a -eym_cfl 0.25")
    assert re.search("is not met at a reasonable cost: .* agree to", run.stderr)
    assert run["error_bound"]["final_mass"] > 1e-8


@pytest.mark.parametrize(
    "options",
    [
        f"{HOLE} -eym_pulse_amplitude -1e-8 {cells(100)}",
        f"{HOLE} -eym_pulse_amplitude -1e-13",
        f"{HOLE} -eym_pulse_amplitude -0.01 -eym_pulse_radius 300 -eym_pulse_width 30 -eym_tolerance 1e-3",
        f"-eym_solution soliton -eym_pulse_amplitude -1e-9 {cells(400)}",
    ],
)
@pytest.mark.everyday("-1e-8", "-1e-13", "soliton")
def test_a_push_that_did_not_decide_the_fate_is_named(eym, options):
    assert "the push did not decide the fate" in eym(options).stderr


@pytest.mark.parametrize("options", [f"{HOLE} {cells(200)}", f"-eym_solution soliton {cells(800)}"])
def test_a_weak_push_that_did_decide_is_not(eym, options):
    assert eym(options, "-eym_pulse_amplitude 3e-4").stderr == ""


@pytest.mark.exhaustive
def test_a_distant_pulse_decides(eym):
    run = eym(HOLE, "-eym_pulse_amplitude -0.01 -eym_pulse_radius 120 -eym_pulse_width 10")
    assert (run.stderr, run["w_horizon"]) == ("", pytest.approx(-1, abs=1e-5))


@pytest.mark.parametrize("options", ["-eym_pulse_amplitude 0.1", "-eym_pulse_amplitude -0.1 -eym_nodes 0"])
def test_a_pulse_inside_the_horizon_is_named(eym, options):
    assert "the pulse lies inside the horizon" in eym(HOLE, "-eym_horizon_radius 8", options).stderr


@pytest.mark.parametrize("radius", [1, 30, 1000])
def test_an_unpushed_fate_is_not_passed_off_as_physics(eym, radius):
    run = eym(HOLE, "-eym_horizon_radius", radius)
    assert "nothing but the grid's own errors" in run["warnings"][-1]
    assert "final_mass" not in run["error_bound"]


@pytest.mark.parametrize(("limit", "odd"), [(0.3, 1), (-0.3, 0)])
def test_a_hairy_end_has_its_stability(eym, limit, odd):
    run = eym(HOLE, "-eym_lambda -0.3 -eym_pulse_amplitude 0.05 -eym_w_infinity", limit)
    assert (run["status"], run["growing"]) == ("settled", {"even": 0, "odd": odd})
    assert run["stability"] == {"even": "stable", "odd": "unstable" if odd else "stable"}
    assert ("unstable in the odd sector" in run["note"]) == bool(odd)
    panels = {axes.get_ylabel(): axes for axes in plot(run.folder).axes}
    assert [line.get_label() for line in panels["$W$'s distance from its last value"].lines] == ["at the horizon"]
    at_infinity, within = (line.get_ydata()[-1] for line in panels["mass"].lines)
    assert (at_infinity, within) == pytest.approx(
        (run["final_mass"], run["r_horizon"] / 2 + 0.05 * run["r_horizon"] ** 3)
    )


def test_a_black_hole_that_shooting_does_not_find_is_not_called_stable(eym):
    hair = f"{HOLE} -eym_lambda -3 -eym_w_infinity -0.8 -eym_pulse_amplitude 0.01 {cells(150)}"
    first = eym(hair, "-ts_max_steps 1")
    assert eym("-eym_restart", first.folder, "-ts_max_time 30")["status"] == "settled"
    assert eym("-eym_restart", first.folder, "-ts_max_time 30 -shoot_ts_adapt_dt_max 1e-9")["status"] == "stopped"


@pytest.mark.exhaustive
def test_a_black_holes_progress_line_shows_the_time_that_runs():
    terminal, end = pty.openpty()
    words = command(HOLE, "-eym_pulse_amplitude 0.01", cells(4000))
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=end, env=ENVIRONMENT) as process:
        line = os.read(terminal, 1000).decode()
        process.kill()
    assert float(re.search(r"time at infinity (\S+),", line)[1]) > 0


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("slicing", "seeds"), [("polar", range(7)), ("penetrating", (0, 1, 2)), ("penetrating", (3, 4, 5))]
)
def test_seeded_fates_and_bounds_hold_on_a_finer_and_wider_grid(eym, slicing, seeds):
    picks = [random.Random(seed) for seed in seeds]
    pairs = [seeded.checked_pair(eym, slicing, draw, pick) for pick in picks for draw in seeded.KINDS[slicing]]
    quiet = [(run, truth) for run, truth in pairs if not run.stderr]
    assert len(pairs) - len(quiet) <= len(pairs) / 20
    for run, truth in quiet:
        assert (run["status"], run["horizon"]) == (truth["status"], truth["horizon"]), run["options"]
        for key, value in seeded.true_numbers(truth).items():
            assert abs(run[key] - value) <= run["error_bound"][key], (key, run["options"])
        for key, value in truth.summary.get("birth", {}).items():
            assert abs(run["birth"][key] - value) <= run["error_bound"]["birth"][key], (key, run["options"])


def test_the_tolerance_covers_the_birth(eym):
    options = "-eym_solution pulse -eym_slicing penetrating -eym_pulse_amplitude 0.8 -eym_until fate -eym_tolerance"
    for tolerance in (1e-4, 1e-7):
        run = eym(options, tolerance)
        bound = run["error_bound"]["birth"]["r_horizon"]
        assert abs(run["birth"]["r_horizon"] - 0.73001922) <= bound + 1e-8 < 8 * tolerance
        assert ("0 +- " in run.stdout, "W at horizon is left out" in run.stdout) == (False, True)


@pytest.mark.exhaustive
def test_a_birth_after_many_bounces(eym):
    shape = "-eym_pulse_radius 0.5 -eym_pulse_width 0.2 -eym_pulse_amplitude 0.05"
    run = eym("-eym_solution pulse -eym_lambda -3 -eym_until fate  -ts_max_time 300", shape)
    assert (run["birth"]["r_horizon"], run["b_max"]) == pytest.approx((0.01035, 70.8), rel=0.02)
    assert "raise -da_grid_x" in run.stderr


@pytest.mark.parametrize(
    "steps",
    [
        "-ts_rk_type 2a -ts_dt 0.002",
        "-ts_rk_type 3 -ts_dt 0.004",
        "-ts_type ssp -ts_dt 0.005",
        "-ts_type ssp",
        "-ts_rk_type 2a",
        "-ts_rk_type 3bs -ts_rtol 1e-5",
        "-ts_adapt_type basic",
    ],
)
@pytest.mark.everyday("0.002")
def test_the_bound_covers_a_step_of_the_users(eym, steps):
    run = eym("-eym_solution pulse -eym_pulse_amplitude 0.5 -eym_until fate", steps)
    assert abs(run["b_max"] - 0.73333406) <= run["error_bound"]["b_max"] < 0.01
    assert ("your time step" in run.stderr) >= (abs(run["b_max"] - 0.73333406) > 1e-5)
