"""Colours and the grid of panels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Panel = Callable[[Axes], None]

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


def make_figure(rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    matplotlib.rcParams.update(STYLE)
    figure = Figure(figsize=(4.2 * columns, 3.3 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(rows * columns)]


def arrange(panels: Sequence[Panel], title: str, colours: Sequence[Any] = COLOURS) -> Figure:
    columns = 2 if len(panels) in (2, 4) else 3
    figure, all_axes = make_figure(-(-len(panels) // columns), columns)
    for panel, axes in zip(panels, all_axes):
        axes.set_prop_cycle(color=colours)
        panel(axes)
    for axes in all_axes[len(panels) :]:
        axes.remove()
    figure.suptitle(title, fontsize=11)
    return figure
