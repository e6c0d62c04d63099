"""The shipped theories, and Skyrme's in particular."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from doc_tables import table
from eym.display import certain_digits
from eym.figures import branch
from eym.figures.style import make_figure
from studies.runs import on_default_grid, sweep

SKYRME = "-eym_theory skyrme"
SHIPPED = {
    "monopole": "W and a Higgs triplet",
    "sphaleron": "W and a Higgs doublet",
    "dilaton": "W and a scalar that sets its strength",
    "proca": "W with a mass",
    "su3": "the gauge group SU(3)",
    "skyrme": "pions, with Skyrme's term",
    "scalarised": "a charged black hole with a scalar",
    "scalar": "a scalar alone; its black hole is bald",
}


def skyrme() -> Figure:
    figure, panels = make_figure(1, 2)
    solitons = on_default_grid(f"{SKYRME} -eym_branch eym_parameter_alpha -eym_spectrum even")
    branch.draw_curves(panels[0], [solitons], "eym_parameter_alpha", "mass")
    panels[0].set(xlabel=r"$\alpha$", title="Skyrmions; dashed where unstable", xlim=(0, 0.042), ylim=(0, None))

    last = next(event["value"] for event in solitons.summary["branch"]["events"] if event["kind"] == "fold")
    alphas = [*np.geomspace(2e-4, 0.003, 5), *np.linspace(0.005, 0.04, 15)]
    holes = f"{SKYRME} -eym_solution black_hole -eym_horizon_radius 5e-4 -eym_branch eym_horizon_radius"
    radii = sweep(f"{holes} -eym_branch_range 5e-4,1", "eym_parameter_alpha", alphas).table["branch.fold.1"]
    panels[1].fill_between([*alphas, last], [*radii, 0], alpha=0.25, label="two black holes with hair")
    panels[1].plot([*alphas, last], [*radii, 0], color="black", linewidth=1, label="fold")
    panels[1].set(
        xlabel=r"$\alpha$", ylabel="horizon radius", title="Their black holes", xlim=(0, 0.042), ylim=(0, 0.25)
    )
    panels[1].legend()
    return figure


def shipped() -> str:
    rows = []
    for name, matter in SHIPPED.items():
        summary = on_default_grid(f"-eym_theory {name} -eym_spectrum even" + " -eym_bald" * (name == "scalar")).summary
        given = (item for item in summary["options"].items() if item[0].startswith("-eym_parameter_"))
        values = [f"`{key.split('_')[-1]}` {value:g}" for key, value in given if not key.endswith("_start")]
        digits = min(certain_digits(summary["mass"], summary["error_bound"]["mass"]), 10)
        rows.append(
            [f"`{name}`", matter, ", ".join(values), f"{summary['mass']:.{digits}g}", summary["growing"]["even"]]
        )
    return table(["theory", "matter", "defaults", "mass", "growing even modes"], rows)
