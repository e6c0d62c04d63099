"""What a picture needs to know of a result."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Protocol

from numpy.typing import NDArray

Table = NDArray[Any]
Row = dict[str, Any]


class Run(Protocol):
    label: str
    summary: dict[str, Any]

    @property
    def tables(self) -> dict[str, Table]: ...

    @property
    def profile(self) -> Table: ...


class Sweep(Protocol):
    folder: Path
    names: list[str]
    rows: list[Row]

    def case(self, row: Row) -> Run: ...

    def summary_of(self, row: Row) -> dict[str, Any]: ...
