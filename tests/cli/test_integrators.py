"""PETSc's own options."""

import re

import numpy as np
import pytest

from harness import cells

pytestmark = pytest.mark.stack

TYPES = ["euler", "rk", "ssp", "beuler", "bdf", "theta", "cn", "rosw", "pseudo"]


@pytest.mark.parametrize(
    "options",
    [f"-ts_type {name}" for name in TYPES]
    + [f"-ts_type arkimex -ts_arkimex_type {name}" for name in ("ars122", "a2", "2e", "3", "ars443", "4")]
    + ["-ts_arkimex_type 3 -ts_arkimex_fully_implicit", "-ts_type rosw -ts_adapt_type basic"],
)
@pytest.mark.everyday("-ts_type rk", "-ts_type bdf", "ars122")
def test_every_integrator_reaches_the_same_mass(eym, reference, options):
    run = eym(cells(200), options)
    assert run["status"] == "steady"
    assert run["mass"] == pytest.approx(reference["grid_mass"]["weno"]["200"], abs=1e-8)
    assert run.complaints == []


@pytest.mark.parametrize("name", ["euler", "beuler", "pseudo"])
def test_lax_friedrichs_with_other_integrators(eym, reference, name):
    run = eym(cells(200), "-eym_scheme lax_friedrichs -ts_type", name)
    assert run["mass"] == pytest.approx(reference["grid_mass"]["lax_friedrichs"]["200"], abs=1e-8)


@pytest.mark.parametrize("options", ["-ts_type rk", "-ts_type bdf", "-ts_arkimex_type 3"])
def test_integrators_in_parallel(eym, options):
    serial, parallel = (eym(cells(200), options, "-ts_max_steps 10", ranks=ranks).table()["W"] for ranks in (1, 2))
    assert parallel == pytest.approx(serial, abs=1e-9)


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ("", 1),
        ("-ts_type ssp", 2),
        ("-ts_type theta", 2),
        ("-ts_type bdf", 2),
        ("-ts_arkimex_type 3", 3),
        ("-ts_type rosw", 3),
        ("-ts_type rk -ts_rk_type 4", 4),
    ],
)
@pytest.mark.everyday("-1", "rosw", "-ts_rk_type 4")
def test_order_in_time(eym, options, order):
    """A soliton relaxing on a coarse grid: smooth, and clear of the switches in min-mod and upwinding."""
    problem = "-eym_solution soliton -eym_method march -eym_boundary exact -eym_xmin -2 -eym_xmax 2 -ts_max_time 0.032"
    W = [eym(cells(32), problem, options, "-ts_dt", 0.032 / steps).table()["W"] for steps in (16, 32, 64)]
    assert np.log2(abs(W[0] - W[1]).max() / abs(W[1] - W[2]).max()) == pytest.approx(order, abs=0.15)


def test_explicit_step_is_the_papers(eym):
    run = eym(cells(200), "-ts_type euler -ts_max_steps 0")
    p, h = run.table(), 0.05
    speed = (abs(2 * p["A"] - 1) + (1 - p["W"] ** 2) ** 2 / p["r"] ** 2).max()
    assert run.table("history")["dt"] == pytest.approx(0.3 * h**2 / (2 * p["A"].max() + speed * h))


@pytest.mark.parametrize("name", ["1bee", "l2", "prssp2", "bpr3"])
@pytest.mark.everyday("1bee")
def test_schemes_that_move_steady_states_are_flagged(eym, name):
    assert "moves steady states" in eym(cells(100), "-ts_max_steps 2 -ts_arkimex_type", name).stderr


@pytest.mark.parametrize("name", ["-ts_dt", "-ts_time_step"])
def test_fixed_step(eym, name):
    run = eym(cells(100), name, "0.002 -ts_max_steps 50")
    assert run["time"] == pytest.approx(0.1)
    assert run.table("history")["dt"] == pytest.approx(0.002)
    assert run.complaints == []


def test_monitors_and_views(eym):
    out = eym(cells(100), "-ts_max_steps 3 -ts_monitor -snes_monitor -ksp_monitor -ts_view -log_view").stdout
    assert len(re.findall(r"^\d+ TS dt", out, re.M)) == 4
    assert len(re.findall(r"0 KSP Residual norm", out)) == 3
    solved = [float(norm) for norm in re.findall(r"1 SNES Function norm (\S+)", out)]
    assert len(solved) == 3
    assert max(solved) < 1e-11
    for word in ["type: fbeuler", "type: band", "partitioned band LU"] + [
        f"Eym{part}" for part in ("Constraint", "Convection", "Diffusion", "Solve", "Communicate")
    ]:
        assert word in out


