"""Chooses the picture for a result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from eym.files import Place, Result, Run, Sweep, load

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def listed(names: str | Sequence[str]) -> list[str]:
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)


def plot(
    *results: Result | Place,
    output: Place | None = None,
    x: str | None = None,
    y: str | Sequence[str] | None = None,
    labels: str | Sequence[str] | None = None,
) -> Figure:
    """The picture of a result or of its folder. It is also saved to `output`.

    For a sweep, `x` and `y` choose columns to draw against each other; `y` alone colours a map.
    Several single runs are overlaid, and named by
    `labels` or else by the options in which they differ. A list may also be one text with commas.
    """
    import matplotlib

    from eym.figures import evolution, maps, orbit, static, style, sweep, threshold
    from eym.figures.labels import labelled

    loaded = [each if isinstance(each, Result) else load(each) for each in results]
    runs = [each for each in loaded if isinstance(each, Run)]
    if not loaded:
        raise ValueError("there is nothing to plot")
    if len(runs) < len(loaded) > 1:
        raise ValueError("a sweep is drawn alone; its cases can be overlaid")
    if runs and (x or y):
        raise ValueError("x and y choose the columns of a sweep, and this is a single run")
    if labels is not None and not runs:
        raise ValueError("labels name overlaid runs, and this is a sweep")
    if runs:
        runs = labelled(runs, None if labels is None else listed(labels))
    with matplotlib.rc_context(style.STYLE):
        if isinstance(loaded[0], Sweep) and y and not x and maps.is_map(loaded[0]):
            figure = maps.overview(loaded[0], listed(y))
        elif isinstance(loaded[0], Sweep) and (x or y):
            figure = sweep.relations(loaded[0], x, listed(y or []))
        elif isinstance(loaded[0], Sweep):
            figure = maps.overview(loaded[0]) if maps.is_map(loaded[0]) else sweep.overview(loaded[0])
        elif len(runs) == 1 and "threshold" in runs[0].tables:
            figure = threshold.overview(runs[0])
        elif len(runs) == 1 and "orbit" in runs[0].tables:
            figure = orbit.overview(runs[0])
        elif len(runs) == 1 and "snapshots" in runs[0].tables:
            figure = evolution.overview(runs[0])
        elif all("snapshots" in run.tables for run in runs):
            figure = evolution.overlay(runs)
        else:
            figure = static.overview(runs)
    if output is not None:
        figure.savefig(output)
    return figure
