"""Evolutions of other matter."""

from __future__ import annotations

import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import harness
from doc_tables import table
from eym.figures import evolution
from eym.figures.style import make_figure
from seeded_theories import BALD_MONOPOLE, UNSTABLE_SKYRMION, compare
from studies.runs import on_default_grid

SEEDS = range(100, 172)


def growing_hair() -> Figure:
    run = on_default_grid(f"{BALD_MONOPOLE} -eym_perturbation -0.001")
    figure, panels = make_figure(1, 3)
    evolution.draw_space_time(panels[0], run, "W")
    evolution.draw_fields_in_time(panels[1], run)
    signal = run.tables["signal"]
    panels[2].plot(signal["time"], signal["r_horizon"])
    panels[2].set(xlabel=evolution.FAR_TIME, ylabel="horizon radius")
    panels[0].set_ylim(0, 300)
    for axes in panels[1:]:
        axes.set_xlim(0, 300)
    return figure


def skyrme_fates() -> Figure:
    figure, panels = make_figure(1, 3)
    for axes, size in zip(panels, (0.01, -0.01)):
        run = on_default_grid(f"{UNSTABLE_SKYRMION} -eym_perturbation {size}")
        evolution.draw_space_time(axes, run, "F")
        axes.set_title(f"F, pushed by {size:+g}: {run.summary['status']}")
        panels[2].plot(run.tables["signal"]["time"], run.tables["signal"]["mass"], label=f"pushed by {size:+g}")
    stable = on_default_grid("-eym_theory skyrme").summary["mass"]
    panels[2].axhline(stable, color="black", linewidth=0.7, linestyle=":", label="the stable Skyrmion")
    panels[2].set(xlabel=evolution.FAR_TIME, ylabel="mass at infinity")
    panels[2].legend()
    return figure


def seeded_evolutions() -> str:
    numbers = count()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:

        def eym(*arguments: object, **more: Any) -> harness.Run:
            return harness.run(Path(folder, str(next(numbers))), *arguments, **more)

        found = []
        for options, status, shares in pool.map(lambda seed: compare(eym, seed), SEEDS):
            worst = max(shares, key=shares.__getitem__, default="")
            print(f"{status} {worst} {shares.get(worst, 0):.2g}: eym {options}", flush=True)
            found.append((status, shares))
    rows = []
    for status, runs in sorted(Counter(status for status, _ in found).items()):
        own = [shares for other, shares in found if other == status and shares]
        largest = max((max(shares.values()) for shares in own), default=None)
        wrong = sum("fate" in shares for shares in own)
        cells: list[object] = ["-"] * 3 if largest is None else [wrong, sum(map(len, own)), f"{largest:.2f}"]
        rows.append([status, runs, *cells])
    return table(["status", "runs", "other fates", "bounds", "largest error / bound"], rows)
