"""Static solutions of theories that are given as formulas."""

import random

import numpy as np
import pytest
import sympy

import eym as package
from harness import EYM, ROOT

HOLE = "-eym_solution black_hole -eym_horizon_radius"
SKYRME = "-eym_theory skyrme"
PURE = "-eym_fields W -eym_field_W_weight 1 -eym_field_W_centre -1 -eym_potential (1-W^2)^2/(2*r^2)"
WITH_HAIR = f"{PURE} -eym_field_W_infinity hair -eym_field_W_guess hair"


def near(value, error=0):
    """A reference value is good to two units of its last digit."""
    return pytest.approx(value, abs=error + 2 * 10.0 ** -len(repr(value).partition(".")[2]))


def options_of(case):
    words = [f"-eym_theory {case['theory']} -eym_solution {case['solution']}"]
    names = {"r_horizon": "horizon_radius", "nodes": "nodes", "alpha": "parameter_alpha", "beta": "parameter_beta"}
    return " ".join(words + [f"-eym_{name} {case[key]}" for key, name in names.items() if key in case])


def events_of(run, kind):
    return [event for event in run["branch"]["events"] if kind in (event["kind"], event.get("reason"))]


@pytest.mark.parametrize("number", range(11))
@pytest.mark.everyday(...)
@pytest.mark.short
def test_reference_solutions(eym, reference, number):
    case = reference["theories"]["cases"][number]
    run = eym(options_of(case), "-eym_spectrum even -fp_trap")
    assert run["error_bound"]["mass"] < 1e-8 * run["mass"]
    if "mass_over_alpha" in case:
        assert run["mass"] / case["alpha"] == near(case["mass_over_alpha"])
    for key in ("mass", "sigma_0", "temperature", "f_horizon", "w_horizon", "phi_horizon", "phi_centre"):
        assert key not in case or run[key] == near(case[key], run["error_bound"][key]), key
    if "even" in case:
        assert run["growing"]["even"] == len(case["even"])
        for mode, value in zip(run["spectrum"]["even"], case["even"]):
            assert mode["omega2"] == near(value, mode["error"])
    assert "only spherical changes of the fields that were given" in run.stdout


@pytest.mark.parametrize(
    ("number", "key", "option"),
    [
        (0, "fold_in_alpha", "parameter_alpha"),
        (1, "fold_in_radius", "horizon_radius"),
        (4, "fold_in_mu", "parameter_mu"),
    ],
)
def test_reference_folds(eym, reference, number, key, option):
    case = reference["theories"]["cases"][number]
    run = eym(options_of(case), f"-eym_branch eym_{option} -eym_spectrum even -eym_branch_range 0.005,1")
    (fold,), (turn,) = events_of(run, "fold"), events_of(run, "even")
    assert fold["value"] == near(case[key], fold["value_error"])
    assert abs(turn["value"] - fold["value"]) <= turn["value_error"] + fold["value_error"] < 1e-7
    assert 0 < run["branch"]["first_law_defect"] < 1e-6
    assert not run.summary.get("warnings")


@pytest.mark.parametrize(
    "options",
    [
        "-eym_theory dilaton -eym_branch eym_parameter_gamma -eym_branch_range -1,2",
        "-eym_theory scalarised -eym_branch eym_parameter_q",
        "-eym_theory sphaleron -eym_branch eym_parameter_alpha -eym_branch_range 0.05,1",
        "-eym_theory monopole -eym_branch eym_parameter_beta -eym_branch_range 0,30",
        f"{SKYRME} -eym_branch eym_parameter_mu -eym_branch_range 0,3",
        f"-eym_theory su3 {HOLE} 1 -eym_branch eym_horizon_radius",
    ],
)
@pytest.mark.everyday("dilaton", "scalarised")
def test_the_first_law_holds_in_any_parameter(eym, options):
    run = eym(options)
    assert 0 < run["branch"]["first_law_defect"] < 1e-6
    assert not events_of(run, "lost")


