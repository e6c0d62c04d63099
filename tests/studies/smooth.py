"""Solitons and black holes."""

from __future__ import annotations

from matplotlib.figure import Figure

from doc_tables import table
from eym.figures.static import draw_field, draw_modes
from eym.figures.style import make_figure
from eym.files import Run
from studies.runs import steady


def solution(family: str, nodes: int, options: str = "") -> Run:
    return steady(
        f"-eym_solution {family} -eym_nodes {nodes} -eym_spectrum even,odd {options}".strip(), label=f"$n = {nodes}$"
    )


def gallery(family: str, options: str) -> Figure:
    figure, panels = make_figure(2, 2)
    runs = [solution(family, nodes, options) for nodes in range(1, 5)]
    draw_field(panels[0], runs, "W")
    draw_field(panels[1], runs, "A")
    panels[1].legend(loc="lower right")
    for axes, sector in zip(panels[2:], ("even", "odd")):
        draw_modes(axes, runs[2], sector)
        axes.set_title(f"Unstable {sector} modes of $n = 3$")
    return figure


def solitons() -> Figure:
    return gallery("soliton", "-eym_xmin -3 -eym_xmax 10")


def black_holes() -> Figure:
    return gallery("black_hole", "-eym_xmax 12")


def frequencies(run: Run) -> list[str]:
    return [
        ", ".join(f"{-mode['omega2']:.6g}" for mode in run.summary["spectrum"][sector]) for sector in ("even", "odd")
    ]


def smooth_solutions() -> str:
    rows = []
    for family, key, most in [("soliton", "b", 6), ("black_hole", "w_horizon", 4)]:
        for nodes in range(1, most + 1):
            run = solution(family, nodes)
            rows.append(
                [f"`{family}`", nodes, f"{run.summary[key]:.11f}", f"{run.summary['mass']:.11f}", *frequencies(run)]
            )
    return table(["solution", "n", "b, or W at the horizon", "mass", "−ω², even", "−ω², odd"], rows)
