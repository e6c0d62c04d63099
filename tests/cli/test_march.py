import io
import os
import pty
import subprocess

import numpy as np
import pytest

from harness import BUILD, ENVIRONMENT, cells, command, execute


@pytest.mark.parametrize(
    ("scheme", "count"),
    [("weno", n) for n in (100, 200, 400, 1600)]
    + [("lax_friedrichs", n) for n in (200, 400, 800)],  # 3200 is in test_cases.py
)
@pytest.mark.everyday("weno-100", "weno-400", "lax_friedrichs-200")
def test_steady_mass(eym, reference, scheme, count):
    run = eym(cells(count), "-eym_scheme", scheme)
    assert (run["status"], run["horizon"], run["cells"]) == ("steady", True, count)
    assert run["residual"] <= 1e-10
    assert run["mass"] == pytest.approx(reference["grid_mass"][scheme][str(count)], abs=1e-8)
    assert " steady, with a horizon\n" in run.stdout
    assert run.complaints == []


@pytest.mark.parametrize("scheme", ["weno", "lax_friedrichs"])
@pytest.mark.parametrize("ranks", [2, 3, 7])
@pytest.mark.everyday("2-weno")
def test_ranks_agree(eym, on_mpich, scheme, ranks):
    options = [cells(100), "-eym_scheme", scheme, "-ts_max_steps 15" if on_mpich and ranks > 2 else ""]
    serial, parallel = eym(*options), eym(*options, ranks=ranks)
    assert (parallel["ranks"], parallel["status"]) == (ranks, serial["status"])
    assert parallel["mass"] == pytest.approx(serial["mass"], abs=1e-9)
    for column in ("x", "W", "A", "delta", "m"):
        assert parallel.table()[column] == pytest.approx(serial.table()[column], abs=1e-9)


@pytest.mark.parametrize("steps", [1, 300, 10**6])
def test_follows_the_plain_c_baseline(eym, steps):
    baseline = execute(command(f"700 0.5 {steps}", program=BUILD / "baseline"))
    expected = np.genfromtxt(io.StringIO(baseline.stdout), delimiter=",", names=True)
    profile = eym(cells(700), "-ts_max_steps", steps).table()
    assert profile["W"] == pytest.approx(expected["W"], abs=1e-9)
    assert profile["A"] == pytest.approx(expected["A"], abs=1e-9)


def test_lapse_and_mass_function(eym):
    profile = eym(cells(800), "-ts_max_steps 0 -eym_tanh_slope 1").table()
    x = profile["x"]
    assert profile["r"] == pytest.approx(np.exp(x), rel=1e-15)
    assert profile["m"] == pytest.approx(profile["r"] * (1 - profile["A"]) / 2, rel=1e-14)
    inner = slice(20, -20)  # the start has a small step at each end
    slope = -2 * np.exp(-2 * x) / np.cosh(x - 0.1) ** 4
    assert profile["delta"][0] == 0
    assert np.gradient(profile["delta"], x)[inner] == pytest.approx(slope[inner], abs=1e-3)


@pytest.mark.parametrize(
    "option",
    [
        "-eym_weno5 js",
        "-eym_weno5 mapped",
        "-eym_weno4 mapped",
        "-eym_weno4 limited -eym_weno4_xi 1e-3",
        "-eym_quadrature scaled",
    ],
)
@pytest.mark.everyday("js", "limited", "scaled")
def test_other_weights_find_the_jump_too(eym, reference, option):
    run = eym(cells(400), option)
    assert run["status"] == "steady"
    assert "warnings" not in run.summary
    assert abs(run["mass"] - reference["shock"]["mass"]) < 1.5 * 10 / 400
    assert abs(run["mass"] - reference["grid_mass"]["weno"]["400"]) > 1e-8


@pytest.mark.parametrize(
    ("quadrature", "mass"), [("two_stencil", 0.435), ("two_stencil_cell", 0.435), ("linear", 0.466)]
)
def test_quadratures_that_misplace_the_jump_say_so(eym, quadrature, mass):
    run = eym(cells(800), "-eym_quadrature", quadrature)
    assert run["mass"] == pytest.approx(mass, abs=1e-3)
    assert "misplaces the jump" in run.stderr
    assert "misplaces the jump" in run["warnings"][0]
    assert eym(cells(100), "-eym_quadrature", quadrature, "-eym_boundary exact -eym_xmax -0.5").complaints == []


def test_a_grid_holds_several_steady_states(eym):
    assert eym(cells(800))["mass"] == pytest.approx(0.4043261, abs=1e-7)
    assert eym(cells(800), "-eym_tanh_center -0.5")["mass"] == pytest.approx(0.4042909, abs=1e-7)