@pytest.mark.parametrize("method", ["-ts_max_steps 20", "-ts_max_steps 20 -ts_type beuler", "-eym_method newton"])
@pytest.mark.parametrize(
    ("solver", "ranks"),
    [
        ("-pc_type lu -ksp_type preonly", 1),
        ("-ksp_type bcgs", 2),
        ("-pc_type bjacobi", 2),
        ("-pc_type redundant", 2),
        ("-snes_type newtonls", 1),
    ],
)
@pytest.mark.everyday("preonly-1--eym_method newton", "bjacobi-2--ts_max_steps 20")
def test_other_linear_solvers_give_the_same(eym, method, solver, ranks):
    run = eym(cells(100), method, solver, ranks=ranks)
    assert run.table()["W"] == pytest.approx(eym(cells(100), method).table()["W"], abs=1e-9)
    assert run.complaints == []


def test_a_failing_linear_solver_fails_the_run(eym):
    run = eym(cells(400), "-pc_type none -ksp_max_it 1", code=2)
    assert run["status"] == "failed"


@pytest.mark.parametrize("options", ["-ts_type arkimex", "-ts_arkimex_type fbeuler", "-ts_type fbeuler"])
def test_the_papers_scheme_as_an_arkimex_type_takes_the_same_steps(eym, options):
    default, other = (eym(cells(100), "-ts_max_steps 50 -ts_view", more) for more in ("", options))
    assert other.table()["W"] == pytest.approx(default.table()["W"], abs=1e-12)
    assert ("type: arkimex" in other.stdout) == ("arkimex" in options)


def jacobian_errors(run):
    return [float(error) for error in re.findall(r"\|\|J - Jfd\|\|_F/\|\|J\|\|_F = ([^,]+),", run.stdout)]


@pytest.mark.parametrize("options", ["", "-ts_type arkimex", "-pc_type lu", "-eym_boundary regular"])
@pytest.mark.everyday("", "regular")
@pytest.mark.debug
def test_petsc_accepts_the_jacobian(eym, options):
    errors = jacobian_errors(eym(cells(40), "-ts_max_steps 2 -eym_tanh_slope 1 -snes_test_jacobian", options))
    assert len(errors) >= 2
    assert max(errors) < 1e-6


def test_kernels_log_their_flops(eym):
    out = eym(cells(100), "-ts_max_steps 3 -log_view").stdout
    flops = dict(re.findall(r"^Eym(\w+) +\d+ \S+ \S+ \S+ (\S+)", out, re.M))
    assert all(float(flops[name]) > 0 for name in ("Constraint", "Convection", "Diffusion", "Jacobian", "Solve"))


@pytest.mark.parametrize("tolerance", ["-ts_rtol 1e-9", "-ts_atol 1e-9", "-ts_rtol 1", "-ts_rtol 1e-6 -ts_dt 5"])
@pytest.mark.parametrize("slicing", ["polar", "penetrating"])
@pytest.mark.everyday("polar--ts_rtol 1e-9", "penetrating--ts_rtol 1")
def test_an_adaptive_step_stays_below_the_stable_one(eym, slicing, tolerance):
    pulse = f"-eym_solution pulse -eym_slicing {slicing} -da_grid_x 301 -ts_max_time 6"
    adaptive, fixed = eym(pulse, tolerance), eym(pulse, "-ts_rk_type 5dp")
    assert adaptive["steps"] >= fixed["steps"] - 1
    assert adaptive.table()["W"] == pytest.approx(fixed.table()["W"], abs=1e-6)


def test_one_tolerance_is_not_hidden_by_the_default_of_the_other(eym):
    pulse = "-eym_solution pulse -da_grid_x 101 -ts_max_time 6 -ts_rtol 1e-13"
    assert eym(pulse)["steps"] == eym(pulse, "-ts_atol 1e-13")["steps"] > eym(pulse, "-ts_atol 1e-4")["steps"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-eym_solution pulse -ts_rk_type 4", "error estimate"),
        ("-eym_solution pulse -ts_type ssp", "error estimate"),
        ("-eym_solution pulse -ts_type euler -ts_adapt_type basic", "error estimate"),
        ("-da_grid_x 101 -ts_arkimex_type ars443", "error estimate"),
        ("-da_grid_x 101 -ts_type beuler", "unless you add -ts_adapt_type basic"),
    ],
)
@pytest.mark.everyday("-ts_rk_type 4", "beuler")
def test_a_tolerance_that_would_be_ignored_is_refused(refused, options, cause):
    message = refused(options, "-ts_rtol 1e-8")
    assert "-ts_rtol" in message and cause in message
