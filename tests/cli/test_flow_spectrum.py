import numpy as np
import pytest

from harness import cells

FLOW = "-eym_method newton -eym_spectrum flow"
SOLITON = "-eym_solution soliton -eym_boundary exact -eym_xmax 3 -eym_quadrature scaled"


def eigenvalues(run):
    return np.array([complex(mode["re"], abs(mode["im"])) for mode in run["spectrum"]["flow"]])


@pytest.mark.parametrize(
    ("count", "ranks", "tolerance"), [(400, 1, 1e-6), (400, 3, 1e-6), (3200, 1, 1e-4), (3200, 2, 1e-4)]
)
@pytest.mark.everyday("400-1", "400-3")
def test_reference_eigenvalues(eym, reference, count, ranks, tolerance):
    run = eym(FLOW, cells(count), "-eps_nev 3", ranks=ranks)
    assert eigenvalues(run) == pytest.approx(reference["flow_eigenvalues"][str(count)], abs=tolerance)
    assert run["stability"] == {"flow": "stable"}
    assert max(mode["residual"] for mode in run["spectrum"]["flow"]) < 1e-7
    assert "not under physical time evolution" in run.stdout


@pytest.mark.parametrize(("scheme", "count"), [("weno", 100), ("lax_friedrichs", 100), ("weno", 511)])
def test_they_are_the_rightmost_of_a_dense_solve(eym, scheme, count):
    """At 511 cells the rightmost are -0.64 +- 56.6i, far from the shift."""
    options = [FLOW, cells(count), "-eym_scheme", scheme]
    dense = eigenvalues(eym(*options, "-eps_type lapack -st_type shift -eps_largest_real -eps_nev 101"))
    run = eym(*options)
    assert len(dense) == 101
    assert eigenvalues(run)[:4] == pytest.approx(dense[:4], abs=1e-8)
    assert run["stability"] == {"flow": "stable"}


@pytest.mark.parametrize("scheme", ["weno", "lax_friedrichs"])
def test_the_first_is_the_rate_of_the_march(eym, scheme):
    run = eym(cells(400), "-eym_cfl 0.5 -eym_spectrum flow -eym_scheme", scheme)
    history = run.table("history")
    tail = history[history["residual"] < 1e-8]
    rate = np.polyfit(tail["time"], np.log(tail["residual"]), 1)[0]
    assert rate == pytest.approx(eigenvalues(run)[0].real, rel=0.02)


def test_the_march_ends_along_the_first_eigenfunction(eym):
    steady = eym(FLOW, cells(200))
    left = eym(cells(200), "-eym_steady_tol 1e-8").table()["W"] - steady.table()["W"]
    assert left / left[abs(left).argmax()] == pytest.approx(steady.table("modes_flow")["re_1"], abs=0.02)


def test_the_soliton_is_unstable(eym):
    run = eym(FLOW, SOLITON, cells(800))
    assert run["stability"] == {"flow": "unstable"}
    assert eigenvalues(run)[0] == pytest.approx(1.04935, abs=5e-6)
    assert eigenvalues(run)[1].real < 0


@pytest.mark.parametrize("target", [-5, -300])
def test_a_growing_mode_far_from_the_shift_is_found(eym, target):
    run = eym(FLOW, SOLITON, cells(800), "-eps_nev 1 -eps_target", target)
    assert run["stability"] == {"flow": "unstable"}
    assert eigenvalues(run)[0] == pytest.approx(1.04935, abs=5e-6)


def test_the_fastest_of_several_growing_modes_comes_first(eym):
    options = [FLOW, "-eym_solution soliton -eym_nodes 3"]
    assert eigenvalues(eym(*options, "-eps_nev 1"))[0] == pytest.approx(eigenvalues(eym(*options))[0], abs=1e-8)


def test_no_convergence_is_undecided(eym):
    run = eym(FLOW, cells(400), "-st_type shift -eps_largest_real -eps_max_it 1")
    assert run["stability"] == {"flow": "undecided"}
    assert "did not converge" in run.stdout


def test_no_verdict_unless_steady(eym):
    run = eym(cells(100), "-ts_max_steps 10 -eym_spectrum flow")
    assert "stability" not in run.summary
    assert "spectrum" not in run.summary
    assert "no verdict" in run.stderr


@pytest.mark.parametrize(
    "options",
    ["-eps_type arnoldi", "-st_pc_type lu", "-st_type cayley -st_cayley_antishift 1", "-eps_monitor -eps_view"],
)
@pytest.mark.everyday("arnoldi", "cayley")
def test_slepc_options(eym, reference, options):
    run = eym(FLOW, cells(400), options)
    assert eigenvalues(run)[:3] == pytest.approx(reference["flow_eigenvalues"]["400"], abs=1e-6)
    assert run.complaints == []
