"""-eym_sweep"""

import json
import signal
import subprocess

import pytest

from eym.files import read_rows
from harness import ENVIRONMENT, cells, command, interrupt, preload
from studies.paper import CELLS, KEYS

pytestmark = pytest.mark.files

HOLES = f"-eym_solution black_hole {cells(50)} -eym_sweep eym_horizon_radius"
MARCHES = "-eym_sweep da_grid_x -eym_sweep_values 101,201,801,401"


def rows(run):
    return read_rows(run.folder / "sweep.csv")


def column(run, name):
    return [row[name] for row in rows(run)]


def test_rows_hold_each_cases_results(eym, reference):
    run = eym(HOLES, "-eym_sweep_values 2,1 -eym_spectrum even,odd")
    assert (run.folder / "sweep.csv").read_text().startswith("eym_horizon_radius,status,")
    assert (run.stdout.count(" of 2, eym_horizon_radius "), run.stderr) == (2, "")
    for row, expected in zip(rows(run), reference["black_holes"]["cases"][::-2]):
        assert row["eym_horizon_radius"] == expected["r_horizon"]
        assert row["mass"] == json.loads((run.folder / row["folder"] / "summary.json").read_text())["mass"]
        assert row["mass"] == pytest.approx(expected["mass"], abs=1e-9)
        for sector in ("even", "odd"):
            assert (row[f"stability.{sector}"], row[f"spectrum.{sector}.growing"]) == ("unstable", 1)
            assert row[f"spectrum.{sector}.omega2"] == pytest.approx(expected[sector][0], abs=1e-7)


@pytest.mark.parametrize(
    "options",
    [
        f"{HOLES} -eym_sweep_range 0.5,2,7 -eym_spectrum even",
        "-eym_method newton -eym_spectrum flow -eym_sweep da_refine -eym_sweep_values 0,1 -da_grid_x 101",
        f"-eym_solution pulse {cells(200)} -eym_sweep eym_pulse_amplitude -eym_sweep_range 0.2,0.8,4",
    ],
)
def test_the_same_rows_on_any_number_of_ranks(eym, options):
    one, three = ((eym(options, ranks=ranks).folder / "sweep.csv").read_text() for ranks in (1, 3))
    assert one == three


@pytest.mark.parametrize(
    ("options", "values"),
    [
        ("eym_xmax -eym_sweep_range -0.3,0.3,7", [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]),
        ("eym_xmax -eym_sweep_range 10,0.1,3 -eym_sweep_log", [10, 1, 0.1]),
        ("da_grid_x -eym_sweep_range 101,801,4 -eym_sweep_log", [101, 201, 401, 801]),
    ],
)
def test_ranges(eym, options, values):
    assert column(eym("-eym_method shoot", cells(20), "-eym_sweep", options), options.split()[0]) == values


def test_a_sweep_of_one_of_petscs_options(eym):
    assert column(eym(cells(100), "-eym_sweep ts_max_steps -eym_sweep_values 2,5"), "steps") == [2, 5]
    run = eym(
        "-eym_solution pulse -ts_max_time 1", cells(100), "-eym_sweep ts_rtol -eym_sweep_values 1e-3,1e-9 -ts_atol 1e-9"
    )
    assert rows(run)[0]["steps"] < rows(run)[1]["steps"]


def test_the_papers_table_in_one_command(eym):
    run = eym("-eym_front fitted -eym_method newton -eym_sweep da_grid_x -eym_sweep_range 101,3201,6 -eym_sweep_log")
    assert column(run, "cells") == CELLS
    for key in [*KEYS, "mass"]:
        error, order = rows(run)[1][f"error.{key}"], rows(run)[1][f"order.{key}"]
        assert order > 5.8
        assert f"{error:.2e} ({order:.2f})" in run.stdout


def test_a_failed_case_is_a_row_and_the_rest_go_on(eym):
    run = eym("-eym_solution soliton -eym_lambda -3 -eym_sweep eym_b -eym_sweep_values 3,0.1,4,0.2", ranks=2, code=2)
    assert column(run, "status") == ["failed", "steady"] * 2
    assert "no regular solution" in rows(run)[0]["reason"]
    assert "2 of 4 cases have no solution" in run.stderr
    run = eym("-eym_solution pulse -ts_max_steps 1 -eym_sweep eym_pulse_amplitude -eym_sweep_values 5,0.1", code=2)
    assert column(run, "status") == ["failed", "stopped"]


