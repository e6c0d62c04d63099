"""Colours and the grid of panels."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

Panel = Callable[[Axes], None]

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]  # Okabe and Ito's
STYLE: Any = {
    "axes.prop_cycle": f"cycler('color', {COLOURS})",
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "legend.fontsize": 9,
}
FRAMED: Any = {"frameon": True, "edgecolor": "0.85"}  # a legend of markers, which would otherwise pass for data
AXIS_WIDTH = 30  # of a panel with a colour bar, in characters of a tick's label
FEW_ENTRIES = 4  # of a legend
LEAST_WIDTH = 6.5  # in inches, of a picture whose legend has more
X_LABEL = r"$x = \ln r$"


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def is_logarithmic(values: Sequence[float]) -> bool:
    """Whether the values have one sign, span a decade or so, and crowd towards zero."""
    sizes = np.unique(np.abs(values))
    has_one_sign = min(values) > 0 or max(values) < 0
    return bool(has_one_sign and sizes[-1] > 8 * sizes[0] and np.median(sizes) < (sizes[0] + sizes[-1]) / 3)


def set_scale(axes: Axes, axis: str, values: Sequence[float]) -> None:
    scale = axes.set_xscale if axis == "x" else axes.set_yscale
    if is_logarithmic(values) and max(values) < 0:
        scale("symlog", linthresh=-max(values) / 10)
        axes.set(**{f"{axis}lim": (1.3 * min(values), max(values) / 1.3)})
    elif is_logarithmic(values):
        scale("log")


def make_figure(rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    figure = Picture(figsize=(4.2 * columns, 3.3 * rows), dpi=110, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(rows * columns)]


def space_ticks(axes: Axes) -> None:
    """Matplotlib takes no account of a label's length, and so lets long ones touch."""
    low, high = sorted(axes.get_xlim())
    if axes.get_xscale() == "log" and high < 100 * low:
        multiples = (1, 3) if high > 15 * low else (1, 2, 5)
        axes.xaxis.set_major_locator(LogLocator(subs=multiples) if high > 8 * low else MaxNLocator(3))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    elif axes.get_xscale() != "linear":
        axes.locator_params(axis="x", numticks=6)
    elif isinstance(axes.xaxis.get_major_locator(), AutoLocator):
        for intervals in range(5, 0, -1):
            axes.locator_params(axis="x", nbins=intervals)
            ticks = axes.get_xticks()
            longest = max(map(len, axes.xaxis.get_major_formatter().format_ticks(list(ticks))))
            if longest + 1 < AXIS_WIDTH * (ticks[1] - ticks[0]) / (high - low):
                break


def mark_lone_points(axes: Axes) -> bool:
    """A line through one point would not show. Returns whether the panel shows anything."""
    counts = [np.isfinite(np.asarray(line.get_ydata(), float)).sum() for line in axes.lines]
    for line, count in zip(axes.lines, counts):
        if count == 1 and line.get_marker() in ("", "None"):
            line.set_marker("o")
    return bool(any(counts) or axes.collections)


def legend_below(figure: Figure, lines: Sequence[Any], labels: Sequence[str]) -> None:
    if not lines:
        return
    figure.set_figwidth(max(figure.get_figwidth(), LEAST_WIDTH * (len(lines) > FEW_ENTRIES)))
    columns = min(len(lines), max(int(11 * figure.get_figwidth() / (8 + max(map(len, labels)))), 1))
    figure.legend(lines, labels, loc="lower center", ncol=columns, fontsize=8)
    height = 0.1 + 0.18 * -(-len(lines) // columns)
    figure.set_figheight(figure.get_figheight() + height)
    strip = height / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, strip, 1, 1 - strip))


def set_limits(figure: Figure, xlim: Sequence[float] | None, ylim: Sequence[float] | None) -> Figure:
    """In every panel. A scale is linear if the limits leave it no room to be logarithmic."""
    for name, limits in (("x", xlim), ("y", ylim)):
        if limits is None:
            continue
        if len(limits) != 2 or not np.isfinite(limits).all() or limits[0] == limits[1]:
            raise ValueError(f"{name}lim must be two different numbers")
        for axes in (each for each in figure.axes if each.get_label() != "<colorbar>"):
            if min(limits) <= 0 or max(limits) < 10 * min(limits):
                axes.set(**{f"{name}scale": "linear"})
            axes.set(**{f"{name}lim": tuple(limits)})
    return figure


def arrange(panels: Sequence[Panel], title: str, colours: Sequence[Any] = COLOURS) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    figure, all_axes = make_figure(-(-len(panels) // columns), columns)
    for panel, axes in zip(panels, all_axes):
        axes.set_prop_cycle(color=colours)
        panel(axes)
        space_ticks(axes)
    shown = [panel for panel, axes in zip(panels, all_axes) if mark_lone_points(axes)]
    if 0 < len(shown) < len(panels):
        return arrange(shown, title, colours)
    for axes in all_axes[len(panels) :]:
        axes.remove()
    figure.suptitle(title, fontsize=11, wrap=True)
    return figure