def test_hair_begins_where_the_bald_hole_turns_unstable(eym, reference):
    bald = eym("-eym_theory scalarised -eym_bald -eym_spectrum even")
    assert bald["mass"] == pytest.approx((1 + 0.8**2) / 2, abs=1e-12)
    rate = reference["theories"]["cases"][8]["bald_hole_grows_at"]
    assert (-bald["spectrum"]["even"][0]["omega2"]) ** 0.5 == near(rate)
    (end,) = events_of(eym("-eym_theory scalarised -eym_branch eym_parameter_alpha -eym_branch_range 0,10"), "bald")
    search = eym("-eym_theory scalarised -eym_bald -eym_threshold_of eym_parameter_alpha -eym_threshold 0.5,3")
    assert (
        search["threshold"]["low"] - end["value_error"]
        <= end["value"]
        <= search["threshold"]["high"] + end["value_error"]
    )
    assert end["value_error"] < 1e-6


def test_both_skyrmions_are_found_and_an_earlier_one_is_a_guess(eym, reference):
    case = reference["theories"]["cases"][0]
    run = eym(SKYRME)
    assert run["solutions_found"] == [near(case["mass"]), near(case["past_the_fold"]["mass"])]
    assert "found 2 solutions" in run.stdout
    upper = eym(SKYRME, "-eym_field_F_guess pi*(1-r/sqrt(r^2+0.05)) -eym_spectrum even")
    assert upper["spectrum"]["even"][0]["omega2"] == near(case["past_the_fold"]["even"][0])
    hole = eym(SKYRME, HOLE, 0.01, "-eym_spectrum even -eym_initial", upper.folder, ranks=2)
    assert (hole["stability"]["even"], "solutions_found" in hole.summary) == ("unstable", False)
    assert hole["mass"] == pytest.approx(eym(SKYRME, HOLE, 0.01)["solutions_found"][1], abs=1e-10)


@pytest.mark.parametrize(
    ("theory", "solution"),
    [
        (f"{PURE} -eym_field_W_infinity 1", "-eym_solution soliton"),
        (f"{PURE} -eym_field_W_infinity 1", f"{HOLE} 10"),
        (WITH_HAIR, "-eym_solution soliton -eym_nodes 2"),
        (WITH_HAIR, "-eym_solution soliton -eym_nodes 3"),
        (WITH_HAIR, f"{HOLE} 1"),
    ],
    ids=["own guess", "large hole", "two zeros", "three zeros", "hole"],
)
@pytest.mark.everyday("own guess", "hole")
def test_the_pure_theory_as_formulas_agrees_with_shooting(eym, theory, solution):
    more = "-eym_spectrum even,scalar -eps_nev 1 -eym_geometry" + " -eym_interior" * (HOLE in solution)
    typed, shot = eym(theory, solution, more), eym(solution, more)
    assert typed["mass"] == pytest.approx(shot["mass"], abs=1e-10)
    assert typed["growing"] == shot["growing"]
    for ours, theirs in zip(typed["spectrum"]["even"], shot["spectrum"]["even"]):
        assert ours["omega2"] == pytest.approx(theirs["omega2"], rel=1e-8)
    ours, theirs = (run["spectrum"]["scalar"][0] for run in (typed, shot))
    assert abs(ours["re"] - theirs["re"] + 1j * (ours["im"] - theirs["im"])) <= ours["error"] + theirs["error"]
    assert [ring["r"] for ring in typed["light_rings"]] == pytest.approx([ring["r"] for ring in shot["light_rings"]])
    if HOLE in solution:
        ours, theirs = (run["interior"]["turns"][0] for run in (typed, shot))
        assert abs(ours["W"] - theirs["W"]) <= ours["error"] + theirs["error"] < 1e-7


@pytest.mark.parametrize("gamma", [0.3, 1, 2.5])
def test_the_dilaton_is_the_redshift(eym, gamma):
    f = package.load(eym("-eym_theory dilaton -eym_parameter_gamma", gamma).folder).at(np.geomspace(1e-3, 1e3, 50))
    assert f["sigma"] ** 2 * f["A"] == pytest.approx(np.exp(2 * f["phi"] / gamma), rel=1e-9)