def test_a_front_that_leaves_has_no_horizon(eym):
    run = eym(cells(400), "-eym_tanh_center 1.5")
    assert (run["status"], run["horizon"]) == ("steady", False)
    assert "r_horizon" not in run.summary
    assert " steady, no horizon\n" in run.stdout
    assert "left for the boundary" in run.stderr


@pytest.mark.parametrize(
    "options", ["", cells(200), cells(200) + " -ts_type euler", cells(200) + " -eym_scheme lax_friedrichs"]
)
@pytest.mark.everyday("", "lax_friedrichs")
@pytest.mark.debug
def test_too_long_a_step_fails_and_keeps_the_last_finite_state(eym, options):
    run = eym("-eym_cfl 5 -eym_spectrum flow", options, code=2)
    assert run["status"] == "failed"
    assert "-eym_cfl" in run.stderr
    assert "-eym_cfl" in run["reason"]
    assert "stability" not in run.summary
    assert np.isfinite(run.table()["W"]).all()
    assert np.isfinite(run.table()["A"]).all()
    assert run.checkpoint.exists()


def test_a_run_that_never_settles_fails(eym):
    run = eym(cells(100), "-eym_steady_tol 1e-20", code=2)
    assert run["status"] == "failed"
    assert "did not settle" in run.stderr
    assert "-eym_steady_tol" in run.stderr


def test_limits_stop_the_run(eym):
    by_steps, by_time = eym(cells(100), "-ts_max_steps 7"), eym(cells(100), "-ts_max_time 0.3")
    assert (by_steps["status"], by_steps["steps"]) == ("stopped", 7)
    assert (by_time["status"], by_time["time"]) == ("stopped", pytest.approx(0.3, abs=1e-15))
    assert "steady" not in by_steps.stdout


def test_history_is_bounded_and_spans_the_run(eym):
    run = eym(cells(100), "-ts_type euler")
    history = run.table("history")
    assert history.dtype.names == ("step", "time", "dt", "residual", "mass", "min_A", "total_variation")
    assert run["steps"] > 5000
    assert 400 < len(history) <= 1000
    assert (history["step"][0], history["step"][-1]) == (0, run["steps"])
    assert len(set(np.diff(history["step"][:-1]))) == 1
    assert (history["mass"][-1], history["residual"][-1]) == (run["mass"], run["residual"])
    assert history["total_variation"][0] == pytest.approx(2)


def test_progress_line_on_a_terminal():
    """Without a terminal, test_cases.py finds nothing on stderr."""
    reader, terminal = pty.openpty()
    with subprocess.Popen(command(cells(200000)), stdout=subprocess.PIPE, stderr=terminal, env=ENVIRONMENT) as process:
        os.close(terminal)
        seen = b""
        while b"left" not in seen:
            seen += os.read(reader, 1000)
        process.terminate()
        assert b"status          stopped;" in process.communicate()[0]
    os.close(reader)
    assert b"\r200000 cells, step" in seen


@pytest.mark.parametrize(("count", "ranks"), [(200, 1), (800, 1), (3200, 1), (200, 3)])
@pytest.mark.everyday("200-1")
def test_gauss_mass(eym, reference, on_mpich, count, ranks):
    run = eym(cells(count), "-eym_quadrature gauss", ranks=min(ranks, 2) if on_mpich else ranks)
    assert run["status"] == "steady"
    assert run["mass"] == pytest.approx(reference["gauss_mass"][str(count)], abs=1e-8)


@pytest.mark.parametrize("start", ["slope 0.1", "slope 0.3", "slope 1000", "center -3", "center -1"])
@pytest.mark.everyday("slope 0.1", "center -3")
def test_gauss_reaches_one_mass_from_any_front(eym, reference, start):
    run = eym(cells(200), f"-eym_quadrature gauss -eym_tanh_{start}")
    assert run["mass"] == pytest.approx(reference["gauss_mass"]["200"], abs=1e-8)


@pytest.mark.parametrize(
    "scheme", ["-eym_quadrature three_stencil", "-eym_quadrature gauss", "-eym_scheme lax_friedrichs"]
)
@pytest.mark.everyday("three_stencil")
def test_the_mass_does_not_drift_with_the_domains_length(eym, scheme):
    """The spacing stays, so the grids share their points up to x = 5."""
    short, *longer = (
        eym(cells(20 * (xmax + 5)), scheme, "-eym_xmax", xmax, ranks=1 + (xmax == 20)) for xmax in (5, 20, 40)
    )
    for run in longer:
        assert run["mass"] == pytest.approx(short["mass"], abs=1e-7)
        assert run["mass"] == run.table()["m"][-1] == run.table("history")["mass"][-1]
