"""An evolution in physical time, and the search for its threshold."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.animation import FuncAnimation
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eym.files import Run, Table
from eym.figures.static import describe
from eym.figures.style import Panel, arrange, make_figure

TIME_LABEL = "proper time at the centre"
LABELS = {"W": "$W$", "compactness": "$2m/r$", "b": "$b = W''(0)/2$", "mass": "mass on the grid", "min_A": "min $A$"}


def snapshots_of(run: Run) -> Table:
    """With a row for each time, out to a little beyond where anything happens."""
    table = run.tables["snapshots"]
    snapshots = table.reshape(np.count_nonzero(table["r"] == 0), -1)
    change = np.ptp(snapshots["W"], axis=0)
    reach = 1.3 * snapshots["r"][0][change >= 0.02 * change.max()].max()
    return snapshots[:, : max(np.count_nonzero(snapshots["r"][0] <= reach), 2)]


def draw_space_time(axes: Axes, run: Run, name: str, clock: str = "time") -> None:
    snapshots = snapshots_of(run)
    if len(snapshots) == 1:
        axes.plot(snapshots["r"][0], snapshots[name][0])
        axes.set(xlabel="$r$", ylabel=LABELS[name])
        return
    axes.grid(False)
    shades = "viridis" if name == "W" else "magma"
    mesh = axes.pcolormesh(
        snapshots["r"], snapshots[clock], snapshots[name], shading="gouraud", cmap=shades, rasterized=True
    )
    axes.set(xlabel="$r$", ylabel=TIME_LABEL if clock == "time" else "time at infinity", title=LABELS[name])
    assert axes.figure
    axes.figure.colorbar(mesh, ax=axes)


def draw_course(axes: Axes, run: Run, name: str) -> None:
    history = run.tables["history"]
    axes.plot(history["time"], history[name])
    axes.set(xlabel=TIME_LABEL, ylabel=LABELS[name])
    if name == "mass":
        axes.set_ylim(0, 1.1 * history["mass"].max() or 1)


def draw_clocks(axes: Axes, run: Run) -> None:
    axes.plot(run.tables["history"]["time"], run.tables["history"]["time_infinity"])
    axes.set(xlabel=TIME_LABEL, ylabel="time at infinity")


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
        axes.set(xlabel=TIME_LABEL, ylabel=LABELS["b"], title="The bracket's dispersing end")
        return
    left = accumulation_time(echoes, delta) - echoes["time"]
    shown = left > 0.3 / abs(echoes["b"]).max()
    axes.plot(-np.log(left[shown]), (left * echoes["b"])[shown])
    axes.set(xlabel=r"$-\ln(t_* - t)$", ylabel=r"$(t_* - t)\,b$", title=rf"Echoes: $\Delta$ = {delta:.4f}")


def draw_scaling(axes: Axes, run: Run) -> None:
    found, trials = run.summary["threshold"], run.tables["threshold"]
    distance = abs(trials["amplitude"] - (found["low"] + found["high"]) / 2)
    shown = (trials["collapsed"] == 0) & (distance > found["high"] - found["low"])
    axes.loglog(distance[shown], trials["b_max"][shown], "o", markersize=3)
    axes.set(xlabel="distance from the threshold", ylabel="max $|b|$", title="Scaling")
    if "gamma" in found:
        ends = np.array([distance[shown].min(), distance[shown].max()])
        scale = np.median(trials["b_max"][shown] * distance[shown] ** found["gamma"])
        axes.loglog(ends, scale * ends ** -found["gamma"], linewidth=1, zorder=1)
        axes.set_title(rf"Scaling: $\gamma$ = {found['gamma']:.4f}")


def overview(run: Run) -> Figure:
    panels: list[Panel] = [partial(draw_space_time, run=run, name=name) for name in ("W", "compactness")]
    panels += [partial(draw_course, run=run, name=name) for name in ("b", "min_A")]
    if "threshold" in run.summary and len(run.tables["echoes"]):
        panels += [partial(draw_echoes, run=run), partial(draw_scaling, run=run)]
    else:
        panels += [partial(draw_course, run=run, name="mass"), partial(draw_clocks, run=run)]
    return arrange(panels, describe(run))


def animate(run: Run, path: Path) -> None:
    """Pillow writes a GIF; other formats need ffmpeg."""
    snapshots = snapshots_of(run)
    figure, panels = make_figure(1, 2)
    lines = {}
    for axes, name in zip(panels, ("W", "compactness")):
        (lines[name],) = axes.plot(snapshots["r"][0], snapshots[name][0])
        axes.set(xlabel="$r$", ylabel=LABELS[name], ylim=(snapshots[name].min() - 0.02, snapshots[name].max() + 0.02))
    title = figure.suptitle("time")
    figure.draw_without_rendering()
    figure.set_layout_engine("none")

    def show(frame: Table) -> list[Artist]:
        for name, line in lines.items():
            line.set_ydata(frame[name])
        title.set_text(f"time {frame['time'][0]:.3f} at the centre, {frame['time_infinity'][0]:.3f} at infinity")
        return [*lines.values(), title]

    animation = FuncAnimation(figure, show, list(snapshots))
    animation.save(path, writer="pillow" if path.suffix.lower() == ".gif" else "ffmpeg", fps=15, dpi=80)
