"""Writes columns of arrays, or a function of r, as a table that the program reads."""

from __future__ import annotations

import hashlib
import io
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]

# The column of a function's first result, until it is known which field that is for.
UNNAMED = ""

# A function is first looked at on these radii, which lie 0.05 % apart.
SURVEY = np.geomspace(1e-4, 1e5, 40_000)

# It has reached its limit where it stays within this share of its height, and the table goes on so many times as far.
VANISHED = 1e-12
ROOM = {"eym_initial": 4.0, "eym_pulse_shape": 1.05}

# The rows double until their sixth differences are below this share of the tolerance. The program then finds the
# table's own error to be about a thousandth of the tolerance.
DIFFERENCE_SHARE = 0.01
FEWEST_ROWS, MOST_ROWS = 2**8, 2**19

# Twice the rows cut a smooth function's sixth differences by 64. If the finest gain less than the first factor, the
# function has corners or noise. These are about the second factor smaller than the differences, and are only smoothed
# away if they are below the last share of the height.
SMOOTH_GAIN, DIFFERENCE_PER_NOISE, MOST_NOISE = 6, 40, 3e-3


def is_table(value: Any) -> bool:
    is_structured = isinstance(value, np.ndarray) and value.dtype.names is not None
    return callable(value) or isinstance(value, Mapping) or is_structured or hasattr(value, "columns")


def real_array(values: Any, name: str) -> NDArray[Any]:
    """Single precision stays as it is, so that its rounding is known."""
    array = np.asanyarray(values)
    try:
        if array.dtype.kind in "SU":
            raise TypeError
        array = array if array.dtype.kind in "fc" else (array * 1.0).astype(complex)
    except (TypeError, ValueError):
        raise ValueError(f"{name} does not hold numbers") from None
    if isinstance(array, np.ma.MaskedArray):
        array = np.where(array.mask, np.nan, array.data)
    if np.any(array.imag):
        raise ValueError(f"{name} is complex; a phase can only come from pulse_twist")
    return np.asarray(array.real, dtype=array.real.dtype if array.real.itemsize < 8 else float)


def by_name(table: Any) -> dict[str, Any]:
    """A DataFrame's index counts as a column if it has a name that no column has."""
    names = table.dtype.names if isinstance(table, np.ndarray) else getattr(table, "columns", table)
    columns = {str(name): table[name] for name in getattr(table, "column_names", names)}
    index = getattr(getattr(table, "index", None), "name", None)
    return columns if not index or str(index) in columns else {str(index): table.index, **columns}


def columns_of(table: Any) -> Columns:
    columns = {name: real_array(values, f"the column {name}") for name, values in by_name(table).items()}
    shapes = {column.shape for column in columns.values()}
    if len(shapes) != 1 or len(next(iter(shapes))) != 1:
        raise ValueError(f"the columns must be arrays of one length, but have the shapes {sorted(shapes)}")
    return columns


def named(values: Any, count: int | None = None) -> dict[str, Any]:
    """What a function has returned, for so many radii or for one."""
    if values is None:
        raise ValueError("the function returns None; it must return W, or W and Pi, or W, Pi and Q")
    if is_table(values):
        return {name: column for name, column in by_name(values).items() if name != "r"}
    if isinstance(values, np.ndarray) and values.shape in ((count, 2), (count, 3)):
        values = values.T
    is_list = isinstance(values, list) or isinstance(values, np.ndarray) and values.ndim > 0
    if not isinstance(values, tuple) and (not is_list or len(values) == count):
        return {UNNAMED: values}
    if len(values) not in (1, 2, 3):
        raise ValueError(f"the function must return W, or W and Pi, or W, Pi and Q, but returns {len(values)} things")
    return dict(zip((UNNAMED, "Pi", "Q"), values))


def evaluate(function: Callable[[Any], Any], radii: NDArray[np.float64]) -> Columns:
    """A function that takes no array is called for each radius. Where it has no value, the result is NaN."""
    with np.errstate(all="ignore"):
        try:
            found = named(function(radii.copy()), len(radii))
        except (TypeError, ValueError):
            rows = [value_at(function, radius) for radius in radii]
            names = dict.fromkeys(name for row in rows for name in row)
            found = {name: [row.get(name, np.nan) for row in rows] for name in names or [UNNAMED]}
    columns = {name: real_array(values, name or "W") for name, values in found.items()}
    for name, column in columns.items():
        if column.size not in (1, len(radii)):
            raise ValueError(f"the function returns {column.size} values of {name or 'W'} for {len(radii)} radii")
    return {name: np.broadcast_to(column.ravel(), radii.shape) for name, column in columns.items()}


