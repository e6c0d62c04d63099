"""Finds the program and runs it."""

from __future__ import annotations

import os
import shlex
import shutil
import tempfile
import warnings
import weakref
from importlib import metadata
from pathlib import Path
from typing import Any, overload

from eym import tables
from eym.files import Place, Result, Run, Sweep, keep_cases, load
from eym.keywords import arguments_of, option_name, path_of, word_of
from eym.process import execute

# With any of these, a function's values that have no name go to the field that gets the pulse.
MAY_HAVE_THEORY = ("eym_theory", "eym_fields", "eym_higgs_vev", "eym_pulse_field", "options_file")

NO_PROGRAM = (
    "the program eym is neither installed with this package nor on the PATH. pip builds it where it finds make, a C "
    "compiler, pkg-config, jansson, zlib, and PETSc and SLEPc 3.18 or later. On Debian these come with "
    "`apt-get install gcc make pkg-config libjansson-dev zlib1g-dev libpetsc-real-dev libslepc-real-dev`; for your own "
    "PETSc, set PETSC_DIR and SLEPC_DIR. Then repeat the pip install with --force-reinstall --no-cache-dir, or name a "
    "built program in EYM"
)
ROUGH = (
    "{}: the function is not smooth, as after a linear interpolation. So it was rounded to {:.0e} and smoothed within "
    "that, which the bounds include. If it interpolates arrays, give those as columns"
)
BAD_INPUT = 1

# For sampling a function. A search or a sweep may need any tolerance.
USUAL_TOLERANCE, TIGHTEST_TOLERANCE = 1e-5, 1e-8


