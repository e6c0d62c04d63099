"""-eym_front fitted"""

import random
import re

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from harness import cells
from studies.paper import CELLS, ERRORS, KEYS

MARCH = "-eym_front fitted"
NEWTON = f"{MARCH} -eym_method newton"
FRONT = np.log(0.782554180596)


def eigenvalues(run, region):
    return [mode["re"] for mode in run["spectrum"]["flow"] if mode["region"] == region]


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.short
def test_reference_values(eym, reference, ranks):
    run, expected = eym(NEWTON, "-eym_boundary vacuum -eym_spectrum flow -eps_nev 4", ranks=ranks), reference["fitted"]
    assert (run["mass"], run["w_horizon"]) == pytest.approx((expected["mass"], expected["w_horizon"]), abs=1e-10)
    for region in ("interior", "exterior"):
        assert eigenvalues(run, region) == pytest.approx(expected[region], abs=1e-5)
    rates = [mode["re"] for mode in run["spectrum"]["flow"]]
    assert rates == sorted(rates, reverse=True)
    assert (run["stability"], run.stderr) == ({"flow": "stable"}, "")
    modes, inside = run.table("modes_flow"), run.table()["x"] <= np.log(run["r_horizon"]) + 1e-12
    assert (abs(modes["re_1"][inside]).max(), modes["re_1"].max()) == (0, pytest.approx(1, abs=1e-15))
    assert (abs(modes["re_2"][~inside]).max(), modes["re_2"].max()) == (0, pytest.approx(1, abs=1e-15))


def test_the_guard_finds_the_rightmost_modes_far_from_the_shift(eym, reference):
    run = eym(NEWTON, "-eym_boundary vacuum -eym_spectrum flow -eps_nev 1 -eps_target -60")
    for region in ("interior", "exterior"):
        assert eigenvalues(run, region) == pytest.approx(reference["fitted"][region][:1], abs=1e-5)


def test_the_papers_table_is_beaten_at_sixth_order(eym, reference):
    runs = [eym(NEWTON, cells(count), "-eym_error_range -5,5") for count in CELLS]
    for run, row in zip(runs, ERRORS):
        assert all(run["error"][key] < theirs for key, theirs in zip(KEYS, row))
    for coarse, fine in zip(runs[:2], runs[1:3]):  # from 400 cells on, rounding and the exact solution's error show
        assert all(np.log2(coarse["error"][key] / fine["error"][key]) > 5.8 for key in KEYS)
    assert runs[0]["mass"] == pytest.approx(reference["shock"]["mass"], abs=2e-9)
    assert runs[4]["mass"] == pytest.approx(reference["shock"]["mass"], abs=1e-13)


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_profile_covers_the_domain_and_agrees_with_shooting(eym, reference, ranks):
    run = eym(NEWTON, ranks=ranks)
    profile, exact = run.table(), eym("-eym_method shoot", cells(4000)).table()
    assert (profile["x"][0], profile["x"][-1]) == (-5, 5)
    assert (np.diff(profile["x"]) > 0).all()
    away = abs(profile["x"] - FRONT) > 0.1
    for name in ("W", "A", "delta", "m"):
        assert profile[name][away] == pytest.approx(CubicSpline(exact["x"], exact[name])(profile["x"][away]), abs=1e-8)
    for key, tolerance in [("r_horizon", 1e-12), ("w_horizon", 1e-12), ("b", 2e-9)]:
        assert run[key] == pytest.approx(reference["shock"][key], abs=tolerance)


@pytest.mark.parametrize("count", [32, 65536, *(round(2 ** random.Random(seed).uniform(5, 14)) for seed in range(6))])
@pytest.mark.everyday("32", "1559")
def test_newton_on_any_cell_count(eym, reference, count):
    run = eym(NEWTON, cells(count))
    assert run["steps"] <= 7
    assert run["mass"] == pytest.approx(reference["shock"]["mass"], abs=max(2e-6 * (32 / count) ** 6, 1e-13))
    assert ("rounding errors outweigh" in run.stderr) == (count > 4096)


@pytest.mark.parametrize("offset", [-0.3, -0.1, 0.1, 0.3])
@pytest.mark.parametrize("method", [NEWTON, MARCH, f"{MARCH} -ts_type beuler"])
@pytest.mark.everyday("newton--0.3", "fitted-0.1", "beuler-0.3")
def test_the_same_state_from_either_side(eym, reference, method, offset):
    run = eym(method, cells(200), "-eym_tanh_center", FRONT + offset)
    assert run.table("history")["mass"][0] == pytest.approx(np.exp(FRONT + offset) / 2, abs=1e-12)
    assert run["status"] == "steady"
    assert run["mass"] == pytest.approx(reference["shock"]["mass"], abs=2e-11)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.everyday("1")
