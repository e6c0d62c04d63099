"""A sweep: its quantities against the parameter, and its profiles on one colour scale."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, SymLogNorm
from matplotlib.figure import Figure

from eym.figures.labels import text_of
from eym.figures.results import Row, Sweep
from eym.figures.static import field_of, fields_of, mark_ringing
from eym.figures.style import COLOURS, FRAMED, X_LABEL, Panel, arrange, is_logarithmic, set_scale

MOST_PROFILES = 40
MOST_LABELS = 8
FEWEST_FOR_OUTLIERS = 5
OUTLYING = 15  # times the size of the bulk of the values
ROUNDING = 1e-9  # of a number, or of 1

QUANTITIES = {
    "threshold.low": "threshold",
    "mass": "mass",
    "final_mass": "final mass",
    "b": "$b$",
    "b_max": "max $|b|$",
    "w_infinity": "$W$ at infinity",
    "w_horizon": "$W$ at the horizon",
    "h_horizon": "$H$ at the horizon",
    "r_horizon": "horizon radius",
    "sigma_0": r"$\sigma_0$",
    "shadow_radius": "radius of the shadow",
    "min_A": "min $A$",
    "time": "time",
    "spectrum.flow.re": r"leading $\lambda$ of the flow",
    "spectrum.even.omega2": r"lowest even $\omega^2$",
    "spectrum.odd.omega2": r"lowest odd $\omega^2$",
    "spectrum.scalar.im": r"Im $\omega$ of the scalar field",
    "spectrum.maxwell.im": r"Im $\omega$ of the Maxwell field",
    "echo.delta": r"period $\Delta$",
    "spiral.omega": r"turning rate $\omega$",
    "spiral.gamma": r"exponent $\gamma$",
    "echo.gamma": r"exponent $\gamma$",
}
LABELS = QUANTITIES | {"free_energy": "free energy", "heat_capacity": "heat capacity"}
EVENTS: dict[str, tuple[str, dict[str, Any]]] = {
    "fold": ("fold", {"marker": "o", "markersize": 4}),
    "even": ("an even mode turns", {"marker": "s", "markersize": 8, "fillstyle": "none"}),
    "odd": ("an odd mode turns", {"marker": "^", "markersize": 8, "fillstyle": "none"}),
    "bald": ("the hair ends", {"marker": "D", "markersize": 5}),
    "extremal": ("extremal end", {"marker": "*", "markersize": 8}),
    "temperature": ("the temperature turns", {"marker": "v", "markersize": 6}),
    "transition": ("phase transition", {"marker": "P", "markersize": 7}),
    "lost": ("eym stopped here", {"marker": "x", "markersize": 8}),
}
FILLED: dict[str, Any] = {"color": COLOURS[0], "linestyle": "-", "marker": "o"}
OPEN: dict[str, Any] = {"color": COLOURS[1], "linestyle": "--", "marker": "o", "fillstyle": "none"}
KINDS = {
    "stable": FILLED,
    "unstable": OPEN,
    "steady": FILLED,
    "dispersed": FILLED,
    "collapsed": OPEN,
    "settled": FILLED,
    "ringing": OPEN | {"color": COLOURS[3], "marker": "^"},
}
OTHER: dict[str, Any] = {"color": "grey", "linestyle": "none", "marker": "x"}


def has_result(row: Row) -> bool:
    return "mass" in row or "echo.delta" in row or "spiral.omega" in row


def kind_of(row: Row, key: str = "") -> str:
    """The verdict of the quantity's own sector, or else the worst of all, or else the status."""
    if row.get("no_solution"):
        return "without a solution" + " on that branch" * leaves_branch(row)
    sector = f"stability.{key.split('.')[1]}" if key.startswith("spectrum.") else "stability."
    verdicts = {verdict for name, verdict in row.items() if name.startswith(sector)}
    return next((word for word in ("unstable", "undecided", "stable") if word in verdicts), str(row["status"]))