def value_at(function: Callable[[Any], Any], radius: float) -> dict[str, Any]:
    try:
        return named(function(float(radius)))
    except ArithmeticError:
        return {}
    except ValueError as error:
        if "math domain" in str(error) or "expected a" in str(error):
            return {}
        raise


def defined_rows(columns: Columns) -> slice:
    """A formula may have no value at the centre or inside a horizon, and may overflow far out."""
    defined = np.flatnonzero(np.all([np.isfinite(column) for column in columns.values()], axis=0))
    if len(defined) < 8 or defined[-1] - defined[0] >= len(defined):
        raise ValueError("the function must be finite on one stretch of r")
    return slice(defined[0], defined[-1] + 1)


def sample(function: Callable[[Any], Any], option: str, tolerance: float) -> tuple[Columns, float]:
    """The rows are even in asinh(r / size), where the size is that of the function's innermost feature.

    The number is the power of ten above the function's corners or noise, or 0 if it is smooth.
    """
    survey = evaluate(function, SURVEY)
    rows = defined_rows(survey)
    radii, changes = SURVEY[rows], np.zeros(rows.stop - rows.start)
    inner = np.zeros_like(changes)
    for column in (column[rows] for column in survey.values()):
        height = np.ptp(column) or 1
        changes, inner = (
            np.maximum(changes, abs(column - column[-1]) / height),
            np.maximum(inner, abs(column - column[0]) / height),
        )
    first = radii[0] if rows.start else 0
    last = (
        min(ROOM[option] * radii[changes > VANISHED].max(initial=radii[0]), radii[-1]) if changes.any() else radii[-1]
    )
    size = radii[np.argmax(inner >= inner.max() / 2)]

    def on_rows(count: int) -> Columns:
        places = np.linspace(np.arcsinh(first / size), np.arcsinh(last / size), count + 1)
        r = np.clip(size * np.sinh(places), first, last)
        columns = evaluate(function, r)
        kept = defined_rows(columns)
        return {"r": r[kept]} | {name: column[kept] for name, column in columns.items()}

    count, differences = FEWEST_ROWS, []
    while count <= MOST_ROWS:
        columns = on_rows(count)
        differences.append(max(roughness(columns[name], column[rows]) for name, column in survey.items()))
        if differences[-1] <= DIFFERENCE_SHARE * tolerance:
            break
        count *= 2
    smooth = len(differences) - 1
    while smooth > 0 and differences[smooth - 1] < SMOOTH_GAIN * differences[smooth] and differences[-1] > 0:
        smooth -= 1
    noise = max(differences[smooth:]) / DIFFERENCE_PER_NOISE
    if len(differences) - smooth < 4 or noise > MOST_NOISE:
        return columns, 0
    noise *= max(np.ptp(column[rows]) for column in survey.values())
    return on_rows(FEWEST_ROWS << smooth), 10.0 ** np.ceil(np.log10(noise))


def roughness(column: NDArray[Any], survey: NDArray[Any]) -> float:
    """The sixth differences beyond rounding, as a share of the height. A feature between the rows counts fully."""
    height, rounding = float(np.ptp(survey)), 100 * float(np.spacing(abs(survey).max()))
    if np.ptp(column) < height / 2:
        return 1
    return max(float(abs(np.diff(column.astype(float), 6)).max()) - rounding, 0) / (height or 1)


def format_of(name: str, column: NDArray[Any], noise: float) -> str:
    """The program takes a table's rounding from its last digits, so these are the last that mean something."""
    if noise and name != "r":
        return f"%.{max(-round(np.log10(noise)), 0)}f"
    if column.itemsize >= 8:
        return "%s"
    short = f"%.{np.finfo(column.dtype).precision}e"
    return short if name not in ("r", "x") or len({short % value for value in column}) == len(column) else "%s"


def write(value: Any, option: str, tolerance: float, folder: Path, unnamed: str = "W") -> tuple[Path, float]:
    """The file is named by its content, so the same data give the same options, as a restart or a sweep needs."""
    columns, noise = sample(value, option, tolerance) if callable(value) else (columns_of(value), 0)
    text = io.StringIO()
    names = [name or unnamed for name in columns] if callable(value) else columns
    header = ",".join('"' + name.replace('"', '""') + '"' for name in names)
    formats = [format_of(name, column, noise) for name, column in columns.items()]
    np.savetxt(text, np.column_stack(list(columns.values())), formats, ",", header=header, comments="")
    content = text.getvalue().encode()
    path = folder / f"{option.removeprefix('eym_')}-{hashlib.sha256(content).hexdigest()[:12]}.csv"
    folder.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path, noise
