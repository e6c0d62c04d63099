"""PETSc's viewers, preconditioners and limits on eym's own solver objects."""

import pytest

from harness import cells, command, execute

pytestmark = pytest.mark.stack

G = f"{cells(64)} -ts_max_steps 3"


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ("-ts_view binary:x", "x"),
        ("-ksp_view_rhs vtk:x.vts", "x.vts"),
        ("-ts_save_trajectory -ts_trajectory_type singlefile", "*rajectory*"),
    ],
)
def test_viewers_write_their_files(eym, tmp_path, options, pattern):
    assert eym(G, options, cwd=tmp_path)["steps"] == 3
    assert max(path.stat().st_size for path in tmp_path.glob(pattern)) > 64 * 8


def test_multigrid_is_refused(refused):
    assert "-pc_type mg" in refused("-eym_method newton -pc_type mg -pc_mg_levels 2")


def test_options_are_judged_on_the_real_problem(eym, refused, tmp_path):
    assert eym(cells(400), "-ts_max_steps 2 -pc_type bjacobi -pc_bjacobi_blocks 100")["steps"] == 2
    assert eym(G, folder=tmp_path / "run -ts_type b")["steps"] == 3
    options = "-eym_method newton -eym_spectrum flow -eps_nev 10 -eps_ncv 120 -eps_mpd 100"
    assert "-eps_" in refused(options, cells(2**20))


def test_fbeuler_shortens_a_step_whose_solve_failed(eym):
    """Jacobi's iteration converges within this limit only for a short step."""
    options = f"{G} -pc_type jacobi -ksp_type richardson -ksp_max_it 12"
    assert eym(options, code=2)["steps"] == 0
    assert 0 < eym(options, "-ts_max_snes_failures -1")["time"] < eym(G)["time"] / 2


def test_the_even_and_odd_spectra_take_the_users_dimensions(eym):
    run = eym("-eym_solution soliton -eym_spectrum even,odd -eps_ncv 23 -eps_mpd 22 -eps_view", cells(20))
    assert run.stdout.count("(ncv): 23") == run.stdout.count("(mpd): 22") == run.stdout.count("(ncv)") > 0


def test_run_steps_is_a_limit(eym):
    if "-ts_run_steps" not in execute(command(G, "-help")).stdout:
        pytest.skip("PETSc has this option from 3.24 on")
    first = eym(cells(64), "-ts_run_steps 3")
    assert (first["steps"], eym("-ts_run_steps 4 -eym_restart", first.folder)["steps"]) == (3, 7)
