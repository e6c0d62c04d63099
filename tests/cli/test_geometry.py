"""-eym_geometry, and the modes of test fields."""

import json
import random

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.interpolate import make_interp_spline

import eym as package
from harness import ROOT

REFERENCE = json.loads((ROOT / "tests/reference.json").read_text())
SCHWARZSCHILD = "-eym_solution black_hole -eym_nodes 0 -eym_horizon_radius 2"
NAMES = {
    "solution": "solution",
    "nodes": "nodes",
    "r_horizon": "horizon_radius",
    "lambda": "lambda",
    "w_infinity": "w_infinity",
    "multipole": "multipole",
}


def options_of(case):
    return " ".join(f"-eym_{name} {case[key]}" for key, name in NAMES.items() if key in case)


def omegas(run, field):
    return [complex(mode["re"], mode["im"]) for mode in run["spectrum"][field]]


@pytest.mark.parametrize("case", REFERENCE["orbits"]["cases"], ids=options_of)
@pytest.mark.everyday("0.2", "lambda")
def test_the_reference_orbits(eym, case):
    run = eym(options_of(case), "-eym_geometry")
    rings = run["light_rings"]
    assert np.array([[ring["r"], ring["impact"]] for ring in rings]) == pytest.approx(np.array(case["rings"]), abs=1e-7)
    assert run["marginal_orbits"] == pytest.approx(case["marginal"], abs=1e-7)
    assert [ring["stable"] for ring in rings[::-1]] == [k % 2 == 1 for k in range(len(rings))]
    has_shadow = case["solution"] == "black_hole" and "lambda" not in case
    assert run.summary.get("shadow_radius") == (min(ring["impact"] for ring in rings) if has_shadow else None)


def test_schwarzschilds_values(eym):
    run = eym(SCHWARZSCHILD, "-eym_geometry")
    assert run["light_rings"] == [pytest.approx({"r": 3, "impact": 27**0.5, "stable": False, "lyapunov": 27**-0.5})]
    assert run["marginal_orbits"] == pytest.approx([6], rel=1e-12)
    table = run.table("geometry")
    r = table["r"]
    assert table["kretschmann"] == pytest.approx(48 / r**6, rel=1e-9, abs=0)
    assert table["rho"] == pytest.approx(r + 2 * np.log(r / 2 - 1), abs=1e-7)
    assert table["r_isotropic"] * (1 + 0.5 / table["r_isotropic"]) ** 2 == pytest.approx(r, rel=1e-9)


@pytest.mark.parametrize(
    "options", ["soliton", "black_hole -eym_lambda -0.5 -eym_w_infinity -0.3", "soliton -eym_lambda -3 -eym_b 0.6"]
)
def test_the_curvature_is_that_of_the_metric(eym, options):
    """With the four sectional curvatures of ds^2 = -f dt^2 + dr^2 / A, from differences of the two radii's slopes."""
    run = eym("-eym_solution", options, "-eym_geometry")
    table, profile, cosmological = run.table("geometry"), run.table(), run["options"]["-eym_lambda"]
    near = table[(table["r"] > 1.1 * run.summary.get("r_horizon", 0.1)) & (table["r"] < 20)]
    r, sigma = near["r"], run["sigma_0"] * np.exp(-profile["delta"][::4])
    A, f = (
        make_interp_spline(profile["r"][::4], values, 7) for values in (profile["A"][::4], sigma**2 * profile["A"][::4])
    )
    nu_r = f(r, 1) / (2 * f(r))
    sections = [
        -A(r) * (f(r, 2) / (2 * f(r)) - nu_r**2) - A(r, 1) * nu_r / 2,
        -A(r) * nu_r / r,
        -A(r, 1) / (2 * r),
        (1 - A(r)) / r**2,
    ]
    counts = np.array([1, 2, 2, 1])
    assert 2 * counts @ sections == pytest.approx(np.full(len(r), 4 * cosmological), abs=1e-6)
    assert 4 * counts @ np.square(sections) == pytest.approx(near["kretschmann"], rel=1e-5, abs=1e-8)
    assert table["density"] == pytest.approx(table["p_radial"] + 2 * table["p_tangential"])
    outside = simpson(4 * np.pi * table["r"] ** 2 * table["density"], x=table["r"])
    assert outside == pytest.approx(run["mass"] - profile["m"][0], rel=2e-3)
    rho, isotropic = (make_interp_spline(table["r"], table[name], 7) for name in ("rho", "r_isotropic"))
    assert rho(r, 1) == pytest.approx((f(r) * A(r)) ** -0.5, rel=1e-6)
    assert isotropic(r, 1) == pytest.approx(isotropic(r) / (r * A(r) ** 0.5), rel=1e-6)