def test_su3_holds_the_pure_theory_at_twice_the_size(eym):
    twice = eym("-eym_theory su3 -eym_field_u_infinity 1 -eym_field_v_infinity 0")
    assert twice["mass"] == pytest.approx(2 * eym("-eym_solution soliton")["mass"], abs=1e-10)


def test_the_inside_of_a_monopoles_black_hole(eym, reference):
    case = reference["theories"]["cases"][10]
    table = eym(options_of(case), "-eym_interior").table("interior")
    rows = table[np.argsort(abs(np.log(table["r"] / 0.001)))[:8]]
    for key, value in case["inside_at_r_0.001"].items():
        assert np.polyfit(np.log(rows["r"] / 0.001), rows[key], 7)[-1] == near(value), key


def test_the_bald_hole_has_its_inner_horizon(eym):
    inside = eym("-eym_theory scalarised -eym_bald -eym_interior")["interior"]
    assert (inside["inner_horizon"], inside["r_last"]) == (True, pytest.approx(0.8**2, abs=1e-9))


@pytest.mark.parametrize("size", [0.001, 100])
def test_lengths_follow_the_theory(eym, size):
    scaled = (
        f"-eym_fields F -eym_parameter_L {size} -eym_field_F_centre pi -eym_field_F_weight 0.02*(r^2/2+(L*sin(F))^2)"
        " -eym_potential 0.02*sin(F)^2*(1+(L*sin(F)/r)^2/2)"
    )
    for radius, scalar in ((0, ""), (0.05, "-eym_spectrum even,scalar -eps_nev 1")):
        runs = [
            eym(theory, f"{HOLE} {radius * unit}" * (radius > 0), "-eym_spectrum even -eym_geometry", scalar)
            for theory, unit in ((SKYRME, 1), (scaled, size))
        ]
        assert runs[1]["solutions_found"] == pytest.approx(size * np.array(runs[0]["solutions_found"]), rel=1e-9)
        if scalar:
            frequencies = [run["spectrum"]["scalar"][0]["re"] for run in runs]
            assert size * frequencies[1] == pytest.approx(frequencies[0])
        assert (runs[1]["stability"]["even"], runs[1].stderr) == ("stable", "")
        assert runs[1].table()["F"][[0, -1]] == pytest.approx([np.pi, 0], abs=0.12)


@pytest.mark.parametrize(
    ("options", "words", "is_proven"),
    [
        (f"{SKYRME} -eym_parameter_alpha 0.05", "only reaches 0.040378", True),
        ("-eym_theory proca -eym_parameter_mu 0.05", "only reaches 0.04454", True),
        ("-eym_theory scalarised -eym_bald -eym_parameter_q 1.2", "outer horizon", True),
        ("-eym_theory scalar", "only reached the vacuum", False),
        ("-eym_theory scalarised -eym_parameter_alpha 0.1", "only reached the hole without hair", False),
        (f"{SKYRME} -eym_parameter_alpha 0.05 -eym_parameter_alpha_start alpha", "steps of", False),
    ],
)
@pytest.mark.everyday("0.040378", "vacuum", "without hair")
def test_there_is_none_only_at_the_end_of_a_branch(eym, options, words, is_proven):
    run = eym(options, code=2)
    assert words in run["reason"]
    assert run.summary.get("no_solution", False) == is_proven != ("-eym_field_NAME_guess" in run["reason"])
    assert "mass" not in run.summary


