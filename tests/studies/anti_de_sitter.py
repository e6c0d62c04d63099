"""Where solitons and black holes with a negative cosmological constant are stable."""

from __future__ import annotations

from collections import Counter

import numpy as np
from matplotlib.figure import Figure

from doc_tables import table
from eym.figures import sweep as sweep_figures
from eym.figures.style import COLOURS, make_figure
from eym.files import Row, Sweep
from studies.runs import refine, sweep

FAMILIES = {"soliton": "Solitons", "black_hole": "Black holes of radius 1"}
LAMBDAS = [-0.01, -0.03, -0.1, -0.3, -1, -3, -10, -30, -100]
LIMITS = np.linspace(-2.95, 1.95, 50)
KINDS = {
    ("stable", "stable"): ("stable in both sectors", COLOURS[0], "o"),
    ("stable", "unstable"): ("odd sector unstable", COLOURS[1], "^"),
    ("unstable", "stable"): ("even sector unstable", COLOURS[2], "v"),
    ("unstable", "unstable"): ("both unstable", COLOURS[3], "s"),
    ("", ""): ("no solution on this branch", "0.75", "."),
}


def options_of(solution: str, cosmological: float) -> str:
    return f"-eym_solution {solution} -eym_lambda {cosmological} -eym_spectrum even,odd -eps_nev 2 -da_grid_x 201"


def branch(solution: str, cosmological: float) -> Sweep:
    return sweep(options_of(solution, cosmological), "eym_w_infinity", LIMITS)


def verdicts(row: Row) -> tuple[str, str]:
    return row.get("stability.even", ""), row.get("stability.odd", "")


def stability_map() -> Figure:
    figure, panels = make_figure(1, 2)
    figure.set_size_inches(10, 4)
    for axes, (solution, title) in zip(panels, FAMILIES.items()):
        points = [
            (verdicts(row), row["eym_w_infinity"], -value) for value in LAMBDAS for row in branch(solution, value).rows
        ]
        for kind in sorted({point[0] for point in points}, reverse=True):
            label, colour, marker = KINDS.get(kind, ("undecided", "black", "x"))
            x, y = zip(*(point[1:] for point in points if point[0] == kind))
            axes.semilogy(x, y, marker, color=colour, markersize=4, label=label)
        axes.set(xlabel=r"$W_\infty$", ylabel=r"$-\Lambda$", title=title)
    panels[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def odd_modes() -> str:
    """Sweeps of b and of W at the horizon also reach the branches that do not join the vacuum."""
    sweeps = [(solution, branch(solution, value)) for solution in FAMILIES for value in LAMBDAS]
    for value in (-0.001, -0.01, -0.1):
        sweeps.append(("soliton", sweep(options_of("soliton", value), "eym_b", np.linspace(0.02, 0.7, 35))))
        sweeps.append(
            ("black_hole", sweep(options_of("black_hole", value), "eym_w_horizon", np.linspace(-0.98, -0.06, 24)))
        )
    steady = [(solution, row) for solution, each in sweeps for row in each.rows if row["status"] == "steady"]
    rows = []
    for solution, zeros in sorted(
        {(solution, row["nodes"]) for solution, row in steady}, key=lambda pair: (len(pair[0]), pair[1])
    ):
        group = [row for name, row in steady if (name, row["nodes"]) == (solution, zeros)]
        counts = [Counter(row[f"spectrum.{sector}.growing"] for row in group) for sector in ("odd", "even")]
        texts = [", ".join(f"{growing:.0f} ({cases})" for growing, cases in sorted(count.items())) for count in counts]
        rows.append([f"`{solution}`", f"{zeros:.0f}", *texts, sum("undecided" in verdicts(row) for row in group)])
    return table(
        ["solution", "zeros of W", "growing odd modes (cases)", "growing even modes (cases)", "undecided"], rows
    )


def family() -> Figure:
    return sweep_figures.overview(sweep(options_of("soliton", -0.3), "eym_w_infinity", np.linspace(-1.95, 1.05, 31)))


def orders() -> str:
    rows = []
    for quadrature in ("gauss", "scaled"):
        options = "-eym_solution soliton -eym_lambda -3 -eym_w_infinity -0.5 -eym_method march -eym_steady_tol 1e-11"
        for row in refine(f"{options} -eym_quadrature {quadrature}", [100, 200, 400, 800]).rows:
            errors = [
                f"{row[f'error.{key}']:.2e}" + (f" ({row[f'order.{key}']:.2f})" if f"order.{key}" in row else "")
                for key in ("W_max", "A_max", "mass")
            ]
            rows.append([f"`{quadrature}`", f"{row['cells']:.0f}", *errors])
    return table(["quadrature", "cells", "W, max", "A, max", "mass"], rows)
