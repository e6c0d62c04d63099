"""The options that lead to one row of a branch."""

from __future__ import annotations

from typing import Any

from eym.keywords import option_name

# These say which solution the branch starts from, and which way it goes. The others only say what to do with it.
SOLUTION_OPTIONS = (
    *("-eym_solution", "-eym_nodes", "-eym_horizon_radius", "-eym_lambda", "-eym_w_", "-eym_higgs_", "-eym_bald"),
    *("-eym_theory", "-eym_field", "-eym_potential", "-eym_parameter_", "-eym_initial", "-eym_branch"),
)


def way_to(summary: dict[str, Any], table: Any, number: int) -> list[float]:
    """The value of -eym_branch_at. The start is the row with the run's own numbers."""
    values = table[summary["branch"]["of"]]
    row = range(len(table))[number]
    start = int((abs(table["mass"] - summary["mass"]) + abs(table["sigma_0"] - summary["sigma_0"])).argmin())
    low, high = sorted((start, row))
    folds = [event for event in summary["branch"]["events"] if event["kind"] == "fold" and low < event["row"] < high]
    first = min(folds, key=lambda fold: abs(fold["row"] - start), default=None)
    return [values[row], len(folds) if first is None or first["value"] > values[start] else -len(folds)]


def options_of_row(summary: dict[str, Any], table: Any, number: int, more: dict[str, Any]) -> dict[str, Any]:
    stored = summary["options"].items()
    options = {name[1:]: value for name, value in stored if name.startswith(SOLUTION_OPTIONS) or name == "-eym_b"}
    options["eym_branch_at"] = way_to(summary, table, number)
    replaced = {option_name(keyword) for keyword in more}
    return {name: value for name, value in options.items() if name not in replaced} | more