@pytest.mark.parametrize("way", ["the same command", "-eym_restart"])
def test_a_stopped_sweep_resumes(eym, tmp_path, way):
    stopped = interrupt(tmp_path / "out", MARCHES, lines=2)
    assert (stopped.code, column(stopped, "status")) == (0, ["steady", "steady", "stopped", "stopped"])
    resumed = eym(MARCHES if way != "-eym_restart" else f"{way} {stopped.folder}/", folder=stopped.folder, ranks=2)
    assert resumed.stdout.count(" of 4, ") == 2
    assert rows(resumed) == rows(eym(MARCHES))


def test_a_killed_sweep_resumes(eym, tmp_path):
    words = command(MARCHES, "-eym_output", tmp_path)
    with subprocess.Popen(words, stdout=subprocess.PIPE, env=ENVIRONMENT) as process:
        process.stdout.readline()
        process.stdout.readline()
        process.kill()
    assert process.returncode == -signal.SIGKILL
    resumed = eym(MARCHES, folder=tmp_path)
    assert (resumed.stdout.count(" of 4, "), column(resumed, "status")) == (2, ["steady"] * 4)


def test_another_sweep_replaces_the_first(eym, refused):
    folder = eym(HOLES, "-eym_sweep_values 1,2,3").folder
    (folder / "case_0003/notes.txt").touch()
    assert "conflicts with the sweep" in refused("-eym_nodes 2 -eym_restart", folder, folder=folder)
    assert column(eym(HOLES, "-eym_sweep_values 4", folder=folder), "r_horizon") == [4]
    assert sorted(str(path.relative_to(folder)) for path in folder.glob("case_000[23]/*")) == ["case_0003/notes.txt"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-eym_sweep eym_method -eym_sweep_values 1,2", "numeric option"),
        ("-eym_sweep horizon -eym_sweep_values 1,2", "numeric option"),
        ("-eym_sweep -eym_cfl -eym_sweep_values 1,2", "without its dash"),
        ("-eym_sweep eym_cfl", "needs either"),
        ("-eym_sweep_values 1,2", "it needs -eym_sweep"),
        (f"{HOLES} -eym_sweep_values 1,x", "'x' is not a finite number"),
        (f"{HOLES} -eym_sweep_values 1,2000", "at -eym_horizon_radius 2000"),
        (f"{HOLES} -eym_sweep_values 1,2 -eym_sweep_log", "it needs -eym_sweep_range"),
        (f"{HOLES} -eym_sweep_range 1,2,10001", "from 2 to 10000"),
        (f"{HOLES} -eym_sweep_range 0,2,3 -eym_sweep_log", "one sign"),
        ("-eym_sweep eym_horizon_radius -eym_sweep_values 1,2", "has no meaning"),
        ("-eym_sweep da_grid_x -eym_sweep_values 101,150.5", "whole number"),
        (f"{MARCHES} -eym_initial missing.csv", "missing.csv"),
        (f"{MARCHES} -ts_type nonsense", "nonsense"),
    ],
)
@pytest.mark.everyday("eym_method", "needs either", "150.5")
def test_refusals(refused, tmp_path, options, cause):
    assert cause in refused(options, folder=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["run:2", "run,$HOME 100%d", "run\\2"])
def test_petsc_does_not_take_the_folders_name_apart(eym, tmp_path, name):
    (tmp_path / "run").write_text("mine")
    (tmp_path / "links").mkdir()
    options = "-eym_sweep eym_cfl -eym_sweep_values 0.3,0.4 -ts_max_steps 2 -ts_monitor ascii:mon.txt"
    run = eym(cells(50), options, folder=tmp_path / name, environment={"TMPDIR": str(tmp_path / "links")})
    assert [len(path.read_text().splitlines()) for path in run.folder.glob("case_*/mon.txt")] == [3, 3]
    assert ((tmp_path / "run").read_text(), list((tmp_path / "links").glob("eym-*"))) == ("mine", [])


