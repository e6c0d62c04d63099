"""Branches of static solutions, alone or overlaid: solid where they are stable, and dashed where they are not."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import partial
from itertools import cycle, groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from eym.figures.results import Row, Run
from eym.figures.style import COLOURS, Panel, arrange, legend_below, set_scale
from eym.figures.sweep import EVENTS, LABELS, column_named, kind_of, spare_from_outliers

LINES = {"stable": "-", "unstable": "--", "undecided": ":"}
SPANNING_DECADES = ("eym_horizon_radius", "eym_lambda", "eym_w_infinity")  # a theory's own parameters do not
PHASE_DIAGRAM = ("temperature", "free_energy")
RADIUS = "eym_horizon_radius"
BALD = (-1, 0, 1)  # values of W at the horizon
USUAL = ["mass", "b", "_horizon", "temperature", "shadow_radius", "spectrum.even.omega2"]
USUAL += ["spectrum.ringdown.even.im", "spectrum.scalar.im", "spectrum.maxwell.im"]


def rows_of(run: Run) -> list[Row]:
    table = run.tables["branch"]
    rows = (dict(zip(table.dtype.names or (), row)) for row in table.tolist())
    return [{key: value for key, value in row.items() if value != "" and value == value} for row in rows]


def event_point(run: Run, rows: list[Row], event: Row) -> Row:
    """An event has its main numbers itself. The others are interpolated between the rows beside it."""
    before, after = rows[math.floor(event["row"])], rows[math.ceil(event["row"])]
    share = event["row"] % 1
    numbers = [key for key, value in before.items() if isinstance(value, float) and key in after]
    between = {key: before[key] + share * (after[key] - before[key]) for key in numbers}
    if "temperature" in event and "r_horizon" in event:
        between["free_energy"] = event["mass"] - event["temperature"] * math.pi * event["r_horizon"] ** 2
    return between | event | {run.summary["branch"]["of"]: event["value"]}


def stretches(run: Run) -> list[tuple[str, list[Row]]]:
    """The points in their order, in stretches with one verdict. A verdict changes at an event, if there is one."""
    rows = [row | {"row": k} for k, row in enumerate(rows_of(run))]
    events = [event_point(run, rows, event) for event in run.summary["branch"]["events"]]
    points = sorted([*rows, *events], key=lambda point: point["row"] or -("kind" in point))

    def verdict(pair: tuple[Row, Row]) -> str:
        row = next((point for point in pair if "status" in point), rows[math.floor(pair[0]["row"])])
        return kind_of(row)

    groups = ((kind, list(pairs)) for kind, pairs in groupby(zip(points, points[1:]), verdict))
    return [(kind, [pairs[0][0], *(pair[1] for pair in pairs)]) for kind, pairs in groups] or [("steady", rows)]


def name_of(event: Row) -> str:
    return "lost" if event.get("only_where_stopped") else str(event.get("reason", event["kind"]))


def draw_reference(axes: Axes, run: Run, y: str, colour: Any) -> None:
    """A single solution is a level line. A soliton's free energy is its mass."""
    numbers = {"free_energy": run.summary.get("mass")} | run.summary
    if isinstance(level := numbers.get(y), float):
        axes.axhline(level, color=colour, linewidth=1)


def draw_curves(axes: Axes, runs: Sequence[Run], x: str, y: str, colours: Sequence[Any] = COLOURS) -> None:
    drawn: list[Row] = []
    options = runs[0].summary["options"]
    holds_limit = options.get("-eym_branch_hold", "w_infinity") == "w_infinity" or options.get("-eym_w_horizon") in BALD
    has_one_soliton = (x, y, len(runs), options.get("-eym_branch")) == (*PHASE_DIAGRAM, 1, RADIUS) and holds_limit
    for run, colour in zip(runs, cycle(colours)):
        if "branch" not in run.tables:
            draw_reference(axes, run, y, colour)
            continue
        for kind, points in stretches(run):
            across, up = ([point.get(key, np.nan) for point in points] for key in (x, y))
            axes.plot(across, up, LINES.get(kind, "-"), color=colour)
            drawn += [point for point in points if x in point and y in point]
    for event in (point for point in drawn if "kind" in point and name_of(point) in EVENTS):
        axes.plot(event[x], event[y], color="black", linestyle="none", **EVENTS[name_of(event)][1])
    for event in (point for point in drawn if point.get("with") == "soliton" and has_one_soliton):
        axes.axhline(event[y], color="0.5", linewidth=1, zorder=1)
        axes.annotate("soliton", (1, event[y]), xycoords=axes.get_yaxis_transform(), ha="right", va="bottom", size=8)
    axes.set(xlabel=LABELS.get(x, x), ylabel=LABELS.get(y, y))
    if drawn:
        if x in SPANNING_DECADES or not x.startswith("eym_"):
            set_scale(axes, "x", [point[x] for point in drawn])
        spare_from_outliers(axes, [point[y] for point in drawn])


def key_of(runs: Sequence[Run], kinds: Collection[str] = ()) -> dict[str, Line2D]:
    """For the legend: the verdicts, and the kinds of events."""
    found = [stretch for run in runs for stretch in stretches(run)]
    names = {*kinds, *(name_of(point) for _, points in found for point in points if "kind" in point)}
    key = {kind: Line2D([], [], color="0.3", linestyle=LINES[kind]) for kind, _ in found if kind in LINES}
    for name, (label, style) in EVENTS.items():
        if name in names:
            key[label] = Line2D([], [], color="black", linestyle="none", **style)
    return key


def pairs_of(runs: Sequence[Run], x: str | None, y: Sequence[str]) -> list[tuple[str, str]]:
    """Without x it is the parameter. Without either, the usual numbers are drawn, and then the phase diagram."""
    rows = [row for run in runs for row in rows_of(run)]
    parameters = list(dict.fromkeys(run.summary["branch"]["of"] for run in runs))
    if len(parameters) > 1 and not x:
        raise ValueError(f"these are branches in {' and '.join(parameters)}, so they need an x that they share")
    across = column_named(rows, x or parameters[0])
    at_horizon = [key for key in rows[0] if key.endswith("_horizon") and key != "r_horizon"]
    keys = [key for name in USUAL for key in (at_horizon if name == "_horizon" else [name])]
    usual = [key for key in keys if len({round(row[key], 9) for row in rows if key in row}) > len(rows) / 3 / len(runs)]
    pairs = [(across, column_named(rows, name)) for name in y or (["mass"] if x else usual or ["mass"])]
    if not x and not y and "temperature" in usual:
        pairs.append(PHASE_DIAGRAM)
    return pairs


def overview(runs: Sequence[Run], x: str | None, y: Sequence[str]) -> Figure:
    """Runs without a branch are drawn as lines of reference."""
    branches = [run for run in runs if "branch" in run.tables]
    panels: list[Panel] = [partial(draw_curves, runs=runs, x=pair[0], y=pair[1]) for pair in pairs_of(branches, x, y)]
    parameters = ", ".join(dict.fromkeys(run.summary["branch"]["of"] for run in branches))
    figure = arrange(panels, f"{'Branches' if len(branches) > 1 else 'The branch'} in {parameters}")
    key = {run.label: Line2D([], [], color=colour) for run, colour in zip(runs, cycle(COLOURS)) if len(runs) > 1}
    key |= key_of(branches)
    legend_below(figure, list(key.values()), list(key))
    return figure
