"""Quasinormal modes of theories that are given as formulas."""

import numpy as np
import pytest

from harness import cells
from ringing import frequencies
from seeded_theories import BALD_MONOPOLE, PURE_AS_FORMULAS, UNSTABLE_SKYRMION

RINGDOWN = "-eym_spectrum ringdown"
HOLE = BALD_MONOPOLE.replace("-eym_bald", "-eym_solution black_hole")


def modes_of(run, name="ringdown"):
    return [(complex(mode["re"], mode["im"]), mode["error"]) for mode in run["spectrum"][name]]


def nearest(modes, omega):
    return min(modes, key=lambda mode: abs(mode[0] - omega))


@pytest.mark.parametrize("number", range(3))
@pytest.mark.short
def test_reference_modes(eym, reference, number):
    case = reference["theories_ringdown"]["cases"][number]
    options = (
        HOLE if case["theory"] == "monopole" else f"-eym_theory skyrme -eym_parameter_alpha {case.get('alpha', 0.02)}"
    )
    run = eym(options, RINGDOWN, "-fp_trap")
    assert "the odd sector is not among them" in run.stdout
    assert run.stderr == ""
    for re, im in case.get("modes", case.get("among_its_modes")):
        omega, error = nearest(modes_of(run), complex(re, im))
        assert error <= 1e-6
        assert abs(omega - complex(re, im)) <= error + 3 * 10.0 ** -len(repr(re).partition(".")[2])


@pytest.mark.parametrize("solution", ["soliton", "black_hole"])
def test_the_pure_theory_as_formulas_has_the_even_modes(eym, solution):
    ours = modes_of(eym(PURE_AS_FORMULAS, RINGDOWN, "-eym_solution", solution))
    theirs = [
        mode for mode in eym(RINGDOWN, "-eym_solution", solution)["spectrum"]["ringdown"] if mode["sector"] == "even"
    ]
    assert len(ours) == len(theirs) == 3
    for (omega, error), mode in zip(ours, theirs):
        assert abs(omega - complex(mode["re"], mode["im"])) <= error + mode["error"]


@pytest.mark.parametrize(
    "options",
    [
        "-eym_theory monopole -eym_parameter_beta 1",
        "-eym_theory skyrme -eym_parameter_mu 2",
        "-eym_theory proca",
        "-eym_theory dilaton",
        "-eym_theory su3 -eym_solution black_hole",
        "-eym_theory scalarised -eym_bald",
        UNSTABLE_SKYRMION,
        BALD_MONOPOLE,
    ],
)
@pytest.mark.everyday("mu 2", "proca", "dilaton")
def test_growing_and_bound_modes_are_those_of_the_even_spectrum(eym, options):
    run = eym(options, "-eym_spectrum even,ringdown")
    modes, even = modes_of(run), run["spectrum"]["even"]
    assert sum(omega.imag > 0 for omega, _ in modes) == run["growing"]["even"]
    for mode in even[: max(run["growing"]["even"], 1)]:
        wanted = np.sqrt(complex(mode["omega2"]))
        omega, error = nearest(modes, wanted)
        assert omega.real * omega.imag == 0
        assert abs(omega - wanted) <= error + mode["error"] / abs(wanted)


@pytest.mark.parametrize(
    ("options", "column", "window", "count"),
    [
        ("-eym_theory skyrme", "b", (15, 45), 6),
        ("-eym_theory scalarised", "phi_horizon", (8, 32), 8),
        (HOLE, "w_horizon", (60, 260), 10),
    ],
)
@pytest.mark.everyday("scalarised")
def test_the_lowest_mode_is_in_the_evolved_signal(eym, options, column, window, count):
    omega = min((omega for omega, _ in modes_of(eym(options, RINGDOWN))), key=abs)
    limit = f"{cells(300)} -eym_until limit -ts_max_time {window[1]} -eym_signal_interval {window[1] / 100}"
    up, down = (eym(options, limit, "-eym_pulse_amplitude", size).table("signal") for size in (1e-4, -1e-4))
    late = up["time"][:100] >= window[0]
    found = frequencies(up["time"][:100][late], (up[column][:100] - down[column][:100])[late], count)
    assert abs(found - omega).min() < 2e-3 * abs(omega)


