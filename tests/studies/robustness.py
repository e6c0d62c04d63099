"""On which grids the methods reach a steady state."""

from __future__ import annotations

import random

from doc_tables import table
from studies.runs import FITTED, NEWTON, QUADRATURES, refine, solve

GAUSS = "-eym_quadrature gauss"


def march_outcomes() -> str:
    def outcome(options: str, cells: int) -> str:
        summary = solve(options, cells).summary
        if summary["status"] == "steady":
            return f"{summary['mass']:.7f}"
        return "does not settle" if "settle:" in summary["reason"] else "blows up"

    rows = [
        [f"`{name}`", *(outcome(f"-eym_quadrature {name}", cells) for cells in (800, 3200))] for name in QUADRATURES
    ]
    return table(["quadrature", "800 cells", "3200 cells"], rows)


def seeded(fewest: int, most: int) -> list[int]:
    """Both ends, and 38 counts drawn evenly in the logarithm. Sorted, they share out well."""
    generator = random.Random(most)
    return sorted([fewest, most, *(round(fewest * (most / fewest) ** generator.random()) for _ in range(38))])


def seeded_grids() -> str:
    rows = []
    for label, options, fewest, most in [
        ("march, default options", "", 100, 12800),
        ("Newton, `gauss`", f"{NEWTON} {GAUSS}", 100, 2**20),
        ("Newton, fitted", f"{NEWTON} {FITTED}", 32, 2**16),
    ]:
        study = refine(options, seeded(fewest, most))
        steady = sum(row["status"] == "steady" for row in study.rows)
        turned = [
            f"{row['cells']:.0f}"
            for row in study.rows
            if "began again" in (study.folder / row["folder"] / "summary.json").read_text()
        ]
        finest = study.rows[-1]
        error = f"{finest['mass'] - finest['exact.mass']:+.1e}"
        rows.append([label, f"{fewest} to {most}", f"{steady} of {len(study.rows)}", ", ".join(turned) or "-", error])
    finest = solve(GAUSS, 2**15, ranks=2).summary
    error = f"{finest['mass'] - finest['exact']['mass']:+.1e}"
    rows.append(
        ["march, `gauss`, 2 ranks", "32768", f"{finest['status']} after {finest['solve_seconds']:.0f} s", "-", error]
    )
    return table(["method", "cells", "steady", "turned to `gauss` at", "error in the mass on the finest"], rows)
