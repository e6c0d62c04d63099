"""The picture of any results or folders."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from eym.files import Limits, Place, Result, Run, load, saved

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    *results: Result | Place,
    output: Place | None = None,
    x: str | None = None,
    y: str | Sequence[str] | None = None,
    labels: str | Sequence[str] | None = None,
    xlim: Limits = None,
    ylim: Limits = None,
) -> Figure:
    """The picture of a result or of its folder. It is also saved to `output`.

    For a sweep or a branch, `x` and `y` choose columns to draw against each other; `y` alone colours a map. Several
    single runs or branches are overlaid, and named by `labels` or else by the options in which they differ. A list may
    also be one text with commas. Among branches a single run is a line of reference. The limits apply to every panel.
    """
    from eym.figures import choice  # Matplotlib takes long to load

    loaded = [each if isinstance(each, Result) else load(each) for each in results]
    runs = [each for each in loaded if isinstance(each, Run)]
    if not loaded:
        raise ValueError("there is nothing to plot")
    if len(loaded) == 1:
        return loaded[0].plot(output, xlim, ylim, x=x, y=y, labels=labels)
    if len(runs) < len(loaded):
        raise ValueError("a sweep is drawn alone; its cases can be overlaid")
    return saved(choice.of_runs(runs, x, y, labels), output, xlim, ylim)
