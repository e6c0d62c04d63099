"""Tables of measurements, and their marked places in the docs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from harness import ROOT


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def fill(name: str, text: str) -> None:
    """Replaces what stands between <!-- name --> and <!-- /name --> in the manual."""
    for page in (ROOT / "docs").rglob("*.md"):
        before, opening, rest = page.read_text().partition(f"<!-- {name} -->\n")
        _, closing, after = rest.partition(f"<!-- /{name} -->")
        if closing:
            page.write_text(f"{before}{opening}{text}\n{closing}{after}")
            return
    raise LookupError(f"the manual has no place for {name}")
