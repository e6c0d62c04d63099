"""An evolution in physical time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.animation import FuncAnimation, writers
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eym.figures.results import Run, Table
from eym.figures.static import arrange_runs, describe
from eym.figures.style import STYLE, Panel, arrange, make_figure

CENTRE_TIME = "proper time at the centre"
FAR_TIME = "time at infinity"
LABELS = {"W": "$W$", "compactness": "$2m/r$", "b": "$b = W''(0)/2$", "mass": "mass on the grid", "min_A": "min $A$"}
TWISTED_LABELS = {"W": "$|W|$", "phase": "phase of $W$, from infinity inward"}
SHADES = {"W": "viridis", "compactness": "magma", "phase": "twilight_shifted"}
POINTS = 300
FAINTEST = 1e-10  # a smaller signal is rounding noise


def penetrates(run: Run) -> bool:
    return "signal" in run.tables


def is_twisted(run: Run) -> bool:
    return "-eym_pulse_twist" in run.summary["options"]


def has_theory(run: Run) -> bool:
    return "-eym_fields" in run.summary["options"]


def fields_of(run: Run) -> list[str]:
    return [name.strip() for name in run.summary["options"].get("-eym_fields", "W").split(",")]


def label_of(run: Run, name: str) -> str:
    if has_theory(run) and name in fields_of(run):
        return name
    return (LABELS | TWISTED_LABELS if is_twisted(run) else LABELS)[name]


def winding(phase: Table) -> Table:
    """Only differences of the phase have a meaning, so it is followed inward from the outermost point."""
    inward = np.unwrap(phase[::-1])
    followed: Table = (inward - inward[0])[::-1]
    return followed


def reach_of(run: Run, frames: list[Table]) -> float:
    """A radius a little beyond where anything happens. Penetrating slices go on to infinity, and waves with them."""
    first = frames[0][np.isfinite(frames[0]["r"])]
    if penetrates(run):
        bulk = first["r"][first["compactness"] >= 0.2 * first["compactness"].max()]
        return float(min(2 * bulk.max(), 8 * first["r"][first["compactness"].argmax()], first["r"][-1]) or 1)
    change = np.ptp([frame["W"] for frame in frames], axis=0)
    return float(min(1.3 * first["r"][change >= 0.02 * change.max()].max(), first["r"][-1]))


def snapshots_of(run: Run) -> Table:
    """With a row for each time and the same radii in all. Where a slice is cut off inside a horizon, it has NaN."""
    table = run.tables["snapshots"]
    frames = np.split(table, np.flatnonzero(np.diff(table["time"]) != 0) + 1)
    reach = reach_of(run, frames)
    radii = np.linspace(0, reach, POINTS) if penetrates(run) else frames[0]["r"][frames[0]["r"] <= reach]
    snapshots = np.empty((len(frames), len(radii)), table.dtype)
    for row, frame in zip(snapshots, frames):
        row["time"], row["time_infinity"], row["r"] = frame["time"][0], frame["time_infinity"][0], radii
        for name in (*fields_of(run), "compactness"):
            row[name] = np.interp(radii, frame["r"], frame[name], left=np.nan)
        if is_twisted(run):
            followed = np.interp(radii, frame["r"], winding(frame["phase"]), left=np.nan)
            row["phase"] = (followed + np.pi) % (2 * np.pi) - np.pi
    return snapshots


def draw_space_time(axes: Axes, run: Run, name: str, clock: str = "time") -> None:
    snapshots = snapshots_of(run)
    if len(snapshots) == 1:
        axes.plot(snapshots["r"][0], snapshots[name][0])
        axes.set(xlabel="$r$", ylabel=label_of(run, name))
        return
    axes.grid(False)
    clock = "time_infinity" if penetrates(run) else clock
    shades = SHADES["W" if name in fields_of(run) else name]
    mesh = axes.pcolormesh(
        snapshots["r"], snapshots[clock], snapshots[name], shading="gouraud", cmap=shades, rasterized=True
    )
    if name == "phase" and is_twisted(run):
        mesh.set_clim(-np.pi, np.pi)
    axes.set(xlabel="$r$", ylabel=CENTRE_TIME if clock == "time" else FAR_TIME, title=label_of(run, name))
    if penetrates(run):
        held = run.tables["signal"][run.tables["signal"]["r_horizon"] > 0]
        axes.fill_betweenx(held["time"], held["r_horizon"], color="black", linewidth=0)
        axes.plot(held["r_horizon"], held["time"], color="white", linewidth=1)
        axes.set(xlim=(0, snapshots["r"].max()), ylim=(snapshots[clock].min(), snapshots[clock].max()))
    assert axes.figure
    axes.figure.colorbar(mesh, ax=axes)


def draw_in_time(axes: Axes, run: Run, name: str) -> None:
    history = run.tables["history"]
    axes.plot(history["time"], history[name])
    axes.set(xlabel=FAR_TIME if penetrates(run) else CENTRE_TIME, ylabel=LABELS[name])
    if name == "mass":
        axes.set_ylim(0, 1.1 * history["mass"].max() or 1)


def draw_clocks(axes: Axes, run: Run) -> None:
    axes.plot(run.tables["history"]["time"], run.tables["history"]["time_infinity"])
    axes.set(xlabel=CENTRE_TIME, ylabel=FAR_TIME)


def draw_signal(axes: Axes, run: Run) -> None:
    """In flat space W ends in a vacuum. With Lambda it is held at infinity, and its last value stands for its rest."""
    signal, is_flat = run.tables["signal"], not run.summary["options"].get("-eym_lambda")
    held = signal[signal["r_horizon"] > 0]
    if not len(held) and "w_tail" in (signal.dtype.names or ()):
        axes.plot(signal["time"], signal["w_tail"], linewidth=1)
        axes.set(xlabel=FAR_TIME, ylabel=rf"$c$ in {label_of(run, 'W')} $= W_\infty + c/r$")
        return
    for label, rows, name in (("at infinity", signal, "w_infinity"), ("at the horizon", held, "w_horizon")):
        distance = abs(abs(rows[name]) - 1) if is_flat else abs(rows[name] - rows[name][-1:])
        if np.sum(distance > FAINTEST) > 1:
            axes.semilogy(rows["time"], np.where(distance > 0, distance, np.nan), linewidth=1, label=label)
    if axes.lines:
        what = "a vacuum" if is_flat else "its last value"
        axes.set(xlabel=FAR_TIME, ylabel=f"{label_of(run, 'W')}'s distance from {what}")
        axes.set_ylim(bottom=max(axes.get_ylim()[0], FAINTEST))
        axes.legend()
    elif "b_max" in run.summary:  # no wave has reached infinity yet
        draw_in_time(axes, run, "b")


def draw_fields_in_time(axes: Axes, run: Run) -> None:
    """A theory's fields at the horizon, or without one the density at the centre."""
    signal = run.tables["signal"]
    held = signal[signal["r_horizon"] > 0]
    for name in fields_of(run) if len(held) else ():
        axes.plot(held["time"], held[f"{name.lower()}_horizon"], linewidth=1, label=name)
    if len(held):
        axes.set(xlabel=FAR_TIME, ylabel="at the horizon")
        axes.legend()
    else:
        axes.plot(signal["time"], 3 * signal["b"] ** 2 / (2 * np.pi), linewidth=1)
        axes.set(xlabel=FAR_TIME, ylabel="density at the centre")


