"""A numerical failure, or a grid that misses the data, is never a fate."""

import random

import numpy as np
import pytest

from harness import cells

PULSE = "-eym_solution pulse"


def test_a_blow_up_is_not_a_collapse(eym):
    options = f"{PULSE} -eym_pulse_amplitude 0.6 {cells(400)}"
    run = eym(options, "-eym_cfl 0.9", code=2)
    assert (run["status"], run["horizon"], "-eym_cfl 0.5" in run["reason"]) == ("failed", False, True)
    assert eym(options)["status"] == "dispersed"


def test_a_blow_up_does_not_steer_a_search(eym, reference):
    found = eym("-eym_threshold 0.5,0.7 -eym_threshold_tol 0.02 -eym_core 0.5 -eym_cfl 0.9", cells(200))["threshold"]
    assert found["low"] < reference["pulse"]["threshold"] < found["high"]


@pytest.mark.exhaustive
def test_a_thin_shell_gets_its_grid_or_a_refusal(eym, refused):
    shell = f"{PULSE} -eym_pulse_amplitude 0.1 -eym_pulse_radius 30 -eym_pulse_width 0.001 -ts_max_steps 0"
    needed = refused(shell, cells(1600)).partition("-da_grid_x ")[2]
    count = max(int(word) for word in needed.replace(",", " ").replace(":", " ").split() if word.isdigit())
    assert eym(shell, "-da_grid_x", count)["mass"] == pytest.approx(8.495, rel=2e-3)


def test_the_outer_end_does_not_cut_a_table_off(eym, refused, tmp_path):
    r = np.linspace(0, 20, 801)
    W = -1 + 0.2 * (r / 6) ** 2 * np.exp(-((r - 6) ** 2))
    np.savetxt(tmp_path / "shell.txt", np.column_stack([r, W]), header="r W")
    options = ["-eym_method evolve -ts_max_steps 0 -eym_initial", tmp_path / "shell.txt"]
    assert "-eym_rmax" in refused(*options, "-eym_rmax 6")
    assert eym(*options, "-eym_rmax 12")["mass"] == pytest.approx(eym(*options)["mass"], rel=1e-5)


def test_a_coarse_grid_is_blamed_for_itself(eym, refused):
    options = "-eym_solution soliton -eym_nodes 4 -eym_method evolve -ts_max_steps 0"
    message = refused(options, cells(1600))
    assert ("-da_grid_x" in message, "-eym_perturbation" in message) == (True, False)
    assert eym(options)["mass"] == pytest.approx(eym("-eym_solution soliton -eym_nodes 4")["mass"], rel=1e-4)


def test_a_polar_horizon_radius_is_explained(eym):
    assert "0.02" in eym(PULSE, "-eym_pulse_amplitude 0.8", cells(400))["note"]


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(1, 6))])
def test_no_fate_is_overturned_without_a_warning(eym, seed):
    generator, compared, drawn = random.Random(seed), 0, 0
    while compared < 4:
        drawn += 1
        assert drawn <= 16, "too many runs warn or fail"
        radius = 10 ** generator.uniform(0, 1)
        width, strength = radius * generator.uniform(0.15, 0.6), generator.uniform(0.1, 0.5)
        amplitude = generator.choice([-1, 1]) * strength * (radius * width) ** 0.5
        data = (
            f"{PULSE} -eym_pulse_amplitude {amplitude:.4f} -eym_pulse_radius {radius:.3f} -eym_pulse_width {width:.3f}"
        )
        count, cfl = generator.choice([200, 400, 800, 1200]), generator.choice([0.3, 0.5, 0.6, 0.7, 0.9])
        run = eym(data, cells(count), "-eym_until fate -eym_cfl", cfl, code=None)
        if run.code == 0 and not run.stderr:
            assert eym(data, cells(2400), "-eym_cfl 0.4 -eym_until fate")["status"] == run["status"], data
            compared += 1
