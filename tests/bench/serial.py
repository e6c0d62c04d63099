"""One rank."""

from __future__ import annotations

import re
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from bench.measure import (
    MARCHES,
    PULSE,
    REPEATS,
    SWEEP,
    baseline,
    event_seconds,
    eym,
    fastest,
    megabytes,
    process_seconds,
    seconds_a_step,
    whole_runs,
)
from doc_tables import table
from harness import cells
from seeded_theories import PURE_AS_FORMULAS, scalar_ball

BOTH_COUNTS = "-eym_spectrum even,odd -eym_branch"
AGAINST_B = {
    "the echoing solution": "-eym_solution echo",
    "the spiral": "-eym_solution spiral",
    "a folded branch with Λ and both counts": (
        f"-eym_solution black_hole -eym_lambda -0.1 -eym_w_infinity 0.5 {BOTH_COUNTS} eym_horizon_radius"
    ),
    "the ring-down of a monopole's black hole": (
        "-eym_solution black_hole -eym_higgs_vev 0.3 -eym_higgs_mass 1 -eym_horizon_radius 1.5 -eym_spectrum ringdown"
    ),
    "the monopoles' branch with both counts": f"-eym_solution soliton -eym_higgs_vev 1 {BOTH_COUNTS} eym_higgs_vev",
}


def march() -> str:
    theirs, *ours = whole_runs()
    mass = float(re.findall(r"mass=(\S+)", theirs.stderr)[0])
    logged = eym("-log_view")
    shares = {name.lower(): seconds / logged["solve_seconds"] for name, seconds in event_seconds(logged).items()}
    split = ", ".join(f"{name} {share:.0%}" for name, share in shares.items() if share >= 0.005)
    rows = [
        [
            "baseline, with the paper's steps",
            re.findall(r"steps=(\d+)", theirs.stderr)[0],
            f"{theirs.seconds:.2f} s",
            1,
            "-",
        ]
    ]
    for name, run in zip(MARCHES, ours):
        gap = "-" if "gauss" in name else f"{abs(run['mass'] - mass):.0e}"
        rows.append([name, run["steps"], f"{run.seconds:.2f} s", f"{run.seconds / theirs.seconds:.2f}", gap])
    rest = "The rest is PETSc's vector operations and bookkeeping."
    header = ["program", "steps", "time", "time / B", "mass differs by"]
    return f"{table(header, rows)}\n\nShares of the solve: {split}. {rest}"


def baseline_seconds_a_step(count: int, steps: int) -> float:
    return (baseline(count, steps).seconds - baseline(count, 0).seconds) / steps


