"""The results in an output folder, as NumPy arrays and dictionaries."""

from __future__ import annotations

import contextlib
import csv
import json
import os
import weakref
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eym import display
from eym.functions import Functions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Table = NDArray[Any]
Row = dict[str, Any]
Place = Union[str, "os.PathLike[str]"]
Limits = Union[Sequence[float], None]

TEXT_COLUMNS = {"eym_initial", "eym_fields", "eym_threshold_of", "reason", "folder"}
TABLES = [
    "profile",
    "history",
    "modes_flow",
    "modes_even",
    "modes_odd",
    "snapshots",
    "signal",
    "threshold",
    "echoes",
    "orbit",
    "geometry",
    "interior",
    "branch",
    "modes_ringdown",
    "modes_scalar",
    "modes_maxwell",
]


def saved(figure: Figure, output: Place | None, xlim: Limits = None, ylim: Limits = None) -> Figure:
    from eym.figures.style import set_limits

    set_limits(figure, xlim, ylim)
    if output is not None:
        figure.savefig(output)
    return figure


class Result:
    """What a single run and a sweep have in common."""

    folder: Path
    scratch: object = None  # keeps a temporary folder for as long as the result needs it

    def plot(self, output: Place | None = None, xlim: Limits = None, ylim: Limits = None, **choices: Any) -> Figure:
        """The picture that eym-plot draws. It is also saved, if `output` names a file. The rest goes to `plot`."""
        from eym.figures import choice  # Matplotlib takes long to load

        if isinstance(self, Sweep):
            return saved(choice.of_sweep(self, **choices), output, xlim, ylim)
        assert isinstance(self, Run)
        return saved(choice.of_runs([self], **choices), output, xlim, ylim)

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle holds its numbers itself, since a temporary folder goes with the original."""
        return {key: value for key, value in vars(self).items() if key != "scratch"}


@dataclass(repr=False, eq=False)
class Run(Result):
    """One run. `summary` is its summary.json, and `tables` has each of its CSV files under the file's stem."""

    folder: Path
    label: str
    summary: dict[str, Any]
    stored_tables: Mapping[str, Table | str] = field(default_factory=dict)  # a text is only parsed when it is needed
    stored_functions: str = ""  # the text of functions.json

    @cached_property
    def tables(self) -> dict[str, Table]:
        return {
            name: parsed(name, each) if isinstance(each, str) else each for name, each in self.stored_tables.items()
        }

    @property
    def status(self) -> str:
        return str(self.summary["status"])

    @property
    def profile(self) -> Table:
        if "profile" not in self.tables:
            reason = self.summary.get("reason", "only its summary was kept")
            raise ValueError(f"the run has no profile, because {reason}")
        return self.tables["profile"]

    @cached_property
    def _functions(self) -> Functions:
        if not self.stored_functions:
            raise ValueError(f"the run has no functions.json, because {why_no_functions(self)}")
        return Functions(json.loads(self.stored_functions))

    def at(self, r: ArrayLike, derivative: int = 0) -> dict[str, Any]:
        """The fields, A, m, sigma and rho of a static solution, or their first or second derivatives in r."""
        return self._functions.at(r, derivative)

    def radius_at(self, rho: ArrayLike) -> Any:
        """The r at which the tortoise radius has this value."""
        return self._functions.radius_at(rho)

    def row(self, number: int, **more: Any) -> Run:
        """The solution in a row of the branch, counted from 0, as a run of its own. `more` are keywords of `run`."""
        from eym.program import run
        from eym.rows import options_of_row

        if "branch" not in self.tables:
            raise ValueError("the run has no branch, and so no rows")
        result: Run = run(**options_of_row(self.summary, self.tables["branch"], number, more))
        return result

    def __repr__(self) -> str:
        return display.as_text(f"eym run: {self.status}", display.facts(self.summary))

    def _repr_html_(self) -> str:
        return display.as_html(f"eym run: {self.status}", display.facts(self.summary))


