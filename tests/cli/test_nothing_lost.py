"""What earlier releases stored still opens, and no failure destroys work that was sound."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from eym import load, plot
from harness import BUILD, ENVIRONMENT, EYM, cells, command, execute

STORED = Path(__file__).parent / "stored"
PULSE = "-eym_solution pulse"


def killed(folder, *arguments, lines):
    with subprocess.Popen(command("-eym_output", folder, *arguments), stdout=subprocess.PIPE, env=ENVIRONMENT) as job:
        for _ in range(lines):
            job.stdout.readline()
        job.kill()
    return load(folder)


def test_a_stored_fitted_run_goes_on(eym):
    run = eym("-eym_restart", STORED / "fitted.checkpoint")
    assert run["status"] == "steady"
    assert run["mass"] == pytest.approx(eym("-eym_front fitted", cells(40))["mass"], abs=1e-9)


def test_a_stored_evolution_goes_on(eym):
    """Its first steps were of fourth order, on so few cells that the mass is off by 5e-4 of itself."""
    resumed = eym("-ts_max_time 1.5 -eym_restart", STORED / "evolution.checkpoint", ranks=2)
    options = resumed["options"]
    whole = eym(
        PULSE, cells(100), "-ts_max_time 1.5 -eym_core", options["-eym_core"], "-eym_rmax", options["-eym_rmax"]
    )
    for key in ("mass", "b", "b_max", "time", "time_infinity"):
        assert resumed[key] == pytest.approx(whole[key], rel=1e-3)
    assert resumed.table("snapshots")["time"][0] == resumed.table("history")["step"][0] == 0
    assert resumed.table("snapshots")[:101]["W"] == pytest.approx(whole.table("snapshots")[:101]["W"], abs=1e-12)


def test_a_stored_search_goes_on(eym, reference):
    run = eym("-eym_restart", STORED / "search.checkpoint")
    assert run.stdout.startswith("5 trials")
    assert run["threshold"]["low"] == pytest.approx(reference["pulse"]["threshold"], abs=3e-3)


def test_stored_functions_and_a_stored_branch_open(eym):
    stored = load(STORED / "functions")
    now = load(eym("-eym_solution black_hole -eym_lambda -0.1 -eym_w_infinity 0.5").folder)
    for name, values in now.at([1.001, 2, 1e9]).items():
        assert stored.at([1.001, 2, 1e9])[name] == pytest.approx(values, rel=1e-9, abs=1e-12)
    assert stored.tables["branch"]["eym_horizon_radius"][[0, -1]].tolist() == [0.9, 1.1]
    assert stored.plot().axes


def test_a_stored_sweep_goes_on(eym, tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    assert list(load(folder).table["status"]) == ["steady", "stopped", "stopped"]
    assert eym("-eym_restart", folder, folder=folder).stdout.count(" of 3, ") == 2
    assert load(folder).table["mass"][1] == pytest.approx(eym("-eym_quadrature gauss", cells(400))["mass"], abs=1e-9)


def test_an_evolutions_checkpoint_is_small(eym):
    assert eym(PULSE, cells(200), "-ts_max_steps 100").checkpoint.stat().st_size < 128 * 201 * 17


def test_a_failed_run_spares_the_last_sound_checkpoint(eym):
    first = eym(PULSE, cells(400), "-eym_pulse_amplitude 0.6 -ts_max_time 2")
    sound = first.checkpoint.read_bytes()
    eym("-eym_cfl 0.95 -eym_restart", first.folder, folder=first.folder, code=2)
    assert first.checkpoint.read_bytes() == sound
    assert eym("-eym_restart", first.folder)["status"] == "dispersed"


@pytest.mark.files
def test_a_sweep_does_not_mix_two_tables(eym, refused, tmp_path):
    start = tmp_path / "start.txt"
    start.write_text("r W\n0 -1\n0.5 -0.8\n1 0\n2 1\n200 1\n")
    folder = eym("-eym_sweep da_grid_x -eym_sweep_values 51,61 -ts_max_steps 5 -eym_initial", start).folder
    start.write_text("r W\n0 -1\n0.5 -0.7\n1 0\n2 1\n200 1\n")
    assert "start.txt has changed" in refused("-ts_max_steps 10 -eym_restart", folder, folder=folder)


def test_a_killed_sweep_has_its_table_and_its_picture(tmp_path):
    sweep = killed(tmp_path, "-eym_sweep da_grid_x -eym_sweep_values 101,201,6401", lines=2)
    assert (sweep.table["status"][0], sweep.table["status"][2]) == ("steady", "stopped")
    drawn = {line.get_label(): line.get_xydata() for line in plot(sweep).axes[0].lines}
    assert (tuple(drawn["steady"][0]), drawn["no result"][-1, 0]) == ((101, sweep.table["mass"][0]), 6401)


def test_a_killed_search_has_its_trials_and_its_picture(tmp_path):
    search = killed(tmp_path, "-eym_threshold 0.3,0.8 -eym_threshold_tol 1e-12 -eym_core 0.3", cells(200), lines=3)
    assert (search.status, len(search.tables["threshold"]) >= 4) == ("stopped", True)
    assert len(plot(search).axes[0].lines[0].get_xdata()) == len(search.tables["threshold"])


def test_a_sweep_goes_on_to_a_higher_limit(eym):
    sweep = f"{PULSE} {cells(100)} -eym_sweep eym_pulse_amplitude -eym_sweep_values 0.1,0.2"
    folder = eym(sweep, "-ts_max_time 1").folder
    eym("-ts_max_time 2 -eym_restart", folder, folder=folder)
    assert list(load(folder).table["time"]) == [2, 2]
    assert all(1 in case.tables["history"]["time"] for case in load(folder).cases)


def test_a_search_that_stops_shows_no_other_trials_state(eym):
    run = eym("-eym_threshold 0.3,0.8 -eym_core 0.3 -ts_max_time 1", cells(200))
    assert ("mass" in run.summary, "last state" in run.stdout, "amplitude 0.3" in run.stdout) == (False, False, True)


def test_a_failed_comparison_keeps_the_solve(eym):
    run = eym(cells(200), "-shoot_snes_max_it 1")
    assert (run["status"], run["mass"], "exact" in run.summary) == ("steady", eym(cells(200))["mass"], False)
    assert "exact" in run.stderr


def test_each_case_has_its_own_petsc_files(eym, tmp_path):
    options = "-eym_sweep ts_max_steps -eym_sweep_values 2,5 -ts_monitor ascii:steps.txt -ts_save_trajectory"
    options += " -ts_trajectory_keep_files"
    eym(cells(64), options, ranks=2, cwd=tmp_path)
    assert sorted(len(path.read_text().splitlines()) for path in tmp_path.rglob("*steps*txt*")) == [3, 6]
    assert len({path.parent for path in tmp_path.rglob("TS-000000.bin")}) == 2


@pytest.mark.exhaustive
@pytest.mark.stack
def test_ranks_that_do_not_share_the_folder_are_noticed(tmp_path):
    """Each rank works in a folder of its own, so that the same relative name means two places."""
    script = 'cd "$(mktemp -d -p .)" && exec "$0" -eym_sweep da_grid_x -eym_sweep_values 51,61 -eym_output out'
    run = execute([str(BUILD / "mpiexec"), "-n", "2", "sh", "-c", script, str(EYM)], cwd=tmp_path)
    assert (run.code, "-eym_output" in run.stderr, list(tmp_path.rglob("summary.json"))) == (1, True, [])


def test_an_adaptive_restart_keeps_its_step(eym):
    options = f"{PULSE} {cells(100)} -ts_rtol 1e-8 -ts_atol 1e-8 -ts_max_steps"
    resumed = eym("-ts_max_steps 20 -da_refine 0 -eym_restart", eym(options, 10).folder)
    assert resumed["time"] == pytest.approx(eym(options, 20)["time"], rel=1e-9)


def test_an_option_that_is_given_and_swept_is_reported(eym):
    run = eym("-eym_solution soliton -eym_nodes 3 -eym_sweep eym_nodes -eym_sweep_values 1,2", cells(20))
    assert "-eym_nodes" in run.stderr
    assert json.loads((run.folder / "case_0002/summary.json").read_text())["options"]["-eym_nodes"] == 2


def test_a_spreadsheets_error_is_no_comment(refused, tmp_path):
    (tmp_path / "start.csv").write_text("r,W\n0,-1\n#DIV/0!,0\n2,1\n200,1\n")
    assert "start.csv:3" in refused("-eym_initial", tmp_path / "start.csv")


def assert_polar_result(run, expected):
    """Those releases' polar slices were of fourth order, and the drift of the mass shows their error."""
    assert (run["status"], run["mass"]) == (expected["status"], expected["mass"])
    for key in expected.keys() & {"b", "b_max", "min_A", "time", "time_infinity"}:
        assert run[key] == pytest.approx(expected[key], abs=5 * expected["mass_drift"]), key


