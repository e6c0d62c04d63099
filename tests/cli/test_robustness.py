"""Every run ends by itself, and no wrong number is called steady without a warning."""

import random
import re

import numpy as np
import pytest

from harness import cells, command, execute, preload

G = cells(200)


def test_a_runaway_default_turns_to_gauss_and_says_so(eym, reference):
    run = eym(G, "-eym_tanh_slope 0.3")
    assert (run["status"], run["options"]["-eym_quadrature"]) == ("steady", "gauss")
    assert run["mass"] == pytest.approx(reference["gauss_mass"]["200"], abs=1e-8)
    assert "began again with -eym_quadrature gauss" in run["warnings"][0]
    assert "solved with -eym_quadrature gauss" in run.stdout
    assert eym("-eym_restart", run.checkpoint)["mass"] == run["mass"]


@pytest.mark.exhaustive
def test_a_march_that_does_not_settle_turns_to_gauss_early(eym):
    """On this grid the jump locks into an oscillation."""
    run = eym(cells(5000), "-eym_steady_tol 1e-4")
    assert (run["status"], run["options"]["-eym_quadrature"]) == ("steady", "gauss")
    assert "gauss is the safe choice" in run["warnings"][0]
    assert "did not settle" in run["warnings"][1]


def test_the_advice_for_fine_grids_comes_at_the_start(eym):
    assert "gauss is the safe choice" in eym(cells(4001), "-ts_max_steps 0").stderr
    assert eym(cells(4000), "-ts_max_steps 0").stderr == ""
    assert eym(cells(4001), "-ts_max_steps 0 -eym_quadrature gauss").stderr == ""


def test_a_chosen_quadrature_stays_also_after_a_restart(eym):
    options = [G, "-eym_tanh_slope 0.3 -eym_quadrature three_stencil"]
    first = eym(*options, code=2)
    for run in (first, eym("-eym_restart", first.checkpoint, code=2)):
        assert (run["status"], run["options"]["-eym_quadrature"]) == ("failed", "three_stencil")
        assert "use -eym_quadrature gauss" in run["reason"]


def test_the_march_from_a_black_hole_ends(eym):
    run = eym(G, "-eym_solution black_hole -eym_method march", code=None, timeout=120)
    assert run["status"] == "failed" or any("another state" in warning for warning in run["warnings"])


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    "options",
    [
        "-ts_type rosw -ts_rtol 1e-3 -eym_quadrature three_stencil",
        "-ts_arkimex_type 3 -eym_cfl 20",
        "-ts_arkimex_type 3 -ts_dt 1",
        "-ts_type rk -eym_cfl 200 -ts_rtol 1e3",
        "-pc_type none -ksp_max_it 1 -ksp_error_if_not_converged",
        "-eym_method newton -pc_type none -ksp_max_it 1 -ksp_error_if_not_converged",
    ],
)
@pytest.mark.everyday("-eym_cfl 20-1", "-ts_rtol 1e3-2", "newton")
@pytest.mark.short
def test_any_solver_failure_leaves_a_summary_and_a_finite_state(eym, options, ranks):
    run = eym(G, options, ranks=ranks, code=2)
    assert run["status"] == "failed"
    assert "The likely cause is" in run["reason"]
    assert "PETSC ERROR" not in run.stderr
    assert np.isfinite(run.table()["W"]).all()
    assert np.isfinite(run.table()["A"]).all()
    assert run.checkpoint.exists()


def test_the_exact_mass_is_printed_and_recorded(eym, reference):
    run = eym(cells(400))
    assert run["exact"] == {"mass": pytest.approx(reference["shock"]["mass"], abs=1e-11)}
    assert "0.391277090298, so the mass is off by +2.0e-02" in run.stdout
    assert "warnings" not in run.summary
    assert "does not resolve the solution: the mass is 29 % off" in eym(cells(100))["warnings"][0]
    assert "exact" not in eym("-eym_method shoot").summary


