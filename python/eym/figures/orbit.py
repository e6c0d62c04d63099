"""A period of the echoing solution, or a turn of the spiral."""

from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eym.figures.results import Run, Table
from eym.figures.style import Panel, arrange

TAU_LABEL = r"$\tau$"


def slices_of(run: Run) -> Table:
    """With a row for each time."""
    table = run.tables["orbit"]
    return table.reshape(len(np.unique(table["tau"])), -1)


def central_echo(run: Run, part: str = "U") -> tuple[Table, Table]:
    """-ln(t* - t) and (t* - t) b, where t is the proper time at the centre and t* that of the singularity.

    The imaginary part of U gives e in place of b.
    """
    slices = slices_of(run)
    tau, x = slices["tau"][:, 0], slices["x"][0, 1:3]
    bends = slices[part][:, 1:3] / x**2
    b = (bends[:, 0] * x[1] ** 2 - bends[:, 1] * x[0] ** 2) / (x[1] ** 2 - x[0] ** 2)
    rate = slices["sigma"][:, 0] * np.exp(-tau)
    passed = np.concatenate([[0], np.cumsum(np.diff(tau) * (rate[1:] + rate[:-1]) / 2)])
    left = passed[-1] / -np.expm1(-tau[-1]) - passed
    return -np.log(left), left * np.exp(tau) * b


def draw_field(axes: Axes, run: Run, name: str, label: str, shades: str) -> None:
    slices = slices_of(run)[:, 1:]
    values = slices["U"] / slices["x"] if name == "U" else slices[name]
    axes.grid(False)
    mesh = axes.pcolormesh(slices["x"], slices["tau"], values, shading="gouraud", cmap=shades, rasterized=True)
    axes.set(xscale="log", xlim=(0.005, 1), xlabel="$x$, the radius in shrinking units", ylabel=TAU_LABEL, title=label)
    assert axes.figure
    axes.figure.colorbar(mesh, ax=axes)


def draw_centre(axes: Axes, run: Run) -> None:
    axes.plot(*central_echo(run))
    axes.set(xlabel=r"$-\ln(t_* - t)$", ylabel=r"$(t_* - t)\,b$", title="At the centre")


def draw_turning(axes: Axes, b: Table, e: Table, title: str) -> None:
    """Both come without their scale. The echo is a line here, and the spiral a circle."""
    axes.plot(b, e, linewidth=1)
    axes.set(xlabel=r"magnetic: $(t_* - t)\,b$", ylabel=r"electric: $(t_* - t)\,e$", title=title)
    axes.set_aspect("equal", adjustable="datalim")


def overview(run: Run) -> Figure:
    panels: list[Panel] = [
        partial(draw_field, run=run, name="U", label="$U/x = (W + 1)/r$", shades="RdBu_r"),
        partial(draw_field, run=run, name="compactness", label="$2m/r$", shades="magma"),
        partial(draw_centre, run=run),
    ]
    if "spiral" in run.summary:
        panels[2] = partial(draw_turning, b=central_echo(run)[1], e=central_echo(run, "U_im")[1], title="At the centre")
        return arrange(panels, rf"The spiral over one turn, $\omega$ = {run.summary['spiral']['omega']:.3f}")
    return arrange(panels, rf"The echoing solution over one period, $\Delta$ = {run.summary['echo']['delta']:.4f}")
