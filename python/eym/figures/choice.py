"""Chooses the picture for a result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Union

import matplotlib
from matplotlib.figure import Figure

from eym.figures import branch, branches, evolution, maps, orbit, static, style, sweep, threshold
from eym.figures.labels import labelled
from eym.figures.results import Run, Sweep

Names = Union[str, Sequence[str], None]


def listed(names: Names) -> list[str]:
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names or [])


def of_sweep(cases: Sweep, x: str | None = None, y: Names = None, labels: Names = None) -> Figure:
    if labels is not None:
        raise ValueError("labels name overlaid runs, and this is a sweep")
    with matplotlib.rc_context(style.STYLE):
        if branches.are_branches(cases) and not branches.names_own_columns(cases, listed(x) + listed(y)):
            return branches.overview(cases, x, listed(y))
        if maps.is_map(cases) and not x:
            return maps.overview(cases, listed(y))
        return sweep.relations(cases, x, listed(y)) if x or y else sweep.overview(cases)


def of_runs(runs: Sequence[Run], x: str | None = None, y: Names = None, labels: Names = None) -> Figure:
    are_branches = any("branch" in run.tables for run in runs)
    if (x or y) and not are_branches:
        raise ValueError("x and y choose the columns of a sweep or a branch, and this is a single run")
    runs = labelled(runs, None if labels is None else listed(labels))
    alone = {"threshold": threshold.overview, "orbit": orbit.overview, "snapshots": evolution.overview}
    with matplotlib.rc_context(style.STYLE):
        if are_branches:
            return branch.overview(runs, x, listed(y))
        for table, overview in alone.items():
            if len(runs) == 1 and table in runs[0].tables:
                return overview(runs[0])
        return evolution.overlay(runs) if all("snapshots" in run.tables for run in runs) else static.overview(runs)
