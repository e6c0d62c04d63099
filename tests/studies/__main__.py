from __future__ import annotations

import argparse
from collections.abc import Callable

import matplotlib
from matplotlib.figure import Figure

from doc_tables import fill
from eym.figures.style import STYLE
from harness import ROOT
from studies import (
    anti_de_sitter,
    branches,
    convergence,
    echo,
    evolution,
    hair,
    jump,
    observer,
    penetrating,
    ringdown,
    robustness,
    schemes,
    smooth,
    spiral,
    theories,
    tutorial,
    twisted,
)

STUDIES: dict[str, list[Callable[[], Figure | str]]] = {
    "jump": [
        jump.paper,
        jump.lax_friedrichs,
        jump.comparison,
        jump.min_A,
        jump.spectrum,
        jump.flow_modes,
        jump.jump_condition,
        jump.jump_conditions,
        ringdown.closed_geometry,
        evolution.flow_states,
    ],
    "accuracy": [
        convergence.convergence,
        convergence.cost,
        convergence.whole_problem,
        convergence.smooth_problems,
    ],
    "robustness": [robustness.march_outcomes, robustness.seeded_grids],
    "schemes": [schemes.header_orders, schemes.barenblatt_front],
    "smooth": [smooth.solitons, smooth.black_holes, smooth.smooth_solutions, ringdown.ringdown_modes],
    "final_states": [
        penetrating.headline,
        evolution.soliton_fates,
        evolution.fates,
        penetrating.final_states,
        penetrating.two_ends,
        penetrating.hairy_collapse,
        penetrating.hairy_black_hole,
    ],
    "seeded_fates": [penetrating.seeded_fates],
    "thresholds": [
        penetrating.kink_plane,
        penetrating.lingering,
        evolution.critical,
        evolution.exponents,
        penetrating.far_echoes,
    ],
    "echo": [echo.echo_exponents, echo.echo_orbit, echo.echo_orders, echo.echoes_on_the_orbit, echo.twisted_growth],
    "observer": [observer.shadows, observer.trapped],
    "twisted": [twisted.unwinding, twisted.unwound, twisted.twisted_kinks, twisted.twisted_exponents],
    "branches": [branches.phase_diagram, branches.hawking_page, branches.sum_rule],
    "monopoles": [branches.monopoles, branches.ends_against_beta, branches.hairy_plane],
    "slowing_mode": [branches.slowing_mode],
    "theories": [theories.skyrme, theories.shipped],
    "hair": [hair.growing_hair, hair.skyrme_fates],
    "seeded_evolutions": [hair.seeded_evolutions],
    "spiral": [spiral.spiral, spiral.spiral_searches],
    "tutorial": [tutorial.tutorial_modes, tutorial.tutorial_fate],
    "anti_de_sitter": [
        anti_de_sitter.stability_map,
        anti_de_sitter.odd_modes,
        anti_de_sitter.orders,
    ],
}

parser = argparse.ArgumentParser(prog="make figures ARGS=", description="docs/results.md leads to each study.")
parser.add_argument("studies", nargs="*", help=f"default: all of {', '.join(STUDIES)}")
arguments = parser.parse_args()
if unknown := set(arguments.studies) - STUDIES.keys():
    parser.error(f"no study {', '.join(unknown)}")

matplotlib.rcParams.update(STYLE)
for name in arguments.studies or STUDIES:
    for part in STUDIES[name]:
        result = part()
        if isinstance(result, str):
            fill(part.__name__, result)
        else:
            result.savefig(ROOT / f"docs/figures/{part.__name__}.png")
print("Drew docs/figures and filled in docs/results")
