"""Static solutions, alone or overlaid."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eym.display import certain_digits
from eym.figures.results import Run, Table
from eym.figures.style import COLOURS, FRAMED, X_LABEL, Panel, arrange, legend_below, space_ticks

MOST_MODES = 4
MOST_TITLES = 3
LONGEST_LABEL = 70
SOLUTIONS = {"shock": "jump solution", "black_hole": "black hole"}
METHODS = {
    "march": " by marching",
    "newton": " by Newton's method",
    "shoot": " by shooting",
    "collocate": " by collocation",
    "evolve": " evolved",
}
MARKERS = {"even": "o", "odd": "^", "scalar": "s", "maxwell": "D"}


def fields_of(run: Run) -> list[str]:
    """The theory's. The first stands before the metric's columns, and a collocated solution's others after them."""
    names = list(run.profile.dtype.names or ())
    return names[2:3] + (names[names.index("m") + 1 :] if run.summary["options"]["-eym_method"] == "collocate" else [])


def symbol_of(name: str) -> str:
    """A longer name than a letter stays the user's text."""
    return f"${name}$" if len(name) == 1 else name


def field_of(run: Run, name: str) -> tuple[Table, str]:
    """With its label. A cosmological constant makes A grow like r^2, which would hide all else."""
    options = run.summary["options"]
    cosmological = options.get("-eym_lambda", 0)
    if options.get("-eym_branch") == "eym_lambda" and "-eym_branch_at" in options:
        cosmological = options["-eym_branch_at"][0]
    if name == "A" and cosmological:
        return run.profile["A"] / (1 - cosmological * run.profile["r"] ** 2 / 3), r"$A\,/\,(1 - \Lambda r^2/3)$"
    return run.profile[name], r"$\delta$" if name == "delta" else symbol_of(name)


def draw_field(axes: Axes, runs: Sequence[Run], name: str) -> None:
    for run in runs:
        if name not in (run.profile.dtype.names or ()):
            axes.plot([], [])  # keeps the colours in step
            continue
        values, label = field_of(run, name)
        axes.plot(run.profile["x"], values, label=run.label)
        axes.set(xlabel=X_LABEL, ylabel=label)


def draw_horizon(axes: Axes, runs: Sequence[Run], name: str, cells: int = 20) -> None:
    """Every grid point near the jump."""
    centre = np.log(runs[0].summary["r_horizon"])
    width = cells * max(run.profile["x"][-1] - run.profile["x"][-2] for run in runs)
    for run in runs:
        near = run.profile[abs(run.profile["x"] - centre) <= width]
        x, values = near["x"], near[name]
        if run.summary["options"].get("-eym_front") == "fitted" and name == "W" and "r_horizon" in run.summary:
            # its jump has no width
            outside = np.flatnonzero(x > np.log(run.summary["r_horizon"]) + 1e-12)[:1]
            x, values = np.insert(x, outside, x[outside - 1]), np.insert(values, outside, values[outside])
        axes.plot(x, values, "-" if len(near) > 200 else ".-", linewidth=1, label=run.label)
    axes.set(xlabel=X_LABEL, ylabel=f"${name}$", title="Near the horizon")
    space_ticks(axes)


def has_residual(run: Run) -> bool:
    return "history" in run.tables and "residual" in run.summary


def draw_history(axes: Axes, runs: Sequence[Run]) -> None:
    for run in runs:
        history = run.tables["history"] if has_residual(run) else np.empty(0, [("step", float), ("residual", float)])
        axes.semilogy(history["step"], history["residual"], label=run.label)
    axes.set(xlabel="step", ylabel=r"max $|W_t|$", title="Convergence")


def draw_eigenvalues(axes: Axes, runs: Sequence[Run]) -> None:
    for run in runs:
        modes = run.summary.get("spectrum", {}).get("flow", [])
        axes.plot(
            [mode["re"] for mode in modes], [mode["im"] for mode in modes], "o", fillstyle="none", label=run.label
        )
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set(xlabel=r"Re $\lambda$", ylabel=r"Im $\lambda$", title="Eigenvalues of the flow")


def ringing_modes(summary: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    """The quasinormal modes of each kind in MARKERS that has any."""
    spectra = summary.get("spectrum", {})
    modes = {kind: [mode for mode in spectra.get("ringdown", []) if mode["sector"] == kind] for kind in ("even", "odd")}
    modes |= {kind: spectra.get(kind, []) for kind in ("scalar", "maxwell")}
    return {kind: found for kind, found in modes.items() if found}


def mark_ringing(axes: Axes, summary: dict[str, Any], **style: Any) -> None:
    """One run's modes in the complex plane. A kind is only labelled the first time."""
    for kind, modes in ringing_modes(summary).items():
        points = [mode["re"] for mode in modes], [mode["im"] for mode in modes]
        label = None if kind in axes.get_legend_handles_labels()[1] else kind
        axes.plot(*points, MARKERS[kind], label=label, **style)


def draw_ringdown(axes: Axes, runs: Sequence[Run]) -> None:
    for run, colour in zip(runs, cycle(COLOURS)):
        mark_ringing(axes, run.summary, color=colour, fillstyle="none")
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xlabel=r"Re $\omega$", ylabel=r"Im $\omega$", title="Ring-down; modes above the line grow")
    axes.legend(**FRAMED)


