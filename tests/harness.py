"""Runs the real program, for the tests, the benchmark and the studies."""

from __future__ import annotations

import json
import os
import re
import signal
import subprocess
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("EYM_BUILD", "build")
EYM = BUILD / "eym"

# MPI itself leaks; eym's own leaks show under -malloc_dump. A sanitizer's exit code must not look like one of eym's.
ENVIRONMENT = {**os.environ, "ASAN_OPTIONS": "detect_leaks=0:exitcode=99", "UBSAN_OPTIONS": "exitcode=99"}


@dataclass
class Run:
    code: int
    stdout: str
    stderr: str
    seconds: float
    folder: Path

    @cached_property
    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_text(encoding="utf-8"))
        return summary

    def __getitem__(self, key: str) -> Any:
        return self.summary[key]

    def table(self, name: str = "profile") -> NDArray[Any]:
        table: NDArray[Any] = np.genfromtxt(self.folder / f"{name}.csv", delimiter=",", names=True)
        return table

    @property
    def complaints(self) -> list[str]:
        """The lines on stderr, but for those that any run on a small grid or on a part of the domain gets."""
        return [line for line in self.stderr.splitlines() if not re.search("does not resolve|domain cuts off", line)]

    @property
    def checkpoint(self) -> Path:
        return self.folder / "checkpoint.bin"


def command(*arguments: object, ranks: int = 1, program: Path = EYM) -> list[str]:
    """Strings are split at spaces; paths and numbers are kept whole."""
    words = [
        word for argument in arguments for word in (argument.split() if isinstance(argument, str) else [str(argument)])
    ]
    launcher = [str(BUILD / "mpiexec"), "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(program), *words]


def execute(
    words: list[str], folder: Path = Path(), environment: Mapping[str, str] = {}, timeout: float = 900, **more: Any
) -> Run:
    started = time.perf_counter()
    done = subprocess.run(
        words,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
        timeout=timeout,
        env={**ENVIRONMENT, **environment},
        **more,
    )
    return Run(done.returncode, done.stdout, done.stderr, time.perf_counter() - started, folder)


def run(
    folder: Path, *arguments: object, ranks: int = 1, code: int | None = 0, program: Path = EYM, **more: Any
) -> Run:
    """One run that writes to `folder`. Unless `code` is None, the exit code must equal it."""
    words = command("-eym_output", folder, *arguments, ranks=ranks, program=program)
    result = execute(words, folder, **more)
    if code is not None and result.code != code:
        raise AssertionError(
            f"{' '.join(words)}\nexit code {result.code}, not {code}\n{result.stdout}\n{result.stderr}"
        )
    return result


def interrupt(folder: Path, *arguments: object, lines: int = 1, ranks: int = 1) -> Run:
    """The same, but the run gets SIGUSR1 once it has printed so many lines."""
    words = command("-eym_output", folder, *arguments, ranks=ranks)
    with subprocess.Popen(
        words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT
    ) as process:
        assert process.stdout
        try:
            stdout = "".join(process.stdout.readline() for _ in range(lines))
            process.send_signal(signal.SIGUSR1)
            stdout += process.stdout.read()
            return Run(process.wait(), stdout, "", 0, folder)
        finally:
            process.kill()


def preload(folder: Path, source: str) -> dict[str, str]:
    """An environment in which the functions of this C source replace the libraries'."""
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-o", folder / "preload.so", "-xc", "-"], input=source.encode(), check=True
    )
    return {"LD_PRELOAD": str(folder / "preload.so"), "ASAN_OPTIONS": "verify_asan_link_order=0:detect_leaks=0"}


def objects() -> dict[Path, Path]:
    """Those of the modules, by their sources' paths within src."""
    sources = (path.relative_to(ROOT / "src") for path in (ROOT / "src").glob("*/**/*.c"))
    return {path: BUILD / "objects/src" / path.with_suffix(".o") for path in sources}


def cells(count: int) -> str:
    return f"-da_grid_x {count + 1}"
