"""Single measurements."""

from __future__ import annotations

import json
import math
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import harness
from harness import BUILD, Run, cells

REPEATS = 3
PULSE = "-eym_solution pulse"
SWEEP = (
    "-eym_solution black_hole -eym_spectrum even,odd"
    " -eym_sweep eym_horizon_radius -eym_sweep_range 0.1,100,100 -eym_sweep_log"
)
MARCHES = {
    "eym, with its long steps": "",
    "eym, with the paper's steps": "-eym_cfl 0.5",
    "eym, with `gauss`": "-eym_quadrature gauss",
}


def eym(*arguments: object, ranks: int = 1, counted: bool = False, code: int | None = 0) -> Run:
    """`counted` preloads the library that counts MPI calls and memory."""
    with tempfile.TemporaryDirectory() as folder:
        preload = {"LD_PRELOAD": str(BUILD / "count_mpi.so")} if counted else {}
        run = harness.run(Path(folder), *arguments, ranks=ranks, environment=preload, code=code)
        _ = run.summary  # read before the folder goes
        return run


def process_seconds(*arguments: object, ranks: int = 1, program: Path = harness.EYM) -> float:
    """A whole process with its files. It is infinite if the program refuses the options."""
    with tempfile.TemporaryDirectory() as folder:
        run = harness.run(
            Path(folder), *arguments, ranks=ranks, program=program, code=None if program != harness.EYM else 0
        )
    return math.inf if run.code else run.seconds


def baseline(count: int, steps: int = 10**9) -> Run:
    return harness.execute(harness.command(count, 0.5, steps, program=BUILD / "baseline"))


def fastest(*timers: Callable[[], float]) -> list[float]:
    """The timers take turns, so that a slow spell of the machine hits all of them."""
    return [min(times) for times in zip(*([timer() for timer in timers] for _ in range(REPEATS)))]


@cache
def whole_runs() -> list[Run]:
    """The fastest runs of the paper's problem: the baseline's, and then those of MARCHES."""
    turns = [(baseline(3200), *map(eym, MARCHES.values())) for _ in range(REPEATS)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*turns)]


def counts(run: Run) -> dict[str, int]:
    found: dict[str, int] = json.loads(run.stdout.partition("counts ")[2])
    return found


def megabytes(run: Run) -> float:
    return counts(run)["kilobytes"] / 1024


def event_seconds(run: Run) -> dict[str, float]:
    """From -log_view."""
    return {name: float(seconds) for name, seconds in re.findall(r"^Eym(\w+) +\d+ \S+ (\S+)", run.stdout, re.M)}


def seconds_a_step(count: int, steps: int, *options: object, ranks: int = 1) -> float:
    run: Any = eym(cells(count), "-ts_max_steps", steps, *options, ranks=ranks)
    return float(run["solve_seconds"] / run["steps"])