def draw_light(axes: Axes, runs: Sequence[Run]) -> None:
    """A ray turns back where the potential reaches 1 over its impact parameter squared."""
    heights, radii = [], []
    for run, colour in zip(runs, cycle(COLOURS)):
        if "geometry" not in run.tables:
            continue
        table, rings = run.tables["geometry"], run.summary["light_rings"]
        table = table[table["r"] >= run.summary.get("r_horizon", 0)]
        axes.semilogx(table["r"], table["light_potential"], color=colour)
        for ring in rings:
            axes.plot(
                ring["r"], ring["impact"] ** -2, "o", color=colour, fillstyle="full" if ring["stable"] else "none"
            )
        heights += [ring["impact"] ** -2 for ring in rings] or [2 * np.median(table["light_potential"])]
        radii += [ring["r"] for ring in rings]
    axes.set(
        xlabel="$r$",
        ylabel=r"$\sigma^2 A / r^2$",
        ylim=(0, 1.5 * max(heights)),
        title="Light rings; a filled one is stable",
    )
    if radii:
        axes.set_xlim(min(radii) / 4, 10 * max(radii))


def draw_interior(axes: Axes, runs: Sequence[Run], name: str) -> None:
    """Out to a little beyond the last turn, since nothing happens for a long way after that."""
    depth = 5.0
    for run, colour in zip(runs, cycle(COLOURS)):
        if "interior" not in run.tables or name not in (run.tables["interior"].dtype.names or ()):
            continue
        table, found = run.tables["interior"], run.summary["interior"]
        axes.plot(np.log(table["r"]), table[name], color=colour)
        radii = np.array([turn["r"] for turn in found["turns"]])
        axes.plot(np.log(radii), [turn[name] for turn in found["turns"]], "o", color=colour, fillstyle="none")
        depth = max(depth, -1.5 * np.log(radii.min(initial=1)))
    left, right = axes.dataLim.intervalx
    axes.set(xlabel=X_LABEL, xlim=(max(left, right - depth) - 0.02 * min(right - left, depth), right))
    axes.set(ylabel=r"$\ln(-A)$" if name == "ln_minus_A" else symbol_of(name), title="Inside; $A$ turns at the circles")
    if name == "ln_minus_A" and np.abs(axes.dataLim.intervaly).max() > 200:
        axes.set_yscale("symlog", linthresh=10)


def draw_eigenfunctions(axes: Axes, run: Run, name: str) -> None:
    table, modes = run.tables[f"modes_{name}"], run.summary["spectrum"][name]
    axes.set_prop_cycle(color=COLOURS)
    for k, mode in enumerate(modes[:MOST_MODES], 1):
        axes.plot(table["x"], np.hypot(table[f"re_{k}"], table[f"im_{k}"]), label=f"{mode['re']:.3g}{mode['im']:+.2g}i")
    title = "Ring-down" if name == "ringdown" else f"{name.capitalize()} field"
    axes.set(xlabel=X_LABEL, ylabel=r"$|\chi|$", title=f"{title}: the first modes", ylim=(0, 1.3))
    axes.legend(loc="upper center", ncol=2, fontsize=8, handlelength=1.2, labelspacing=0.2, columnspacing=1)


def draw_modes(axes: Axes, run: Run, sector: str) -> None:
    column, symbol = {"flow": ("re", r"Re $\delta W$"), "even": ("psi", r"$\psi$"), "odd": ("beta", r"$\beta$")}[sector]
    table, modes = run.tables[f"modes_{sector}"], run.summary["spectrum"][sector]
    parts = [name.removesuffix("_1") for name in table.dtype.names or () if name.endswith("_1")]
    column, *others = parts if sector == "even" else [column]
    axes.set_prop_cycle(color=COLOURS)
    for k, mode in enumerate(modes[:MOST_MODES], 1):
        label = rf"$\lambda$ = {mode['re']:.4g}" if sector == "flow" else rf"$\omega^2$ = {mode['omega2']:.4g}"
        (line,) = axes.plot(table["x"], table[f"{column}_{k}"], label=label)
        for other, style in zip(others, ("--", ":", "-.")):
            axes.plot(table["x"], table[f"{other}_{k}"], style, color=line.get_color())
    if sector == "even":
        names = [symbol_of(name) if name in fields_of(run) else rf"$\{name}$" for name in parts]
        symbol = ", ".join(name + style for name, style in zip(names, ("", " dashed", " dotted", " dash-dotted")))
    shown = f" ({MOST_MODES} of {len(modes)})" if len(modes) > MOST_MODES else ""
    axes.set(
        xlabel=X_LABEL, ylabel=symbol, title=f"{sector.capitalize()} modes{shown}: {run.summary['stability'][sector]}"
    )
    low, high = axes.get_ylim()
    axes.set_ylim(low - 0.2 * (high - low), high)  # a strip for the legend
    axes.legend(loc="lower center", ncol=2, fontsize=8, handlelength=1.2, labelspacing=0.2, columnspacing=1)


