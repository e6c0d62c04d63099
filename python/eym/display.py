"""A result as a table, for a terminal or a notebook."""

from __future__ import annotations

import html
import math
from typing import Any

HIDDEN = {"format", "version", "versions", "options", "status", "error_bound", "uncertainty", "observed_order"}
SHOWN_OF_A_CASE = ("status", "mass", "final_mass", "r_horizon", "stability.", "threshold.low", "branch.fold")
MOST_CASES = 20
MOST_MODES = 6


def first_place(size: float) -> int:
    """Of its first digit, counted in decimals: 2 is the hundredths."""
    return -math.floor(math.log10(max(size, 1e-300)))


def certain_digits(value: float, error: float) -> int:
    return first_place(2 * error) - first_place(abs(value))


def text_of(value: Any, error: float = 0) -> str:
    """A number with a known error gets no digits beyond it."""
    if not isinstance(value, float):
        return str(value)
    if error > 0 and math.isfinite(value):
        places = max(first_place(error), 0)
        return f"{value:.{places}f} ± {error:.0e}" if places <= 12 else f"{value:.12g}"
    return f"{value:.10g}"


def mode_text(mode: dict[str, Any]) -> str:
    error = mode.get("error", 0)
    if "omega2" in mode:
        return f"omega^2 = {text_of(mode['omega2'], error)}"
    parts = f"re {text_of(mode['re'], error)}, im {text_of(mode['im'], error)}"
    return f"{mode['sector']}: {parts}" if "sector" in mode else parts


def entry_text(entry: Any) -> str:
    """Of a list: a mode, a light ring or the like, a radius or a warning."""
    if isinstance(entry, dict) and "value_error" in entry:
        kind = ", ".join(entry[key] for key in ("kind", "reason") if key in entry)
        if entry.get("only_where_stopped"):
            return f"{kind}: eym only knows that it stopped at {entry['value']:.7g}"
        return f"{kind} at {text_of(entry['value'], entry['value_error'])}"
    if isinstance(entry, dict) and not {"omega2", "re"} & entry.keys():
        return ", ".join(f"{key} {text_of(value)}" for key, value in entry.items())
    return mode_text(entry) if isinstance(entry, dict) else text_of(entry)


def facts(summary: dict[str, Any]) -> list[list[str]]:
    bounds = summary.get("error_bound", {})
    errors = bounds | {f"birth.{key}": bound for key, bound in bounds.get("birth", {}).items()}
    errors |= summary.get("uncertainty", {})
    rows = []
    for key, value in summary.items():
        if key in HIDDEN:
            continue
        entries = {f"{key}.{inner}": each for inner, each in value.items()} if isinstance(value, dict) else {key: value}
        for name, entry in entries.items():
            if isinstance(entry, list):
                rows += [[name, entry_text(each)] for each in entry[: None if key == "branch" else MOST_MODES]]
            else:
                rows.append([name, text_of(entry, errors.get(name, 0))])
    return rows


def cases(names: list[str], rows: list[dict[str, Any]]) -> list[list[str]]:
    keys = list(dict.fromkeys([*names, *(key for row in rows for key in row if key.startswith(SHOWN_OF_A_CASE))]))
    lines = [keys, *([text_of(row.get(key, "")) for key in keys] for row in rows[:MOST_CASES])]
    return lines + [[f"and {len(rows) - MOST_CASES} more", *[""] * (len(keys) - 1)]] * (len(rows) > MOST_CASES)


def as_text(title: str, rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join([title, *("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)])


def as_html(title: str, rows: list[list[str]]) -> str:
    cell = '<td style="text-align: left">{}</td>'
    body = "".join("<tr>" + "".join(cell.format(html.escape(text)) for text in row) + "</tr>" for row in rows)
    return f"<table><caption>{html.escape(title)}</caption>{body}</table>"
