"""Runs of eym, kept in output/runs/studies until the program changes."""

from __future__ import annotations

import re
from functools import cache

import eym_plot
import harness
from eym_plot import Run

NEWTON = "-eym_method newton"
LAX_FRIEDRICHS = "-eym_scheme lax_friedrichs"
QUADRATURES = ["three_stencil", "scaled", "two_stencil", "two_stencil_cell", "linear"]
TABLE_CELLS = [100, 200, 400, 800, 1600, 3200]
SMOOTH_PROBLEMS = {
    "interior": f"{NEWTON} -eym_boundary exact -eym_xmax -0.5 -eym_error_range -5,-0.5",
    "soliton": f"{NEWTON} -eym_boundary exact -eym_solution soliton -eym_xmax 3 -eym_error_range -5,3",
}


@cache
def solve(options: str = "", cells: int = 3200, label: str = "") -> Run:
    folder = (
        harness.ROOT
        / "output/runs/studies"
        / re.sub(r"[^\w.,]+", "-", f"{cells} {options.replace('-eym_', '')}").strip("-")
    )
    summary = folder / "summary.json"
    if not summary.exists() or summary.stat().st_mtime < harness.EYM.stat().st_mtime:
        print(f"eym {harness.cells(cells)} {options}", flush=True)
        harness.run(folder, harness.cells(cells), options, timeout=7200, code=None)
    run = eym_plot.load(folder)
    run.label = label
    return run


def steady(options: str = "", cells: int = 3200, label: str = "") -> Run:
    run = solve(options, cells, label)
    if run.summary["status"] != "steady":
        raise RuntimeError(f"eym {harness.cells(cells)} {options}: {run.summary['reason']}")
    return run


def exact(cells: int = 3200) -> Run:
    return steady("-eym_method shoot", cells, "exact")
