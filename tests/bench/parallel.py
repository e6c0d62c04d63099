"""Several ranks: measured on the cores at hand, counted when oversubscribed, and modelled beyond."""

from __future__ import annotations

import re
import tempfile
from functools import partial
from pathlib import Path

from bench.measure import PULSE, SWEEP, counts, eym, fastest, process_seconds
from doc_tables import table
from harness import cells

LARGE = 2**18
METHODS = {
    "march": "",
    "newton": "-eym_method newton -eym_initial exact",
}  # this start keeps Newton's method on one grid


def solve_seconds(*options: object, ranks: int) -> float:
    return float(eym(cells(LARGE), *options, ranks=ranks)["solve_seconds"])


def uneven_seconds(ranks: int) -> float:
    """Every second case costs ten times the others, so that taking turns would leave all of those to one rank."""
    with tempfile.TemporaryDirectory() as folder:
        cases = Path(folder, "cases.csv")
        cases.write_text(
            "eym_pulse_amplitude,da_grid_x\n" + "".join(f"0.{20 + k},{(1601, 501)[k % 2]}\n" for k in range(16))
        )
        return process_seconds(PULSE, "-eym_sweep_table", cases, ranks=ranks)


def two_ranks() -> str:
    timers = {
        f"march, {LARGE} cells, 300 steps": partial(solve_seconds, "-ts_max_steps 300"),
        f"newton, {LARGE} cells, to steady state": partial(solve_seconds, "-eym_method newton"),
        f"evolve, {LARGE} cells, 200 steps": partial(solve_seconds, PULSE, "-ts_max_steps 200"),
        f"evolve a scalar field, {LARGE} cells, 100 steps": partial(
            solve_seconds, PULSE, "-eym_theory scalar -ts_max_steps 100"
        ),
        "a sweep of 100 black holes with both spectra": partial(process_seconds, SWEEP),
        "a table of 16 pulses whose costs alternate tenfold": partial(uneven_seconds),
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
    sentences = []
    for method, options in METHODS.items():
        short, long = (
            counts(eym(cells(2**16), options, "-ts_max_steps", steps, ranks=64, counted=True)) for steps in (4, 8)
        )
        a_step = {key: (long[key] - short[key]) / 4 for key in long}
        sentences.append(
            f"On 64 ranks a step of `{method}` has {a_step['messages']:g} messages to neighbours, "
            f"{a_step['reductions'] + a_step['scans']:g} collective ones, and {a_step['exchanges']:g} in the solver."
        )
    return "\n".join(sentences)