def radiating(run: Run) -> list[str]:
    signal = run.tables["signal"]
    columns = {name: f"{name.lower()}_news" for name in fields_of(run)}
    names = signal.dtype.names or ()
    return [name for name, key in columns.items() if key in names and abs(signal[key]).max() > FAINTEST]


def draw_news(axes: Axes, run: Run) -> None:
    signal = run.tables["signal"]
    for name in radiating(run):
        size = abs(signal[f"{name.lower()}_news"])
        axes.semilogy(signal["time"], np.where(size > FAINTEST, size, np.nan), linewidth=1, label=name)
    axes.set(xlabel=FAR_TIME, ylabel="size of the news at infinity")
    axes.legend()


def draw_masses(axes: Axes, run: Run) -> None:
    signal, cosmological = run.tables["signal"], run.summary["options"].get("-eym_lambda", 0)
    held = signal[signal["r_horizon"] > 0]
    axes.plot(signal["time"], signal["mass"], label="at infinity")
    if len(held):
        axes.plot(
            held["time"],
            held["r_horizon"] * (1 - cosmological * held["r_horizon"] ** 2 / 3) / 2,
            label="within the horizon",
        )
    axes.set(xlabel=FAR_TIME, ylabel="mass", ylim=(0, 1.1 * signal["mass"].max(initial=0) or 1))
    axes.legend()


def draw_charges(axes: Axes, run: Run) -> None:
    signal = run.tables["signal"]
    held = signal[signal["r_horizon"] > 0]
    axes.plot(signal["time"], signal["q_infinity"], linewidth=1, label="at infinity")
    axes.plot(held["time"], held["q_horizon"], linewidth=1, label="at the horizon")
    axes.set(xlabel=FAR_TIME, ylabel="electric charge $Q$")
    axes.legend()


