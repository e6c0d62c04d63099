#!/usr/bin/env python3
"""Draw the results in one or more output folders of eym."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

Table = NDArray[Any]

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]  # Okabe and Ito's
STYLE: Any = {
    "axes.prop_cycle": f"cycler('color', {COLOURS})",
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "savefig.dpi": 110,
}
X_LABEL = r"$x = \ln r$"


@dataclass
class Run:
    """The files in one output folder."""

    label: str
    summary: dict[str, Any]
    profile: Table
    tables: dict[str, Table]  # history, modes_flow, modes_even and modes_odd, where they exist


def read_table(path: Path) -> Table:
    with path.open(encoding="ascii") as file:
        names = file.readline().strip().split(",")
        rows = file.readlines()
    columns = [(name, float) for name in names]
    return np.loadtxt(rows, delimiter=",", dtype=columns, ndmin=1) if rows else np.empty(0, dtype=columns)


def load(folder: Path) -> Run:
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    paths = [folder / f"{name}.csv" for name in ("history", "modes_flow", "modes_even", "modes_odd")]
    tables = {path.stem: read_table(path) for path in paths if path.exists()}
    return Run(folder.resolve().name, summary, read_table(folder / "profile.csv"), tables)


def make_figure(rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    matplotlib.rcParams.update(STYLE)
    figure = Figure(figsize=(4.2 * columns, 3.3 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(rows * columns)]


def draw_field(axes: Axes, runs: Sequence[Run], name: str) -> None:
    for run in runs:
        axes.plot(run.profile["x"], run.profile[name], label=run.label)
    axes.set(xlabel=X_LABEL, ylabel=r"$\delta$" if name == "delta" else f"${name}$")


def draw_horizon(axes: Axes, runs: Sequence[Run], name: str, cells: int = 20) -> None:
    """Every grid point near the jump."""
    centre = np.log(runs[0].summary["r_horizon"])
    width = cells * max(run.profile["x"][1] - run.profile["x"][0] for run in runs)
    for run in runs:
        near = run.profile[abs(run.profile["x"] - centre) <= width]
        axes.plot(near["x"], near[name], "-" if len(near) > 200 else ".-", linewidth=1, label=run.label)
    axes.set(xlabel=X_LABEL, ylabel=f"${name}$", title="Near the horizon")
    axes.locator_params(axis="x", nbins=5)


def draw_history(axes: Axes, runs: Sequence[Run]) -> None:
    for run in runs:
        history = run.tables.get("history", np.empty(0, dtype=[("step", float), ("residual", float)]))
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


def draw_modes(axes: Axes, run: Run, sector: str) -> None:
    column, symbol = {"flow": ("re", r"Re $\delta W$"), "even": ("psi", r"$\psi$"), "odd": ("beta", r"$\beta$")}[sector]
    table = run.tables[f"modes_{sector}"]
    for k, mode in enumerate(run.summary["spectrum"][sector][: 3 if sector == "flow" else None], 1):
        label = rf"$\lambda$ = {mode['re']:.4g}" if sector == "flow" else rf"$\omega^2$ = {mode['omega2']:.4g}"
        axes.plot(table["x"], table[f"{column}_{k}"], label=label)
    axes.set(xlabel=X_LABEL, ylabel=symbol, title=f"{sector.capitalize()} modes: {run.summary['stability'][sector]}")
    axes.legend()


def describe(run: Run) -> str:
    summary = run.summary
    mass = f", mass {summary['mass']:.9g}" if "mass" in summary else ""
    options = summary["options"]
    return f"{run.label}: {options['-eym_solution']} by {options['-eym_method']}, {summary['cells']} cells, {summary['status']}{mass}"


def overview(runs: Sequence[Run]) -> Figure:
    """One panel for each thing that the runs have to show; modes are the first run's."""
    first = runs[0]
    panels: list[Callable[[Axes], None]] = [
        partial(draw_field, runs=runs, name=name) for name in ("W", "A", "m", "delta")
    ]
    if "r_horizon" in first.summary and first.summary["options"]["-eym_solution"] == "shock":
        panels += [partial(draw_horizon, runs=runs, name=name) for name in ("W", "A")]
    if any("history" in run.tables for run in runs):
        panels.append(partial(draw_history, runs=runs))
    if any("modes_flow" in run.tables for run in runs):
        panels.append(partial(draw_eigenvalues, runs=runs))
    sectors = [sector for sector in ("flow", "even", "odd") if f"modes_{sector}" in first.tables]
    panels += [partial(draw_modes, run=first, sector=sector) for sector in sectors]

    columns = 2 if len(panels) == 4 else 3
    figure, all_axes = make_figure(-(-len(panels) // columns), columns)
    for panel, axes in zip(panels, all_axes):
        panel(axes)
    for axes in all_axes[len(panels) :]:
        axes.remove()
    if len(runs) > 1:
        all_axes[0].legend()
    figure.suptitle("\n".join(describe(run) for run in runs), fontsize=11)
    return figure


def main() -> int:
    parser = argparse.ArgumentParser(prog="eym-plot", description=__doc__)
    parser.add_argument(
        "folders", nargs="+", type=Path, metavar="FOLDER", help="as given to -eym_output; several are overlaid"
    )
    parser.add_argument(
        "-o", "--output", type=Path, help="picture to write, .png, .pdf or .svg (default: FOLDER/eym-plot.png)"
    )
    arguments = parser.parse_args()
    output = arguments.output or arguments.folders[0] / "eym-plot.png"
    try:
        runs = [load(folder) for folder in arguments.folders]
        for run in runs:
            run.label = run.label.replace("$", r"\$")
        overview(runs).savefig(output)
    except (OSError, ValueError, KeyError) as error:
        print(f"eym-plot: cannot draw {', '.join(map(str, arguments.folders))}: {error}", file=sys.stderr)
        return 1
    print(output)
    return 0


if __name__ == "__main__":
    sys.exit(main())
