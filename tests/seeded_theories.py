"""Data for evolutions of the shipped theories, and a default run's comparison with one on a better grid."""

from __future__ import annotations

import random
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from harness import Run, cells
from seeded import shape, signed

PURE_AS_FORMULAS = (
    "-eym_fields W -eym_field_W_weight 1 -eym_field_W_centre -1 -eym_potential (1-W^2)^2/(2*r^2)"
    " -eym_field_W_infinity hair -eym_field_W_guess hair"
)
UNSTABLE_SKYRMION = "-eym_theory skyrme -eym_branch eym_parameter_alpha -eym_branch_at 0.02,1"
BALD_MONOPOLE = "-eym_theory monopole -eym_bald -eym_parameter_alpha 0.3 -eym_parameter_beta 1 -eym_horizon_radius 1.5"


def scalar_ball(path: Path) -> Path:
    """The usual scalar field 0.4 exp(-x^2) at rest, with G = 1 and an isotropic radius x. Then r = psi^2 x."""

    def rates(x: float, y: list[float]) -> list[float]:
        return [y[1], -np.pi * (0.8 * x * np.exp(-x * x)) ** 2 * y[0]]

    x = np.linspace(0, 7, 701)
    x_psi, slope = solve_ivp(rates, (0, 7), [0, 1], "DOP853", x, rtol=1e-13, atol=1e-14).y
    r = np.append(0, (x_psi[1:] / slope[-1]) ** 2 / x[1:])
    np.savetxt(path, np.c_[r, np.sqrt(4 * np.pi) * 0.4 * np.exp(-x * x)], "%.15g", header="r phi", comments="")
    return path


def push(pick: random.Random, size: float, radius: float) -> str:
    return f"-eym_pulse_amplitude {pick.choice([-1, 1]) * size:.3g} {shape(pick, radius)}"


def scalar(pick: random.Random) -> str:
    mu = pick.choice([0, 0, round(pick.uniform(0.05, 0.5), 2)])
    start = pick.choice(["-eym_solution pulse"] * 2 + ["-eym_bald"])
    return (
        f"-eym_theory scalar -eym_parameter_mu {mu} {start} {push(pick, pick.uniform(0.05, 0.45), pick.uniform(2, 4))}"
    )


def scalarised(pick: random.Random) -> str:
    theory = f"-eym_parameter_q {pick.uniform(0.3, 0.9):.2f} -eym_parameter_alpha {pick.uniform(5, 20):.1f}"
    return f"-eym_theory scalarised -eym_bald {theory} {push(pick, 10 ** pick.uniform(-4, -1), pick.uniform(2, 4))}"


def skyrme(pick: random.Random) -> str:
    start = pick.choice(
        [
            f"-eym_theory skyrme {push(pick, pick.uniform(0.02, 0.15), pick.uniform(2, 3))}",
            f"-eym_theory skyrme -eym_parameter_alpha 0.035 {push(pick, pick.uniform(1, 1.4), pick.uniform(2, 3))}",
            f"{UNSTABLE_SKYRMION.replace('0.02', '0.035')} -eym_perturbation {signed(pick, -3, -1.5):.2e}",
        ]
    )
    return start


def dilaton(pick: random.Random) -> str:
    start = pick.choice(["soliton", f"black_hole -eym_horizon_radius {pick.uniform(0.5, 2):.2f}"])
    pulse = (
        f"-eym_pulse_field {pick.choice(['W', 'phi'])} {push(pick, 10 ** pick.uniform(-3, -1.3), pick.uniform(3, 5))}"
    )
    return f"-eym_theory dilaton -eym_parameter_gamma {pick.uniform(0.3, 1.5):.2f} -eym_solution {start} {pulse}"


def su3(pick: random.Random) -> str:
    start, size = pick.choice([("pulse", pick.uniform(0.1, 0.4)), ("black_hole", 10 ** pick.uniform(-3, -1.5))])
    pulse = f"-eym_pulse_field {pick.choice('uv')} {push(pick, size, pick.uniform(3, 6))}"
    return f"-eym_theory su3 -eym_solution {start} {pulse}"


