"""-eym_solution spiral, and data that turn."""

import numpy as np
import pytest

import eym as package
from harness import EYM, cells

SPIRAL = "-eym_solution spiral"
IN_REFERENCE = {"omega": 1e-9, "gamma": 1e-9, "decay_rate": 1e-7, "decay_frequency": 1e-6, "min_A": 1e-8}


def assert_within_bounds(run, reference):
    assert (run["status"], run["growing"], run.stderr) == ("steady", {"all": 1}, "")
    for key, last_digit in IN_REFERENCE.items():
        assert abs(run["spiral"][key] - reference["spiral"][key]) <= run["spiral"][f"{key}_error"] + last_digit, key


@pytest.mark.everyday("default")
@pytest.mark.parametrize(
    "options",
    [pytest.param("-fp_trap", id="default"), "-eym_edge_speed 0.6", "-eym_edge_speed 0.95", cells(900)],
)
@pytest.mark.stack
def test_the_spirals_reference_values(eym, reference, options):
    run = eym(SPIRAL, options)
    assert_within_bounds(run, reference)
    assert max(run["spiral"]["omega_error"], run["spiral"]["gamma_error"]) <= 1e-6


@pytest.mark.short
def test_the_spirals_errors_fall_at_sixth_order(eym, reference):
    coarse, fine = eym(SPIRAL, cells(90)), eym(SPIRAL, cells(135), ranks=2)
    for run in (coarse, fine):
        assert_within_bounds(run, reference)
    for key in ("omega", "gamma"):
        ratio = (coarse["spiral"][key] - reference["spiral"][key]) / (fine["spiral"][key] - reference["spiral"][key])
        assert np.log(ratio) / np.log(1.5) == pytest.approx(6, abs=0.3), key


def test_a_mode_that_is_not_found_is_left_out(eym):
    run = eym(SPIRAL, cells(90), "-eps_max_it 1 -eps_ncv 4")
    assert "gamma" not in run["spiral"] and "growing" not in run.summary
    assert "the number of growing modes is undecided" in run.stderr


def test_the_spirals_picture_is_a_circle(eym):
    (line,) = package.load(eym(SPIRAL, cells(90)).folder).plot().axes[2].lines
    radii = np.hypot(*line.get_data())
    assert radii.max() < 1.001 * radii.min()


@pytest.mark.everyday("cfl")
@pytest.mark.parametrize(
    "option", ["-eym_cfl 0.3", "-ts_type ssp", "-eym_lambda -1", "-eym_initial a.csv", "-eps_nev 9"]
)
def test_what_does_not_go_with_the_spiral_is_refused(refused, option):
    assert option.split()[0] in refused(SPIRAL, option)


def turning_shape(path, radius=0.0, w=0.0):
    r = np.linspace(0, 6 + radius, 801)
    shape = r**2 * np.exp(-((r - radius) ** 2) if radius else -(r**2)) / (1 + radius**2)
    np.savetxt(path, np.c_[r, w * shape, 2.5 * shape, 2 * shape], delimiter=",", header="r,W,Pi,Q", comments="")
    return path


def test_a_weak_charge_gives_the_energy_and_the_field_of_the_formula(eym, tmp_path):
    run = eym(
        "-eym_solution pulse -eym_pulse_amplitude 1e-3 -ts_max_time 1 -eym_pulse_shape",
        turning_shape(tmp_path / "q.csv"),
    )
    r = np.linspace(0, 6, 6001)
    density = (2.5 * r**2) ** 2 + (2 * r * (1 - r**2)) ** 2 + 2 * r**2
    assert run["mass"] == pytest.approx(1e-6 * np.sum(density * np.exp(-2 * r**2)) * r[1], rel=1e-5)
    signal = run.table("signal")
    assert (signal["e"][0], signal["b"][0]) == pytest.approx((1e-3, 0), abs=1e-9)
    assert signal.dtype.names[-1] == "e"


@pytest.mark.everyday("black_hole")
@pytest.mark.parametrize(
    "start",
    [
        "-eym_solution pulse",
        "-eym_solution pulse -eym_lambda -0.1",
        "-eym_solution black_hole -eym_nodes 0 -eym_pulse_twist 0.3 -eym_pulse_radius 5",
        "-eym_solution black_hole -eym_lambda -0.03 -eym_w_horizon -1",
    ],
)
def test_gauss_law_and_the_constraint_hold_from_the_start(eym, tmp_path, start):
    shape = turning_shape(tmp_path / "q.csv", radius=5, w=1)
    run = eym(start, cells(900), "-eym_pulse_amplitude 0.05 -ts_max_time 0.5 -eym_pulse_shape", shape)
    assert max(run["gauss_defect"], run["constraint_defect"]) < 1e-6
    assert abs(run.table()["Q"]).max() > 0.05


def test_a_run_with_a_charge_restarts(eym, tmp_path):
    options = [
        "-eym_solution pulse -eym_pulse_amplitude 0.3",
        cells(200),
        "-eym_pulse_shape",
        turning_shape(tmp_path / "q.csv"),
    ]
    whole, half = (eym(*options, "-ts_max_steps", steps) for steps in (200, 100))
    rest = eym("-eym_restart", half.folder, "-ts_max_steps 200")
    assert np.array_equal(rest.table("signal"), whole.table("signal"))


def test_what_does_not_go_with_a_charge_is_refused(refused, tmp_path):
    shape = turning_shape(tmp_path / "q.csv")
    assert "a column Q" in refused("-eym_solution pulse -eym_slicing polar -eym_pulse_shape", shape)
    assert "Gauss's law" in refused("-eym_solution soliton -eym_pulse_amplitude 0.01 -eym_pulse_shape", shape)


def test_python_gives_a_charge_as_a_column_or_by_a_function(monkeypatch):
    def shape(r):
        return 0 * r, 2.5 * r**2 * np.exp(-(r**2)), 2 * r**2 * np.exp(-(r**2))

    monkeypatch.setenv("EYM", str(EYM))
    r = np.linspace(0, 6, 601)
    shapes = (shape, dict(zip(("r", "W", "Pi", "Q"), (r, *shape(r)))))
    first, second = (package.run(solution="pulse", pulse_amplitude=0.1, pulse_shape=each) for each in shapes)
    assert first.summary["mass"] == pytest.approx(second.summary["mass"], rel=1e-6)
    assert first.tables["signal"]["e"][0] == pytest.approx(0.1, rel=1e-5)


@pytest.mark.exhaustive
def test_a_search_with_data_that_turn_comes_near_the_spiral(eym, reference, tmp_path):
    run = eym(
        "-eym_solution pulse -eym_threshold 0.76,0.77 -eym_threshold_tol 1e-13",
        cells(300),
        "-eym_pulse_shape",
        turning_shape(tmp_path / "q.csv"),
    )
    found = run["threshold"]
    assert abs(found["turning_rate"]) == pytest.approx(reference["spiral"]["omega"], abs=0.15)
    assert found["swing"] < 0.065 / 2
    assert found["min_A"] == pytest.approx(reference["spiral"]["min_A"], abs=0.005)
    assert run.table("echoes").dtype.names == ("time", "b", "e", "min_A")
    assert any("electric" in axes.get_ylabel() for axes in package.load(run.folder).plot().axes)