@dataclass(repr=False, eq=False)
class Sweep(Result):
    """A sweep. `names` are the options that it varies, and `rows` are those of sweep.csv without their empty fields."""

    folder: Path
    names: list[str]
    rows: list[Row]
    summary: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        OPEN_SWEEPS.add(self)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "cases": self.cases}

    @cached_property
    def table(self) -> Table:
        """sweep.csv, with a named column for each of its own. A missing number is NaN, and a missing text is empty."""
        return table_of(self.rows)

    @cached_property
    def cases(self) -> list[Run]:
        """They are read on first use, or before `run` writes to the folder again."""
        self.require_own_folder()
        return [self.read_case(row) for row in self.rows]

    def require_own_folder(self) -> None:
        record = self.folder / "sweep.json"
        now = json.loads(record.read_text(encoding="utf-8")) if record.exists() else {}
        if any(now.get(key) != self.summary.get(key) for key in ("arguments", "inputs")):
            raise FileNotFoundError(f"the cases of this sweep are gone: {self.folder} has been removed or written anew")

    def case(self, row: Row) -> Run:
        if "cases" in vars(self):
            return self.cases[self.rows.index(row)]
        self.require_own_folder()
        return self.read_case(row)

    def summary_of(self, row: Row) -> dict[str, Any]:
        """A case's own, without its tables. It is empty if the case has written none."""
        folder = self.folder / row.get("folder", "")
        return dict(read_summary(folder)) if (folder / "summary.json").exists() else {}

    def read_case(self, row: Row) -> Run:
        """A case that has written no files has its row as its summary."""
        folder = self.folder / row.get("folder", "")
        run = load_run(folder) if (folder / "summary.json").exists() else Run(folder, folder.name, dict(row))
        run.scratch = self.scratch
        return run

    def _overview(self) -> tuple[str, list[list[str]]]:
        statuses = Counter(row["status"] for row in self.rows)
        title = "eym sweep: " + ", ".join(f"{count} {status}" for status, count in statuses.items())
        return title, display.cases(self.names, self.rows)

    def __repr__(self) -> str:
        return display.as_text(*self._overview())

    def _repr_html_(self) -> str:
        return display.as_html(*self._overview())


def why_no_functions(run: Run) -> str:
    method = run.summary.get("options", {}).get("-eym_method", "shoot")
    has_no_grid = method in ("shoot", "collocate")
    if run.status != "steady" and has_no_grid:
        return f"it has no solution: {run.summary.get('reason')}"
    if not has_no_grid:
        return f'its method is {method}; only "shoot" and "collocate" find a solution without a grid'
    if "profile" not in run.tables:
        return "only its summary was kept"
    told = [text for text in run.summary.get("warnings", []) if "functions.json" in text]
    return str(told[0]).partition("because ")[2] if told else "an earlier release of eym made it; run it again"


OPEN_SWEEPS: weakref.WeakSet[Sweep] = weakref.WeakSet()


def keep_cases(folder: Path) -> None:
    """Every result that still refers to the cases in this folder reads them now."""
    for sweep in list(OPEN_SWEEPS):
        if sweep.folder.resolve() == folder.resolve():
            with contextlib.suppress(FileNotFoundError):
                _ = sweep.cases


def column_of(fields: list[Any]) -> Table:
    if all(isinstance(value, float) or value is None for value in fields):
        return np.array(fields, dtype=float)
    if all(value in ("true", "false", None) for value in fields):
        return np.array([value == "true" for value in fields])
    return np.array(["" if value is None else display.text_of(value) for value in fields])


def table_of(rows: list[Row]) -> Table:
    keys = dict.fromkeys(key for row in rows for key in row)
    columns = {key: column_of([row.get(key) for row in rows]) for key in keys}
    table = np.empty(len(rows), [(key, column.dtype) for key, column in columns.items()])
    for key, column in columns.items():
        table[key] = column
    return table


def parse_table(text: str) -> Table:
    header, *rows = text.splitlines() or [""]
    columns = [(name, float) for name in header.strip().split(",")]
    return np.loadtxt(rows, delimiter=",", dtype=columns, ndmin=1) if rows else np.empty(0, dtype=columns)


def number_or_text(key: str, text: str) -> float | str:
    """An apostrophe in front keeps a spreadsheet from running a text as a formula."""
    if key in TEXT_COLUMNS or text.startswith("'"):
        return text.removeprefix("'")
    try:
        return float(text)
    except ValueError:
        return text


def parse_rows(lines: Iterable[str]) -> list[Row]:
    return [{key: number_or_text(key, text) for key, text in row.items() if text} for row in csv.DictReader(lines)]


def read_rows(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return parse_rows(file)


def parsed(name: str, text: str) -> Table:
    """A branch has the columns of a sweep, with words and empty fields."""
    return table_of(parse_rows(text.splitlines())) if name == "branch" else parse_table(text)


def read_summary(folder: Path) -> Any:
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def load_run(folder: Path) -> Run:
    summary = read_summary(folder)
    paths = [folder / f"{name}.csv" for name in TABLES]
    tables = {path.stem: path.read_text(encoding="ascii") for path in paths if path.exists()}
    functions = folder / "functions.json"
    stored = functions.read_text(encoding="ascii") if functions.exists() else ""
    return Run(folder, folder.resolve().name.replace("$", r"\$"), summary, tables, stored)


def load_sweep(folder: Path) -> Sweep:
    summary = json.loads((folder / "sweep.json").read_text(encoding="utf-8"))
    if not (folder / "sweep.csv").exists():
        raise ValueError(f"the sweep has no table yet; finish it with eym -eym_restart {folder}")
    return Sweep(folder, summary.get("names") or [summary["name"]], read_rows(folder / "sweep.csv"), summary)


def load(folder: Place) -> Run | Sweep:
    """The result in a folder that was given to -eym_output."""
    path = Path(folder).expanduser().absolute()
    if (path / "sweep.json").exists():
        return load_sweep(path)
    if not (path / "summary.json").exists():
        raise FileNotFoundError(f"{folder} has neither a summary.json nor a sweep.json")
    return load_run(path)
