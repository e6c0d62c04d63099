"""Runs of eym, kept in runs/studies until the program changes."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import harness
from eym.files import Run, Sweep, load_run, load_sweep

NEWTON = "-eym_method newton"
LAX_FRIEDRICHS = "-eym_scheme lax_friedrichs"
QUADRATURES = ["three_stencil", "scaled", "two_stencil", "two_stencil_cell", "linear", "gauss"]
FITTED = "-eym_front fitted"
SMOOTH_PROBLEMS = {
    "interior": f"{NEWTON} -eym_boundary exact -eym_xmax -0.5 -eym_error_range -5,-0.5",
    "soliton": f"{NEWTON} -eym_boundary exact -eym_solution soliton -eym_xmax 3 -eym_error_range -5,3",
}


def folder_of(options: str, record: str, ranks: int = 1) -> Path:
    """Runs the program, unless the folder has a record that is newer than it."""
    name = re.sub(r"[^\w.,]+", "-", options.replace("-eym_", "")).strip("-")[:80]
    folder = harness.ROOT / "runs/studies" / f"{name}-{hashlib.sha256(options.encode()).hexdigest()[:6]}"
    if not (folder / record).exists() or (folder / record).stat().st_mtime < harness.EYM.stat().st_mtime:
        print(f"eym {options}", flush=True)
        run = harness.run(folder, options, ranks=ranks, timeout=7200, code=None, cwd=harness.ROOT)
        if run.code == 1:
            raise ValueError(run.stderr)
    return folder


@cache
def solve(options: str = "", cells: int = 3200, label: str = "", ranks: int = 1) -> Run:
    run = load_run(folder_of(f"{harness.cells(cells)} {options}", "summary.json", ranks))
    run.label = label
    return run


@cache
def on_default_grid(options: str, ranks: int = 1) -> Run:
    run = load_run(folder_of(options, "summary.json", ranks))
    run.label = "eym"
    return run


def table_of_cases(options: str, path: str) -> Sweep:
    return load_sweep(folder_of(f"{options} -eym_sweep_table {path} -eym_sweep_keep summary", "sweep.csv", ranks=2))


def sweep(options: str, name: str, values: Iterable[float]) -> Sweep:
    listed = ",".join(f"{value:.12g}" for value in values)
    return load_sweep(folder_of(f"{options} -eym_sweep {name} -eym_sweep_values {listed}", "sweep.csv", ranks=2))


def refine(options: str, counts: Iterable[int]) -> Sweep:
    return sweep(options, "da_grid_x", [count + 1 for count in counts])


def steady(options: str = "", cells: int = 3200, label: str = "") -> Run:
    run = solve(options, cells, label)
    if run.summary["status"] != "steady":
        raise RuntimeError(f"eym {harness.cells(cells)} {options}: {run.summary['reason']}")
    return run


def exact(cells: int = 3200) -> Run:
    return steady("-eym_method shoot", cells, "exact")
