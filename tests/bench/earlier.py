"""Whole processes, beside those of earlier commits."""

from __future__ import annotations

import math
import os
import subprocess
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from bench.measure import PULSE, SWEEP, fastest, process_seconds
from doc_tables import table
from harness import EYM, ROOT, cells

RELEASES = ["5241b24", "ed708b0"]
JOBS = {
    "the march": "",
    "Newton's method, 32768 cells": f"-eym_method newton {cells(2**15)}",
    "the same with the flow spectrum": f"-eym_method newton {cells(2**15)} -eym_spectrum flow",
    "a pulse": PULSE,
    "the default threshold search": "-eym_threshold 0.3,0.8",
    "a sweep of 100 black holes with both spectra": SWEEP,
}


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


def earlier(commits: Sequence[str] = RELEASES) -> str:
    programs = [EYM, *map(program_of, commits)]
    rows = []
    for name, options in JOBS.items():
        now, *before = fastest(*(partial(process_seconds, options, program=program) for program in programs))
        rows.append([name, f"{now:.2f} s", *(f"{now / then:.2f}" if math.isfinite(then) else "-" for then in before)])
    return table(["job", "now", *(f"now / {commit}" for commit in commits)], rows)
