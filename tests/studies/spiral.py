"""The spiral, and searches with data that turn."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from doc_tables import table
from eym.figures.orbit import central_echo
from eym.figures.results import Table
from eym.figures.style import make_figure
from eym.figures.threshold import scaled_echoes
from eym.files import Run
from harness import ROOT
from studies.runs import on_default_grid

# The power of r in the exponent, the factor on Q, and a range of amplitudes.
FAMILIES = {"exp(−r²)": (2, 2.0, "0.3,1.2"), "exp(−r⁴)": (4, -1.5, "0.3,1.2")}
FIRST_TAU, LEAVING = 0.5, 1.2  # the echoes count from the first on, and up to so long before the run ends


def search(power: int, charge: float, amplitudes: str) -> Run:
    r = np.linspace(0, 6 ** (2 / power), 601)
    shape = r**2 * np.exp(-(r**power))
    path = f"runs/studies/turning_{power}.csv"
    (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(ROOT / path, np.c_[r, 0 * r, 2.5 * shape, charge * shape], delimiter=",", header="r,W,Pi,Q", comments="")
    return on_default_grid(
        f"-eym_solution pulse -eym_pulse_shape {path} -eym_threshold {amplitudes} -eym_threshold_tol 1e-14", ranks=2
    )


def near_threshold(run: Run) -> dict[str, Table]:
    echoes, delta = run.tables["echoes"], run.summary["threshold"]["delta"]
    (tau, b), (_, e) = (scaled_echoes(echoes, delta, name) for name in ("b", "e"))
    kept = (tau > FIRST_TAU) & (tau < tau[-1] - LEAVING - delta)
    return {"tau": tau[kept], "b": b[kept], "e": e[kept], "min_A": echoes["min_A"][: len(tau)][kept]}


def fall_of_swing(run: Run) -> float:
    """The rate at which the distance between the extremes of the least A within a period falls."""
    near, delta = near_threshold(run), run.summary["threshold"]["delta"]
    starts = np.arange(near["tau"][0], near["tau"][-1] - delta, delta / 4)
    swings = [np.ptp(near["min_A"][(near["tau"] >= start) & (near["tau"] < start + delta)]) for start in starts]
    return float(-np.polyfit(starts, np.log(swings), 1)[0])


def spiral() -> Figure:
    steady = on_default_grid("-eym_solution spiral")
    figure, panels = make_figure(1, 2)
    for name, family in FAMILIES.items():
        near = near_threshold(search(*family))
        panels[0].plot(near["b"], near["e"], linewidth=0.8)
        panels[1].plot(near["tau"], near["min_A"], linewidth=1, label=name)
    panels[0].plot(central_echo(steady)[1], central_echo(steady, "U_im")[1], "k--")
    panels[0].set(xlabel=r"magnetic: $(t_* - t)\,b$", ylabel=r"electric: $(t_* - t)\,e$", aspect="equal")
    panels[1].axhline(steady.summary["spiral"]["min_A"], color="black", linestyle="--", label="the spiral")
    panels[1].set(xlabel=r"$-\ln(t_* - t)$", ylabel="least $A$")
    panels[1].legend(ncol=3, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=8)
    return figure


def spiral_searches() -> str:
    steady = on_default_grid("-eym_solution spiral").summary["spiral"]
    keys = {"turning_rate": 2, "gamma": 4, "min_A": 3, "swing": 3}
    rows = [
        [
            "the spiral",
            f"±{steady['omega']:.6f}",
            f"{steady['gamma']:.8f}",
            f"{steady['min_A']:.8f}",
            "0",
            f"{steady['decay_rate']:.6f}",
        ]
    ]
    for name, family in FAMILIES.items():
        run = search(*family)
        found = run.summary["threshold"]
        figures = [f"{found[key]:.{places}f} ± {found[f'{key}_error']:.{places}f}" for key, places in keys.items()]
        rows.append([f"G = {name}", *figures, f"{fall_of_swing(run):.2f}"])
    return table(["", "turning rate", "γ", "mean of the least A", "its swing", "which falls at the rate"], rows)