def test_two_rings_are_found_until_they_merge(eym):
    """Their distance then goes like the root of that from the merger."""
    low, high, gaps = 0.2, 1.0, []
    for _ in range(3):
        values = ",".join(map(str, np.linspace(low, high, 25)))
        rows = package.load(
            eym(
                "-eym_solution black_hole -eym_geometry -eym_sweep_keep summary",
                "-eym_sweep eym_horizon_radius -eym_sweep_values",
                values,
            ).folder
        ).rows
        last = max(k for k, row in enumerate(rows) if row["light_rings"] == 3)
        low, high = (rows[k]["eym_horizon_radius"] for k in (last, last + 1))
        gaps.append(min(np.diff([rows[last][f"light_rings.{k}.r"] for k in (1, 2, 3)])))
    assert 0 < gaps[-1] < 2 * (high - low) ** 0.5 < 0.02


@pytest.mark.parametrize(
    "options",
    [
        "soliton -eym_nodes 8",
        "black_hole -eym_nodes 6",
        "black_hole -eym_horizon_radius 1000",
        "black_hole -eym_horizon_radius 0.05 -eym_nodes 3",
        "soliton -eym_lambda -1e4 -eym_b 0",
        "black_hole -eym_lambda -1e-6 -eym_w_horizon -1",
    ],
)
@pytest.mark.everyday("nodes 8")
def test_the_corners_have_a_geometry(eym, options):
    run = eym("-eym_solution", options, "-eym_geometry")
    table = run.table("geometry")
    assert np.isfinite(table.tolist()).all() and (np.diff(table["rho"]) > 0).all()
    turns = np.count_nonzero(
        np.diff(np.sign(np.diff(table["light_potential"][table["r"] < 100 * run.summary.get("r_horizon", 1)])))
    )
    assert len(run["light_rings"]) == turns or run["options"]["-eym_lambda"] == -1e4


def test_the_papers_solution_has_two_sides(eym):
    run = eym("-eym_geometry")
    assert (run["shadow_radius"] / run["mass"], "inside it" in run["note"]) == (pytest.approx(27**0.5), True)
    table = run.table("geometry")
    inside = table["r"] < run["r_horizon"]
    assert (table["density"][inside] > 0).all() and not table["density"][~inside].any()
    assert table["density"][0] == pytest.approx(6 * run["b"] ** 2 / (4 * np.pi), rel=1e-3)


def test_the_published_values(eym):
    for nodes, tail in enumerate(REFERENCE["outside"]["w_tail"], 1):
        assert abs(eym("-eym_solution soliton -eym_nodes", nodes)["w_tail"]) == pytest.approx(tail, rel=1e-5)
    assert eym("-eym_solution black_hole -eym_horizon_radius 1000")["w_horizon"] == pytest.approx(3**0.5 - 2, abs=1e-6)


@pytest.mark.parametrize("case", REFERENCE["test_fields"]["cases"], ids=options_of)
@pytest.mark.everyday("multipole 0", "multipole 10", "-0.5")
def test_the_reference_modes(eym, case):
    fields = [field for field in ("scalar", "maxwell") if field in case]
    run = eym(options_of(case), "-eym_spectrum", ",".join(fields))
    assert run.stderr == ""
    for field in fields:
        assert run["spectrum"][field][0]["error"] <= 1e-6
        for mode, (re, im) in zip(run["spectrum"][field], case[field]):
            digits = 5e-8 if len(str(re)) > 8 else 1e-6  # of the reference
            assert (mode["re"], mode["im"]) == pytest.approx((re, im), abs=mode["error"] + digits)


@pytest.mark.parametrize("multipole", [1, 7, 30])
def test_the_spectrum_of_empty_anti_de_sitter_space(eym, multipole):
    run = eym(
        "-eym_solution soliton -eym_lambda -0.75 -eym_b 0 -eps_nev 3 -eym_spectrum scalar,maxwell -eym_multipole",
        multipole,
    )
    for field, first in (("scalar", 3), ("maxwell", 2)):
        assert 2 * np.array(omegas(run, field)) == pytest.approx(multipole + first + 2 * np.arange(3), abs=1e-6)


def test_short_waves_ring_at_the_light_ring(eym):
    run = eym("-eym_solution black_hole -eym_geometry -eym_spectrum maxwell -eym_multipole 30")
    (ring,) = run["light_rings"]
    for n, omega in enumerate(omegas(run, "maxwell")):
        assert (omega.real, omega.imag) == pytest.approx(
            (30.5 / ring["impact"], -(n + 0.5) * ring["lyapunov"]), rel=2e-3
        )


