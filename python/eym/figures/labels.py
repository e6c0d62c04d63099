"""Names for overlaid runs."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any

from eym.figures.results import Run

MOST_OPTIONS = 3
FILES = {"-eym_output", "-eym_restart", "-eym_checkpoint_interval"}
WAYS = {"-eym_branch", "-eym_branch_hold", "-eym_branch_range", "-eym_spectrum"}  # of a branch, not of its solutions
PICKS = {"-eym_w_infinity", "-eym_w_horizon", "-eym_b"}
GRID = ["-da_grid_x", "-eym_xmin", "-eym_xmax", "-eym_core", "-eym_rmax", "-eym_signal_interval"]


def text_of(name: str, value: Any) -> str:
    shown = f"{value:.12g}" if isinstance(value, float) else str(value)
    name = name.removeprefix("-").removeprefix("eym_")
    return (shown if name in ("solution", "method") else f"{name} {shown}").replace("$", r"\$")


def options_of(run: Run, has_branches: bool) -> dict[str, Any]:
    """Those of a branch are what its solutions share, however its start was picked."""
    options: dict[str, Any] = run.summary.get("options", {})
    if not has_branches:
        return options
    left_out = {*WAYS, *GRID, f"-{options.get('-eym_branch')}"}
    shared = {name: value for name, value in options.items() if name not in left_out}
    if options.get("-eym_lambda") and options.get("-eym_branch") != "eym_w_infinity":
        held = options.get("-eym_branch_hold", "w_infinity")
        is_bald = options.get("-eym_w_horizon") in (-1, 0, 1)
        shared = {name: value for name, value in shared.items() if name not in PICKS}
        shared[f"-eym_{'w_infinity' if is_bald else held}"] = float(
            f"{run.summary['w_infinity' if is_bald else held]:.6g}"
        )
    return shared


def differences(runs: Sequence[Run]) -> list[str]:
    """The options in which the runs differ. Of too many it takes enough to tell them apart, or else the folders' names.

    The grid, and an option that some runs lack, usually follow from the others. So they only count if needed.
    """
    options = [options_of(run, any("branch" in each.tables for each in runs)) for run in runs]
    names = [name for name in dict.fromkeys(name for each in options for name in each) if name not in FILES]

    def kinds(keys: list[str]) -> int:
        return len({tuple(str(each.get(key)) for key in keys) for each in options})

    if kinds(["-eym_theory"]) == len(runs):  # their formulas would say no more
        return [str(each.get("-eym_theory", run.label)) for run, each in zip(runs, options)]
    shared = [name for name in names if name not in GRID and all(name in each for each in options)]
    chosen = [name for name in shared if kinds([name]) > 1]
    if len(chosen) > MOST_OPTIONS:
        chosen = []
    for name in sorted(names, key=lambda name: name in GRID):
        if kinds([*chosen, name]) > kinds(chosen):
            chosen.append(name)
    if kinds(chosen) < len(runs) or len(chosen) > MOST_OPTIONS:
        return [run.label for run in runs]
    return [", ".join(text_of(name, each[name]) for name in chosen if name in each) or "default" for each in options]


def labelled(runs: Sequence[Run], labels: Sequence[str] | None) -> list[Run]:
    if labels is None:
        labels = differences(runs) if len(runs) > 1 else [runs[0].label]
    if len(labels) != len(runs):
        raise ValueError(f"there are {len(labels)} labels for {len(runs)} runs")
    copies = [copy(run) for run in runs]
    for run, label in zip(copies, labels):
        run.label = label
    return copies
