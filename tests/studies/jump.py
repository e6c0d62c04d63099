"""The captured jump: the paper's pictures, and how close it comes to each jump condition."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from doc_tables import table
from eym.figures.static import draw_field, draw_history, draw_horizon, draw_modes
from eym.figures.style import make_figure
from eym.files import Run
from studies.runs import FITTED, LAX_FRIEDRICHS, NEWTON, exact, solve, steady

FINE_CELLS = [400, 1600, 6400, 25600, 102400, 2**18, 2**20]
FROM_EXACT = f"{NEWTON} -eym_initial exact"


def weno() -> Run:
    return steady("-eym_cfl 0.5 -eym_spectrum flow", label="WENO")


def lax_friedrichs_run() -> Run:
    return steady(f"{LAX_FRIEDRICHS} -eym_cfl 0.5 -eym_spectrum flow", label="Lax-Friedrichs")


def draw_exact(axes: Axes, name: str) -> None:
    """Behind what is already drawn, within its limits."""
    profile = exact(2**17).profile
    axes.set_xlim(axes.get_xlim())
    axes.set_ylim(axes.get_ylim())
    axes.plot(profile["x"], profile[name], color="0.15", linewidth=0.8, zorder=1, label="exact")


def profiles(run: Run, zoom: int) -> Figure:
    figure, panels = make_figure(1, 3)
    for axes, name in zip(panels, ("A", "W")):
        draw_field(axes, [run], name)
        axes.set_title(f"{'Metric function' if name == 'A' else 'Gauge field'}, {run.label}")
    draw_horizon(panels[2], [run], "W", zoom)
    draw_exact(panels[2], "W")
    panels[2].legend(loc="lower right")
    return figure


def paper() -> Figure:
    return profiles(weno(), 20)


def lax_friedrichs() -> Figure:
    return profiles(lax_friedrichs_run(), 60)


def comparison() -> Figure:
    figure, panels = make_figure(2, 2)
    runs = [weno(), lax_friedrichs_run()]
    for k, name in enumerate(("A", "W")):
        draw_field(panels[k], runs, name)
        panels[k].set_xlim(-2, 1.5)
        draw_horizon(panels[2 + k], runs, name, 45)
        for axes in panels[k::2]:
            draw_exact(axes, name)
    panels[1].legend(loc="upper left")
    return figure


def min_A() -> Figure:
    figure, (axes,) = make_figure(1, 1)
    figure.set_size_inches(5.5, 3.8)
    cells = 200 * 2 ** np.arange(10)
    for options, label in [("", "WENO"), (LAX_FRIEDRICHS, "Lax-Friedrichs")]:
        axes.loglog(
            10 / cells,
            [-steady(f"{NEWTON} {options}".strip(), int(n)).summary["min_A"] for n in cells],
            "o-",
            markersize=4,
            label=label,
        )
    axes.loglog(10 / cells, 2 / cells, "k--", linewidth=1, label="$0.2\\,h$")
    axes.set(xlabel="$h$", ylabel="$-\\min A$")
    axes.legend()
    return figure


def fitted() -> Run:
    return steady(f"{FITTED} {NEWTON} -eym_boundary vacuum -eym_spectrum flow -eps_nev 4", 800, "fitted")


def spectrum() -> Figure:
    figure, panels = make_figure(1, 3)
    runs = [weno(), lax_friedrichs_run(), fitted()]
    for row, run in enumerate(runs):
        rates = [mode["re"] for mode in run.summary["spectrum"]["flow"]]
        panels[0].plot(rates, [row] * len(rates), "o", fillstyle="none")
    panels[0].set_yticks(range(len(runs)), [run.label for run in runs])
    panels[0].set(xlabel=r"$\lambda$", xlim=(-4.5, 0), ylim=(-0.5, 2.5), title="Eigenvalues of the flow")
    draw_modes(panels[1], fitted(), "flow")
    draw_history(panels[2], [weno(), lax_friedrichs_run()])
    panels[2].legend()
    return figure


def flow_modes() -> str:
    """A captured mode stands beside the fitted one that is nearest to it."""
    modes = fitted().summary["spectrum"]["flow"]
    rows = [[f"{mode['re']:.5f}", mode["region"], "missing"] for mode in modes]
    for captured in weno().summary["spectrum"]["flow"]:
        rows[int(np.argmin([abs(mode["re"] - captured["re"]) for mode in modes]))][2] = f"{captured['re']:.5f}"
    return table(["λ, fitted", "region", "λ, captured on 3200 cells"], rows[:-1])


def interior_end(b: float) -> tuple[float, float]:
    """r and W where A reaches 0, by SciPy."""

    def slope(_: float, y: Any) -> list[float]:
        r, W, n, U, kappa = y
        return [r * n, r * U, (kappa - n) * n - 2 * U**2, W * (W**2 - 1) / r + (n - kappa) * U, 1 + 2 * U**2 - kappa**2]

    def horizon(_: float, y: Any) -> Any:
        return y[2]

    horizon.terminal = True  # type: ignore[attr-defined]
    r, fourth = 3e-3, 0.8 * b**3 - 0.3 * b**2
    W, n = -1 + b * r**2 + fourth * r**4, np.sqrt(1 - 4 * b**2 * r**2 + 3.2 * b**3 * r**4)
    U = n * (2 * b * r + 4 * fourth * r**3)
    kappa = (1 + n**2 + 2 * U**2 - (1 - W**2) ** 2 / r**2) / (2 * n)
    end = solve_ivp(slope, (0, 50), [r, W, n, U, kappa], "DOP853", events=horizon, rtol=1e-12, atol=1e-14).y[:, -1]
    return float(end[0]), float(end[1])


@cache
def mass_by_papers_condition() -> float:
    """0 = [f] / (r^2 [W]) + a - {A_x}, where a = -1 and {A_x} = (1 + 2 S) / 2 with the inner S."""

    def mismatch(b: float) -> float:
        r, W = interior_end(b)
        mean_speed = (8 / 15 - (W - 2 * W**3 / 3 + W**5 / 5)) / (1 - W) / r**2
        return mean_speed - 1 - (1 + 2 * (1 - (1 - W**2) ** 2 / r**2)) / 2

    return interior_end(brentq(mismatch, 0.75, 0.85, xtol=1e-12))[0] / 2


def jump_conditions() -> str:
    M, cells = exact().summary["mass"], FINE_CELLS[-1]
    first, second = (steady(options, cells).summary["mass"] - M for options in (NEWTON, FROM_EXACT))
    return (
        f"M′ is {mass_by_papers_condition():.6f}. On {cells:,} cells the mass differs from M by {first:+.1e} from the "
        f"default start, and by {second:+.1e} from `-eym_initial exact`."
    )


def jump_condition() -> Figure:
    figure, (axes,) = make_figure(1, 1)
    figure.set_size_inches(5.5, 3.8)
    M, cells = exact().summary["mass"], FINE_CELLS[1:]
    for options, label in [(NEWTON, "from coarse grids"), (FROM_EXACT, "from the exact solution")]:
        runs = [solve(options, n).summary for n in cells]
        axes.semilogx(
            cells,
            [run["mass"] if run["status"] == "steady" else np.nan for run in runs],
            "o-",
            markersize=4,
            label=label,
        )
    axes.axhline(M, color="black", linewidth=1, label="$M$, without $\\{A_x\\}$")
    axes.axhline(
        mass_by_papers_condition(), color="black", linewidth=1, linestyle="--", label="$M'$, the paper's condition"
    )
    axes.set(xlabel="cells", ylabel="captured mass")
    axes.legend()
    return figure