def changing(sweep: Sweep) -> list[str]:
    return [name for name in sweep.names if len({row.get(name) for row in sweep.rows}) > 1]


def parameter_of(sweep: Sweep) -> str:
    """The one numeric option that changes, or else the number of the case."""
    names = changing(sweep) or sweep.names
    is_numeric = all(isinstance(row.get(names[0]), float) for row in sweep.rows)
    return names[0] if len(names) == 1 and is_numeric else "case"


def families(sweep: Sweep, x: str) -> dict[str, list[Row]]:
    """Along each only one option changes: x, or else the one with the most values. The others give it its name."""
    names = changing(sweep)
    numeric = [name for name in names if any(isinstance(row.get(name), float) for row in sweep.rows)]
    if len(names) < 2 or not numeric:
        return {"": in_order(sweep)[1]}
    along = x if x in numeric else max(numeric, key=lambda name: len({row.get(name) for row in sweep.rows}))
    found: dict[str, list[Row]] = {}
    for row in sweep.rows:
        label = ", ".join(text_of(name, row[name]) for name in names if name != along and name in row)
        found.setdefault(label or "default", []).append(row)
    if all(len(rows) == 1 for rows in found.values()):
        return {"": sweep.rows}
    return {label: sorted(rows, key=lambda row: row.get(along, 0)) for label, rows in found.items()}


def leaves_branch(row: Row) -> bool:
    """A search for W at infinity only follows the branch that joins the vacuum."""
    return "no_solution" in row and "on the branch" in row.get("reason", "")


def family_starts(rows: list[Row]) -> list[int]:
    """The rows at which solutions begin again after a stretch without any."""
    solved = [k for k, row in enumerate(rows) if has_result(row)]
    return [k for before, k in zip(solved, solved[1:]) if any(map(leaves_branch, rows[before:k]))]


def in_order(sweep: Sweep) -> tuple[list[float], list[Row]]:
    """The rows, and the parameter's value in each."""
    name = parameter_of(sweep)
    pairs = sorted(((row.get(name, k), row) for k, row in enumerate(sweep.rows, 1)), key=lambda pair: pair[0])
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def bulk_of(values: list[float]) -> float:
    return float(abs(np.quantile(values, [0.15, 0.85], method="nearest")).max())


def has_outliers(values: list[float]) -> bool:
    return len(values) >= FEWEST_FOR_OUTLIERS and bool(np.ptp(values) > OUTLYING * bulk_of(values) > 0)


def spare_from_outliers(axes: Axes, values: list[float]) -> None:
    """If a few values would flatten the rest, the scale turns logarithmic beyond those, so all stay in the picture."""
    if has_outliers(values):
        axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(bulk_of(values))))


def column_named(rows: list[Row], name: str) -> str:
    """An option may be named as in a keyword."""
    columns = dict.fromkeys(key for row in rows for key, value in row.items() if isinstance(value, float))
    for key in (name, name.strip("-_"), f"eym_{name.strip('-_')}"):
        if key in columns:
            return key
    raise ValueError(f"the table has no column of numbers named {name}; it has {', '.join(columns)}")


