"""The solver options that -help lists, each with the values to try, and what became of a run with them."""

from __future__ import annotations

import re
from pathlib import Path

import harness
from harness import Run, cells

METHODS = {
    "march": f"{cells(48)} -eym_quadrature gauss -ts_max_time 0.1",
    "implicit march": f"{cells(48)} -eym_quadrature gauss -ts_max_time 0.1 -ts_type bdf",
    "newton": f"{cells(48)} -eym_quadrature gauss -eym_method newton -eym_spectrum flow -eps_nev 1",
    "fitted march": f"{cells(20)} -eym_front fitted -ts_max_time 0.04",
    "fitted newton": f"{cells(20)} -eym_front fitted -eym_method newton -eym_spectrum flow -eps_nev 1 -eym_xmax 0.5",
    "evolve": f"{cells(100)} -eym_solution pulse -ts_max_time 0.5",
    "shoot": f"{cells(32)} -eym_solution soliton -eym_lambda -3 -eym_b 0.2 -eym_spectrum even -eps_nev 1",
}

# Where -help shows no value, or one that cannot be given back.
VALUES = {
    "ts_max_time": "0.05",
    "ts_time_span": "0,0.01,0.02",
    "ts_eval_times": "0.01,0.02",
    "ts_init_time": "0.25",
    "ts_init_step": "3",
    "ts_max_steps": "100000",
    "ts_run_steps": "100000",
    "ts_dt": "0.002",
    "ts_time_step": "0.002",
    "ts_adapt_clip": "0.1,10",
    "ts_monitor_solution_vtk": "step-%03d.vts",
    "ts_monitor_draw_solution_phase": "0,0,1,1",
    "ts_monitor_frequency": "2",
    "snes_grid_sequence": "1",
    "snes_lag_jacobian": "2",
    "snes_lag_preconditioner": "2",
    "snes_max_it": "100",
    "ksp_fischer_guess": "1,4",
    "eps_interval": "-5,0",
    "eps_ncv": "20",
    "eps_mpd": "20",
    "eps_nev": "3",
    "st_shift": "0.5",
    "ksp_guess_type": "fischer",
    "pc_factor_mat_ordering_type": "natural",
}


# These need a file of the user's, or are the matrices' own.
LEFT_OUT = re.compile("_python$|^st_mat_|_ray$|solver_type$")


def listed(method: str) -> list[str]:
    """A switch is turned over, and a number or a choice is given as it stands."""
    text = harness.execute(harness.command(METHODS[method], "-help")).stdout
    found: dict[str, str] = {}
    for name, rest in re.findall(r"^ +-((?:ts|snes|ksp|pc|eps|st)_\w+)(.*)", text, re.M):
        shown = re.match(r":? <(?:now )?([^ >,]*)", rest)
        value = {"FALSE": "true", "TRUE": "false"}.get(shown[1], shown[1]) if shown else ""
        found.setdefault(name, VALUES.get(name, value))
    names = [name for name in found if "-eym_spectrum" in METHODS[method] or not name.startswith(("eps_", "st_"))]
    return [f"-{name} {found[name]}".strip() for name in names if not LEFT_OUT.search(name)]


def attempt(method: str, options: str, folder: Path) -> Run:
    """Monitors may leave files where they run, and must not look for a display."""
    folder.mkdir(parents=True, exist_ok=True)
    return harness.run(folder / "out", METHODS[method], "-nox", options, code=None, cwd=folder, timeout=60)


def results(run: Run) -> list[float]:
    leading = [
        modes[0].get("re", modes[0].get("omega2")) for modes in run.summary.get("spectrum", {}).values() if modes
    ]
    return [run["mass"], run.summary.get("b", 0), *leading]
