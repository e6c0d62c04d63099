"""Where branches end, and their thermodynamics."""

import random

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve

import eym as package

HOLE = "-eym_solution black_hole"
IN_ALPHA, IN_RADIUS = "-eym_branch eym_higgs_vev", "-eym_branch eym_horizon_radius"


def events_of(run, kind):
    return [event for event in run["branch"]["events"] if kind in (event["kind"], event.get("reason"))]


def holds(event, value, key="value", digits=0):
    return abs(event[key] - value) <= event[f"{key}_error"] + digits


@pytest.mark.parametrize("case", range(2))
def test_the_monopoles_true_ends(eym, reference, case):
    known = reference["branch_ends"]["cases"][case]
    run = eym(f"-eym_higgs_vev 1.2 -eym_higgs_mass {known['higgs_mass']}", IN_ALPHA, "-eym_branch_range 1.2,2")
    (fold,), (end,) = events_of(run, "fold"), events_of(run, "extremal")
    assert holds(end, known["extremal_end"], digits=2e-5)
    assert (end["value_error"] < 1e-5, end["mass"]) == (True, pytest.approx(1, abs=1e-7))
    assert "fold" not in known or holds(fold, known["fold"], digits=2e-6)
    assert "a fold may hide" in run["note"]


def test_an_end_that_creeps_is_not_claimed(eym):
    """With the radius 1 it is at the root of 3/4."""
    run = eym(HOLE, "-eym_higgs_vev 0.8", IN_ALPHA, "-eym_branch_range 0.8,2")
    (end,) = events_of(run, "extremal")
    assert end["only_where_stopped"]
    assert "only knows that it stopped" in run.stdout
    assert holds(end, 0.75**0.5)
    assert eym(HOLE, "-eym_higgs_vev 0.8477")["w_horizon"] == pytest.approx(-0.001, abs=1e-4)
    assert "no_solution" not in eym(HOLE, "-eym_higgs_vev 0.86", code=2).summary


def marginal_vev(radius, guess):
    """At which the bald hole has a static mode, (A W')' = (alpha^2 - 1 / r^2) W. It is shot in x = ln(r - r_h)."""

    def growth(vev):
        def slopes(x, y):
            r = radius + np.exp(x)
            return [y[1] * r**2 / (r - 1 / radius), np.exp(x) * (vev**2 - r**-2) * y[0]]

        return solve_ivp(slopes, [-40, np.log(80)], [1, 0], "DOP853", rtol=1e-12, atol=1e-20, first_step=1).y[0, -1]

    return brentq(growth, guess - 1e-3, guess + 1e-3, xtol=1e-13)


@pytest.mark.parametrize("radius", [1.0001, 1.0003, 1.5])
def test_a_bald_end_is_where_the_bald_hole_turns(eym, radius):
    run = eym(HOLE, f"-eym_horizon_radius {radius} -eym_higgs_vev 0.3", IN_ALPHA, "-eym_branch_range 0.3,1")
    (end,) = events_of(run, "bald")
    assert end["value_error"] < 1e-6
    assert holds(end, marginal_vev(radius, end["value"]))


@pytest.mark.parametrize("coupling", [1, 0.2, 4])
@pytest.mark.parametrize("source", ["(q-1)^2", "(q-1)", "(q-1)^4", "(q-1)/q^3", "(q-1)^2*exp(3-3*q)", "(q-1)^1.2"])
@pytest.mark.everyday("(q-1)^2-1", "(q-1)-4")
def test_hair_that_a_parameter_forces_ends_with_it(eym, source, coupling):
    run = eym(
        HOLE,
        f"-eym_fields phi -eym_field_phi_weight r^2/2 -eym_potential {source}*exp(-2*{coupling}*phi)/(2*r^2)",
        "-eym_parameter_q 1.5 -eym_branch eym_parameter_q -eym_branch_range 0,1.5",
    )
    (end,) = events_of(run, "bald")
    assert holds(end, 1)
    assert end["value_error"] < (1e-3 if source in ("(q-1)", "(q-1)/q^3") else 0.4)
    assert end["mass"] == pytest.approx(0.5, abs=1e-5)


@pytest.mark.parametrize(("vev", "mass"), [(0.01, 0), (0.003, 1), (0.001, 5)])
def test_large_holes_in_weak_monopoles_reach_their_bald_end(eym, vev, mass):
    run = eym(
        HOLE,
        f"-eym_higgs_vev {vev} -eym_higgs_mass {mass} -eym_horizon_radius {0.3 / vev}",
        IN_RADIUS,
        f"-eym_branch_range {0.3 / vev},1000",
    )
    assert (len(events_of(run, "bald")), run.stderr) == (1, "")