def mass_text(summary: dict[str, Any], key: str) -> str:
    """With the digits that its error bound, or the exact mass, leaves certain. Without either it gets three."""
    mass, exact = summary[key], summary.get("exact", {})
    error = summary.get("error_bound", {}).get(key)
    if error is None and "mass" in exact:
        error = abs(mass - exact["mass"])
    if error is None or mass == 0:
        return f"{mass:.3g}"
    return f"{mass:.{min(max(certain_digits(mass, error), 1), 9)}g}"


def describe(run: Run) -> str:
    """A failed run's mass means nothing, and is left out."""
    summary, options = run.summary, run.summary["options"]
    method = options["-eym_method"]
    from_table = method == "evolve" and options.get("-eym_initial", "exact") != "exact"
    from_table &= "-eym_fields" not in options or "columns read from the table" in summary.get("note", "")
    what = "table" if from_table else SOLUTIONS.get(options["-eym_solution"], options["-eym_solution"])
    theory = options.get("-eym_theory", "monopole" if options.get("-eym_higgs_vev") else None)
    if theory:
        what = "monopole" if (what, theory) == ("soliton", "monopole") else f"{what} of the theory {theory}"
    cells = f" on {summary['cells']} cells" if "cells" in summary and method not in ("shoot", "collocate") else ""
    masses = [key for key in ("mass", "final_mass") if key in summary and summary["status"] != "failed"]
    numbers = "".join(f", {key.replace('_', ' ')} {mass_text(summary, key)}" for key in masses)
    return f"{run.label[-LONGEST_LABEL:]}: {what}{METHODS[method]}{cells}, {summary['status']}{numbers}"


def title_of(runs: Sequence[Run]) -> str:
    if len(runs) <= MOST_TITLES:
        return "\n".join(describe(run) for run in runs)
    statuses = Counter(run.summary["status"] for run in runs)
    return f"{len(runs)} runs: " + ", ".join(f"{count} {status}" for status, count in statuses.items())


def arrange_runs(panels: Sequence[Panel], runs: Sequence[Run]) -> Figure:
    """The first panel must have one line for each run."""
    shades = list(matplotlib.colormaps["viridis"](np.linspace(0, 0.9, len(runs))))
    figure = arrange(panels, title_of(runs), COLOURS if len(runs) <= len(COLOURS) else shades)
    if len(runs) > 1:
        lines = figure.axes[0].lines[:: -(-len(runs) // 18)]  # of very many, some stand for the scale
        legend_below(figure, lines, [str(line.get_label())[-LONGEST_LABEL:].lstrip("_") for line in lines])
    return figure


def overview(runs: Sequence[Run]) -> Figure:
    """One panel for each thing that the runs have to show; modes are the first run's."""
    first = runs[0]
    fields = dict.fromkeys(name for run in runs for name in fields_of(run))
    panels: list[Panel] = [partial(draw_field, runs=runs, name=name) for name in (*fields, "A", "m", "delta")]
    if "r_horizon" in first.summary and first.summary["options"]["-eym_solution"] == "shock":
        panels += [partial(draw_horizon, runs=runs, name=name) for name in ("W", "A")]
    if any(has_residual(run) for run in runs):
        panels.append(partial(draw_history, runs=runs))
    if any("modes_flow" in run.tables for run in runs):
        panels.append(partial(draw_eigenvalues, runs=runs))
    if any("geometry" in run.tables for run in runs):
        panels.append(partial(draw_light, runs=runs))
    if any("interior" in run.tables for run in runs):
        panels += [partial(draw_interior, runs=runs, name=name) for name in ("ln_minus_A", *fields)]
    if any(ringing_modes(run.summary) for run in runs):
        panels.append(partial(draw_ringdown, runs=runs))
    sectors = [sector for sector in ("flow", "even", "odd") if f"modes_{sector}" in first.tables]
    panels += [partial(draw_modes, run=first, sector=sector) for sector in sectors]
    ringing = [name for name in ("ringdown", "scalar", "maxwell") if f"modes_{name}" in first.tables]
    panels += [partial(draw_eigenfunctions, run=first, name=name) for name in ringing]
    return arrange_runs(panels, runs)
