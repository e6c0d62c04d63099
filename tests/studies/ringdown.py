"""Quasinormal modes, and the geometry inside the paper's horizon."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

from doc_tables import table
from eym.figures.style import make_figure
from studies.runs import exact, on_default_grid

SOLUTIONS = {
    "Schwarzschild's, radius 1": "black_hole -eym_nodes 0",
    "the paper's exterior": "shock",
    "soliton, 1 node": "soliton",
    "soliton, 2 nodes": "soliton -eym_nodes 2",
    "black hole, 1 node, radius 1": "black_hole",
    "soliton, Λ = −3, W∞ = −0.5": "soliton -eym_lambda -3 -eym_w_infinity -0.5",
    "black hole, radius 1, Λ = −3, W∞ = −0.8": "black_hole -eym_lambda -3 -eym_w_infinity -0.8",
}


def frequency(mode: dict[str, Any]) -> str:
    """With at most six places, and none that the error may reach."""
    places = min(6, -math.ceil(math.log10(2 * mode["error"])))
    re, im = (round(mode[part], places) for part in ("re", "im"))
    return " ".join([f"{re:.{places}f}"] * (re != 0) + [f"{im:+.{places}f}i".replace("-", "−")] * (im != 0))


def ringdown_modes() -> str:
    rows = []
    for name, options in SOLUTIONS.items():
        run = on_default_grid(f"-eym_method shoot -eym_spectrum ringdown -eym_solution {options}")
        modes = run.summary["spectrum"]["ringdown"]
        rows.append([name, *("<br>".join(frequency(m) for m in modes if m["sector"] == s) for s in ("even", "odd"))])
    return table(["solution", "ω, even", "ω, odd"], rows)


def closed_geometry() -> Figure:
    """SciPy continues the orbit of eym's b, in the variables of the shooting method and the proper distance."""

    def slope(_: float, state: Any) -> list[float]:
        r, W, n, U, kappa, _ = state
        return [
            r * n,
            r * U,
            (kappa - n) * n - 2 * U**2,
            W * (W**2 - 1) / r + (n - kappa) * U,
            1 + 2 * U**2 - kappa**2,
            r,
        ]

    def shrunk(_: float, state: Any) -> float:
        return float(state[2] + 30)

    shrunk.terminal = True  # type: ignore[attr-defined]
    summary = exact().summary
    b, r = summary["b"], 1e-4
    start = [r, -1 + b * r**2, 1 - 2 * (b * r) ** 2, 2 * b * r, 1 + 2 * (b * r) ** 2, r]
    radius, W, n, _, _, distance = solve_ivp(
        slope, (0, 30), start, events=shrunk, rtol=1e-11, atol=1e-14, max_step=0.01
    ).y
    if abs(radius.max() - summary["r_horizon"]) > 1e-4:
        raise RuntimeError("the orbit's largest radius is not the horizon's")

    figure, panels = make_figure(1, 2)
    for axes, curves in zip(panels, ({"$r$": radius}, {"$W$": W, r"$dr/ds = \pm\sqrt{A}$": n})):
        for label, values in curves.items():
            (line,) = axes.plot(distance[n >= 0], values[n >= 0], label=label)
            axes.plot(distance[n < 0], values[n < 0], "--", color=line.get_color())
        axes.axvline(float(np.interp(0, -n, distance)), color="black", linewidth=0.8)
        axes.set_xlabel("proper distance $s$ from the centre")
        axes.legend()
    panels[0].set_title("The paper's horizon is an equator")
    panels[1].set(ylim=(-2, 1.5), title="Nothing jumps there")
    return figure