def test_a_row_below_a_mass_does_not_crowd_out_the_lowest_mode(eym):
    """Gravity binds a light field as in a hydrogen atom, and the hole's own mode is nearly that of a massless field."""
    run = eym("-eym_theory scalar -eym_bald -eym_parameter_mu 0.1", RINGDOWN)
    (bound, _), (own, _) = modes_of(run)
    assert 1 - bound.real / 0.1 == pytest.approx(0.05**2 / 2, rel=0.03)
    assert own == pytest.approx(0.2209 - 0.2098j, abs=0.01)
    assert "The list has a gap if" in run.stdout


@pytest.mark.parametrize("options", [HOLE, "-eym_theory monopole", "-eym_theory su3", "-eym_theory scalarised"])
@pytest.mark.everyday("scalarised")
def test_errors_hold_on_other_meshes(eym, options):
    finer = modes_of(eym(options, RINGDOWN, "-eym_ringdown_refine 2"))
    for omega, error in modes_of(eym(options, RINGDOWN)):
        assert abs(nearest(finer, omega)[0] - omega) <= error + nearest(finer, omega)[1] <= 2e-6


def test_each_field_has_its_eigenfunction(eym):
    run = eym("-eym_theory monopole -eym_parameter_beta 1 -eym_spectrum even,ringdown")
    even, ringing = run.table("modes_even"), run.table("modes_ringdown")
    assert ringing.dtype.names[:7] == ("x", "r", "re_1", "im_1", "H_re_1", "H_im_1", "re_2")
    near = even["r"] < 20
    scale = ringing["re_1"][near] @ even["psi_1"][near] / np.sum(even["psi_1"][near] ** 2)
    assert ringing["re_1"][near] == pytest.approx(scale * even["psi_1"][near], abs=1e-5)
    assert ringing["H_re_1"][near] == pytest.approx(scale * np.sqrt(2) * even["chi_1"][near], abs=1e-5)


@pytest.mark.parametrize("radius", [0.8, 0.8 + 1e-11, 0.8 + 2e-11])
def test_a_test_field_has_its_overtones_whatever_the_rounding(eym, radius):
    hole = f"-eym_theory monopole -eym_parameter_beta 1 -eym_solution black_hole -eym_horizon_radius {radius}"
    modes = modes_of(eym(hole, "-eym_spectrum scalar -eps_nev 3"), "scalar")
    assert [omega for omega, _ in modes] == pytest.approx(
        [0.9025 - 0.1553j, 0.8258 - 0.4604j, 0.8036 - 0.5942j], abs=1e-3
    )


@pytest.mark.parametrize(
    ("options", "second"),
    [
        (
            "monopole -eym_parameter_alpha 0.4 -eym_parameter_beta 1 -eym_horizon_radius 0.669 -eym_spectrum maxwell",
            0.4222 - 0.6963j,
        ),
        ("skyrme -eym_horizon_radius 0.028010331516316267 -eym_spectrum scalar -eym_multipole 1", 2.241 - 3.655j),
    ],
)
def test_a_list_does_not_skip_a_strongly_damped_mode(eym, options, second):
    """The second mode is almost lost in rounding, and the third is not. The list has the second or ends before it."""
    run = eym("-eym_solution black_hole -eym_theory", options)
    first, *rest = modes_of(run, "maxwell" if "maxwell" in options else "scalar")
    assert first[0].imag > second.imag
    if rest:
        assert rest[0][0] == pytest.approx(second, rel=2e-3)
    else:
        assert "fewer modes could be resolved" in run.stderr


def test_a_branch_has_the_lowest_mode_of_each_row(eym):
    run = eym("-eym_theory skyrme -eym_branch eym_parameter_alpha -eym_branch_range 0.02,0.025", RINGDOWN)
    rows = np.genfromtxt(run.folder / "branch.csv", delimiter=",", names=True, deletechars="")
    assert rows["spectrum.ringdown.lowest.re"][0] == pytest.approx(modes_of(run)[0][0].real, abs=1e-8)
    assert np.all(np.diff(rows["spectrum.ringdown.lowest.re"]) < 0)
    assert np.all(rows["spectrum.ringdown.lowest.error"] < 1e-6)
