"""A sweep: its quantities against the parameter, and its profiles on one colour scale."""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from eym.files import Row, Sweep, load
from eym.figures.static import field_of
from eym.figures.style import COLOURS, X_LABEL, Panel, arrange

MOST_PROFILES = 40
QUANTITIES = {
    "mass": "mass",
    "b": "$b$",
    "b_max": "max $|b|$",
    "w_infinity": "$W$ at infinity",
    "w_horizon": "$W$ at the horizon",
    "r_horizon": "horizon radius",
    "sigma_0": r"$\sigma_0$",
    "min_A": "min $A$",
    "time": "time",
    "threshold.low": "threshold",
    "spectrum.flow.re": r"leading $\lambda$ of the flow",
    "spectrum.even.omega2": r"lowest even $\omega^2$",
    "spectrum.odd.omega2": r"lowest odd $\omega^2$",
}
FILLED: dict[str, Any] = {"color": COLOURS[0], "linestyle": "-", "marker": "o"}
OPEN: dict[str, Any] = {"color": COLOURS[1], "linestyle": "--", "marker": "o", "fillstyle": "none"}
KINDS = {"stable": FILLED, "unstable": OPEN, "steady": FILLED, "dispersed": FILLED, "collapsed": OPEN}
OTHER: dict[str, Any] = {"color": "grey", "linestyle": "none", "marker": "x"}


def kind_of(row: Row, key: str = "") -> str:
    """The verdict of the quantity's own sector, or else the worst of all, or else the status."""
    sector = f"stability.{key.split('.')[1]}" if key.startswith("spectrum.") else "stability."
    verdicts = {verdict for name, verdict in row.items() if name.startswith(sector)}
    return next((word for word in ("unstable", "undecided", "stable") if word in verdicts), str(row["status"]))


def is_logarithmic(sweep: Sweep) -> bool:
    values = np.unique([row[sweep.name] for row in sweep.rows])
    return bool(values[0] > 0 and values[-1] > 8 * values[0] and np.median(values) < (values[0] + values[-1]) / 3)


def draw_quantity(axes: Axes, sweep: Sweep, key: str) -> None:
    rows = sorted(sweep.rows, key=lambda row: row[sweep.name])
    parameter = [row[sweep.name] for row in rows]
    for kind in dict.fromkeys(kind_of(row, key) for row in rows if key in row):
        values = [row.get(key, np.nan) if kind_of(row, key) == kind else np.nan for row in rows]
        axes.plot(parameter, values, label=kind, markersize=4 if len(rows) < 60 else 2, **KINDS.get(kind, OTHER))
    if missing := [row[sweep.name] for row in rows if "mass" not in row]:
        transform = axes.get_xaxis_transform()
        axes.plot(missing, [0.03] * len(missing), "|", color="grey", transform=transform, label="no result")
    axes.set(xlabel=sweep.name, ylabel=QUANTITIES[key], xscale="log" if is_logarithmic(sweep) else "linear")


def draw_errors(axes: Axes, sweep: Sweep, keys: list[str]) -> None:
    rows = sorted(sweep.rows, key=lambda row: row[sweep.name])
    for key in keys:
        errors = [row.get(key) or np.nan for row in rows]
        axes.semilogy([row[sweep.name] for row in rows], errors, "o-", markersize=3, label=key.removeprefix("error."))
    axes.set(xlabel=sweep.name, ylabel="error", xscale="log" if is_logarithmic(sweep) else "linear")
    axes.legend(fontsize=8)


def draw_profiles(axes: Axes, sweep: Sweep, name: str) -> None:
    rows = [row for row in sweep.rows if "mass" in row]
    values = [row[sweep.name] for row in rows]
    scale = ScalarMappable((LogNorm if is_logarithmic(sweep) else Normalize)(min(values), max(values)), "viridis")
    for row in rows[:: -(-len(rows) // MOST_PROFILES)]:
        run = load(sweep.folder / row["folder"])
        field, label = field_of(run, name)
        style = "-" if KINDS.get(kind_of(row)) is FILLED else "--"
        axes.plot(run.profile["x"], field, style, color=scale.to_rgba(row[sweep.name]), linewidth=1)
        axes.set(xlabel=X_LABEL, ylabel=label)
    assert axes.figure
    axes.figure.colorbar(scale, ax=axes, label=sweep.name)


def varies(sweep: Sweep, key: str) -> bool:
    """By more than rounding, and otherwise than the parameter itself."""
    pairs = np.array([(row[sweep.name], row[key]) for row in sweep.rows if key in row]).reshape(-1, 2)
    return len(pairs) > 0 and np.ptp(pairs[:, 1]) > 1e-11 and not np.allclose(pairs[:, 0], pairs[:, 1])


def overview(sweep: Sweep) -> Figure:
    if not any("mass" in row for row in sweep.rows):
        raise ValueError("no case of the sweep has a result")
    keys = [key for key in QUANTITIES if key == "mass" or varies(sweep, key)]
    panels: list[Panel] = [partial(draw_quantity, sweep=sweep, key=key) for key in keys]
    errors = dict.fromkeys(key for row in sweep.rows for key in row if key.startswith(("error.", "mass_drift")))
    if errors:
        panels.append(partial(draw_errors, sweep=sweep, keys=list(errors)))
    panels += [partial(draw_profiles, sweep=sweep, name=name) for name in ("W", "A")]
    kinds = Counter(kind_of(row) for row in sweep.rows)
    figure = arrange(panels, f"{sweep.name}: " + ", ".join(f"{count} {kind}" for kind, count in kinds.items()))
    figure.axes[0].legend()
    return figure