@pytest.mark.parametrize(
    ("problem", "cut"),
    [
        ("", False),
        ("-eym_solution soliton", False),
        ("-eym_solution soliton -eym_boundary exact -eym_xmax 1", True),
        ("-eym_boundary exact -eym_xmax -0.5", True),
        ("-eym_solution black_hole", True),
    ],
)
@pytest.mark.everyday("-False", "black_hole")
def test_a_verdict_on_part_of_a_solution_has_a_caveat(eym, problem, cut):
    run = eym(cells(400), "-eym_method newton -eym_spectrum flow", problem)
    caveat = "verdict holds for this domain alone"
    assert (caveat in run.stdout, caveat in " ".join(run.summary.get("warnings", []))) == (cut, cut)


def random_problem(seed):
    pick = random.Random(seed)
    xmin, xmax = pick.choice([-15, -8, -5, -5, -2, -0.5]), pick.choice([0.5, 2, 5, 5, 12, 40])
    count = max(pick.randint(16, 160), int(xmax - xmin) + 1)
    options = [cells(count), f"-eym_method {pick.choice(['march', 'newton'])}"]
    options.append(
        pick.choice(["", "", "-eym_quadrature gauss", "-eym_quadrature scaled", "-eym_scheme lax_friedrichs"])
    )
    kind = pick.choice(["tanh", "tanh", "tanh", "exact", "soliton", "black_hole"])
    if kind == "black_hole":
        radius = 10 ** pick.uniform(-1, 1)
        return [*options, f"-eym_solution black_hole -eym_nodes {pick.randint(1, 3)} -eym_horizon_radius {radius}"]
    options.append(f"-eym_xmin {xmin} -eym_xmax {xmax}")
    if kind == "tanh":
        return [
            *options,
            f"-eym_tanh_center {pick.uniform(xmin, min(xmax, 3))} -eym_tanh_slope {10 ** pick.uniform(-3, 4)}",
        ]
    solution = f"-eym_solution soliton -eym_nodes {pick.randint(1, 3)}" if kind == "soliton" else "-eym_initial exact"
    return [*options, solution, f"-eym_boundary {pick.choice(['vacuum', 'exact'])}"]


@pytest.mark.parametrize("batch", range(5))
@pytest.mark.everyday("0")
def test_any_allowed_problem_ends_and_is_not_silently_wrong(eym, batch):
    runs = [eym(*random_problem(8 * batch + k), code=None, timeout=300) for k in range(8)]
    for run in runs:
        assert (run.code, run["status"]) in [(0, "steady"), (2, "failed")]
        if run["status"] == "failed":
            assert "The likely cause is" in run["reason"]
        elif abs(run["mass"] / run["exact"]["mass"] - 1) > 0.1:
            assert re.search("resolve|cuts off|another state", " ".join(run["warnings"]))
    assert sum(run["status"] == "steady" for run in runs) >= len(runs) / 2


LEAVING_LAPACK = "#include <stdlib.h>\nvoid dsteqr_(void) { exit(0); }\nvoid dhseqr_(void) { exit(0); }"


def test_an_exit_from_a_library_is_a_failure(eym, tmp_path):
    run = eym(cells(100), "-eym_spectrum flow -eps_ncv 20", environment=preload(tmp_path, LEAVING_LAPACK), code=2)
    assert "gave up and ended the program; the likely cause is -eps_ncv 20" in run.stderr


def test_too_short_a_basis_for_the_spiral_gives_a_result_or_a_failure(eym):
    run = eym("-eym_solution spiral -eps_ncv 4", cells(60), code=None)
    assert "-eps_ncv 4" in run.stderr if run.code else run["status"] == "steady"


def test_a_deleted_working_folder_is_named(tmp_path):
    (tmp_path / "gone").mkdir()
    run = execute(["sh", "-c", 'rmdir ../gone; exec "$@"', "sh", *command("-eym_method shoot")], cwd=tmp_path / "gone")
    assert (run.code, "eym: the working folder has been deleted" in run.stderr) == (1, True)