def panels_of(run: Run) -> list[Panel]:
    panels: list[Panel] = [partial(draw_space_time, run=run, name=name) for name in (*fields_of(run), "compactness")]
    if has_theory(run):
        draws = [draw_fields_in_time, *([draw_news] if radiating(run) else []), draw_masses]
        return [*panels, *(partial(draw, run=run) for draw in draws)]
    if is_twisted(run):
        panels.insert(1, partial(draw_space_time, run=run, name="phase"))
        return [*panels, *(partial(draw, run=run) for draw in (draw_signal, draw_charges, draw_masses))]
    if penetrates(run):
        return [*panels, partial(draw_signal, run=run), partial(draw_masses, run=run)]
    panels += [partial(draw_in_time, run=run, name=name) for name in ("b", "min_A", "mass")]
    return [*panels, partial(draw_clocks, run=run)]


def overview(run: Run) -> Figure:
    return arrange(panels_of(run), describe(run))


def draw_all_in_time(axes: Axes, runs: Sequence[Run], name: str, label: str) -> None:
    """A run on polar slices has no signal, but its history holds some of the same columns."""
    for run in runs:
        times, values = np.empty((2, 0))
        clock = "time" if penetrates(run) else "time_infinity"
        for table in (run.tables.get("history"), run.tables.get("signal")):
            if table is not None and {name, clock} <= set(table.dtype.names or ()):
                times, values = table[clock], table[name]
        if name.endswith("_horizon") and len(values):
            values = np.where(run.tables["signal"]["r_horizon"] > 0, values, np.nan)
        if name == "b":  # it is 0 once there is no centre
            values = np.where(values != 0, values, np.nan)
        axes.plot(times, values, linewidth=1, label=run.label)
    axes.set(xlabel=FAR_TIME, ylabel=label)


def overlay(runs: Sequence[Run]) -> Figure:
    shown = {"mass": "mass", "min_A": LABELS["min_A"]}
    if any(penetrates(run) and not has_theory(run) for run in runs):
        is_flat = not any(run.summary["options"].get("-eym_lambda") for run in runs)
        shown |= {"w_infinity": "$W$ at infinity"} if is_flat else {"w_tail": r"$c$ in $W = W_\infty + c/r$"}
    holes = [run for run in runs if penetrates(run) and run.summary["horizon"]]
    for run in holes:
        shown |= {f"{name.lower()}_horizon": f"{label_of(run, name)} at the horizon" for name in fields_of(run)}
    if holes:
        shown["r_horizon"] = "horizon radius"
    if any("b" in run.summary or "b_max" in run.summary for run in runs):
        shown["b"] = "$b$, from the density at the centre" if any(map(has_theory, runs)) else LABELS["b"]
    return arrange_runs(
        [partial(draw_all_in_time, runs=runs, name=name, label=label) for name, label in shown.items()], runs
    )


def animate(run: Run, path: Path) -> None:
    """Pillow writes a GIF; other formats need ffmpeg."""
    writer = "pillow" if path.suffix.lower() == ".gif" else "ffmpeg"
    if not writers.is_available(writer):
        raise ValueError(f"{path.name} needs the program ffmpeg, which is not installed; a .gif does not")
    snapshots = snapshots_of(run)
    with matplotlib.rc_context(STYLE):
        figure, panels = make_figure(1, len(fields_of(run)) + 1)
    lines = {}
    for axes, name in zip(panels, (*fields_of(run), "compactness")):
        (lines[name],) = axes.plot(snapshots["r"][0], snapshots[name][0])
        limits = np.nanmin(snapshots[name]) - 0.02, np.nanmax(snapshots[name]) + 0.02
        axes.set(xlabel="$r$", ylabel=label_of(run, name), xlim=(0, snapshots["r"].max()), ylim=limits)
    title = figure.suptitle("time")
    figure.draw_without_rendering()
    figure.set_layout_engine("none")

    def show(frame: Table) -> list[Artist]:
        for name, line in lines.items():
            line.set_ydata(frame[name])
        centre = "" if penetrates(run) else f"{frame['time'][0]:.3f} at the centre, "
        title.set_text(f"time {centre}{frame['time_infinity'][0]:.3f} at infinity")
        return [*lines.values(), title]

    animation = FuncAnimation(figure, show, list(snapshots))
    animation.save(path, writer=writer, fps=15, dpi=80)
