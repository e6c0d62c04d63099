"""The tutorial's pictures, as eym-plot draws them."""

from __future__ import annotations

from matplotlib.figure import Figure

from eym import plot
from studies.runs import on_default_grid


def tutorial_modes() -> Figure:
    return plot(on_default_grid("-eym_solution black_hole -eym_spectrum even,ringdown"))


def tutorial_fate() -> Figure:
    return plot(on_default_grid("-eym_solution black_hole -eym_method evolve -eym_pulse_amplitude -0.01"))
