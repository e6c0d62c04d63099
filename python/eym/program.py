"""Finds the program and runs it."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from eym.files import Place, Run, Sweep, load

# A keyword is one of PETSc's or SLEPc's options if it names one of their objects. Every other one is eym's own.
PETSC_OPTION = re.compile(
    r"(^|_)(ts|snes|ksp|pc|eps|pep|st|bv|ds|da|dm|mat|vec|options|malloc|memory|viewer|draw)_|^(log_|fp_trap|info)"
)
BAD_INPUT = 1


class EymError(RuntimeError):
    """The program refused its input or failed. `code` is its exit code, and `result` what it left, if anything."""

    def __init__(self, message: str, code: int | None = None, result: Run | Sweep | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.result = result


class EymWarning(UserWarning):
    """The program warned of something, a run stopped before its end, or some cases of a sweep failed."""


def option_name(keyword: str) -> str:
    name = keyword.lstrip("-").rstrip("_")
    return name if name.startswith("eym_") or PETSC_OPTION.search(name) else f"eym_{name.lower()}"


def word_of(value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(word_of, value))
    return str(value)


def arguments_of(options: dict[str, Any]) -> list[str]:
    words = []
    for keyword, value in options.items():
        name = option_name(keyword)
        if value is None:
            continue
        if value is True:
            words.append(f"-{name}")
        else:
            words += [f"-{name}", option_name(value) if name in ("eym_sweep", "eym_threshold_of") else word_of(value)]
    return words


def find_program() -> str:
    chosen = os.environ.get("EYM")
    if found := shutil.which(os.path.expanduser(chosen or "eym")):
        return os.path.abspath(found)
    if chosen:
        raise EymError(f"EYM is {chosen}, which is not a program")
    raise EymError("the program eym is not on the PATH; build it with make, and put it there or name it in EYM")


def find_launcher(program: str) -> list[str]:
    """A build folder has an mpiexec beside the program, which belongs to the same MPI."""
    if chosen := os.environ.get("EYM_MPIEXEC"):
        return shlex.split(chosen)
    if found := shutil.which("mpiexec", path=str(Path(program).resolve().parent)) or shutil.which("mpiexec"):
        return [found]
    raise EymError("mpiexec is not on the PATH; name the launcher in EYM_MPIEXEC")


def execute(words: list[str], verbose: bool) -> tuple[int, str]:
    """Returns the exit code and the messages. An interrupt lets the program save its checkpoint first."""
    with tempfile.TemporaryFile("w+", errors="replace") as messages:
        with subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=messages,
            errors="replace",
            start_new_session=True,
        ) as process:
            try:
                for line in process.stdout or []:
                    if verbose:
                        print(line, end="", flush=True)
            except KeyboardInterrupt:
                process.send_signal(signal.SIGUSR1)
                try:
                    process.communicate()
                finally:
                    process.terminate()
                raise
        messages.seek(0)
        return process.returncode, messages.read()


def stamps(folder: Path) -> list[tuple[int, int]]:
    paths = [folder / "summary.json", folder / "sweep.json"]
    return [(path.stat().st_ino, path.stat().st_mtime_ns) for path in paths if path.exists()]


def run(*arguments: object, ranks: int = 1, output: Place | None = None, verbose: bool = False, **options: Any) -> Any:
    """Runs the program, and returns a Run, or a Sweep for a sweep.

    Each keyword is an option, without its dash and without `eym_`: `solution="soliton"`, `da_grid_x=801`,
    `lambda_=-3`. A list becomes a list with commas, True an option without a value, and None leaves the option out.
    `arguments` are passed on as they are. Without `output`, the files last as long as the result does; `verbose`
    shows what the program prints.

    Bad input and a failed run raise EymError. A run that stopped early, and a sweep in which only some cases failed,
    are returned with an EymWarning.
    """
    if not isinstance(ranks, (int, np.integer)) or ranks < 1:
        raise EymError(f"ranks is {ranks!r}, but must be a positive whole number")
    program = find_program()
    output = options.pop("eym_output", output)
    restart = options.get("restart") or options.get("eym_restart")
    if output is None and restart and Path(restart, "sweep.json").exists():
        output = restart
    scratch = tempfile.TemporaryDirectory(prefix="eym-") if output is None else None
    folder = Path(scratch.name, "result") if scratch else Path(output or "").expanduser()
    launcher = [*find_launcher(program), "-n", str(ranks)] if ranks > 1 else []

    before = stamps(folder)
    code, stderr = execute(
        [*launcher, program, *map(word_of, arguments), *arguments_of(options), "-eym_output", str(folder)], verbose
    )
    messages = [line.removeprefix("eym: ") for line in stderr.splitlines() if line.startswith("eym: ")]
    result = load(folder) if code != BAD_INPUT and stamps(folder) != before else None
    if result is not None:
        result.scratch = scratch
    if code and not (isinstance(result, Sweep) and any(row["status"] != "failed" for row in result.rows)):
        raise EymError("\n".join(messages) or stderr.strip() or f"eym ended with exit code {code}", code, result)

    result = result or load(folder)
    if isinstance(result, Run) and result.status == "stopped":
        messages.append(f"the run stopped before its end: {result.summary.get('reason')}")
    for message in messages:
        warnings.warn(message.removeprefix("warning: "), EymWarning, stacklevel=2)
    return result
