"""The echoing solution, and real evolutions beside it."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from doc_tables import table
from eym import plot
from eym.figures.orbit import central_echo
from eym.figures.style import make_figure
from eym.figures.threshold import scaled_echoes
from eym.files import Run
from studies.evolution import GUNDLACH, search
from studies.runs import on_default_grid, solve

ECHO = "-eym_solution echo"
OTHER_FAMILY = "-eym_pulse_radius 2 -eym_pulse_width 0.5 -eym_threshold -0.4,-0.35 -eym_threshold_tol 1e-10"
FIGURES = {"delta": "Δ", "gamma": "γ", "odd_rate": "rate of the odd mode"}


def orbit() -> Run:
    return on_default_grid(f"{ECHO} -eym_tolerance 1e-8")


def echo_orbit() -> Figure:
    return plot(orbit())


def echo_exponents() -> str:
    found, searched = orbit().summary["echo"], search().summary["threshold"]
    rows = [
        [
            name,
            f"{found[key]:.9f} ± {found[f'{key}_error']:.0e}",
            f"{searched[key]:.3f} ± {searched[f'{key}_error']:.3f}" if key in searched else "-",
            GUNDLACH.get(key, "-"),
        ]
        for key, name in FIGURES.items()
    ]
    return table(["", "from the orbit", "from a search", "Gundlach"], rows)


def echo_orders() -> str:
    exact = orbit().summary["echo"]
    coarse, fine = (solve(ECHO, count).summary["echo"] for count in (90, 300))
    orders = [np.log(abs((coarse[key] - exact[key]) / (fine[key] - exact[key]))) / np.log(300 / 90) for key in FIGURES]
    return f"From 90 to 300 cells the errors of the three fall at the orders {', '.join(f'{k:.1f}' for k in orders)}."


def echoes_on_the_orbit() -> Figure:
    """A family's own scale only shifts its curve, so each is moved by the amount that fits best."""
    figure, (axes,) = make_figure(1, 1)
    figure.set_figwidth(9)
    delta, (time, b) = orbit().summary["echo"]["delta"], central_echo(orbit())
    shown = np.linspace(-1, 4, 1000)
    axes.plot(shown, np.interp(shown, time, b, period=delta), color="0.6", linewidth=3, label="the orbit")
    for run, label in (
        (search(), "the default pulse"),
        (on_default_grid(OTHER_FAMILY, ranks=2), "a negative, narrower one"),
    ):
        x, y = scaled_echoes(run.tables["echoes"], delta)
        shift = min(
            np.linspace(-delta / 2, delta / 2, 500),
            key=lambda s: np.median(abs(np.interp(x + s, time, b, period=delta) - y)),
        )
        axes.plot(x + shift, y, ".", markersize=3, label=label)
    axes.set(xlabel=r"$-\ln(t_* - t)$", ylabel=r"$(t_* - t)\,b$", xlim=(-1, 4), ylim=(-1.6 * b.max(), 2.1 * b.max()))
    axes.legend(ncols=3, loc="upper center")
    return figure


def twisted_growth() -> Figure:
    """Where b is 0 the mode that only turns W has no electric field at the centre, so what is there is the growing one.

    Dividing by the root of |db/dt| takes the shrinking scale out of it.
    """
    data = "-eym_solution pulse -eym_slicing penetrating -eym_core 0.1 -eym_rmax 6"
    bracket = solve(f"{data} -eym_threshold 0.631807,0.631809 -eym_threshold_tol 1e-11", 600, ranks=2).summary[
        "threshold"
    ]
    twist = "-eym_pulse_twist 1e-7 -eym_until fate -eym_signal_interval 0.0002"
    signal = solve(f"{data} -eym_pulse_amplitude {bracket['low']!r} {twist}", 600).tables["signal"]
    time, b, e = (signal[name][: abs(signal["b"]).argmax()] for name in ("time_centre", "b", "e"))
    k = np.flatnonzero(b[:-1] * b[1:] < 0)[2:]
    sizes = abs(e[k] - b[k] * np.diff(e)[k] / np.diff(b)[k]) / abs(np.diff(b)[k] / np.diff(time)[k]) ** 0.5
    found, periods = orbit().summary["echo"], np.arange(len(k)) / 2
    figure, (axes,) = make_figure(1, 1)
    axes.plot(periods, sizes, "o", label="a twisted collapse")
    growth = np.exp(found["odd_rate"] * found["delta"] * (periods - periods[-3]))
    axes.plot(periods, sizes[-3] * growth, label="the orbit's odd mode")
    axes.set(xlabel="periods", ylabel=r"$|e|\,/\sqrt{|db/dt|}$ where $b = 0$")
    axes.legend()
    return figure
