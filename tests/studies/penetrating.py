"""Through the horizon: final states, the kink's plane, and the three kinds of threshold."""

from __future__ import annotations

import random
from collections import Counter

import numpy as np
from matplotlib.figure import Figure

from doc_tables import table
from eym import plot
from eym.figures import evolution
from eym.figures.style import X_LABEL, make_figure
from harness import ROOT
from studies.runs import exact, on_default_grid, sweep, table_of_cases

SLICES = "-eym_method evolve -eym_slicing penetrating"
HAIR = "-eym_solution soliton -eym_lambda -1 -eym_w_infinity -0.7"
PUSH = "-eym_pulse_amplitude 0.5 -eym_pulse_radius 2 -eym_pulse_width 0.7"


def headline() -> Figure:
    collapse = on_default_grid(f"{SLICES} -eym_solution soliton -eym_perturbation 0.01")
    figure, panels = make_figure(1, 3)
    for name in ("W", "A"):
        panels[0].plot(exact().profile["x"], exact().profile[name], label=f"${name}$")
    panels[0].set(xlabel=X_LABEL, title="The paper's solution", xlim=(-3, 3))
    panels[0].legend()
    evolution.draw_space_time(panels[1], collapse, "W")
    panels[1].set(title="$W$ of a soliton that collapses", ylim=(0, 50))
    evolution.draw_signal(panels[2], collapse)
    panels[2].set(title="The black hole rings down", ylim=(1e-6, 2))
    return figure


def final_states() -> str:
    rows = []
    for solution in ("soliton", "black_hole"):
        for nodes in (1, 2):
            for amplitude in (0.01, -0.01):
                run = on_default_grid(
                    f"{SLICES} -eym_solution {solution} -eym_nodes {nodes} -eym_pulse_amplitude {amplitude}"
                ).summary
                end = [f"{run['final_mass']:.4f}", f"{run['w_horizon']:+.0f}"] if run["horizon"] else ["-", "-"]
                resolved = "no" if run.get("warnings") else "yes"
                rows.append(
                    [f"`{solution}`", nodes, f"{amplitude:+g}", f"{run['mass']:.4f}", run["status"], *end, resolved]
                )
    return table(["start", "nodes", "pulse", "mass", "fate", "final mass", "final W", "resolved"], rows)


def two_ends() -> Figure:
    figure, panels = make_figure(1, 2)
    for size, label in ((1e-3, "the hair falls in"), (-1e-3, "the hair is blown away")):
        holes = sweep(
            f"-eym_solution black_hole -eym_perturbation {size}", "eym_horizon_radius", np.linspace(0.2, 3, 15)
        ).table
        radius = holes["eym_horizon_radius"]
        panels[0].plot(radius, holes["final_mass"], ".-", label=f"{size:+g}: {label}")
        panels[1].plot(radius, (holes["final_mass"] - radius / 2) / (holes["mass"] - radius / 2), ".-")
    panels[0].plot(radius, holes["mass"], "k--", linewidth=1, label="the initial mass")
    panels[0].plot(radius, radius / 2, "k:", linewidth=1, label="that within the initial horizon")
    panels[0].set(xlabel="initial radius of the horizon", ylabel="final mass")
    panels[1].set(xlabel="initial radius of the horizon", ylabel="swallowed share of the hair", ylim=(0, 1))
    panels[0].legend()
    return figure


def far_echoes() -> Figure:
    options = "-eym_solution pulse -eym_pulse_amplitude 0.631807 -eym_slicing penetrating -eym_core 0.5 -eym_rmax 5"
    runs = sweep(f"{options} -eym_until limit -ts_max_time 31 -eym_signal_interval 0.002", "da_grid_x", [1001, 1401])
    figure, (axes,) = make_figure(1, 1)
    figure.set_figwidth(7)
    for run, style in zip(runs.cases, ("--", "-")):
        signal = run.tables["signal"]
        axes.plot(signal["time"], signal["news"], style, linewidth=1, label=f"{run.summary['cells']} cells")
    axes.set(xlabel="time at infinity", ylabel="news", xlim=(18, 31))
    axes.legend()
    return figure


def hairy_collapse() -> Figure:
    return plot(on_default_grid(f"{SLICES} {HAIR} {PUSH}"))


def hairy_black_hole() -> str:
    end = on_default_grid(f"{SLICES} {HAIR} {PUSH}").summary
    options = f"{HAIR.replace('soliton', 'black_hole')} -eym_horizon_radius {end['r_horizon']!r} -eym_spectrum even,odd"
    shot = on_default_grid(options).summary
    rows = [
        [name, *(f"{run[key]:.5f}" for key in ("r_horizon", "w_horizon", "mass")), verdict]
        for name, run, verdict in (
            ("end of the collapse", end, end["status"]),
            ("`shoot` for that radius", shot, "even {even}, odd {odd}".format(**shot["stability"])),
        )
    ]
    return table(["", "horizon radius", "W at the horizon", "mass", "verdict"], rows)


def seeded_fates() -> str:
    """Data that would begin inside a horizon are refused, so some more than 100 are drawn."""
    generator, lines = random.Random(1), ["solution,pulse_amplitude,pulse_radius,pulse_width,lambda"]
    for _ in range(130):
        data = generator.choice(["kink,", f"pulse,{generator.uniform(-1, 1.2):.3f}"])
        cosmological = generator.choice(["", f"{-(10 ** generator.uniform(-1.5, 0.5)):.3f}"])
        lines.append(f"{data},{generator.uniform(1, 5):.3f},{generator.uniform(0.5, 2):.3f},{cosmological}")
    path = "runs/studies/seeded_data.csv"
    (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
    (ROOT / path).write_text("\n".join(lines) + "\n")
    cases = [row for row in table_of_cases(SLICES, path).rows if "data have A <= 0" not in row.get("reason", "")]
    rows = []
    for name, has_lambda in (("Λ = 0", False), ("Λ < 0", True)):
        group = [row for row in cases if ("eym_lambda" in row) == has_lambda]
        counts = Counter(row["status"] for row in group)
        ends = [counts[status] for status in ("dispersed", "collapsed", "stopped", "failed")]
        rows.append([name, len(group), *ends, sum("warnings" in row for row in group)])
    return table(
        ["", "cases", "dispersed", "collapsed", "stopped at the default time", "failed", "with a warning"], rows
    )


def kink_plane() -> Figure:
    return plot(table_of_cases("-eym_solution kink -eym_slicing penetrating", "examples/kink_plane.csv"))


def lingering() -> str:
    searches = {
        "-eym_pulse_width 2": "-eym_threshold_of eym_pulse_radius -eym_threshold 1.6,2",
        "-eym_pulse_radius 3 -eym_slicing penetrating": "-eym_threshold_of eym_pulse_width -eym_threshold 0.6,0.8",
    }
    rows = []
    for fixed, search in searches.items():
        found = on_default_grid(f"-eym_solution kink {fixed} {search}", ranks=2).summary["threshold"]
        solution = f"black_hole -eym_horizon_radius {found['r_horizon']:.3f}" if "r_horizon" in found else "soliton"
        mode = on_default_grid(f"-eym_solution {solution} -eym_spectrum even").summary["spectrum"]["even"][0]
        lifetimes = [f"{found['lifetime']:.2f} ± {found['lifetime_error']:.2f}", f"{(-mode['omega2']) ** -0.5:.3f}"]
        rows.append([found["type"], f"{found['low']:.6f}", f"`{solution}`", *lifetimes, f"{found['mass_gap']:.3f}"])
    return table(["type", "threshold", "lingers as", "lifetime", "1 / rate of that solution's mode", "mass gap"], rows)