def seeded_case(pick):
    """Each lies well within the range in which its solution exists."""
    alpha, gamma, beta = pick.uniform(0.001, 0.04), pick.uniform(0, 3), 10 ** pick.uniform(-1, np.log10(30))
    return pick.choice(
        [
            f"{SKYRME} -eym_parameter_alpha {alpha}",
            f"{SKYRME} -eym_parameter_alpha {alpha / 3} -eym_parameter_mu {gamma / 3}",
            f"{SKYRME} -eym_parameter_alpha {alpha / 2} {HOLE} {pick.uniform(0.001, 0.09)}",
            f"-eym_theory dilaton -eym_parameter_gamma {gamma} -eym_nodes {pick.randint(1, 3)}",
            f"-eym_theory dilaton -eym_parameter_gamma {gamma} {HOLE} {10 ** pick.uniform(-1, 2)}",
            f"-eym_theory proca -eym_parameter_mu {alpha}",
            f"-eym_theory sphaleron -eym_parameter_alpha {8 * alpha} -eym_parameter_beta {beta}",
            f"-eym_theory su3 {HOLE} {10 ** pick.uniform(-1, 1.5)}",
            f"-eym_theory scalarised -eym_parameter_q {pick.uniform(0.5, 1.5)} -eym_parameter_alpha {10 + 10 * beta}",
            f"-eym_theory monopole -eym_parameter_alpha {15 * alpha} -eym_parameter_beta {beta}",
            f"-eym_higgs_vev {3 * alpha} -eym_higgs_mass {beta / 3} -eym_nodes {pick.randint(1, 2)}",
        ]
    )


def test_seeded_cases_are_found_and_obey_a_sum_rule(eym, many):
    """Einstein's equations make the mass also the integral of sigma (density + the three pressures), plus 2 T S."""
    pick = random.Random(5)
    for _ in range(many(6, 150)):
        options = seeded_case(pick)
        run = eym(options, "-eym_geometry")
        assert run["error_bound"]["mass"] < 1e-8 * run["mass"], options
        assert not run.stderr, options
        rows = run.table("geometry")
        r, source = rows["r"], rows["density"] + rows["p_radial"] + 2 * rows["p_tangential"]
        integrand = 4 * np.pi * r**2 * source * package.load(run.folder).at(r)["sigma"]
        x = np.log(r - run.summary.get("r_horizon", 0))
        integral = np.trapz(integrand * np.exp(x), x) + integrand[-1] * r[-1]
        heat = 2 * run.summary.get("temperature", 0) * run.summary.get("entropy", 0)
        assert integral + heat == pytest.approx(run["mass"], rel=2e-3), options


@pytest.mark.parametrize("name", ["monopole", "skyrme"])
def test_a_shipped_theory_is_its_file_and_its_summary(eym, tmp_path, name):
    built_in = eym("-eym_theory", name)
    lines = [
        f'{key} "{value}"' for key, value in built_in["options"].items() if key not in ("-eym_output", "-eym_theory")
    ]
    (tmp_path / "again.opts").write_text("\n".join(lines))
    for path in (ROOT / f"options/{name}.opts", tmp_path / "again.opts"):
        assert eym("-options_file", path)["mass"] == built_in["mass"]


def test_python_takes_sympy_and_draws_the_users_names(monkeypatch):
    monkeypatch.setenv("EYM", str(EYM))
    r, angle, eps = sympy.symbols("r st eps")
    s = sympy.sin(angle) ** 2
    theory = {
        "fields": [angle],
        "field_st_weight": eps * (r**2 / 2 + s),
        "field_st_centre": -sympy.pi,
        "field_st_guess": -sympy.pi * sympy.Min(1, sympy.Abs(r) ** -2, sympy.E) * sympy.exp(-0.5 * r),
        "potential": eps * s * (1 + s / (2 * r**2)),
    }
    run = package.run(**theory, parameter_eps=sympy.Rational(1, 50), spectrum="even")
    assert run.summary["mass"] == pytest.approx(package.run(theory="skyrme").summary["mass"], abs=1e-11)
    assert run.at(0)["st"] == pytest.approx(-np.pi)
    sweep = package.run(**theory, initial=run, sweep="parameter_eps", sweep_values=[0.015, 0.02], ranks=2)
    assert sweep.table["mass"][1] == pytest.approx(run.summary["mass"], abs=1e-11)
    hole = package.run(**theory, parameter_eps=0.02, solution="black_hole", horizon_radius=0.05, interior=True)
    for result in (run, sweep, hole):
        assert "st" in [axes.get_ylabel() for axes in result.plot().axes]
    branch = package.run(**theory, parameter_eps=0.02, branch="parameter_eps", branch_range=[0.02, 0.025])
    assert branch.plot().axes[0].get_xlabel() == "eym_parameter_eps"
