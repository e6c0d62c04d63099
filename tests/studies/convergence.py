"""Errors and orders."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

from doc_tables import table
from eym.figures.style import make_figure
from studies.paper import CELLS, KEYS
from studies.paper import ERRORS as PAPER
from studies.runs import FITTED, NEWTON, QUADRATURES, SMOOTH_PROBLEMS, exact, refine, steady

HEADER = ["A, L¹", "A, max", "W, L¹", "W, max"]
Errors = list[list[float]]  # a row for each of CELLS


def away_from_jump(against_exact: bool) -> Errors:
    rows = []
    for cells in CELLS:
        profile = steady(cells=cells).profile
        truth = (exact(cells) if against_exact else steady(NEWTON, 2**15)).profile
        x = profile["x"]
        smooth = (x <= -0.5 + 1e-9) | (x >= 0.25 - 1e-9)
        differences = [abs(profile[name] - CubicSpline(truth["x"], truth[name])(x))[smooth] for name in ("A", "W")]
        rows.append(
            [float(norm) for difference in differences for norm in (difference.sum() * 10 / cells, difference.max())]
        )
    return rows


def reported(options: str) -> Errors:
    return [[row[f"error.{key}"] for key in KEYS] for row in refine(options, CELLS).rows]


def smooth_errors(problem: str, quadrature: str) -> Errors:
    return reported(f"{SMOOTH_PROBLEMS[problem]} -eym_quadrature {quadrature}")


def with_orders(errors: Errors, row: int) -> list[str]:
    return [
        f"{error:.2e}" + (f" ({np.log2(errors[row - 1][k] / error):.2f})" if row else "")
        for k, error in enumerate(errors[row])
    ]


def whole_problem() -> str:
    last, fitted = len(CELLS) - 1, reported(f"{FITTED} {NEWTON}")
    rows = [
        ["the paper's table", CELLS[last], *with_orders(PAPER, last)],
        ["captured", CELLS[last], *with_orders(away_from_jump(True), last)],
        ["fitted", CELLS[1], *with_orders(fitted, 1)],
    ]
    return table(["", "cells", *HEADER], rows)


def smooth_problems() -> str:
    last = len(CELLS) - 1
    rows = [
        [f"`{name}`", *(with_orders(smooth_errors(problem, name), last)[1] for problem in SMOOTH_PROBLEMS)]
        for name in QUADRATURES
    ]
    return table(["quadrature", *SMOOTH_PROBLEMS], rows)


def convergence() -> Figure:
    figure, panels = make_figure(1, 3)
    cells = np.array(CELLS)
    curves = [{"against exact": away_from_jump(True), "against $2^{15}$ cells": away_from_jump(False)}]
    curves[0]["fitted, everywhere"] = reported(f"{FITTED} {NEWTON}")
    curves += [{name: smooth_errors(problem, name) for name in QUADRATURES} for problem in SMOOTH_PROBLEMS]
    titles = ["Whole problem, away from the jump", "Interior, $[-5, -0.5]$", "First soliton, $[-5, 3]$"]
    for axes, lines, title in zip(panels, curves, titles):
        for label, errors in lines.items():
            axes.loglog(cells, np.array(errors)[:, 1], "o-", markersize=4, label=label)
        axes.loglog(cells, np.array(PAPER)[:, 1], "k--", linewidth=1, label="the paper's table (order 4)")
        axes.set(xlabel="cells", ylabel="max error in $A$", title=title, ylim=(1e-14, 1))
        axes.set_xticks(cells, list(map(str, cells)))
        axes.minorticks_off()
    panels[0].legend(loc="center left", bbox_to_anchor=(0.36, 0.25), fontsize=7)
    panels[2].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def cost() -> Figure:
    figure, (axes,) = make_figure(1, 1)
    figure.set_size_inches(6.5, 4)
    methods = {
        "captured, march": ("", CELLS),
        "captured, Newton": (NEWTON, [*CELLS, 2**13, 2**15, 2**17]),
        "fitted, march": (FITTED, [25, 35, 50, 70, 100, 140]),
        "fitted, Newton": (f"{FITTED} {NEWTON}", [25, 50, 100, 200, 400]),
    }
    for label, (options, counts) in methods.items():
        runs = [steady(options, count).summary for count in counts]
        errors = [abs(run["mass"] - run["exact"]["mass"]) for run in runs]
        axes.loglog([run["solve_seconds"] for run in runs], errors, "o-", markersize=4, label=label)
        axes.annotate(f" {counts[-1]} cells", (runs[-1]["solve_seconds"], errors[-1]), fontsize=8, va="center")
    axes.set(xlabel="solve time, s", ylabel="error in the mass", xlim=(None, 50))
    axes.legend(loc="lower right")
    return figure