def test_the_mass_converges_at_the_rate_of_the_fronts_mode(eym, on_mpich, ranks):
    if on_mpich and ranks > 2:
        ranks = 2
    history = eym(MARCH, cells(100), ranks=ranks).table("history")
    late = history[(history["time"] > 3) & (history["time"] < 6)]
    rate = np.polyfit(late["time"], np.log(late["mass"] - history["mass"][-1]), 1)[0]
    assert rate == pytest.approx(-2.405, abs=0.005)


@pytest.mark.parametrize("source", [cells(100), f"{cells(1600)} -eym_method newton", NEWTON, "-eym_method shoot"])
@pytest.mark.parametrize("method", [NEWTON, MARCH])
@pytest.mark.everyday("newton--eym_method shoot", "fitted--da_grid_x 101")
def test_it_starts_from_a_profile(eym, reference, method, source):
    run = eym(method, cells(200), "-eym_initial", eym(source).folder / "profile.csv")
    assert run["mass"] == pytest.approx(reference["shock"]["mass"], abs=2e-11)


def test_it_solves_without_shooting(eym):
    """Shooting only gives the mass to compare with, after the solve."""
    out = eym(NEWTON, "-snes_monitor -shoot_snes_converged_reason").stdout
    assert out.index("shoot_ solve converged") > out.rindex("SNES Function norm")


@pytest.mark.parametrize("method", [NEWTON, MARCH])
def test_checkpoints(eym, method):
    first = eym(method, cells(100), "-ts_max_steps 3", ranks=2)
    assert (first["status"], first["steps"]) == ("stopped", 3)
    second = eym("-eym_restart", first.checkpoint)
    assert (second["status"], second["options"]["-eym_front"]) == ("steady", "fitted")
    assert second["mass"] == pytest.approx(eym(method, cells(100))["mass"], abs=1e-11)
    assert (second.table("history")[:3] == first.table("history")[:3]).all()
    assert eym("-eym_restart", second.checkpoint)["steps"] == second["steps"]


@pytest.mark.parametrize("method", [NEWTON, f"{MARCH} -ts_max_steps 2"])
@pytest.mark.debug
def test_petsc_accepts_the_jacobian(eym, method):
    """Further in, 1 / r^2 spoils PETSc's differences."""
    out = eym(method, cells(20), "-eym_xmin -2 -snes_test_jacobian -start_snes_test_jacobian").stdout
    errors = [float(error) for error in re.findall(r"/\|\|J\|\|_F = ([^,]+),", out)]
    assert len(errors) > 4
    assert max(errors) < 1e-5


def test_a_hopeless_start_fails(eym):
    run = eym(MARCH, cells(100), "-eym_tanh_center -3", code=2)
    assert run["status"] == "failed"
    assert "start too far" in run["reason"]


@pytest.mark.parametrize(
    "options",
    ["-eym_quadrature gauss", "-eym_scheme weno", "-eym_tanh_slope 3", "-ts_type rk", "-ts_type cn", "-eym_xmin -1"],
)
@pytest.mark.everyday("gauss", "-ts_type rk")
def test_what_does_not_fit_is_refused(refused, options):
    assert options.split()[0] in refused(MARCH, options)


@pytest.mark.parametrize("options", ["-eym_method shoot", "-eym_solution soliton -eym_method newton"])
def test_only_the_jump_has_a_front(refused, options):
    assert "-eym_front" in refused(MARCH, options)


@pytest.mark.parametrize(("method", "ranks"), [("march", 1), ("newton", 2)])
def test_the_regular_boundary_serves_the_captured_scheme_too(eym, method, ranks):
    """Near the centre W = -1 is off by b r^2, and the series by nothing that shows."""
    run = eym(cells(400), "-eym_boundary regular -eym_method", method, ranks=ranks)
    profile = run.table()
    assert (profile["W"][:50] + 1) / profile["r"][:50] ** 2 == pytest.approx(run["b"], rel=2e-4)
    assert run["mass"] == pytest.approx(eym(cells(400))["mass"], abs=1e-6)  # the boundary's effect is of the size r^3


def test_delta_is_zero_at_the_centre(eym):
    fitted = eym("-eym_front fitted -eym_method newton -eym_xmin -2 -eym_boundary exact").table()
    assert (fitted["x"][0], fitted["delta"][0]) == pytest.approx((-2, -0.046195), abs=1e-6)
