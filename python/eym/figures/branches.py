"""A sweep or a table of cases, each of which is a branch."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eym.figures import branch, maps
from eym.figures.results import Sweep
from eym.figures.style import Panel, arrange, legend_below, set_scale
from eym.figures.sweep import EVENTS, colour_scale, in_order, parameter_of, with_file

MOST_BRANCHES = 20  # that are drawn
MOST_MAPS = 6


def are_branches(sweep: Sweep) -> bool:
    return any("branch.of" in row for row in sweep.rows)


def event_columns(sweep: Sweep) -> list[str]:
    pattern = rf"branch\.({'|'.join(EVENTS)})\.\d+"
    return sorted({key for row in sweep.rows for key in row if re.fullmatch(pattern, key)})


def draw_events(axes: Axes, sweep: Sweep) -> None:
    """In the plane of the two options. Cases that differ in several options are not joined."""
    parameter, rows = in_order(sweep)
    joins = "-" if parameter_of(sweep) != "case" else "none"
    for key in event_columns(sweep):
        label, style = EVENTS[key.split(".")[1]]
        values = [row.get(key, np.nan) for row in rows]
        axes.plot(parameter, values, color="black", linestyle=joins, linewidth=0.7, label=label, **style)
    axes.set(xlabel=parameter_of(sweep), ylabel=next(row["branch.of"] for row in rows if "branch.of" in row))
    set_scale(axes, "x", parameter)


def draw_branches(axes: Axes, sweep: Sweep, x: str, y: str) -> None:
    scale, cases = colour_scale(axes, sweep), with_file(sweep, "branch.csv")
    drawn = cases[:: -(-len(cases) // MOST_BRANCHES)]
    colours = [scale.to_rgba(value) for value, _ in drawn]
    branch.draw_curves(axes, [sweep.case(row) for _, row in drawn], x, y, colours)
    if len(drawn) < len(cases):
        axes.set_title(f"{len(drawn)} of the {len(cases)} branches")


def overview(sweep: Sweep, x: str | None, y: Sequence[str]) -> Figure:
    """x and y are columns of the branches. A table of cases over two options gets a map of each event."""
    runs = [sweep.case(row) for _, row in with_file(sweep, "branch.csv")]
    panels: list[Panel] = []
    if not x and not y and maps.is_map(sweep):
        keys = event_columns(sweep)[:MOST_MAPS]
        panels += [partial(maps.draw_quantity, sweep=sweep, rows=sweep.rows, key=key, title="") for key in keys]
    elif not x and not y and event_columns(sweep):
        panels.append(partial(draw_events, sweep=sweep))
    if runs:
        panels += [partial(draw_branches, sweep=sweep, x=pair[0], y=pair[1]) for pair in branch.pairs_of(runs, x, y)]
    if not panels:
        raise ValueError("these branches have no events, and only their summaries were kept")
    figure = arrange(panels, f"Branches for each {', '.join(sweep.names)}")
    kinds = {key.split(".")[1] for key in event_columns(sweep)}
    key = branch.key_of(runs, kinds)
    legend_below(figure, list(key.values()), list(key))
    return figure


def names_own_columns(sweep: Sweep, names: Sequence[str]) -> bool:
    """Whether the user asks for the events or the sweep's options, which only its own table has."""
    wanted = {f"eym_{name.strip('-_').removeprefix('eym_')}" for name in names}
    return any(name.startswith("branch.") for name in names) or bool(wanted & set(sweep.names))
