"""The schemes of the public header, apart from the Einstein-Yang-Mills equations."""

from __future__ import annotations

import math

from matplotlib.figure import Figure

from eym.figures.style import COLOURS, make_figure
from harness import cells
from weno_header import WEIGHTS, porous_medium, smooth_error


def header_orders() -> str:
    def order(scheme: str, weights: str) -> str:
        return (
            f"`{weights}` {math.log2(smooth_error(scheme, weights, 80) / smooth_error(scheme, weights, 640)) / 3:.1f}"
        )

    return "\n".join(
        f"- {scheme}: {', '.join(order(scheme, weights) for weights in choices)}" for scheme, choices in WEIGHTS.items()
    )


def barenblatt_front() -> Figure:
    figure, panels = make_figure(1, 2)
    counts = [200, 400, 800, 1600]
    for m, style in ((2, "o-"), (4, "s--")):
        for weights, colour in zip(WEIGHTS["second derivative"], COLOURS):
            runs = [porous_medium(f"-m {m} -weights {weights} {cells(count)}") for count in counts]
            gains = [abs(run["weno_mass"] / run["exact_mass"] - 1) for run in runs]
            panels[0].loglog(
                counts, [run["l1_error"] for run in runs], style, color=colour, label=f"m = {m}, {weights}"
            )
            panels[1].loglog(counts, gains, style, color=colour)
    for axes, label in zip(panels, ("$L^1$ error", "relative error in the mass")):
        axes.set(xlabel="cells", ylabel=label)
        axes.set_xticks(counts, list(map(str, counts)))
        axes.minorticks_off()
    panels[1].legend(*panels[0].get_legend_handles_labels(), loc="center left", bbox_to_anchor=(1, 0.5))
    return figure
