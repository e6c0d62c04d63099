"""Reads output folders."""

from __future__ import annotations

import csv
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]
Row = dict[str, Any]

TABLES = ["history", "modes_flow", "modes_even", "modes_odd", "snapshots", "threshold", "echoes"]


@dataclass
class Run:
    """The files in one output folder."""

    label: str
    summary: dict[str, Any]
    profile: Table
    tables: dict[str, Table]  # those of TABLES that exist


@dataclass
class Sweep:
    folder: Path
    name: str
    rows: list[Row]


def read_table(path: Path) -> Table:
    with path.open(encoding="ascii") as file:
        names = file.readline().strip().split(",")
        rows = file.readlines()
    columns = [(name, float) for name in names]
    return np.loadtxt(rows, delimiter=",", dtype=columns, ndmin=1) if rows else np.empty(0, dtype=columns)


def load(folder: Path) -> Run:
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    if not (folder / "profile.csv").exists() and "reason" in summary:
        raise ValueError(f"the run has no profile, because {summary['reason']}")
    paths = [folder / f"{name}.csv" for name in TABLES]
    tables = {path.stem: read_table(path) for path in paths if path.exists()}
    return Run(folder.resolve().name.replace("$", r"\$"), summary, read_table(folder / "profile.csv"), tables)


def number_or_text(field: str) -> float | str:
    try:
        return float(field)
    except ValueError:
        return field


def read_rows(path: Path) -> list[Row]:
    """The rows of a sweep.csv, without their empty fields."""
    with path.open(encoding="utf-8", newline="") as file:
        return [{key: number_or_text(field) for key, field in row.items() if field} for row in csv.DictReader(file)]


def load_sweep(folder: Path) -> Sweep:
    rows = read_rows(folder / "sweep.csv")
    return Sweep(folder, next(iter(rows[0])), rows)
