"""-eym_convergence"""

import random

import pytest

from harness import cells

CONVERGENCE = "-eym_convergence"


def test_the_error_and_the_order_stand_beside_each_number(eym, reference):
    run = eym("-eym_front fitted -eym_method newton", cells(100), CONVERGENCE, ranks=2)
    assert run["uncertainty"]["mass"] == pytest.approx(abs(run["mass"] - reference["shock"]["mass"]), rel=0.7)
    assert f"error {run['uncertainty']['mass']:.1e}, order {run['observed_order']['mass']:.1f}" in run.stdout
    assert run["mass"] == eym("-eym_front fitted -eym_method newton", cells(100), ranks=2)["mass"]


def test_a_captured_jump_has_no_order(eym):
    run = eym(cells(400), CONVERGENCE)
    assert ("no order" in run.stdout, "mass" in run.summary.get("uncertainty", {})) == (True, False)


def test_shooting_has_no_grid(refused):
    assert CONVERGENCE in refused("-eym_solution soliton", CONVERGENCE)


def known_case(generator, kind, eym, reference):
    """The options, the key of a number, and its true value."""
    if kind == 0:
        return (
            f"-eym_front fitted -eym_method newton {cells(generator.randrange(80, 200))}",
            "mass",
            reference["shock"]["mass"],
        )
    if kind == 1:
        time = generator.choice(["2", "4"])
        options = f"-eym_solution pulse -ts_max_time {time} {cells(generator.randrange(300, 700))}"
        return options, "b", reference["pulse"]["b"][time]
    if kind == 2:
        expected = generator.choice(reference["final_states"]["pulse"])
        options = f"-eym_solution pulse -eym_slicing penetrating -eym_pulse_amplitude {expected['amplitude']}"
        return f"{options} {cells(generator.randrange(400, 560))}", "final_mass", expected["final_mass"]
    family = "soliton" if kind == 3 else f"black_hole -eym_horizon_radius {generator.uniform(0.5, 2):.3f}"
    solution = f"-eym_solution {family} -eym_lambda {-generator.uniform(1, 5):.3f}"
    solution += f" -eym_w_infinity {generator.uniform(-0.8, -0.3):.3f}"
    options = f"{solution} -eym_method newton -eym_quadrature gauss {cells(generator.randrange(200, 600))}"
    key = "sigma_0" if kind == 3 else "mass"  # on these grids a soliton's mass is good to rounding
    return options, key, eym(solution)[key]


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(1, 6))])
def test_the_true_error_is_within_three_estimates(eym, reference, seed):
    generator, estimated = random.Random(seed), 0
    for kind in range(5):
        options, key, truth = known_case(generator, kind, eym, reference)
        run = eym(options, CONVERGENCE)
        if key in run.summary.get("uncertainty", {}):
            in_truth = 2e-6 if key == "final_mass" else 5e-9 if key == "b" else 1e-12
            error, estimate = abs(run[key] - truth), run["uncertainty"][key]
            assert estimate / 3 - in_truth <= error <= 3 * estimate + in_truth, options
            estimated += 1
        else:
            assert "no order" in run.stdout + run.stderr
    assert estimated >= 4


@pytest.mark.parametrize(("steps", "order"), [("-ts_rk_type 2a -ts_dt 0.002", 2), ("-ts_type euler -ts_dt 5e-5", 1)])
def test_a_step_of_the_users_is_coarsened_too(eym, reference, steps, order):
    run = eym("-eym_solution pulse -ts_max_time 2", cells(800), steps, CONVERGENCE)
    assert run["observed_order"]["b"] == pytest.approx(order, abs=0.2)
    assert run["uncertainty"]["b"] == pytest.approx(abs(run["b"] - reference["pulse"]["b"]["2"]), rel=0.3)


def test_what_depends_on_the_cut_has_no_order(eym):
    run = eym("-eym_solution pulse -eym_slicing penetrating -eym_pulse_amplitude 0.8 -ts_max_time 12", CONVERGENCE)
    assert run["observed_order"]["r_horizon"] > 4
    assert not run["uncertainty"].keys() & {"min_A", "time_centre"}


@pytest.mark.exhaustive
def test_a_final_mass_is_no_better_than_the_rest_that_it_was_read_at(eym):
    hole = "-eym_solution black_hole -eym_method evolve -eym_pulse_amplitude -0.01"
    run, later = eym(hole, cells(300), CONVERGENCE), eym(hole, cells(600), "-eym_tolerance 1e-8")
    assert abs(run["final_mass"] - later["final_mass"]) < 3 * run["uncertainty"]["final_mass"] < 1e-7


@pytest.mark.parametrize(
    "options",
    [
        "-eym_solution pulse -da_grid_x 101 -ts_max_time 8",
        "-eym_solution soliton -eym_method newton -da_grid_x 81 -eym_spectrum flow",
        "-eym_method newton -da_grid_x 401",
    ],
)
def test_no_order_comes_with_its_reason(eym, options):
    run = eym(options, "-eym_convergence")
    assert "   no order" in run.stdout
    assert any(f"no order{reason}" in run.stdout + run.stderr for reason in (", because", " of convergence, "))
