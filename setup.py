"""Builds the program with the makefile, if PETSc is there, and installs it beside the package's own commands."""

from __future__ import annotations

import shutil
import subprocess
from functools import cache
from pathlib import Path

from setuptools import Command, Distribution, setup

ROOT = Path(__file__).resolve().parent
BUILD = "build/pip"
MAKE = ["make", "--no-print-directory", "-C", str(ROOT), f"BUILD={BUILD}"]

# A plain mpiexec would hide the system's.
COMMANDS = {"eym": "eym", "mpiexec": "eym-mpiexec"}


@cache
def can_build() -> bool:
    return bool(shutil.which("make")) and subprocess.run([*MAKE, "requirements"]).returncode == 0


class BuildProgram(Command):  # type: ignore[misc]
    """Takes the place of the step that copies scripts."""

    user_options: list[tuple[str, str, str]] = []

    def initialize_options(self) -> None:
        self.build_dir = self.executable = self.force = None

    def finalize_options(self) -> None:
        self.set_undefined_options("build", ("build_scripts", "build_dir"))

    def get_source_files(self) -> list[str]:
        return []

    def run(self) -> None:
        subprocess.run([*MAKE, "all"], check=True)
        folder = Path(str(self.build_dir))
        folder.mkdir(parents=True, exist_ok=True)
        for built, name in COMMANDS.items():
            shutil.copy(ROOT / BUILD / built, folder / name)


class WithProgram(Distribution):  # type: ignore[misc]
    """A wheel with the program fits only this kind of machine."""

    def has_ext_modules(self) -> bool:
        return can_build()


setup(
    scripts=[*COMMANDS.values()] if can_build() else [], distclass=WithProgram, cmdclass={"build_scripts": BuildProgram}
)
