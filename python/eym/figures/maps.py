"""A table of cases over two numeric options, as maps of their plane."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import LogNorm, Normalize, SymLogNorm
from matplotlib.figure import Figure

from eym.figures.results import Row, Sweep
from eym.figures.style import COLOURS, Panel, arrange, set_scale
from eym.figures.sweep import OUTLYING, QUANTITIES, changing, column_named

MOST_GROUPS = 6
OUTCOMES = {
    "stable": (COLOURS[0], "o"),
    "odd unstable": (COLOURS[1], "^"),
    "even unstable": (COLOURS[2], "v"),
    "even and odd unstable": (COLOURS[3], "s"),
    "flow unstable": (COLOURS[4], "D"),
    "steady": (COLOURS[0], "o"),
    "dispersed": (COLOURS[0], "o"),
    "collapsed": (COLOURS[1], "s"),
    "collapsed, W = -1": (COLOURS[1], "s"),
    "collapsed, W = +1": (COLOURS[2], "D"),
    "settled": (COLOURS[4], "s"),
    "settled, W = -1": (COLOURS[4], "s"),
    "settled, W = +1": (COLOURS[5], "D"),
    "ringing": (COLOURS[3], "^"),
    "ringing, with a horizon": (COLOURS[3], "s"),
    "undecided": ("black", "x"),
    "stopped": ("black", "+"),
    "no result": ("0.5", "."),
    "no solution": ("0.85", "s"),
}


def axes_of(sweep: Sweep) -> list[str]:
    """The numeric options that change."""
    return [name for name in changing(sweep) if all(isinstance(row.get(name), float) for row in sweep.rows)]


def is_map(sweep: Sweep) -> bool:
    return len(axes_of(sweep)) == 2


def outcome_of(row: Row) -> str:
    if row.get("no_solution"):
        return "no solution"
    verdicts = {key.removeprefix("stability."): word for key, word in row.items() if key.startswith("stability.")}
    if row["status"] == "ringing":
        return "ringing, with a horizon" if row.get("r_horizon") else "ringing"
    if row["status"] in ("collapsed", "settled") and "constraint_defect" in row and "w_infinity" not in row:
        return str(row["status"])  # what a theory's evolution leaves is always stable
    if unstable := [sector for sector, word in verdicts.items() if word == "unstable"]:
        return f"{' and '.join(unstable)} unstable"
    if verdicts:
        return "undecided" if "undecided" in verdicts.values() else "stable"
    if row["status"] in ("collapsed", "settled") and abs(abs(row.get("w_horizon", 0)) - 1) < 1e-3:
        return f"{row['status']}, W = {row['w_horizon']:+.0f}"
    return "no result" if row["status"] not in OUTCOMES else str(row["status"])


def place(axes: Axes, sweep: Sweep, rows: list[Row], **style: Any) -> Any:
    x, y = axes_of(sweep)
    across = max(len({row[name] for row in sweep.rows}) for name in (x, y))
    size: dict[str, Any] = {"s": np.clip((130 / across) ** 2, 9, 70)}
    if style.get("label") == "no solution":  # squares that fill their share of the plane
        size = {"s": min((210 / across) ** 2, 900), "zorder": 0, "linewidths": 0}
    return axes.scatter([row[x] for row in rows], [row[y] for row in rows], **size, **style)


def label(axes: Axes, sweep: Sweep, title: str) -> None:
    x, y = axes_of(sweep)
    axes.set(xlabel=x, ylabel=y, title=title)
    for axis, name in zip("xy", (x, y)):
        set_scale(axes, axis, [row[name] for row in sweep.rows])


def draw_outcomes(axes: Axes, sweep: Sweep, rows: list[Row], title: str) -> None:
    for outcome in sorted({outcome_of(row) for row in rows}):
        colour, marker = OUTCOMES.get(outcome, (COLOURS[6], "P"))
        place(
            axes, sweep, [row for row in rows if outcome_of(row) == outcome], color=colour, marker=marker, label=outcome
        )
    label(axes, sweep, title)
    legend = axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.2), ncol=2, fontsize=8, columnspacing=1, handletextpad=0.2
    )
    for sample in legend.findobj(PathCollection):
        sample.set(sizes=[30])


def shading(values: list[float]) -> Normalize:
    """If a few values would leave one colour for the rest, the scale is logarithmic."""
    sizes = [abs(value) for value in values if value]
    if not sizes or max(sizes) < OUTLYING * np.median(sizes):
        return Normalize()
    return LogNorm() if min(values) > 0 else SymLogNorm(10 ** np.floor(np.log10(np.median(sizes))))


def draw_quantity(axes: Axes, sweep: Sweep, rows: list[Row], key: str, title: str) -> None:
    rows = [row for row in rows if key in row and row["status"] not in ("failed", "stopped")]
    if not rows:
        return
    values = [row[key] for row in rows]
    dots = place(axes, sweep, rows, c=values, marker="s", norm=shading(values))
    label(axes, sweep, ", ".join(filter(None, [title, QUANTITIES.get(key, key)])))
    assert axes.figure
    axes.figure.colorbar(dots, ax=axes)


def overview(sweep: Sweep, chosen: Sequence[str] = ()) -> Figure:
    """If options with words as values change too, each choice of them gets a map of its own."""
    others = [name for name in changing(sweep) if name not in axes_of(sweep)]
    groups: dict[str, list[Row]] = {}
    for row in sweep.rows:
        groups.setdefault(", ".join(str(row.get(name, "default")) for name in others), []).append(row)
    if len(groups) > MOST_GROUPS:
        groups = {"": sweep.rows}
    panels: list[Panel] = [
        partial(draw_outcomes, sweep=sweep, rows=rows, title=title or "outcome") for title, rows in groups.items()
    ]
    usual = [key for key in ("mass", "final_mass", "r_horizon") if len({row.get(key) for row in sweep.rows}) > 1]
    keys = [column_named(sweep.rows, name) for name in chosen] or usual[: 2 * (len(groups) == 1)]
    panels += [
        partial(draw_quantity, sweep=sweep, rows=rows, key=key, title=title)
        for key in keys
        for title, rows in groups.items()
    ]
    counts = Counter("without a solution" if row.get("no_solution") else row["status"] for row in sweep.rows)
    figure = arrange(panels, ", ".join(f"{count} {status}" for status, count in counts.items()))
    figure.set_figheight(1.25 * figure.get_figheight())
    return figure
