"""From the keywords of `run` to the program's command line."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from eym.files import Result

# A keyword is one of PETSc's or SLEPc's options if it names one of their objects. Every other one is eym's own.
PETSC_OPTION = re.compile(
    r"(^|_)(ts|snes|ksp|pc|eps|pep|st|bv|ds|da|dm|mat|vec|options|malloc|memory|viewer|draw)_|^(log_|fp_trap|info)"
)
PATH_OPTIONS = {"eym_initial", "eym_pulse_shape", "eym_restart", "eym_sweep_table", "options_file"}
NAMING_OPTIONS = {"eym_sweep", "eym_threshold_of", "eym_branch"}
THEORY_PREFIXES = ("field_", "parameter_")  # a name of the user's follows, which may look like one of PETSc's

# The system limits the length of a word, and the program joins a list that goes on after a comma.
VALUES_A_WORD = 1000


def option_name(keyword: str) -> str:
    name = keyword.lstrip("-").rstrip("_")
    is_petscs = PETSC_OPTION.search(name) and not name.startswith(THEORY_PREFIXES)
    return name if name.startswith("eym_") or is_petscs else f"eym_{name.lower()}"


def formula_of(expression: Any) -> str:
    """A SymPy expression in eym's spelling. SymPy is only loaded by those who have one."""
    import sympy

    if expression.is_number:
        return word_of(float(expression))
    spelled = expression.xreplace({sympy.E: sympy.Symbol("exp(1)")})
    for function in (sympy.Abs, sympy.Min, sympy.Max):
        spelled = spelled.replace(function, sympy.Function(function.__name__.lower()))
    return str(spelled.xreplace({number: sympy.Float(number, 17) for number in spelled.atoms(sympy.Float)}))


def word_of(value: Any) -> str:
    """A row of pandas holds its whole numbers as floats, which the program would not take for a count."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return word_of(value[()])
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, (float, np.floating)) and float(value).is_integer() and abs(float(value)) < 1e15:
        return str(int(value))
    if hasattr(value, "free_symbols"):
        return formula_of(value)
    if isinstance(value, os.PathLike):
        return path_of(value)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(word_of, value))
    return str(value)


def path_of(value: Any) -> str:
    """A name that begins with a dash would be taken for an option."""
    path = os.path.expanduser(os.fsdecode(value.folder if isinstance(value, Result) else value))
    return f"./{path}" if path.startswith("-") else path


def words_of(name: str, value: Any) -> list[str]:
    if name in NAMING_OPTIONS:
        return [option_name(value)]
    if name == "eym_initial" and isinstance(value, Result):
        return [path_of(value.folder / "profile.csv")]
    if name in PATH_OPTIONS:
        return [path_of(value)]
    items = word_of(value).split(",")
    words = [",".join(items[k : k + VALUES_A_WORD]) for k in range(0, len(items), VALUES_A_WORD)]
    return [f"{word}," for word in words[:-1]] + words[-1:]


def arguments_of(options: dict[str, Any]) -> list[str]:
    words = []
    for keyword, value in options.items():
        name = option_name(keyword)
        if value is not None:
            words += [f"-{name}", *([] if value is True else words_of(name, value))]
    return words