def test_no_solution_is_only_said_beyond_a_true_end(eym, many):
    """The branch has other steps than a single run. Each case lies near its largest alpha, or near its last row."""
    pick, solved, absent = random.Random(2), 0, 0
    for _ in range(many(1, 25)):
        radius = pick.choice([None, pick.uniform(0.05, 1), 1 + 10 ** pick.uniform(-4, 0.5)])
        start = f"-eym_higgs_mass {pick.choice([0, pick.uniform(0, 2), pick.uniform(0, 30)])}"
        start += f" {HOLE} -eym_horizon_radius {radius}" * bool(radius)
        branch = eym(start, "-eym_higgs_vev 0.1", IN_ALPHA, "-eym_branch_range 0.1,2")
        assert not events_of(branch, "lost"), start
        largest = package.load(branch.folder).tables["branch"]["eym_higgs_vev"].max()
        reach = max(event["value"] for event in branch["branch"]["events"])
        for vev in (
            largest * (1 - 10 ** pick.uniform(-7, -2)),
            largest,
            *(reach * (1 + pick.choice([-1, 1]) * 10 ** pick.uniform(-6, -1.5)) for _ in range(2)),
        ):
            run = eym(start, "-eym_higgs_vev", vev, code=None)
            if "no_solution" in run.summary:
                assert vev > reach, (start, vev)
                assert not any(event.get("only_where_stopped") for event in branch["branch"]["events"]), (start, vev)
            assert run.code == 0 or vev >= largest, (start, vev)
            solved, absent = solved + (run.code == 0), absent + ("no_solution" in run.summary)
    assert solved >= many(1, 40)
    assert absent >= many(0, 8)


@pytest.mark.short
def test_hawking_and_pages_transition(eym):
    """With l = 1, T = (1 + 3r^2) / 4 pi r and F = r (1 - r^2) / 4."""
    run = eym(
        HOLE,
        "-eym_lambda -3 -eym_w_horizon -1 -eym_horizon_radius 0.7",
        IN_RADIUS,
        "-eym_branch_range 0.3,2 -malloc_dump",
    )
    (turn,), (transition,) = events_of(run, "temperature"), events_of(run, "transition")
    assert holds(turn, 3**-0.5)
    assert holds(turn, 3**0.5 / (2 * np.pi), "temperature")
    assert holds(transition, 1)
    assert holds(transition, 1 / np.pi, "temperature")
    assert max(turn["value_error"], transition["value_error"]) < 1e-6
    assert (transition["with"], "bytes" in run.stdout) == ("soliton", False)


@pytest.mark.parametrize("size", [0.03, 0.01, 0.08])
def test_the_charged_hole_turns_twice_and_crosses_itself(eym, size):
    def temperature(r):
        return (1 - r**-2 + size * r**2) / (4 * np.pi * r)

    def free_energy(r):
        return (r + 3 / r - size * r**3 / 3) / 4

    run = eym(
        HOLE, f"-eym_lambda {-size} -eym_w_horizon 0 -eym_horizon_radius 2", IN_RADIUS, "-eym_branch_range 0.5,30"
    )
    radii = np.sqrt(np.sort(np.roots([size, -1, 3])))
    assert [holds(event, r) for event, r in zip(events_of(run, "temperature"), radii)] == [True, True]
    small, large = (event for event in events_of(run, "transition") if event["with"] == "black_hole")
    exact = fsolve(
        lambda r: [np.diff(f(r))[0] for f in (temperature, free_energy)],
        [0.99 * small["value"], 1.01 * large["value"]],
        xtol=1e-13,
    )
    for event, r in zip((small, large), exact):
        assert holds(event, r)
        assert holds(event, temperature(r), "temperature")
    (end,) = events_of(run, "extremal")
    assert holds(end, np.roots([size, 1, -1]).max() ** 0.5)
    assert "only_where_stopped" not in end


def test_the_hairy_holes_transition(eym, reference):
    least, crossing = reference["branch_ends"]["cases"][2:]
    run = eym(HOLE, "-eym_lambda -0.1 -eym_w_infinity -0.5", IN_RADIUS, "-eym_branch_range 1,8")
    (turn,), (transition,) = events_of(run, "temperature"), events_of(run, "transition")
    assert holds(turn, least["least_temperature"], "temperature", 2e-8)
    assert holds(transition, crossing["transition_temperature"], "temperature", 2e-8)
    assert holds(transition, crossing["r_horizon_there"], digits=2e-6)


