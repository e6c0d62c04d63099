"""The search for a threshold: its trials, and the laws that they follow."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eym.display import first_place
from eym.figures import evolution, orbit, static
from eym.figures.results import Run, Table
from eym.figures.style import FRAMED, Panel, arrange

DISTANCE_LABEL = "distance from the threshold"
SHOWN_PERIODS = (5, 1.5)  # before the run leaves the critical solution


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


def scaled_echoes(echoes: Table, delta: float, name: str = "b") -> tuple[Table, Table]:
    """-ln(t* - t) and (t* - t) times b or e, until the run leaves the echoing solution."""
    left = accumulation_time(echoes, delta) - echoes["time"]
    shown = left > 0.3 / abs(echoes["b"]).max()
    return -np.log(left[shown]), (left * echoes[name])[shown]


def draw_echoes(axes: Axes, run: Run) -> None:
    delta = run.summary["threshold"]["delta"]
    axes.plot(*scaled_echoes(run.tables["echoes"], delta))
    axes.set(xlabel=r"$-\ln(t_* - t)$", ylabel=r"$(t_* - t)\,b$", title=rf"Echoes: $\Delta$ = {delta:.3f}")


def draw_turning(axes: Axes, run: Run) -> None:
    found = run.summary["threshold"]
    tau, b = scaled_echoes(run.tables["echoes"], found["delta"])
    e = scaled_echoes(run.tables["echoes"], found["delta"], "e")[1]
    shown = (tau > tau[-1] - SHOWN_PERIODS[0] * found["delta"]) & (tau < tau[-1] - SHOWN_PERIODS[1] * found["delta"])
    orbit.draw_turning(axes, b[shown], e[shown], f"At the centre, turning at the rate {found['turning_rate']:.2f}")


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
    axes.legend(**FRAMED)


def draw_trials(axes: Axes, run: Run) -> None:
    trials = run.tables["threshold"]
    names = trials.dtype.names or ()
    counts = [name for name in names if name.startswith("growing_")]
    for name in counts:
        axes.plot(trials[varied(run)], trials[name], "o", fillstyle="none", label=name.removeprefix("growing_"))
    if counts:
        axes.set(ylabel="growing modes", yticks=np.unique([trials[name] for name in counts]))
        axes.legend(loc="center left", **FRAMED)
    elif "vacuum" in names and trials["collapsed"].all():
        axes.plot(trials[varied(run)], trials["vacuum"], "o", fillstyle="none")
        axes.set(ylabel="final vacuum of $W$", yticks=[-1, 1])
    else:
        axes.plot(trials[varied(run)], trials["collapsed"], "o", fillstyle="none")
        axes.set(yticks=[0, 1], yticklabels=["disperses", "collapses"], ylim=(-0.5, 1.5))
        axes.tick_params(axis="y", labelrotation=90)
        for label in axes.get_yticklabels():
            label.set_verticalalignment("center")
    axes.set(xlabel=varied(run), title=f"{len(trials)} trials on the full grid")


def title_of(run: Run) -> str:
    """The bracket is widened by the grid's error and rounded outward, as in the report."""
    found = run.summary.get("threshold", {})
    if not {"low", "high"} <= found.keys():
        return static.describe(run)
    low, high = found["low"] - found.get("grid_error", 0), found["high"] + found.get("grid_error", 0)
    places = min(max(first_place(high - low) + 1, 0), 15)
    low, high = np.floor(low * 10.0**places) / 10.0**places, np.ceil(high * 10.0**places) / 10.0**places
    kind = f" of type {found['type']}" if "type" in found else ""
    answer = f"A threshold{kind} lies between {varied(run)} = {low:.{places}f} and {high:.{places}f}"
    return f"{answer}\n{static.describe(run)}"


def overview(run: Run) -> Figure:
    """The fields are those of one end of the bracket. A search that has not finished has only its trials to show."""
    panels: list[Panel] = [partial(draw_trials, run=run)]
    if "snapshots" in run.tables:
        found = run.summary["threshold"]
        panels = evolution.panels_of(run)[:4]
        if "turning_rate" in found:
            panels[3] = partial(draw_turning, run=run)
        panels.append(partial(draw_echoes if "delta" in found else draw_trials, run=run))
        panels.append(partial(draw_lifetime if found.get("type") in ("I", "III") else draw_scaling, run=run))
    elif "profile" in run.tables:
        panels += [partial(static.draw_field, runs=[run], name=name) for name in (*static.fields_of(run), "A")]
    return arrange(panels, title_of(run))