def test_a_trapped_mode_never_grows(eym):
    modes = eym("-eym_solution soliton -eym_spectrum scalar -eym_multipole 20 -eps_nev 4")["spectrum"]["scalar"]
    assert [mode["im"] for mode in modes[:2]] == [0, 0]
    assert np.diff([mode["re"] for mode in modes]) == pytest.approx([0.17] * 3, abs=0.02)


@pytest.mark.parametrize(
    ("name", "bracket"), [("ringdown", lambda r: 2), ("scalar", lambda r: 6 + 2 / r), ("maxwell", lambda r: 6)]
)
def test_an_eigenfunction_solves_its_equation(eym, name, bracket):
    """On Schwarzschild's black hole of radius 2, on the slices that the manual gives."""
    run = eym(SCHWARZSCHILD, "-eym_spectrum", name, ranks=2 if name == "scalar" else 1)
    table = run.table(f"modes_{name}")[::8]
    r = table["r"][(table["r"] > 2.1) & (table["r"] < 100)]
    A, H, H_r = 1 - 2 / r, 1 - 8 / r**2, 16 / r**3
    for k, omega in enumerate(omegas(run, name), 1):
        s, chi = -1j * omega, make_interp_spline(table["r"], table[f"re_{k}"] + 1j * table[f"im_{k}"], 7)
        waves = (
            s**2 * (1 - H**2) / A * chi(r)
            + s * (2 * H * chi(r, 1) + H_r * chi(r))
            - A * chi(r, 2)
            - 2 / r**2 * chi(r, 1)
        )
        assert abs(waves * r**2 + bracket(r) * chi(r)).max() < 1e-3
        assert abs(chi(table["r"])).max() == pytest.approx(1, abs=1e-3)


def test_the_picture_has_the_rings_and_the_modes(eym):
    run = package.load(
        eym("-eym_solution black_hole -eym_horizon_radius 0.2 -eym_geometry -eym_spectrum maxwell").folder
    )
    panels = {axes.get_title().split(";")[0]: axes for axes in run.plot().axes}
    assert [line.get_xdata()[0] for line in panels["Light rings"].lines[1:]] == [
        ring["r"] for ring in run.summary["light_rings"]
    ]
    assert list(panels["Ring-down"].lines[0].get_ydata()) == [mode["im"] for mode in run.summary["spectrum"]["maxwell"]]
    assert "impact" in repr(run)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-eym_spectrum maxwell -eym_multipole 0", "for scalar alone"),
        ("-eym_multipole 3", "-eym_spectrum scalar"),
        ("-eym_geometry -eym_method newton", "-eym_method shoot"),
    ],
)
def test_refusals(refused, options, cause):
    assert cause in refused("-eym_solution soliton", options)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(1, 24))])
def test_no_less_damped_mode_is_missing(eym, seed):
    pick = random.Random(seed)
    hole = pick.choice(["soliton", *[f"black_hole -eym_horizon_radius {10 ** pick.uniform(-1, 1):.3f}"] * 2])
    space = pick.choice(
        [f"-eym_nodes {pick.choice([1, 1, 2, 3])}"] * 2
        + [f"-eym_lambda {-(10 ** pick.uniform(-1.5, 0.5)):.3f} -eym_w_infinity {pick.uniform(-1.1, -0.5):.2f}"]
    )
    field = pick.choice(["scalar", "maxwell"])
    multipole = max(int(31 ** pick.random()) - 1, int(field == "maxwell"))
    options = f"-eym_solution {hole} {space} -eym_spectrum {field} -eym_multipole {multipole}"
    run, finer = eym(options), eym(options, "-eym_ringdown_refine 2 -eps_nev 4")
    if run.stderr:  # the manual's limit
        assert ("fewer modes" in run.stderr, hole != "soliton" and space in ("-eym_nodes 2", "-eym_nodes 3")) == (
            True,
            True,
        ), options
    assert run.stderr or (len(run["spectrum"][field]), run["spectrum"][field][0]["error"] <= 1e-6) == (2, True), options
    for mode, other in zip(run["spectrum"][field], finer["spectrum"][field]):
        assert (mode["re"], mode["im"]) == pytest.approx(
            (other["re"], other["im"]), abs=mode["error"] + other["error"]
        ), options


@pytest.mark.parametrize("radius", [1, 30, 100, 1000])
@pytest.mark.everyday("100")
def test_lambda_does_not_move_a_bald_holes_ring(eym, radius):
    run = eym("-eym_solution black_hole -eym_lambda -3 -eym_w_horizon -1 -eym_geometry -eym_horizon_radius", radius)
    mass = (radius + radius**3) / 2
    assert [ring["r"] for ring in run["light_rings"]] == pytest.approx([3 * mass], rel=1e-10)
    (r,) = run["marginal_orbits"]
    assert 4 * r**4 + mass * r == pytest.approx(15 * mass * r**3 + 6 * mass**2, rel=1e-10)
