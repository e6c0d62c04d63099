"""A model of a step on many ranks, from measurements on one and on two."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from bench.measure import REPEATS, counts, event_seconds, eym
from bench.parallel import METHODS
from doc_tables import table
from harness import cells

LARGEST = 2**24
SHARE = LARGEST // 4096
NEVER_STEADY = "-eym_boundary exact -eym_steady_tol 1e-300"
LATENCY, BANDWIDTH = 2e-6, 5e9  # assumed for a cluster's network

# An interface's reach into a rank depends on the size of a cell, so the march's share gets the largest grid's cells.
# In Newton's method they always reach through all of it.
PATCHES: dict[str, Callable[[int], str]] = {
    "march": lambda count: f"{NEVER_STEADY} -eym_xmin -1 -eym_xmax {-1 + 10 * count / LARGEST}",
    "newton": lambda count: METHODS["newton"],
}


@dataclass
class Model:
    """All times are seconds a step."""

    serial: float  # for a cell, on one rank and a grid beyond the cache
    share: float  # for SHARE cells on a rank between two others
    collectives: float
    level: float  # for one level of the tree

    def speed_up(self, ranks: int) -> float:
        """A share larger than SHARE is taken to leave the cache at once."""
        own = LARGEST / ranks
        work = self.share * own / SHARE if own <= SHARE else own * max(self.share / SHARE, self.serial)
        return self.serial * LARGEST / (work + (self.collectives * LATENCY + self.level) * math.log2(ranks))


def a_step(options: str, steps: tuple[int, int], ranks: int) -> dict[str, float]:
    """What the later steps add, so that the set-up drops out."""

    def totals(limit: int) -> dict[str, float]:
        runs = [eym(options, "-log_view -ts_max_steps", limit, ranks=ranks, counted=True) for _ in range(REPEATS)]
        run = min(runs, key=lambda run: float(run["solve_seconds"]))
        return {**counts(run), **event_seconds(run), "seconds": run["solve_seconds"], "steps": run["steps"]}

    short, long = map(totals, steps)
    return {key: (long[key] - short.get(key, 0)) / (long["steps"] - short["steps"]) for key in long}


def fit(method: str) -> Model:
    steps = (200, 2200) if method == "march" else (2, 12)
    serial = a_step(f"{cells(2**20)} {METHODS[method]}", (4, 34) if method == "march" else (1, 4), 1)
    one, two = (a_step(f"{cells(ranks * SHARE)} {PATCHES[method](ranks * SHARE)}", steps, ranks) for ranks in (1, 2))
    second_interface = max(two["Solve"] - one["Solve"], 0)
    level = two["Interfaces"] + two["exchanges"] * LATENCY + two["bytes"] / BANDWIDTH
    return Model(serial["seconds"] / 2**20, two["seconds"] + second_interface, two["reductions"] + two["scans"], level)


def model() -> str:
    models = {method: fit(method) for method in METHODS}
    rows = [[ranks, *(f"{m.speed_up(ranks):.0f}" for m in models.values())] for ranks in (64, 1024, 4096)]
    return table(["ranks", *(f"{name}: speed-up" for name in models)], rows)
