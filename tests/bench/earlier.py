"""Whole processes, beside those of earlier commits."""

from __future__ import annotations

import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import harness
from bench.measure import PULSE, SWEEP, fastest, process_seconds
from doc_tables import table
from final_states import cases
from harness import EYM, ROOT, cells, execute

JOBS = {
    "the march": "",
    "Newton's method, 32768 cells": f"-eym_method newton {cells(2**15)}",
    "the same with the flow spectrum": f"-eym_method newton {cells(2**15)} -eym_spectrum flow",
    "a collapse on 1200 penetrating cells": f"{PULSE} -eym_pulse_amplitude 0.8 -eym_slicing penetrating {cells(1200)}",
    "the default threshold search": "-eym_threshold 0.3,0.8",
    "a search for a nearer pulse": "-eym_pulse_radius 2 -eym_pulse_width 0.7 -eym_threshold 0.3,0.8",
    "a search for a wider pulse": "-eym_pulse_radius 4 -eym_pulse_width 1.5 -eym_threshold 0.5,1.2",
    "a search for a kink's radius": (
        "-eym_solution kink -eym_pulse_width 2 -eym_threshold_of eym_pulse_radius -eym_threshold 1.6,2"
    ),
    "a search on penetrating slices": "-eym_slicing penetrating -eym_threshold 0.3,0.8",
    "a type II search to 1e-11, with its exponents": "-eym_threshold 0.3,0.8 -eym_threshold_tol 1e-11",
    "a sweep of 40 black holes with both spectra": SWEEP.replace("0.1,100,100", "0.1,100,40"),
}

MONOPOLE = "-eym_solution soliton -eym_higgs_vev 0.5 -eym_higgs_mass 1"

POLAR = [
    *(f"{PULSE} -eym_pulse_amplitude {amplitude}" for amplitude in (0.3, 0.6, 0.8)),
    "-eym_solution kink",
    *(f"-eym_solution soliton -eym_method evolve -eym_perturbation {size}" for size in (-0.001, 0.001)),
]


def program_of(commit: str) -> Path:
    """It is built once, in build/earlier."""
    git = ["git", "-C", str(ROOT)]
    found = subprocess.run(
        [*git, "rev-parse", "--verify", "--quiet", f"{commit}^{{commit}}"], capture_output=True, text=True
    )
    if found.returncode:
        raise SystemExit(f"bench: {commit} is not a commit of this checkout")
    tree = ROOT / "build/earlier" / found.stdout.strip()
    tree.mkdir(parents=True, exist_ok=True)
    if not (tree / "makefile").exists():
        subprocess.run(["tar", "-x", "-C", tree], input=subprocess.check_output([*git, "archive", commit]), check=True)
    subprocess.run(["make", "-s", "-C", tree], check=True, stdout=subprocess.DEVNULL, env=os.environ | {"WERROR": ""})
    return tree / EYM.relative_to(ROOT)


def all_seconds(jobs: list[str], program: Path) -> float:
    return sum(process_seconds(options, program=program) for options in jobs)


def loop_seconds(program: Path) -> float:
    """With the Python package that belongs to the program."""
    tree = program.parents[len(EYM.relative_to(ROOT).parts) - 1]
    loop = (
        "import eym, time\nstarted = time.perf_counter()\n"
        "for k in range(100): eym.run(solution='black_hole', horizon_radius=1 + k / 100)\n"
        "print(time.perf_counter() - started)"
    )
    run = execute([sys.executable, "-c", loop], environment={"EYM": str(program), "PYTHONPATH": str(tree / "python")})
    return math.inf if run.code else float(run.stdout)


def monopole_seconds(program: Path) -> float:
    """The solve alone, which is far shorter than the start of a process."""
    with tempfile.TemporaryDirectory() as folder:
        runs = (harness.run(Path(folder), MONOPOLE, program=program, code=None) for _ in range(10))
        return min(math.inf if run.code else float(run["solve_seconds"]) for run in runs)


def earlier(commits: Sequence[str]) -> str:
    programs = [EYM, *map(program_of, commits)]
    jobs = {name: [options] for name, options in JOBS.items()}
    jobs["the default pulse"] = [PULSE]
    jobs["six default polar runs together"] = POLAR
    jobs["the reference's final states together"] = [options for options, _ in cases("final_states").values()]
    timers = {name: partial(all_seconds, options) for name, options in jobs.items()}
    timers["100 calls from Python"] = partial(loop_seconds)
    timers["the solve of a monopole"] = partial(monopole_seconds)
    rows = []
    for name, timer in timers.items():
        now, *before = fastest(*(partial(timer, program) for program in programs))
        rows.append([name, f"{now:.3g} s", *(f"{now / then:.2f}" if math.isfinite(then) else "-" for then in before)])
    return table(["job", "now", *(f"now / {commit}" for commit in commits)], rows)
