import os
import resource
import subprocess

import pytest

from harness import ENVIRONMENT, EYM, cells, command, execute

pytestmark = pytest.mark.files

SMALL = cells(100)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_nothing_is_written_unless_asked(tmp_path):
    result = execute(command(SMALL), cwd=tmp_path)
    assert (result.code, list(tmp_path.iterdir())) == (0, [])
    assert "0.50433327" in result.stdout


def test_files_and_keys(eym):
    run = eym(SMALL, "-eym_spectrum flow -eym_error_range -5,5")
    assert contents(run.folder).keys() == {
        "profile.csv",
        "history.csv",
        "checkpoint.bin",
        "summary.json",
        "modes_flow.csv",
    }
    assert (run.folder / "profile.csv").read_text().startswith("x,r,W,A,delta,m\n-5,")
    keys = """format version versions options ranks cells status horizon mass r_horizon w_horizon b min_A residual steps
    time solve_seconds error exact error_bound spectrum stability warnings"""
    assert list(run.summary) == keys.split()
    assert (run["format"], run["mass"], run["min_A"]) == (1, run.table()["m"][-1], run.table()["A"].min())
    assert run["spectrum"]["flow"][0].keys() == {"re", "im", "residual"}
    assert not {"steps", "time", "residual", "r_horizon"} & eym("-eym_solution soliton").summary.keys()


def test_grid_estimates_approach_the_exact_values(eym, reference):
    run = eym(cells(12800), "-eym_method newton")
    for key, tolerance in [("r_horizon", 2e-3), ("b", 2e-3), ("w_horizon", 2e-2)]:
        assert run[key] == pytest.approx(reference["shock"][key], abs=tolerance)


@pytest.mark.parametrize(
    "name", ["two words", 'it\'s "quoted"', "Ergebnisse/für/今日", "back\\slash\ttab", os.fsdecode(b"latin-\xe9")]
)
@pytest.mark.everyday("quoted", "latin")
def test_odd_names(eym, tmp_path, name):
    run = eym(SMALL, folder=tmp_path / name)
    assert run["options"]["-eym_output"] == str(tmp_path / name).replace("\udce9", "é")
    assert eym("-eym_restart", run.checkpoint)["mass"] == run["mass"]
    assert eym(SMALL, "-eym_initial", run.folder / "profile.csv")["steps"] == 0


def test_an_unusable_folder_is_found_before_the_solve(refused, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "taken/profile.csv").mkdir(parents=True)
    for folder in (tmp_path / "file", tmp_path / "file/below", tmp_path / "taken", tmp_path.parents[-1] / "proc"):
        assert str(folder) in refused(cells(2**20), folder=folder)


@pytest.mark.stack
def test_two_runs_do_not_share_a_folder(refused, tmp_path):
    words = command("-eym_output", tmp_path / "busy", cells(100000), "-ts_monitor")
    with subprocess.Popen(words, stdout=subprocess.PIPE, env=ENVIRONMENT) as process:
        try:
            process.stdout.readline()
            assert "another run" in refused(SMALL, folder=tmp_path / "busy")
        finally:
            process.kill()


def test_a_reused_folder_holds_one_run(eym):
    folder = eym(SMALL, "-eym_spectrum flow").folder
    for name in ("notes.txt", "eym-plot.png"):
        (folder / name).touch()
    eym("-eym_solution soliton -eym_spectrum odd", folder=folder)
    assert contents(folder).keys() == {"profile.csv", "summary.json", "functions.json", "modes_odd.csv", "notes.txt"}


def test_bad_input_leaves_a_folder_as_it_was(eym):
    folder = eym(SMALL).folder
    before = contents(folder)
    eym("-ksp_type fast", folder=folder, code=1)
    assert contents(folder) == before


@pytest.mark.parametrize(("count", "file"), [(200000, "profile.csv"), (1200000, "checkpoint.bin")])
def test_a_full_disk_leaves_earlier_files_whole(eym, count, file):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (9 * 2**20, 9 * 2**20))  # MPI needs files of some megabytes to start

    folder = eym(SMALL).folder
    before = contents(folder)
    run = eym(cells(count), "-ts_max_steps 0", folder=folder, code=1, preexec_fn=limit)
    assert f"cannot write {folder / file}: File too large" in run.stderr
    assert contents(folder) == before


def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run(command(SMALL), stdout=full, stderr=subprocess.PIPE, text=True, env=ENVIRONMENT)
    assert done.returncode == 1
    assert "standard output" in done.stderr


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    "options",
    [
        "-eym_spectrum flow -eym_checkpoint_interval 100",
        "-eym_method newton -eym_scheme lax_friedrichs -eym_spectrum flow -eym_error_range 0,1",
        "-ts_type bdf -pc_type bjacobi",
        "-eym_method shoot",
        "-eym_solution black_hole -eym_spectrum even,odd",
        "-eym_solution soliton -eym_method newton -eym_spectrum flow -eps_nev 1 -eps_target -9",
        "-eym_cfl 5",
        "-eym_front fitted -eym_spectrum flow",
        "-eym_solution soliton -eym_method evolve -eym_perturbation 0.1",
        "-eym_threshold 0.3,0.8 -eym_threshold_tol 0.2 -eym_core 1",
        "-eym_solution black_hole -eym_method evolve -eym_pulse_amplitude 0.01 -ts_max_time 2 -eym_convergence",
        "-eym_solution black_hole -eym_spectrum ringdown",
        "-eym_solution soliton -eym_lambda -3 -eym_spectrum odd -eym_sweep eym_b -eym_sweep_values 0.1,0.2",
    ],
)
@pytest.mark.everyday(
    "-eym_checkpoint_interval 100", "bjacobi-2", "even,odd", "-eym_cfl 5-1", "fitted", "pulse", "threshold", "sweep"
)
@pytest.mark.short
def test_no_leaks(eym, options, ranks):
    run = eym(cells(200), options, "-malloc_dump", ranks=ranks, code=None)
    assert run.code == (2 if "cfl" in options else 0)
    assert "bytes" not in run.stdout + run.stderr


def test_a_closed_pipe_is_no_crash():
    result = execute(["bash", "-c", '"$0" -ts_monitor | head -n 1', str(EYM)])
    assert (result.stdout[:4], result.stderr) == ("0 TS", "")
