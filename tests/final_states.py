"""The options for the evolutions of reference.json, and what is expected of each."""

from __future__ import annotations

import json
from typing import Any

from harness import ROOT

REFERENCE = json.loads((ROOT / "tests/reference.json").read_text())
KINDS = ("pulse", "kink", "soliton", "black_hole", "anti_de_sitter")

# The keys of a case that describe its start, and their options.
OPTIONS = {
    "amplitude": ["pulse_amplitude"],
    "radius": ["pulse_radius"],
    "width": ["pulse_width"],
    "twist": ["pulse_twist"],
    "pulse": ["pulse_amplitude", "pulse_radius", "pulse_width"],
    "shape": ["pulse_radius", "pulse_width"],
    "nodes": ["nodes"],
    "lambda": ["lambda"],
    "w_infinity": ["w_infinity"],
}


def case(kind: str, entry: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    expected = dict(entry)
    family = kind if kind != "anti_de_sitter" else "soliton" if expected.pop("start") == "soliton" else "black_hole"
    options = f"-eym_slicing penetrating -eym_solution {family}"
    if kind == "black_hole":
        options += f" -eym_horizon_radius {expected.pop('r_horizon')}"
    for key in [key for key in OPTIONS if key in expected]:
        values = expected.pop(key)
        for name, value in zip(OPTIONS[key], values if isinstance(values, list) else [values]):
            options += f" -eym_{name} {value}"
    return options, {"status": "settled" if family == "black_hole" else "collapsed", **expected}


def cases(section: str) -> dict[str, tuple[str, dict[str, Any]]]:
    found = {}
    for kind in KINDS:
        entries = REFERENCE[section].get(kind, [])
        for index, entry in enumerate(entries if isinstance(entries, list) else [entries]):
            found[f"{kind}-{index}"] = case(kind, entry)
    return found
