"""The search for a threshold: its trials, and the laws that they follow."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eym.figures import evolution, static
from eym.figures.style import Panel, arrange
from eym.files import Run, Table

DISTANCE_LABEL = "distance from the threshold"


def varied(run: Run) -> str:
    return str((run.tables["threshold"].dtype.names or [""])[0])


def offsets(run: Run) -> Table:
    """Of each trial from the threshold; NaN for the bracket's own ends, whose distance is not known."""
    found = run.summary["threshold"]
    offset: Table = run.tables["threshold"][varied(run)] - (found["low"] + found["high"]) / 2
    return np.where(abs(offset) > found["high"] - found["low"], offset, np.nan)


def accumulation_time(echoes: Table, delta: float) -> float:
    """Where the zeros of b pile up: each interval between them is e^(-delta / 2) times the one before."""
    time, b = echoes["time"], echoes["b"]
    before = np.flatnonzero(b[:-1] * b[1:] < 0)
    zeros = time[before] - b[before] * np.diff(time)[before] / np.diff(b)[before]
    first, second = zeros[zeros < time[abs(b).argmax()]][[-5, -3]]
    return float(second + (second - first) / np.expm1(delta))


def draw_echoes(axes: Axes, run: Run) -> None:
    echoes, delta = run.tables["echoes"], run.summary["threshold"].get("delta")
    if delta is None:
        axes.plot(echoes["time"], echoes["b"])
        axes.set(xlabel=evolution.CENTRE_TIME, ylabel=evolution.LABELS["b"], title="The end of the bracket")
        return
    left = accumulation_time(echoes, delta) - echoes["time"]
    shown = left > 0.3 / abs(echoes["b"]).max()
    axes.plot(-np.log(left[shown]), (left * echoes["b"])[shown])
    axes.set(xlabel=r"$-\ln(t_* - t)$", ylabel=r"$(t_* - t)\,b$", title=rf"Echoes: $\Delta$ = {delta:.3f}")


def draw_scaling(axes: Axes, run: Run) -> None:
    found, trials, distance = run.summary["threshold"], run.tables["threshold"], abs(offsets(run))
    shown = (trials["collapsed"] == 0) & np.isfinite(distance)
    axes.loglog(distance[shown], trials["b_max"][shown], "o", markersize=3)
    axes.set(xlabel=DISTANCE_LABEL, ylabel="max $|b|$", title="Scaling")
    if "gamma" in found:
        ends = np.array([distance[shown].min(), distance[shown].max()])
        scale = np.median(trials["b_max"][shown] * distance[shown] ** found["gamma"])
        axes.loglog(ends, scale * ends ** -found["gamma"], linewidth=1, zorder=1)
        axes.set_title(rf"Scaling: $\gamma$ = {found['gamma']:.3f}")


def draw_lifetime(axes: Axes, run: Run) -> None:
    found, trials, offset = run.summary["threshold"], run.tables["threshold"], offsets(run)
    time = trials["departure" if found["type"] == "III" else "time_infinity"]
    for side, label in ((offset < 0, "below"), (offset > 0, "above")):
        axes.semilogx(abs(offset[side]), time[side], "o", markersize=3, label=label)
    lifetime = f": lifetime {found['lifetime']:.2f}" if "lifetime" in found else ""
    axes.set(xlabel=DISTANCE_LABEL, ylabel="time at infinity", title=f"Type {found['type']}{lifetime}")
    axes.legend()


def draw_trials(axes: Axes, run: Run) -> None:
    trials = run.tables["threshold"]
    outcomes = [name for name in trials.dtype.names or [] if name.startswith(("collapsed", "vacuum", "growing_"))]
    for name in outcomes:
        axes.plot(trials[varied(run)], trials[name], "o", fillstyle="none", label=name.replace("_", " "))
    axes.set(xlabel=varied(run), ylabel="outcome", title=f"{len(trials)} trials on the full grid")
    axes.legend()


def overview(run: Run) -> Figure:
    """A search that has not finished has only its trials to show."""
    panels: list[Panel] = [partial(draw_trials, run=run)]
    if "snapshots" in run.tables:
        lingers = run.summary["threshold"].get("type") in ("I", "III")
        panels = evolution.panels_of(run)[:4]
        panels += [partial(draw_echoes, run=run)] if "echoes" in run.tables and not lingers else []
        panels += [partial(draw_trials, run=run)] if len(panels) == 4 else []
        panels.append(partial(draw_lifetime if lingers else draw_scaling, run=run))
    elif "profile" in run.tables:
        panels += [partial(static.draw_field, runs=[run], name=name) for name in ("W", "A")]
    return arrange(panels, static.describe(run))
