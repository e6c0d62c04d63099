import random
import re

import pytest

from harness import cells

NEWTON = "-eym_method newton"


def test_same_steady_states_as_the_march(eym, reference):
    for scheme in ("weno", "lax_friedrichs"):
        for count, mass in reference["grid_mass"][scheme].items():
            assert eym(NEWTON, cells(int(count)), "-eym_scheme", scheme)["mass"] == pytest.approx(mass, abs=1e-8)


@pytest.mark.parametrize("count", [*(round(10 ** random.Random(seed).uniform(2, 4.5)) for seed in range(6)), 59487])
@pytest.mark.everyday("217", "3608")
def test_any_cell_count(eym, reference, count):
    """59487 cells end at the outer edge of the band of steady states, unless each grid starts inward."""
    run = eym(NEWTON, cells(count))
    assert (run["status"], run["horizon"]) == ("steady", True)
    assert abs(run["mass"] - reference["shock"]["mass"]) < 1.8 * 10 / count


@pytest.mark.parametrize("count", [249, 7070, 16210])
def test_it_passes_saddles(eym, count):
    """On these grids full Newton steps lead to an unstable steady state, or linger where one has just vanished."""
    run = eym(NEWTON, cells(count), "-eym_spectrum flow -eps_nev 1")
    assert run["stability"] == {"flow": "stable"}
    assert run["steps"] < 250


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_jump_settles_in_its_window(eym, reference, ranks):
    """Without the window the last grid takes 46 steps."""
    run = eym(NEWTON, cells(2**15), "-eym_xmin -2.5 -eym_xmax 0.5 -snes_max_it 10", ranks=ranks)
    assert run["status"] == "steady"
    assert run["mass"] == pytest.approx(reference["shock"]["mass"], abs=2e-4)


def test_a_jump_that_runs_away_is_placed_anew(eym):
    run = eym(
        NEWTON, cells(2**16 + 2**14), "-eym_xmin -2.5 -eym_xmax 0.5 -snes_max_it 10 -coarse_snes_converged_reason"
    )
    assert re.search(r"coarse_ solve did not converge due to DIVERGED", run.stdout)
    assert run["status"] == "steady"


@pytest.mark.parametrize(("method", "count"), [("newton", 100000), ("march", 200000)])
def test_an_absurd_exact_start_is_avoided(eym, reference, method, count):
    """Sampled as it is, the exact step makes A huge outside on the first grid, and overflow on the second."""
    run = eym("-eym_initial exact -ts_max_steps 0 -eym_method", method, cells(count))
    assert run["mass"] == pytest.approx(reference["shock"]["mass"], abs=2e-4)


def test_an_absurd_interpolated_start_is_avoided(eym):
    """Here the first choice of start for the finest grid makes A overflow outside the jump."""
    run = eym(NEWTON, cells(37583), "-snes_max_it 0")
    assert run["mass"] == pytest.approx(0.3915, abs=2e-3)


@pytest.mark.parametrize(
    "options",
    [
        f"{cells(25600)} -eym_scheme lax_friedrichs",
        f"{cells(12800)} -eym_quadrature scaled",
        "-eym_weno5 js",
        "-eym_weno5 mapped",
        "-eym_weno4 mapped",
        "-eym_weno4 limited",
        "-eym_initial exact",
        "-eym_boundary exact",
        "-eym_xmin -10 -eym_xmax 12",
    ],
)
@pytest.mark.everyday("-eym_weno5 js", "-eym_initial exact")
def test_other_schemes_and_starts(eym, reference, options):
    run = eym(NEWTON, options)
    assert (run["status"], run["horizon"]) == ("steady", True)
    assert 0 < run["mass"] - reference["shock"]["mass"] < 0.013


@pytest.mark.parametrize("count", [777, 6400])
def test_the_march_finds_its_solution_steady(eym, count):
    solved = eym(NEWTON, cells(count))
    for start in (
        ["-eym_initial", solved.folder / "profile.csv", cells(count)],
        ["-eym_restart", solved.checkpoint, "-eym_method march"],
    ):
        marched = eym(*start)
        assert (marched["status"], marched["steps"], marched["mass"]) == ("steady", 0, solved["mass"])


@pytest.mark.parametrize("scheme", ["weno", "lax_friedrichs"])
@pytest.mark.parametrize("ranks", [2, 3, 7])
@pytest.mark.everyday("2-weno", "3-lax_friedrichs")
def test_ranks_agree(eym, on_mpich, scheme, ranks):
    options = [NEWTON, cells(200 if on_mpich and ranks > 2 else 1600), "-eym_scheme", scheme]
    assert eym(*options, ranks=ranks)["mass"] == pytest.approx(eym(*options)["mass"], abs=1e-9)


def test_a_loose_residual_alone_does_not_end_it(eym, reference):
    assert eym(NEWTON, cells(400), "-eym_steady_tol 1")["mass"] == pytest.approx(
        reference["grid_mass"]["weno"]["400"], abs=1e-8
    )


def test_marches_when_it_stalls(eym, reference):
    """A linear solver that always fails makes Newton's method stall at once; only the march can move W."""
    run = eym(NEWTON, cells(64), "-pc_type none -ksp_max_it 1 -fallback_ts_monitor", code=2)
    assert run["status"] == "failed"
    assert re.search(r"^1 TS .*dt", run.stdout, re.MULTILINE)
    assert run["mass"] == pytest.approx(eym(cells(64))["mass"], abs=1e-8)


def test_an_unreachable_tolerance_fails(eym):
    run = eym(NEWTON, cells(100), "-eym_steady_tol 1e-20", code=2)
    assert run["status"] == "failed"
    assert "-eym_steady_tol" in run.stderr


@pytest.mark.parametrize("limit", ["-snes_max_it 2", "-ts_max_steps 30"])
def test_limits_stop_it(eym, limit):
    run = eym(NEWTON, cells(400), limit)
    assert run["status"] == "stopped"
    assert limit.split()[0] in run["reason"]
    assert len(run.table()) == 401


def test_landing_on_another_solution_is_a_failure(eym):
    run = eym(NEWTON, cells(400), "-eym_solution soliton -eym_nodes 4", code=2)
    assert run["status"] == "failed"
    assert "-da_grid_x" in run.stderr


def test_masses_on_long_domains(eym, reference):
    assert eym(NEWTON, "-eym_xmax 20")["mass"] == pytest.approx(reference["shock"]["mass"], abs=0.012)
    assert eym(NEWTON, "-eym_solution black_hole -eym_nodes 6")["mass"] == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    "problem", ["-eym_xmax -0.5 -eym_error_range -5,-0.5", "-eym_solution soliton -eym_xmax 3 -eym_error_range -5,3"]
)
def test_gauss_is_of_fourth_order_on_smooth_problems(eym, problem):
    options = f"-eym_method newton -eym_boundary exact -eym_quadrature gauss {problem}"
    coarse, fine = (eym(options, cells(count))["error"] for count in (800, 1600))
    assert all(2**3.8 * fine[key] < coarse[key] for key in coarse)


@pytest.mark.parametrize("count", [137, 760, 4099, 20011])
@pytest.mark.everyday("137", "4099")
def test_gauss_on_any_cell_count(eym, count):
    run = eym(cells(count), "-eym_method newton -eym_quadrature gauss")
    assert 0 < run["mass"] - run["exact"]["mass"] < 5 * 10 / count