def grid_size() -> str:
    sizes = [3200, 2**15, 2**18, 2**20]
    ours = fastest(*(partial(seconds_a_step, count, 10**8 // count if count > 3200 else 10000) for count in sizes))
    theirs = fastest(*(partial(baseline_seconds_a_step, count, 2 * 10**7 // count) for count in sizes))
    empty = megabytes(eym(cells(100), "-ts_max_steps 2", counted=True))
    rows = []
    for count, our, their in zip(sizes, ours, theirs):
        memory = megabytes(eym(cells(count), "-ts_max_steps 2", counted=True))
        relative = our / count / (ours[1] / sizes[1])
        bytes_a_cell = f"{(memory - empty) * 2**20 / count:.0f}" if count > 3200 else "-"
        rows.append(
            [
                count,
                f"{their / count * 1e9:.0f}",
                f"{our / count * 1e9:.0f}",
                f"{our / their:.2f}",
                f"{relative:.2f}",
                f"{memory:.0f}",
                bytes_a_cell,
            ]
        )
    return table(
        ["cells", "baseline, ns", "eym, ns", "eym / baseline", "eym / eym at 32768", "memory, MB", "bytes a cell"], rows
    )


def newton() -> str:
    B = whole_runs()[0].seconds
    rows = []
    for count, spectrum in [(3200, ""), (2**15, ""), (2**15, "-eym_spectrum flow"), (2**20, "")]:
        runs = [
            eym("-eym_method newton", cells(count), spectrum, counted=True) for _ in range(3 if count < 2**20 else 1)
        ]
        run = min(runs, key=lambda run: run.seconds)
        label = f"{count}{' with the spectrum' if spectrum else ''}"
        rows.append(
            [
                label,
                run["steps"],
                f"{run['solve_seconds'] / B:.3f}",
                f"{run.seconds:.2f}",
                f"{run.seconds / B:.2f}",
                f"{megabytes(run):.0f}",
            ]
        )
    return table(["cells", "steps", "solve / B", "whole process, s", "whole process / B", "memory, MB"], rows)


def fitted() -> str:
    B = whole_runs()[0].seconds
    rows = []
    for method, count in [("newton", 200), ("march", 200)]:
        runs = [eym("-eym_front fitted -eym_method", method, cells(count)) for _ in range(REPEATS)]
        seconds, error = min(run["solve_seconds"] for run in runs), abs(runs[0]["mass"] - runs[0]["exact"]["mass"])
        rows.append([method, count, f"{error:.1e}", f"{seconds * 1e3:.1f} ms", f"B / {B / seconds:.0f}"])
    return table(["method", "cells", "error in the mass", "solve", "as a share of B"], rows)


def evolution() -> str:
    """A step of the default integrator calls the RHS function four times."""
    empty = megabytes(eym(PULSE, cells(100), "-ts_max_steps 2", counted=True))
    rows = []
    for count in (1600, 2**15, 2**18, 2**20):
        our, their = fastest(
            partial(seconds_a_step, count, min(3 * 10**7 // count, 8000), PULSE),
            partial(baseline_seconds_a_step, count, 10**7 // count),
        )
        memory = megabytes(eym(PULSE, cells(count), "-ts_max_steps 2", counted=True))
        bytes_a_cell = f"{(memory - empty) * 2**20 / count:.0f}" if count > 3200 else "-"
        times = [f"{their / count * 1e9:.0f}", f"{our / 4 / count * 1e9:.1f}", f"{our / 4 / their:.3f}"]
        rows.append([count, *times, f"{memory:.0f}", bytes_a_cell])
    return table(["cells", "baseline, ns", "eym, ns", "eym / baseline", "memory, MB", "bytes a cell"], rows)


def penetrating() -> str:
    B = whole_runs()[0].seconds
    slicings = [f"{PULSE} -eym_slicing {name}" for name in ("polar", "penetrating")]
    slicings.append(f"{slicings[1]} -eym_pulse_twist 0.2")
    polar, ours, twisted = fastest(*(partial(seconds_a_step, 1600, 3000, options) for options in slicings))
    collapse, nodes, modes = fastest(
        lambda: float(eym(slicings[1], "-eym_pulse_amplitude 0.8")["solve_seconds"]),
        lambda: eym("-eym_solution black_hole -eym_nodes 3 -eym_pulse_amplitude 0.01").seconds,
        lambda: eym("-eym_solution soliton -eym_spectrum ringdown").seconds,
    )
    header = [
        "a penetrating step / a polar one, 1600 cells",
        "a step with a twist / one without",
        "a pulse's collapse to rest / B",
        "a black hole with three nodes to rest / B",
        "a soliton's ring-down / B",
    ]
    return table(
        header,
        [
            [
                f"{ours / polar:.2f}",
                f"{twisted / ours:.2f}",
                f"{collapse / B:.2f}",
                f"{nodes / B:.2f}",
                f"{modes / B:.3f}",
            ]
        ],
    )


def evolved_theories() -> str:
    """The pure theory as formulas has the same grid and steps as the compiled one."""
    B, compiled = whole_runs()[0].seconds, f"{PULSE} -eym_slicing penetrating"
    rows = []
    for count, steps in ((1600, 3000), (2**18, 30)):
        ours, theirs = fastest(
            *(partial(seconds_a_step, count, steps, options) for options in (f"{PULSE} {PURE_AS_FORMULAS}", compiled))
        )
        rows.append([f"a step of the pure theory as formulas / compiled, {count} cells", f"{ours / theirs:.2f}"])
    with tempfile.TemporaryDirectory() as folder:
        ball = f"-eym_theory scalar -eym_pulse_shape {scalar_ball(Path(folder) / 'ball.txt')}"
        (seconds,) = fastest(partial(process_seconds, ball))
    rows.append(["a ball of scalar field to its checked final mass, whole process / B", f"{seconds / B:.3f}"])
    return table(["job / its measure", "ratio"], rows)


def extras() -> str:
    """Each job beside the one that it should be measured by, as whole processes."""
    holes = SWEEP.replace(" -eym_spectrum even,odd", "")
    pulse = f"{PULSE} -eym_pulse_amplitude 0.8"
    with tempfile.TemporaryDirectory() as folder:
        shape = Path(folder) / "shape.csv"
        r = np.linspace(0, 20, 20001)
        np.savetxt(
            shape, np.c_[r, (r / 3) ** 2 * np.exp(-(((r**2 - 9) / 6) ** 2))], "%.5e", ",", header="r,W", comments=""
        )
        pairs = {
            "a pulse from 20,001 rows of six digits / from its formula": (f"{pulse} -eym_pulse_shape {shape}", pulse),
            "a sweep of 100 black holes with their geometry / without": (f"{holes} -eym_geometry", holes),
            **{
                f"a {name}'s modes of a scalar field / its ring-down": tuple(
                    f"-eym_solution {name.replace(' ', '_')} -eym_spectrum {kind}" for kind in ("scalar", "ringdown")
                )
                for name in ("soliton", "black hole")
            },
        }
        times = {name: fastest(*(partial(process_seconds, job) for job in pair)) for name, pair in pairs.items()}
    for name, options in AGAINST_B.items():
        times[f"{name} / B"] = [fastest(partial(process_seconds, options))[0], whole_runs()[0].seconds]
    rows = [[name, f"{first:.2f} s", f"{first / second:.2f}"] for name, (first, second) in times.items()]
    return table(["job / its measure", "time", "ratio"], rows)
