"""Physical time: the first soliton's fates, critical collapse, and states of the relaxation flow."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from doc_tables import table
from eym.figures.evolution import draw_space_time
from eym.figures.style import make_figure
from eym.figures.threshold import draw_echoes, draw_scaling
from eym.files import Run
from harness import ROOT, cells
from studies.runs import folder_of, on_default_grid, solve, steady

SOLITON = "-eym_solution soliton -eym_method evolve -eym_perturbation"
FLOW = "-eym_quadrature gauss -eym_boundary regular -eym_tanh_slope 2 -eym_tanh_center 0.25 -eym_error_range -5,5"
FLOW_TIMES = [0, 0.5, 1, 1.1]
GUNDLACH = {"delta": 0.73784, "gamma": 0.1964}


def soliton_fates() -> Figure:
    figure, panels = make_figure(1, 3)
    for axes, size in zip(panels, (1e-3, -1e-3)):
        run = solve(f"{SOLITON} {size} -eym_rmax 20", 1600)
        draw_space_time(axes, run, "compactness", "time_infinity")
        axes.set(title=f"$2m/r$, perturbation {size:+g}: {run.summary['status']}", xlim=(0, 6 if size > 0 else 20))
        history = run.tables["history"]
        panels[2].plot(history["time_infinity"], history["min_A"], label=f"{size:+g}")
    panels[2].set(xlabel="time at infinity", ylabel="min $A$")
    panels[2].legend()
    return figure


def fates() -> str:
    still, pushed = (solve(f"{SOLITON} {size} -ts_max_time 3", 1600).tables["history"] for size in (0, 1e-6))
    growth = pushed["b"] - np.interp(pushed["time"], still["time"], still["b"])
    rate = np.arccosh(growth[-1] / growth[0]) / pushed["time_infinity"][-1]
    mode = steady("-eym_solution soliton -eym_spectrum even").summary["spectrum"]["even"][0]
    return f"The measured rate is {rate:.6f}, and that of the even mode {np.sqrt(-mode['omega2']):.6f}."


def search() -> Run:
    return on_default_grid("-eym_threshold 0.3,0.8 -eym_threshold_tol 1e-11", ranks=2)


def critical() -> Figure:
    figure, panels = make_figure(1, 2)
    draw_echoes(panels[0], search())
    draw_scaling(panels[1], search())
    return figure


def exponents() -> str:
    polar = search().summary["threshold"]
    options = "-eym_threshold 0.3,0.8 -eym_threshold_tol 1e-9 -eym_slicing penetrating"
    penetrating = on_default_grid(options, ranks=2).summary["threshold"]
    rows = []
    for name, found, key in (
        ("Δ, polar slices", polar, "delta"),
        ("γ from b, polar slices", polar, "gamma"),
        ("γ from b, penetrating slices", penetrating, "gamma"),
        ("γ from the newborn horizons", penetrating, "gamma_mass"),
    ):
        shares = [
            f"{found[part]:.4f}" if part in found else "not known"
            for part in (f"{key}_error_window", f"{key}_error_grid")
        ]
        rows.append([name, f"{found[key]:.4f} ± {found[f'{key}_error']:.4f}", *shares, GUNDLACH[key.partition("_")[0]]])
    header = ["", "eym", "the window's share", "the grid's share", "Gundlach"]
    places = f"{polar['low']:.6f} on polar slices, and {penetrating['low']:.6f} on penetrating ones"
    return f"The threshold is {places}.\n\n{table(header, rows)}"


def flow_states() -> str:
    """Each state is evolved on two grids. One with A <= 0 is refused, which ends the table."""
    rows = []
    for time in FLOW_TIMES:
        options = f"{FLOW} -ts_max_time {time}"
        state = solve(options, 6400).summary
        profile = folder_of(f"{cells(6400)} {options}", "summary.json").relative_to(ROOT) / "profile.csv"
        row = [time, f"{state['mass']:.4f}", f"{state['error']['W_l1']:.3f}", f"{state['min_A']:.1e}"]
        try:
            coarse, fine = (
                solve(f"-eym_method evolve -eym_rmax 20 -eym_initial {profile}", count) for count in (4000, 8000)
            )
        except ValueError:
            rows.append([*row, "refused", "-", "-", "-"])
            break
        fate = " or ".join(dict.fromkeys(run.summary["status"] for run in (coarse, fine)))
        radii = " / ".join(f"{run.summary.get('r_horizon', np.nan):.4f}" for run in (coarse, fine))
        resolved = "no" if fine.summary.get("warnings") else "yes"
        rows.append([*row, fate, f"{fine.summary['time_infinity']:.1f}", radii, resolved])
    header = ["flow time", "mass", "L¹ distance in W", "min A", "fate", "time at infinity", "radius, 4000 / 8000 cells"]
    return table([*header, "mass conserved"], rows)
