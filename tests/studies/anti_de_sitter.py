"""Where solitons and black holes with a negative cosmological constant are stable."""

from __future__ import annotations

from collections import Counter

import numpy as np
from matplotlib.figure import Figure

from eym import plot
from eym.files import Row, Sweep
from studies.runs import refine, sweep, table_of_cases


def options_of(solution: str, cosmological: float) -> str:
    return f"-eym_solution {solution} -eym_lambda {cosmological} -eym_spectrum even,odd -eps_nev 4 -da_grid_x 201"


def the_map() -> Sweep:
    return table_of_cases("-eym_spectrum even,odd -eps_nev 2 -da_grid_x 201", "examples/stability_map.csv")


def verdicts(row: Row) -> tuple[str, str]:
    return row.get("stability.even", ""), row.get("stability.odd", "")


def stability_map() -> Figure:
    return plot(the_map())


def listed_as_growing(cases: Sweep, row: Row) -> Row:
    """The eigensolver's negative eigenvalues. The summary's own count of odd modes is defined as the zeros of W."""
    spectra = cases.case(row).summary.get("spectrum", {})
    return {sector: sum(mode["omega2"] < 0 for mode in modes) for sector, modes in spectra.items()}


def odd_modes() -> str:
    """Sweeps of b and of W at the horizon also reach the branches that do not join the vacuum."""
    sweeps = []
    for value in (-0.001, -0.01, -0.1):
        sweeps.append(sweep(options_of("soliton", value), "eym_b", np.linspace(0.02, 0.7, 35)))
        sweeps.append(sweep(options_of("black_hole", value), "eym_w_horizon", np.linspace(-0.98, -0.06, 24)))
    sweeps.append(table_of_cases("-eym_spectrum even,odd -eps_nev 4 -da_grid_x 201", "examples/stability_map.csv"))
    cases = [row | listed_as_growing(each, row) for each in sweeps for row in each.rows]
    steady = [row for row in cases if row["status"] == "steady"]
    odd, even = (Counter(row["nodes"] - row[sector] for row in steady) for sector in ("odd", "even"))
    return (
        f"Of {len(steady)} solutions with up to {max(row['nodes'] for row in steady):.0f} zeros, {odd[0]} have as many"
        f" growing odd modes. In the even sector {even[0]} have as many, and {even[1]} one fewer."
        f" There are {sum('undecided' in verdicts(row) for row in steady)} undecided verdicts."
    )


def orders() -> str:
    options = "-eym_solution soliton -eym_lambda -3 -eym_w_infinity -0.5 -eym_method march -eym_steady_tol 1e-11"
    row = refine(f"{options} -eym_quadrature gauss", [400, 800]).rows[-1]
    errors = (f"{row[f'error.{key}']:.0e} (order {row[f'order.{key}']:.2f})" for key in ("W_max", "A_max", "mass"))
    return "On 800 cells the errors are {} in W, {} in A, and {} in the mass.".format(*errors)
