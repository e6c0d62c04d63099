from __future__ import annotations

from doc_tables import fill
from harness import ROOT
from studies import convergence, jump, smooth

FIGURES = [
    jump.paper,
    jump.lax_friedrichs,
    jump.comparison,
    jump.min_A,
    jump.spectrum,
    convergence.convergence,
    smooth.solitons,
    smooth.black_holes,
    jump.jump_condition,
]
TABLES = [
    convergence.whole_problem,
    convergence.smooth_problems,
    convergence.smooth_by_cells,
    smooth.smooth_solutions,
    jump.jump_conditions,
    jump.march_outcomes,
]

(ROOT / "docs/figures").mkdir(exist_ok=True)
for draw in FIGURES:
    draw().savefig(ROOT / f"docs/figures/{draw.__name__}.png")
for tabulate in TABLES:
    fill(ROOT / "docs/results.md", tabulate.__name__, tabulate())
print("Drew docs/figures and filled in docs/results.md")