class EymError(RuntimeError):
    """The program refused its input or failed. `code` is its exit code, and `result` what it left, if anything."""

    def __init__(self, message: str, code: int | None = None, result: Run | Sweep | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.result = result


class EymWarning(UserWarning):
    """The program warned of something, a run stopped before its end, or some cases of a sweep failed."""


class Scratch:
    """A temporary folder. It goes with this object, but only in the process that made it, and not in a forked copy."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="eym-"))
        weakref.finalize(self, remove_own_folder, self.folder, os.getpid())


def remove_own_folder(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def installed_program() -> str | None:
    """The one that pip built with this package. Its folder need not be on the PATH."""
    # With --target, pip puts the program into the folder's own bin, but records the place that it had before the move.
    target = Path(__file__).resolve().parent.parent
    if (target / "bin/eym").is_file() and any(target.glob("eym-*.dist-info")):
        return str(target / "bin/eym")
    try:
        files = metadata.files("eym") or []
    except metadata.PackageNotFoundError:
        return None
    return next((str(file.locate()) for file in files if file.name == "eym" and Path(file.locate()).is_file()), None)


def find_program() -> str:
    chosen = os.environ.get("EYM")
    if found := shutil.which(os.path.expanduser(chosen or installed_program() or "eym")):
        return os.path.abspath(found)
    raise EymError(f"EYM is {chosen}, which is not a program" if chosen else NO_PROGRAM)


def find_launcher(program: str) -> list[str]:
    """A build folder and pip both put a launcher beside the program, which belongs to the same MPI."""
    if chosen := os.environ.get("EYM_MPIEXEC"):
        return shlex.split(chosen)
    beside = str(Path(program).resolve().parent)
    for name, path in (("eym-mpiexec", beside), ("mpiexec", beside), ("mpiexec", None)):
        if found := shutil.which(name, path=path):
            return [found]
    raise EymError("mpiexec is not on the PATH; name the launcher in EYM_MPIEXEC")


def stamps(folder: Path) -> list[tuple[int, int]]:
    paths = [folder / "summary.json", folder / "sweep.json"]
    return [(path.stat().st_ino, path.stat().st_mtime_ns) for path in paths if path.exists()]


def with_files(options: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Data that are given as a function or as columns become a table in the output folder."""
    named = {option_name(keyword): value for keyword, value in options.items()}
    tolerance = (
        TIGHTEST_TOLERANCE
        if named.get("eym_threshold") is not None or named.get("eym_sweep") or named.get("eym_sweep_table")
        else named.get("eym_tolerance") or USUAL_TOLERANCE
    )
    unnamed = "field" if any(named.get(name) for name in MAY_HAVE_THEORY) else "W"
    for name in tables.ROOM.keys() & named.keys():
        try:
            if tables.is_table(named[name]):
                named[name], roughness = tables.write(named[name], name, float(tolerance), folder, unnamed)
                if roughness:
                    warnings.warn(ROUGH.format(name.removeprefix("eym_"), roughness), EymWarning, stacklevel=3)
        except ValueError as error:
            raise EymError(f"{name.removeprefix('eym_')}: {error}", BAD_INPUT) from error
    return named


def warnings_of(result: Run | Sweep, messages: list[str]) -> list[str]:
    """A run's own are in its summary. Those of a sweep's cases, and of options that nothing used, are only printed."""
    own = list(result.summary.get("warnings", []))
    if isinstance(result, Run) and result.status == "stopped":
        own.append(f"the run stopped before its end: {result.summary.get('reason')}")
    printed = (message.removeprefix("warning: ") for message in messages)
    return own + [message for message in printed if message not in own]


@overload
def run(*arguments: object, sweep: str, **options: Any) -> Sweep: ...
@overload
def run(*arguments: object, sweep_table: Place, **options: Any) -> Sweep: ...
@overload
def run(*arguments: object, restart: Sweep, **options: Any) -> Sweep: ...
@overload
def run(*arguments: object, restart: Place, **options: Any) -> Run | Sweep: ...
@overload
def run(*arguments: object, **options: Any) -> Run: ...
def run(
    *arguments: object, ranks: int = 1, output: Place | None = None, verbose: bool = False, **options: Any
) -> Run | Sweep:
    """Runs the program, and returns a Run, or a Sweep for a sweep.

    Each keyword is an option, without its dash and without `eym_`: `solution="soliton"`, `da_grid_x=801`,
    `lambda_=-3`. A list becomes a list with commas, a result its folder, True an option without a value, and None
    leaves the option out. `initial` and `pulse_shape` also take a function of r, or named columns.
    `arguments` are passed on as they are. Without `output`, the files last as long as the
    result does; `verbose` shows what the program prints.

    Bad input and a failed run raise EymError. A run that stopped early, and a sweep in which only some cases failed,
    are returned with an EymWarning.
    """
    if not word_of(ranks).isdecimal() or int(ranks) < 1:
        raise EymError(f"ranks is {ranks!r}, but must be a positive whole number")
    try:
        os.getcwd()
    except FileNotFoundError:
        raise EymError("the working folder has been deleted; change to another one", BAD_INPUT) from None
    program = find_program()
    output = options.pop("eym_output", output)
    restart = options.get("restart") or options.get("eym_restart")
    scratch: object = None
    if output is None and restart and Path(path_of(restart), "sweep.json").exists():
        output, scratch = path_of(restart), restart.scratch if isinstance(restart, Result) else None
    elif output is None:
        scratch = temporary = Scratch()
        output = temporary.folder / "result"
    folder = Path(path_of(output)).absolute()
    launcher = [*find_launcher(program), "-n", word_of(ranks)] if ranks > 1 else []

    keep_cases(folder)
    options = with_files(options, folder)
    before = stamps(folder)
    code, stderr = execute(
        launcher, [program, *map(word_of, arguments), *arguments_of(options), "-eym_output", str(folder)], verbose
    )
    messages = [line.removeprefix("eym: ") for line in stderr.splitlines() if line.startswith("eym: ")]
    result = load(folder) if code != BAD_INPUT and stamps(folder) != before else None
    if result is not None:
        result.scratch = scratch
    if code and not (isinstance(result, Sweep) and any(row["status"] != "failed" for row in result.rows)):
        raise EymError("\n".join(messages) or stderr.strip() or f"eym ended with exit code {code}", code, result)
    if result is None:
        raise EymError("\n".join(messages) or "eym ended without writing a result", code)

    for message in warnings_of(result, messages):
        warnings.warn(message, EymWarning, stacklevel=2)
    return result