def proca(pick: random.Random) -> str:
    start, size = pick.choice([("pulse", pick.uniform(0.2, 0.9)), ("black_hole", 10 ** pick.uniform(-3, -1.5))])
    theory = f"-eym_theory proca -eym_parameter_mu {pick.uniform(0.005, 0.015):.3f}"
    return f"{theory} -eym_solution {start} {push(pick, size, pick.uniform(2.5, 4))}"


def monopole(pick: random.Random) -> str:
    theory = f"-eym_parameter_alpha {pick.uniform(0.3, 0.6):.2f} -eym_parameter_beta {pick.choice([0, 1])}"
    bald = f"-eym_bald -eym_horizon_radius {pick.uniform(1.1, 2.5):.2f}"
    start = pick.choice(["", bald, bald, f"-eym_solution black_hole -eym_horizon_radius {pick.uniform(0.5, 1):.2f}"])
    field = "W" if start == bald else pick.choice("WH")
    pulse = f"-eym_pulse_field {field} {push(pick, 10 ** pick.uniform(-2.5, -1.3), pick.uniform(3, 5))}"
    return f"-eym_theory monopole {theory} {start} {pulse}"


def sphaleron(pick: random.Random) -> str:
    pulse = f"-eym_pulse_field {pick.choice('WH')} {push(pick, 10 ** pick.uniform(-3, -2), pick.uniform(8, 14))}"
    return f"-eym_theory sphaleron -eym_parameter_alpha {pick.uniform(0.2, 0.35):.2f} {pulse}"


def for_a_while(pick: random.Random) -> str:
    """Only with massive fields does a state at a given time not belong to one rmax."""
    massive = f"-eym_theory scalar -eym_parameter_mu {pick.uniform(0.1, 0.5):.2f} -eym_bald {push(pick, 0.1, 3)}"
    start = pick.choice([massive, proca(pick), monopole(pick)])
    return f"{start} -eym_until limit -ts_max_time {pick.uniform(20, 150):.0f}"


DRAWS = [scalar, scalarised, skyrme, dilaton, su3, proca, monopole, sphaleron, for_a_while]


def numbers_of(summary: dict[str, object]) -> dict[str, float]:
    birth = summary.get("birth")
    flat = summary | ({f"birth.{key}": value for key, value in birth.items()} if isinstance(birth, dict) else {})
    return {key: value for key, value in flat.items() if isinstance(value, (int, float))}


def compare(eym: Callable[..., Run], seed: int) -> tuple[str, str, dict[str, float]]:
    """The options, the default run's status or `unjudged`, and each error as a fraction of its bound.

    The truth has twice the cells and one and a half times the rmax. Another fate is an infinite error.
    """
    pick = random.Random(seed)
    while True:
        options = DRAWS[seed % len(DRAWS)](pick)
        run = eym(options, code=None)
        if "these data have A <= 0" not in run.stderr:
            break
    if run.stderr or (run["status"] == "stopped" and "-ts_max_time" not in options):
        return options, "unjudged", {}
    used = run["options"]
    grid = f"{cells(2 * run['cells'])} -eym_core {used['-eym_core']} -eym_rmax {1.5 * used['-eym_rmax']}"
    truth = eym(options, grid, "-eym_tolerance 1e-6")
    if (truth["status"], truth["horizon"]) != (run["status"], run["horizon"]):
        return options, run["status"], {"fate": np.inf}
    ours, theirs, bounds = numbers_of(run.summary), numbers_of(truth.summary), numbers_of(run["error_bound"])
    if run["status"] == "dispersed":
        theirs |= {"final_mass": 0, "radiated": theirs["mass"]}
    shares = {key: abs(ours[key] - theirs[key]) / max(bound, 1e-300) for key, bound in bounds.items()}
    return options, run["status"], shares