def stored_in(*folders):
    """The checkpoints of these formats, each with the result that its release gave for it."""
    return [
        pytest.param(STORED / folder / f"{name}.checkpoint", stored, id=f"{folder}-{name}")
        for folder in folders
        for name, stored in json.loads((STORED / folder / "results.json").read_text()).items()
    ]


@pytest.mark.parametrize(("checkpoint", "stored"), stored_in("format2"))
@pytest.mark.everyday(...)
@pytest.mark.short
def test_a_checkpoint_of_format_2_goes_on_to_the_result_of_its_release(eym, checkpoint, stored):
    run = eym(stored["resumed_with"], "-eym_restart", checkpoint)
    expected = stored["result"]
    if checkpoint.stem == "polar":
        assert_polar_result(run, expected)
    elif checkpoint.stem == "search":
        assert run.stdout.startswith("5 trials")
        assert {end: run["threshold"][end] for end in ("low", "high")} == expected["threshold"]
    else:  # that release's scheme was of fourth order, and its defect shows its error
        assert (run["status"], run["mass"], run.stderr) == (expected["status"], expected["mass"], "")
        for key in ("final_mass", "r_horizon", "w_horizon"):
            assert run[key] == pytest.approx(expected[key], abs=expected["constraint_defect"]), key
        assert run.summary.get("birth") == pytest.approx(expected.get("birth"), abs=1e-3)
        assert run.table("signal")["time"][0] == run.table("snapshots")["time"][0] == 0


@pytest.mark.parametrize(("checkpoint", "stored"), stored_in("format3", "format4"))
@pytest.mark.everyday(...)
@pytest.mark.short
def test_a_checkpoint_of_a_later_format_goes_on_to_the_result_of_its_release(eym, checkpoint, stored):
    run = eym(stored["resumed_with"], "-eym_restart", checkpoint)
    assert ("final_mass" in run.summary.get("error_bound", {})) == stored["checked"]
    if checkpoint.match("format3/polar.*"):
        assert_polar_result(run, stored["result"])
    elif checkpoint.stem == "search":
        for end in ("low", "high"):
            assert run["threshold"][end] == stored["result"]["threshold"][end]
    else:
        for key, expected in stored["result"].items():
            assert run[key] == pytest.approx(expected, abs=1e-9), key
