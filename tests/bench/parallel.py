"""Several ranks: measured on the cores at hand, counted when oversubscribed, and modelled beyond."""

from __future__ import annotations

import math
import re
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import harness
from bench.measure import PULSE, counts, event_seconds, eym, fastest, megabytes, seconds_a_step
from doc_tables import table
from harness import cells

LARGE = 2**18
METHODS = {
    "march": "",
    "newton": "-eym_method newton -eym_initial exact",
}  # this start keeps Newton's method on one grid


def solve_seconds(*options: object, ranks: int) -> float:
    return float(eym(cells(LARGE), *options, ranks=ranks)["solve_seconds"])


def sweep_seconds(ranks: int) -> float:
    """As a whole process, with its files."""
    options = "-eym_solution black_hole -eym_sweep eym_horizon_radius -eym_sweep_range 0.1,100,200 -eym_sweep_log"
    with tempfile.TemporaryDirectory() as folder:
        return harness.run(Path(folder), options, "-eym_spectrum even,odd", ranks=ranks).seconds


def two_ranks() -> str:
    timers = {
        f"march, {LARGE} cells, 300 steps": partial(solve_seconds, "-ts_max_steps 300"),
        f"newton, {LARGE} cells, to steady state": partial(solve_seconds, "-eym_method newton"),
        f"evolve, {LARGE} cells, 200 steps": partial(solve_seconds, PULSE, "-ts_max_steps 200"),
        "a sweep of 200 black holes with both spectra": partial(sweep_seconds),
    }
    rows = []
    for name, timer in timers.items():
        one, two = fastest(*(partial(timer, ranks=ranks) for ranks in (1, 2)))
        rows.append([name, f"{one:.2f} s", f"{two:.2f} s", f"{one / two:.2f}"])
    return table(["job", "1 rank", "2 ranks", "speed-up"], rows)


def linear_iterations(stdout: str) -> list[int]:
    return [int(count) for count in re.findall(r"Linear solve .* iterations (\d+)", stdout)]


def solvers() -> str:
    rows = []
    choices = [
        "",
        "-ksp_type preonly -pc_type redundant",
        "-pc_type bjacobi -sub_pc_type lu",
        "-pc_type asm -sub_pc_type lu",
    ]
    for method, options in METHODS.items():
        for choice in choices:
            row = [method, f"`{choice}`" if choice else "default"]
            for ranks in (1, 2, 16):
                run = eym(
                    cells(2**16),
                    options,
                    "-ts_max_steps",
                    40 if method == "march" else 4,
                    choice,
                    "-ksp_converged_reason -ksp_max_it 200",
                    ranks=ranks,
                    code=None,
                )
                iterations = max(linear_iterations(run.stdout))
                timing = f"{run['solve_seconds'] / max(run['steps'], 1) * 1e3:.1f} ms, " if ranks <= 2 else ""
                row.append(f"{timing}{iterations}" if iterations < 200 else "no convergence")
            rows.append(row)
    return table(["method", "solver", "1 rank: time a step, iterations", "2 ranks", "16 ranks: iterations"], rows)


def messages() -> str:
    rows = []
    for method, options in METHODS.items():
        for ranks in (1, 2, 4, 8, 16, 32):
            short, long = (
                eym(
                    cells(2**20 if method == "march" else LARGE),
                    options,
                    "-ksp_converged_reason -ts_max_steps",
                    steps,
                    ranks=ranks,
                    counted=True,
                )
                for steps in (4, 8)
            )
            empty = eym(cells(2**10), options, "-ts_max_steps 4", ranks=ranks, counted=True)
            a_step = [
                f"{(counts(long)[key] - counts(short)[key]) / 4:g}"
                for key in ("messages", "reductions", "scans", "gathers")
            ]
            iterations = (sum(linear_iterations(long.stdout)) - sum(linear_iterations(short.stdout))) / 4
            memory = megabytes(long) - megabytes(empty)
            rows.append([method, ranks, *a_step, f"{iterations:g}", f"{memory:.0f}", f"{memory * ranks:.0f}"])
    header = [
        "method",
        "ranks",
        "messages",
        "reductions",
        "scans",
        "all-gathers",
        "KSP iterations",
        "MB a rank",
        "times ranks",
    ]
    return table(header, rows)


@dataclass
class Model:
    """Seconds a step: cell * N / P + fixed + collectives * LATENCY * log2 P + cut * P."""

    cell: float
    fixed: float
    collectives: float
    cut: float

    LATENCY, BANDWIDTH = 2e-6, 5e9  # assumed for a cluster's network

    def seconds(self, count: float, ranks: int) -> float:
        return self.cell * count / ranks + self.overhead(ranks)

    def overhead(self, ranks: int) -> float:
        return self.fixed + self.collectives * self.LATENCY * math.log2(ranks) + self.cut * ranks


def fit_model(method: str) -> Model:
    options, steps, (lower, upper) = (
        METHODS[method],
        200 if method == "march" else 20,
        (2, 2) if method == "march" else (15, 11),
    )
    logged = eym(cells(2**16), options, "-ts_max_steps", steps, "-log_view", ranks=2)
    cell_steps = logged["steps"] * 2**15
    cell = logged["solve_seconds"] / cell_steps
    fixed = min(seconds_a_step(64, 400, options, ranks=2) for _ in range(3)) - 32 * cell
    short, long = (counts(eym(cells(2**16), options, "-ts_max_steps", n, ranks=2, counted=True)) for n in (4, 8))
    collectives = sum(long[key] - short[key] for key in ("reductions", "scans", "gathers")) / 4

    # Every rank solves the system at the cuts. It has `tips` rows for each rank, and runs at the local solver's rate.
    tips, rows_a_cell = lower + upper, 1 if method == "march" else 2
    work = tips * (tips + lower) * (tips + upper) / (rows_a_cell * (lower + 1) * (upper + 1))
    return Model(
        cell,
        fixed,
        collectives,
        work * event_seconds(logged)["Solve"] / cell_steps + 8 * tips * (tips + 2) / Model.BANDWIDTH,
    )


def round_to_two(value: float) -> float:
    return float(f"{value:.2g}")


def model() -> str:
    models = {method: fit_model(method) for method in METHODS}
    constants = [
        [
            name,
            f"{m.cell * 1e9:.0f} ns",
            f"{m.fixed * 1e6:.0f} µs",
            f"{m.collectives:g}",
            f"{round_to_two(m.cut * 1e6):g} µs",
        ]
        for name, m in models.items()
    ]
    rows = []
    for ranks in (4, 16, 64, 256, 1024, 4096):
        row: list[object] = [ranks]
        for m in models.values():
            row += [
                f"{m.cell * 2**24 / m.seconds(2**24, ranks):.0f}",
                f"{round_to_two(m.overhead(ranks) / m.cell):.0f}",
            ]
        rows.append(row)
    header = [
        "ranks",
        *(
            f"{name}: {what}"
            for name in models
            for what in ("speed-up at 2^24 cells", "cells a rank for 50 % efficiency")
        ),
    ]
    return table(["method", "cell", "fixed", "collectives", "cut"], constants) + "\n\n" + table(header, rows)