def draw_relation(axes: Axes, sweep: Sweep, x: str, y: str) -> None:
    """A line for each family, in the order of its parameter so that it may turn back. A case is marked by its kind."""
    lines = families(sweep, x)
    shades = colormaps["viridis"](np.linspace(0, 0.9, len(lines)))
    for k, (label, rows) in enumerate(lines.items()):
        is_named = label and k % -(-len(lines) // MOST_LABELS) == 0
        style: dict[str, Any] = {"color": shades[k] if label else "0.6", "label": label if is_named else None}
        axes.plot(*([row.get(key, np.nan) for row in rows] for key in (x, y)), linewidth=1 + bool(label), **style)
    drawn = [row for row in sweep.rows if x in row and y in row]
    if not drawn:
        raise ValueError(f"no case of the sweep has both {x} and {y}")
    for kind in dict.fromkeys(kind_of(row, y) for row in drawn):
        points = ([row[key] for row in drawn if kind_of(row, y) == kind] for key in (x, y))
        axes.plot(
            *points,
            label=kind,
            markersize=4 if len(lines) == 1 else 2.5,
            **KINDS.get(kind, OTHER) | {"linestyle": "none"},
        )
    axes.set(xlabel=LABELS.get(x, x), ylabel=LABELS.get(y, y))
    set_scale(axes, "x", [row[x] for row in drawn])
    axes.legend(fontsize=9 if len(lines) == 1 else 7, **FRAMED)


def relations(sweep: Sweep, x: str | None, y: Sequence[str]) -> Figure:
    """Without x it is the parameter, and without y the mass."""
    if x is None and parameter_of(sweep) == "case":
        raise ValueError("this sweep has no single numeric parameter, so it needs an x")
    across = column_named(sweep.rows, x or parameter_of(sweep))
    panels: list[Panel] = [
        partial(draw_relation, sweep=sweep, x=across, y=column_named(sweep.rows, name)) for name in y or ["mass"]
    ]
    return arrange(panels, f"A sweep of {', '.join(sweep.names)}")


def draw_quantity(axes: Axes, sweep: Sweep, key: str) -> None:
    parameter, rows = in_order(sweep)
    for kind in dict.fromkeys(kind_of(row, key) for row in rows if key in row):
        values = [row.get(key, np.nan) if kind_of(row, key) == kind else np.nan for row in rows]
        axes.plot(parameter, values, label=kind, markersize=4 if len(rows) < 60 else 2, **KINDS.get(kind, OTHER))
    for k in family_starts(rows):
        axes.axvline(parameter[k], color="0.5", linestyle=":", label="another family begins")
    absence = "none on the branch from the vacuum" if any(map(leaves_branch, rows)) else "no solution"
    for label, marker, is_absent in ((absence, "s", True), ("no result", "|", False)):
        missing = [
            value for value, row in zip(parameter, rows) if not has_result(row) and ("no_solution" in row) == is_absent
        ]
        if missing:
            transform = axes.get_xaxis_transform()
            axes.plot(missing, [0.03] * len(missing), marker, color="0.7", transform=transform, label=label)
    spare_from_outliers(axes, [row[key] for row in rows if key in row])
    axes.set(xlabel=parameter_of(sweep), ylabel=QUANTITIES.get(key, key))
    set_scale(axes, "x", parameter)


def draw_errors(axes: Axes, sweep: Sweep, keys: list[str]) -> None:
    parameter, rows = in_order(sweep)
    for key in keys:
        errors = [row.get(key) or np.nan for row in rows]
        axes.semilogy(parameter, errors, "o-", markersize=3, label=key.removeprefix("error."))
    axes.set(xlabel=parameter_of(sweep), ylabel="error")
    set_scale(axes, "x", parameter)
    axes.legend(fontsize=8)


def colour_scale(axes: Axes, sweep: Sweep) -> ScalarMappable:
    """For the parameter, with its bar beside the panel."""
    values = in_order(sweep)[0]
    norm = Normalize(values[0], values[-1])
    if is_logarithmic(values):
        norm = LogNorm(values[0], values[-1]) if values[0] > 0 else SymLogNorm(-values[-1], 1, values[0], values[-1])
    scale = ScalarMappable(norm, "viridis")
    assert axes.figure
    axes.figure.colorbar(scale, ax=axes, label=parameter_of(sweep))
    return scale


def with_file(sweep: Sweep, name: str) -> list[tuple[Any, Row]]:
    """The cases that have written this file, each with the parameter's value."""
    return [
        (value, row) for value, row in zip(*in_order(sweep)) if (sweep.folder / row.get("folder", "") / name).exists()
    ]


def draw_profiles(axes: Axes, sweep: Sweep, name: str) -> None:
    scale, cases = colour_scale(axes, sweep), with_file(sweep, "profile.csv")
    for value, row in cases[:: -(-len(cases) // MOST_PROFILES)]:
        run = sweep.case(row)
        if name not in (run.profile.dtype.names or ()):
            continue
        field, label = field_of(run, name)
        style = "-" if KINDS.get(kind_of(row)) is FILLED else "--"
        axes.plot(run.profile["x"], field, style, color=scale.to_rgba(value), linewidth=1)
        axes.set(xlabel=X_LABEL, ylabel=label)


def draw_ringdown(axes: Axes, sweep: Sweep) -> None:
    """The paths of the modes in the complex plane."""
    scale = colour_scale(axes, sweep)
    for value, row in with_file(sweep, "summary.json"):
        mark_ringing(axes, sweep.summary_of(row), color=scale.to_rgba(value), markersize=3)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xlabel=r"Re $\omega$", ylabel=r"Im $\omega$", title="Ring-down")
    axes.legend(fontsize=8, **FRAMED)


def bound_of(sweep: Sweep, row: Row, key: str) -> float:
    """The bound on a number's error, which only the case's own summary has."""
    return float(sweep.summary_of(row).get("error_bound", {}).get(key, 0))


def varies(sweep: Sweep, key: str) -> bool:
    """By more than its errors, and otherwise than the parameter itself."""
    cases = [(value, row) for value, row in zip(*in_order(sweep)) if key in row]
    if all(np.isclose(value, row[key], atol=0) for value, row in cases):
        return False
    least, largest = (pick((row for _, row in cases), key=lambda row: row[key]) for pick in (min, max))
    rounding = ROUNDING * max(abs(least[key]), abs(largest[key]), 1)
    return bool(largest[key] - least[key] > rounding + bound_of(sweep, least, key) + bound_of(sweep, largest, key))


def quantities_of(sweep: Sweep) -> list[str]:
    """Those that vary, or else the first that there is."""
    present = dict.fromkeys(key for row in sweep.rows for key in row)
    keys = [key for key in QUANTITIES if key in present]
    keys += [
        key for key in present if key not in keys + sweep.names and re.fullmatch(r"[a-z0-9]+_(horizon|centre)", key)
    ]
    if "threshold.low" in keys:  # the others depend on where the bracket happens to end
        keys = [key for key in keys if key in ("threshold.low", "mass")]
    if any("constraint_defect" in row and row.get("horizon") for row in sweep.rows):
        keys = [key for key in keys if key != "min_A"]  # inside a horizon it only tells where the grid was cut
    return [key for key in keys if varies(sweep, key)] or keys[:1]


def overview(sweep: Sweep) -> Figure:
    if not any(has_result(row) for row in sweep.rows):
        raise ValueError("no case of the sweep has a result")
    panels: list[Panel] = [partial(draw_quantity, sweep=sweep, key=key) for key in quantities_of(sweep)]
    errors = dict.fromkeys(key for row in sweep.rows for key in row if key.startswith(("error.", "mass_drift")))
    if errors:
        panels.append(partial(draw_errors, sweep=sweep, keys=list(errors)))
    if any(
        key.startswith(("spectrum.ringdown", "spectrum.scalar", "spectrum.maxwell"))
        for row in sweep.rows
        for key in row
    ):
        panels.append(partial(draw_ringdown, sweep=sweep))
    if cases := with_file(sweep, "profile.csv"):
        fields = dict.fromkeys(name for _, row in (cases[0], cases[-1]) for name in fields_of(sweep.case(row)))
        panels += [partial(draw_profiles, sweep=sweep, name=name) for name in (*fields, "A")]
    kinds = Counter(kind_of(row) for row in sweep.rows)
    figure = arrange(
        panels, f"{', '.join(sweep.names)}: " + ", ".join(f"{count} {kind}" for kind, count in kinds.items())
    )
    figure.axes[0].legend(fontsize=8, **FRAMED)
    return figure