def test_a_branch_in_the_limit_can_hold_the_temperature(eym):
    space = f"{HOLE} -eym_lambda -3"
    run = eym(
        space, "-eym_w_infinity -0.5 -eym_branch eym_w_infinity -eym_branch_hold temperature -eym_branch_range -1,0"
    )
    rows = package.load(run.folder).tables["branch"]
    assert rows["temperature"] == pytest.approx(run["temperature"], rel=1e-10)
    assert (np.ptp(rows["r_horizon"]) > 0.1, run["branch"]["first_law_defect"] < 1e-6) == (True, True)
    (event,) = events_of(run, "transition")
    hole = eym(space, "-eym_w_infinity", event["value"], "-eym_horizon_radius", event["r_horizon"])
    soliton = eym("-eym_solution soliton -eym_lambda -3 -eym_w_infinity", event["value"])
    assert hole["free_energy"] == pytest.approx(soliton["mass"], abs=1e-8)


@pytest.mark.parametrize(
    ("options", "exact"),
    [
        ("-eym_nodes 0 -eym_horizon_radius 3", -18 * np.pi),
        ("-eym_lambda -3 -eym_w_horizon -1", 4 * np.pi),
        ("-eym_theory scalarised -eym_bald", 2 * np.pi * (1 - 0.64) / (3 * 0.64 - 1)),
    ],
    ids=["flat", "curved", "charged"],
)
def test_a_single_hole_has_its_heat_capacity(eym, options, exact):
    run = eym(HOLE, options)
    assert abs(run["heat_capacity"] - exact) <= run["error_bound"]["heat_capacity"] < 1e-4 * abs(exact)


@pytest.mark.parametrize("options", ["", "-eym_nodes 4", "-eym_lambda -3 -eym_w_infinity -8", "-eym_theory dilaton"])
@pytest.mark.everyday("nodes")
def test_the_heat_capacity_is_the_slope_of_the_mass(eym, options):
    radii = 2 + 0.004 * np.arange(-2, 3)
    runs = [eym(HOLE, options, "-eym_horizon_radius", radius) for radius in radii]
    mass, temperature = (np.dot([1, -8, 0, 8, -1], [run[key] for run in runs]) for key in ("mass", "temperature"))
    assert runs[2]["heat_capacity"] == pytest.approx(mass / temperature, rel=1e-5)


@pytest.mark.exhaustive
def test_no_row_lacks_its_heat_capacity(eym):
    run = eym(HOLE, "-eym_lambda -3 -eym_w_infinity -0.5 -eym_branch eym_w_infinity")
    assert np.isfinite(package.load(run.folder).tables["branch"]["heat_capacity"]).all()


def test_pictures_of_branches(eym, tmp_path):
    hairy = f"{HOLE} -eym_lambda -0.1 {IN_RADIUS} -eym_branch_range 1,8"
    starts = ("-eym_w_infinity -0.5", "-eym_w_horizon -1", "-eym_w_horizon 0")
    folders = [eym(hairy, start).folder for start in starts]
    soliton = eym("-eym_solution soliton -eym_lambda -0.1 -eym_w_infinity -0.5")
    figure = package.plot(*folders, soliton.folder, x="temperature", y="free_energy", xlim=(0, 0.1), ylim=(-1, 1))
    figure.draw_without_rendering()
    (axes,), labels = figure.axes, [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels[:4] == [*(f"black_hole, w_infinity {limit}" for limit in (-0.5, -1, 0)), "soliton, w_infinity -0.5"]
    assert (axes.get_xlim(), axes.get_ylim()) == ((0, 0.1), (-1, 1))
    assert [soliton["mass"]] * 2 in [list(line.get_ydata()) for line in axes.lines]
    assert figure.legends[0].get_window_extent().height < 0.25 * figure.bbox.height

    sweep = package.load(eym(hairy, "-eym_sweep eym_w_infinity -eym_sweep_values -0.5,-0.7").folder)
    (curves, _) = sweep.plot(y="mass").axes
    lengths = [len(line.get_xdata()) for line in curves.lines if line.get_linestyle() != "None"]
    assert len(lengths) == 2 < min(lengths)
    (tmp_path / "cases.csv").write_text("lambda,w_infinity\n-0.1,-0.5\n-0.2,-0.5\n-0.1,-0.7\n-0.2,-0.7\n")
    table = package.load(eym(hairy, "-eym_sweep_table", tmp_path / "cases.csv").folder)
    assert "branch.transition.1" in [axes.get_title() for axes in table.plot().axes]
