"""Branches with a cosmological constant, and those of monopoles."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

from eym import plot
from eym.figures import branch
from eym.figures.results import Table
from eym.figures.style import COLOURS, make_figure
from studies.runs import on_default_grid, sweep

HOLE = "-eym_solution black_hole"
IN_RADIUS = "-eym_branch eym_horizon_radius -eym_spectrum even,odd"


def mass_from_temperatures(rows: Table) -> float:
    """The integral of 1/2 - 2 pi r T. Inside the first radius it is a parabola, and beyond the last one c / r^2."""
    r = rows["r_horizon"]
    integrand = 0.5 - 2 * np.pi * r * rows["temperature"]
    inside = np.polyval(np.polyint(np.polyfit(r[:3], integrand[:3], 2)), r[0])
    between = CubicSpline(np.log(r), r * integrand).integrate(np.log(r[0]), np.log(r[-1]))
    return float(inside + between + r[-1] * integrand[-1])


def sum_rule() -> str:
    rows = on_default_grid(f"{HOLE} -eym_branch eym_horizon_radius").tables["branch"]
    mass, r = mass_from_temperatures(rows), rows["r_horizon"]
    miss = abs(mass - on_default_grid("-eym_solution soliton").summary["mass"])
    return (
        f"The branch has {len(r)} rows, with radii from {r[0]:g} to {r[-1]:g}. With both ends extrapolated they give "
        f"{mass:.7f}, which is {miss:.0e} from the soliton's own mass."
    )


def phase_diagram() -> Figure:
    starts = {
        "no hair, $W = -1$": "-eym_w_horizon -1",
        r"$W_\infty = -0.5$": "-eym_w_infinity -0.5",
        r"$W_\infty = 0.5$": "-eym_w_infinity 0.5",
        "no hair, $W = 0$": "-eym_w_horizon 0 -eym_horizon_radius 2",
    }
    runs = [
        on_default_grid(f"{HOLE} -eym_lambda -0.1 {start} {IN_RADIUS} -eym_branch_range 0.05,8")
        for start in starts.values()
    ]
    figure, panels = make_figure(1, 2)
    branch.draw_curves(panels[0], runs, "eym_horizon_radius", "w_horizon")
    branch.draw_curves(panels[1], runs, "temperature", "free_energy")
    panels[0].set(xlabel="horizon radius", xscale="linear", xlim=(0, 5))
    panels[1].set(xscale="linear", xlim=(0, 0.15), yscale="linear", ylim=(-0.2, 1.4))
    for label, colour in zip(starts, COLOURS):
        panels[1].plot([], [], color=colour, label=label)
    panels[1].legend(fontsize=8)
    return figure


def hawking_page() -> Figure:
    hairy = "-eym_lambda -0.1 -eym_w_infinity -0.5"
    holes = on_default_grid(f"{HOLE} {hairy} -eym_branch eym_horizon_radius -eym_branch_range 1,8")
    return plot(holes, x="temperature", y="free_energy", xlim=(0.045, 0.075), ylim=(-1, 1))


def ends_against_beta() -> Figure:
    masses = [*np.linspace(0, 0.6, 7), 0.8, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 13, 16, 20, 25, 30]
    cases = sweep("-eym_higgs_vev 0.5 -eym_branch eym_higgs_vev -eym_branch_range 0.5,2", "eym_higgs_mass", masses)
    ends = [case.summary["branch"]["events"][-1] for case in cases.cases]
    values, is_open = (np.array([end.get(key, False) for end in ends]) for key in ("value", "only_where_stopped"))
    figure, panels = make_figure(1, 2)
    for axes in panels:
        axes.plot(masses, np.fmax(values, cases.table["branch.fold.1"]), color=COLOURS[0], label=r"largest $\alpha$")
        axes.plot(np.array(masses)[~is_open], values[~is_open], "*", color="black", label="extremal end")
        axes.plot(np.array(masses)[is_open], values[is_open], "^", color=COLOURS[1], label="the end lies above this")
        axes.set(xlabel=r"$\beta$", ylabel=r"$\alpha$")
    panels[0].legend()
    panels[1].set(xlim=(-0.02, 0.62), ylim=(1.27, 1.41), title="Where the branch folds first")
    return figure


def monopoles() -> Figure:
    figure, panels = make_figure(1, 2)
    start = "-eym_solution soliton -eym_higgs_vev 0.5 -eym_branch eym_higgs_vev -eym_spectrum even -eym_higgs_mass"
    runs = [on_default_grid(f"{start} {mass}") for mass in (0, 1, 10)]
    for axes in panels:
        branch.draw_curves(axes, runs, "eym_higgs_vev", "mass")
        axes.set(xlabel=r"$\alpha$")
    for mass, colour in zip((0, 1, 10), COLOURS):
        panels[0].plot([], [], color=colour, label=rf"$\beta$ = {mass}")
    panels[0].legend()
    panels[1].set(xlim=(1.38, 1.406), ylim=(0.9996, 1.0003), title="The fold")
    return figure


def slowing_mode() -> Figure:
    start = f"{HOLE} -eym_higgs_vev 0.3 -eym_higgs_mass 1 -eym_spectrum ringdown"
    run = on_default_grid(f"{start} -eym_branch eym_horizon_radius -eym_branch_range 1,3")
    rows = run.tables["branch"]
    fold = next(event for event in run.summary["branch"]["events"] if event["kind"] == "fold")
    figure, panels = make_figure(1, 2)
    for axes, part in zip(panels, ("re", "im")):
        axes.plot(rows["eym_horizon_radius"], rows[f"spectrum.ringdown.lowest.{part}"], marker="o", markersize=3)
        axes.plot(fold["value"], 0, "k*", label="the fold")
        axes.set(xlabel="horizon radius", ylabel=rf"{part.capitalize()} $\omega$")
    panels[0].legend()
    return figure


def hairy_plane() -> Figure:
    radii = [
        *np.linspace(0.05, 0.95, 19),
        0.98,
        0.995,
        *1 + np.geomspace(1e-6, 0.003, 5),
        *1 + np.geomspace(0.01, 3, 20),
    ]
    rows = sweep(f"{HOLE} -eym_higgs_vev 0.05 -eym_branch eym_higgs_vev", "eym_horizon_radius", radii).table
    largest = np.fmax.reduce([rows[f"branch.{kind}.1"] for kind in ("fold", "extremal", "bald")])
    figure, (axes,) = make_figure(1, 1)
    axes.fill_between(radii, largest, alpha=0.25, label="there is hair")
    axes.fill_between(
        radii,
        rows["branch.bald.1"],
        facecolor="none",
        edgecolor=COLOURS[1],
        hatch="//",
        label="the bald hole is unstable",
    )
    axes.plot(radii, rows["branch.fold.1"], color="black", linewidth=1, label="fold")
    axes.plot(1, 0.75**0.5, "*", color="black", label=r"the limit $\sqrt{3}/2$ at the radius 1")
    axes.set(xlabel="horizon radius", ylabel=r"$\alpha$", xlim=(0, 4), ylim=(0, 1.5))
    axes.legend()
    return figure
