"""The general field: an odd instability's fate, and what a twist does to the thresholds."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from doc_tables import table
from eym import plot
from eym.figures.style import make_figure
from studies.runs import on_default_grid, table_of_cases

HOLE = "-eym_solution black_hole -eym_lambda -0.3"
UNWINDING = f"{HOLE} -eym_w_infinity 0.3 -eym_pulse_twist 0.05 -eym_pulse_radius 2 -eym_pulse_width 0.5"
KINK = "-eym_solution kink -eym_slicing penetrating -eym_tolerance 1e-3"
PURE = "-eym_pulse_amplitude 0 -eym_threshold_of eym_pulse_twist -eym_threshold 0.3,0.8"
TWISTED_KINK = (
    "-eym_solution kink -eym_pulse_width 2 -eym_pulse_twist 0.05"
    " -eym_threshold_of eym_pulse_radius -eym_threshold 1.8,1.85"
)


def unwinding() -> Figure:
    return plot(on_default_grid(f"{UNWINDING} -ts_max_time 80"))


def unwound() -> str:
    end = on_default_grid(UNWINDING).summary
    shot = f"{HOLE} -eym_spectrum even,odd -eym_w_infinity"
    runs = {
        "the start, by `shoot`": on_default_grid(f"{shot} 0.3").summary,
        "the end of the evolution": end,
        "`shoot` for that radius, W∞ = −0.3": on_default_grid(
            f"{shot} -0.3 -eym_horizon_radius {end['r_horizon']!r}"
        ).summary,
    }
    rows = [
        [name, *(f"{abs(run[key]):.5f}" for key in ("r_horizon", "w_horizon", "mass")), *run["stability"].values()]
        for name, run in runs.items()
    ]
    return table(["", "horizon radius", r"\|W\| at the horizon", "mass", "even", "odd"], rows)


def twisted_kinks() -> Figure:
    """A case that warns is left out."""
    figure, panels = make_figure(1, 2)
    families = [("one", "-eym_pulse_width 2", "radius", "I"), ("three", "-eym_pulse_radius 3", "width", "III")]
    for axes, (name, fixed, varied, kind) in zip(panels, families):
        rows = table_of_cases(f"{KINK} {fixed}", f"examples/twisted_type_{name}.csv").rows
        for twist in dict.fromkeys(row["eym_pulse_twist"] for row in rows):
            group = [row for row in rows if row["eym_pulse_twist"] == twist and "warnings" not in row]
            masses = np.array([row["final_mass"] * (row["status"] == "collapsed") for row in group])
            axes.plot(
                [row[f"eym_pulse_{varied}"] for row in group], masses, ".-", linewidth=1, label=f"twist {twist:g}"
            )
        axes.set(xlabel=f"the kink's {varied}", ylabel="final mass", title=f"Across the threshold of type {kind}")
        axes.legend()
    return figure


def twisted_exponents() -> str:
    rows = []
    for name, search in {"a pure twist": PURE, "the kink with a twist of 0.05": TWISTED_KINK}.items():
        found = on_default_grid(f"{search} -eym_threshold_tol 1e-9", ranks=2).summary["threshold"]
        exponents = [
            f"{found[key]:.3f} ± {found[f'{key}_error']:.3f}" if key in found else "-"
            for key in ("gamma", "gamma_mass", "delta")
        ]
        rows.append([name, f"{found['low']:.5f}", found["type"], *exponents])
    return table(["data", "threshold", "type", "γ from b", "γ from the newborn horizons", "Δ"], rows)