@pytest.mark.parametrize(
    ("options", "written"),
    [
        ("-ts_monitor :stdout.txt", "stdout.txt"),
        ("-ts_monitor_solution hdf5", "output.h5"),
        ("-ts_monitor_draw_solution -draw_type image -draw_save", "drawing*"),
        ("-ts_monitor_solution draw -draw_type image -draw_save picture.ppm", "picture*"),
        ("-ts_monitor_solution draw:image:picture.ppm", "picture*"),
        ("-ts_monitor_draw_solution -draw_type image -draw_save_final_image last.ppm", "last.ppm"),
    ],
)
@pytest.mark.everyday("stdout", "drawing")
def test_petscs_files_stay_in_the_cases_folders(eym, tmp_path, on_mpich, options, written):
    if on_mpich and "hdf5" in options:
        pytest.skip("this PETSc has no HDF5")
    run = eym(cells(50), "-eym_sweep eym_cfl -eym_sweep_values 0.3,0.4 -ts_max_steps 2", options, cwd=tmp_path)
    assert {path.parent.name for path in run.folder.glob(f"*/{written}")} == {"case_0001", "case_0002"}
    assert list(tmp_path.iterdir()) == [run.folder]


def test_negative_values_of_slepcs_options_are_numbers(eym):
    run = eym(cells(100), "-eym_method newton -eym_spectrum flow -eym_sweep st_shift -eym_sweep_values -0.5,-0.25")
    assert column(run, "st_shift") == [-0.5, -0.25]


def test_the_mass_is_compared_within_the_domain(eym):
    part = "-eym_method newton -eym_boundary exact -eym_xmax -0.5 -eym_quadrature gauss"
    run = eym(part, "-eym_sweep da_grid_x -eym_sweep_values 401,801")
    assert column(run, "error.mass")[1] < 1e-9
    assert rows(run)[1]["order.mass"] == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("environment", [{"OMPI_MCA_osc": "ucx"}, {"OMPI_MCA_osc_sm_backing_directory": "/missing"}])
def test_a_sweep_needs_no_window_of_mpi(eym, environment):
    run = eym(HOLES, "-eym_sweep_values 1,2,3", ranks=2, environment=environment, timeout=60)
    assert (column(run, "r_horizon"), run.stdout.count(" of 3, ")) == ([1, 2, 3], 3)


def test_without_shared_memory_the_cases_are_dealt_in_turn(eym, tmp_path):
    """The second rank cannot open the counter that the first has made."""
    source = """
    #include <string.h>
    #include <sys/syscall.h>
    #include <unistd.h>
    int open(const char *path, int flags, int mode)
    {
      return strstr(path, "/dev/shm/eym-") ? -1 : syscall(SYS_openat, -100, path, flags, mode);
    }
    """
    run = eym(HOLES, "-eym_sweep_values 1,2,3", ranks=2, environment=preload(tmp_path, source), timeout=60)
    assert (column(run, "r_horizon"), run.stdout.count(" of 3, ")) == ([1, 2, 3], 3)


def test_every_ranks_cases_are_monitored(eym):
    options = "-eym_sweep_range 1,2,8 -eym_spectrum even -eps_monitor ascii:eps.txt -shoot_ts_monitor ascii:ts.txt"
    folder = eym(HOLES, options, ranks=2).folder
    assert [path.stat().st_size > 0 for path in folder.glob("case_*/*.txt")] == [True] * 16


def test_cases_without_a_solution_are_counted_in_one_line(eym):
    run = eym("-eym_solution soliton -eym_lambda -3 -eym_sweep eym_b -eym_sweep_values 0.1,3,4", code=2)
    assert (run.stderr.count("\n"), "2 of 3 cases have no solution" in run.stderr) == (1, True)
    assert (run.stdout.count("failed"), "0 failed" in run.stdout) == (1, True)


@pytest.mark.parametrize(
    ("slicing", "shown"), [("polar", {"time_infinity"}), ("penetrating", {"birth.time", "final_mass"})]
)
def test_the_table_of_collapses_says_when(eym, slicing, shown):
    run = eym("-eym_solution pulse -eym_sweep eym_pulse_amplitude -eym_sweep_values 0.8,0.9 -eym_slicing", slicing)
    assert shown <= set(run.stdout.split())
