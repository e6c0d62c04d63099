"""-eym_solution echo"""

import numpy as np
import pytest

import eym as package
from harness import cells, interrupt

ECHO = "-eym_solution echo"
SMALL = f"{ECHO} {cells(90)}"
FIGURES = ("delta", "gamma", "odd_rate")
IN_REFERENCE = {"delta": 2e-9, "gamma": 2e-8, "odd_rate": 2e-7}


def assert_within_bounds(run, reference):
    assert (run["status"], run["growing"], run.stderr) == ("steady", {"even": 1, "odd": 1}, "")
    for key in FIGURES:
        assert abs(run["echo"][key] - reference["echo"][key]) <= run["echo"][f"{key}_error"] + IN_REFERENCE[key], key


@pytest.mark.exhaustive
@pytest.mark.parametrize(("options", "bound"), [("", 1e-6), ("-eym_tolerance 1e-8", 1e-8)])
@pytest.mark.stack
def test_the_reference_values(eym, reference, options, bound):
    run = eym(ECHO, options)
    assert_within_bounds(run, reference)
    assert max(run["echo"][f"{key}_error"] for key in FIGURES) <= bound


def test_the_errors_fall_at_sixth_order(eym, reference):
    coarse, fine = eym(SMALL), eym(ECHO, cells(135))
    assert_within_bounds(coarse, reference)
    for key in FIGURES:
        ratio = (coarse["echo"][key] - reference["echo"][key]) / (fine["echo"][key] - reference["echo"][key])
        assert np.log(ratio) / np.log(1.5) == pytest.approx(6, abs=0.4), key


@pytest.mark.parametrize(
    "options",
    [
        "-eym_edge_speed 0.6",
        "-eym_edge_speed 0.95",
        "-ts_rk_type 4",
        "-ksp_type bcgs -eps_type arnoldi -fp_trap",
        "-eym_cfl 0.3",
        "-ts_type ssp",
        "-ts_rk_type 2a",
        "-eps_tol 1e-3",
    ],
)
@pytest.mark.everyday("0.95", "ssp")
def test_other_choices_change_no_figure(eym, reference, options):
    assert_within_bounds(eym(SMALL, options), reference)


@pytest.mark.exhaustive
def test_ranks_agree(eym):
    one, two = (eym(ECHO, cells(60), ranks=ranks) for ranks in (1, 2))
    assert two["echo"] == pytest.approx(one["echo"], abs=1e-9)
    assert np.array(two.table("orbit").tolist()) == pytest.approx(np.array(one.table("orbit").tolist()), abs=1e-8)


def test_a_real_collapse_leads_to_the_same_orbit(eym):
    near = f"-eym_solution pulse -eym_pulse_amplitude 0.6318081236 -eym_core 0.05 {cells(500)} -ts_max_time 4.76"
    run = eym(SMALL, "-eym_initial", eym(near).folder / "profile.csv")
    assert run["echo"] == pytest.approx(eym(SMALL)["echo"], abs=1e-8)


def test_the_file_and_the_picture_show_a_period(eym):
    run = package.load(eym(SMALL).folder)
    slices = run.tables["orbit"].reshape(97, -1)
    assert (slices["tau"][-1, 0], slices["x"][0, -1]) == pytest.approx((run.summary["echo"]["delta"], 1))
    assert slices["U"][48:] == pytest.approx(-slices["U"][:49], abs=1e-5)  # the table is one unbroken evolution
    assert abs(slices["U"][24]).max() > 0.01
    time, b = next(axes for axes in run.plot().axes if axes.lines).lines[0].get_data()
    assert (np.ptp(time), b.max()) == pytest.approx((run.summary["echo"]["delta"], -b.min()))


def test_a_solve_that_does_not_end_has_no_figures(eym, tmp_path):
    weak = eym("-eym_solution pulse -ts_max_time 2", cells(200)).folder / "profile.csv"
    failed, limited = eym(SMALL, "-eym_initial", weak, code=2), eym(SMALL, "-snes_max_it 2")
    signalled = interrupt(tmp_path / "out", ECHO, "-snes_monitor")
    assert [run["status"] for run in (failed, limited, signalled)] == ["failed", "stopped", "stopped"]
    assert "Newton's method" in failed.stderr
    assert not any("echo" in run.summary for run in (failed, limited, signalled))


@pytest.mark.parametrize(
    "option",
    [
        "-ts_dt 0.001",
        "-ts_rtol 1e-9",
        "-eps_nev 5",
        "-eym_cfl 2",
        "-eym_method march",
        "-eym_lambda -1",
        "-eym_xmax 2",
        "-pc_type ilu",
    ],
)
@pytest.mark.everyday("-ts_dt", "-eym_cfl")
def test_refusals(refused, option):
    assert option.split()[0].replace("-ts_dt", "-ts_") in refused(SMALL, option)


@pytest.mark.parametrize("count", [36, 44, 52, 70])
@pytest.mark.everyday("36", "44")
def test_a_coarse_grid_states_nothing_wrong(eym, reference, count):
    run = eym(ECHO, cells(count))
    if count == 36:
        assert ("growing" in run.summary, run.stderr.count("modes is undecided")) == (False, 2)
    else:
        assert run["growing"] == {"even": 1, "odd": 1}
    assert abs(run["echo"]["delta"] - reference["echo"]["delta"]) <= run["echo"]["delta_error"] < 0.05


@pytest.mark.exhaustive
def test_a_mode_that_one_grid_lacks_gives_no_figure(eym):
    run = eym(ECHO, "-eps_max_it 1")
    assert ("gamma" in run["echo"], "gamma is left out" in run.stderr, "gamma" in run.stdout) == (False, True, False)
