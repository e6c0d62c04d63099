"""Seeded data for evolutions, and a default run's comparison with one on twice the cells and three times the rmax."""

from __future__ import annotations

import random
from collections.abc import Callable

from harness import Run, cells

# Roughly where the default pulse begins to collapse, and where two families of kinks change their fates.
THRESHOLDS = [
    ("-eym_solution pulse -eym_pulse_amplitude", 0.63181),
    ("-eym_solution kink -eym_pulse_width 1 -eym_pulse_radius", 1.810116),
    ("-eym_solution kink -eym_pulse_radius 3 -eym_pulse_width", 0.696821),
]


def signed(pick: random.Random, lowest: float, highest: float) -> float:
    return float(pick.choice([-1, 1]) * 10 ** pick.uniform(lowest, highest))


def shape(pick: random.Random, radius: float) -> str:
    return f"-eym_pulse_radius {radius:.3f} -eym_pulse_width {radius * pick.uniform(0.2, 0.5):.3f}"


def pulse(pick: random.Random) -> str:
    return f"-eym_solution pulse -eym_pulse_amplitude {pick.uniform(-0.8, 1.1):.3f} {shape(pick, pick.uniform(1.5, 5))}"


def kink(pick: random.Random) -> str:
    return f"-eym_solution kink {shape(pick, pick.uniform(1.2, 5))}"


def near_threshold(pick: random.Random) -> str:
    options, place = pick.choice(THRESHOLDS)
    return f"{options} {place + signed(pick, -4, -2):.6f}"


def soliton(pick: random.Random) -> str:
    push = f"-eym_pulse_amplitude {signed(pick, -7, -1.5):.2e} {shape(pick, pick.uniform(1, 8))}"
    return f"-eym_solution soliton -eym_nodes {pick.choice([1, 1, 2])} {push}"


def black_hole(pick: random.Random) -> str:
    radius = 10 ** pick.uniform(-0.5, 1)
    push = f"-eym_pulse_amplitude {signed(pick, -8, -1):.2e} {shape(pick, max(radius, 1) * pick.uniform(1.5, 4))}"
    nodes = pick.choice([0, 1, 1, 2, 3] if radius < 1.5 else [0, 1, 1, 2])
    return f"-eym_solution black_hole -eym_horizon_radius {radius:.3f} -eym_nodes {nodes} {push}"


def distant_push(pick: random.Random) -> str:
    radius = pick.uniform(15, 50)
    push = f"-eym_pulse_amplitude {signed(pick, -3, -1.5):.2e} -eym_pulse_radius {radius:.1f}"
    return f"-eym_solution {pick.choice(['soliton', 'black_hole'])} {push} -eym_pulse_width {radius / 8:.1f}"


def hairy(pick: random.Random) -> str:
    space = f"-eym_lambda {-(10 ** pick.uniform(-0.7, 0.7)):.3f} -eym_w_infinity {pick.uniform(-1.2, -0.2):.3f}"
    radius = pick.uniform(0.7, 2)
    push = f"-eym_pulse_amplitude {signed(pick, -3, -0.7):.2e} {shape(pick, radius * pick.uniform(1.5, 2.5))}"
    return f"-eym_solution black_hole -eym_horizon_radius {radius:.3f} {space} {push}"


def strong_with_lambda(pick: random.Random) -> str:
    data = pick.choice(["kink", f"pulse -eym_pulse_amplitude {pick.uniform(0.5, 0.9):.3f}"])
    return f"-eym_solution {data} {shape(pick, pick.uniform(1.5, 3))} -eym_lambda {-(10 ** pick.uniform(-1, 0.3)):.3f}"


def perturbed(pick: random.Random) -> str:
    return f"-eym_solution soliton -eym_nodes {pick.choice([1, 1, 2])} -eym_perturbation {signed(pick, -5, -1):.2e}"


def for_a_while(pick: random.Random) -> str:
    return f"{pick.choice([pulse, kink, perturbed])(pick)} -ts_max_time {10 ** pick.uniform(0, 1.5):.2f}"


Draw = Callable[[random.Random], str]
WITH_CENTRE: list[Draw] = [pulse, kink, near_threshold, soliton, perturbed]
KINDS: dict[str, list[Draw]] = {
    "polar": [*WITH_CENTRE, for_a_while],
    "penetrating": [*WITH_CENTRE, black_hole, distant_push, hairy, strong_with_lambda],
}


def checked_pair(eym: Callable[..., Run], slicing: str, draw: Draw, pick: random.Random) -> tuple[Run, Run]:
    """A run on a grid of eym's choice, and its truth. If the first warns, it stands for both.

    One in four is the restart of a loose run, with a tighter tolerance.
    """
    restarts = pick.random() < 0.25
    while True:
        options = f"-eym_slicing {slicing} {draw(pick)}"
        run = eym(options, "-eym_tolerance 1e-2" if restarts else "", code=None)
        if "these data have A <= 0" not in run.stderr:
            break
    if restarts:
        limit = "".join(options.partition("-ts_max_time")[1:])
        run = eym("-eym_tolerance 3e-6 -eym_restart", run.folder, limit, code=None)
    if run.stderr:
        return run, run
    used = run["options"]
    rmax = f"-eym_rmax {3 * used['-eym_rmax']}" if "-eym_rmax" in used else ""
    finer = f"{cells(2 * run['cells'])} -eym_core {used['-eym_core']} {rmax} -eym_tolerance 1e-6"
    leaves_nothing = (slicing, run["status"]) == (
        "penetrating",
        "dispersed",
    )  # so its fate is all that there is to know
    return run, eym(options, finer, "-eym_until fate" if leaves_nothing else "")


def true_numbers(truth: Run) -> dict[str, float]:
    """Those that a checked run must bound. Where the end is a vacuum, its exact values stand for the last state's."""
    options, disperses = truth["options"], truth["status"] == "dispersed"
    if options["-eym_slicing"] == "polar":
        keys = (
            ["mass", "b", "b_max", "min_A"]
            + ["time_infinity"] * (not disperses)
            + ["time", "r_horizon"] * truth["horizon"]
        )
        return {key: truth[key] for key in keys}
    numbers = {key: truth[key] for key in ("mass", "b_max") if key in truth.summary}
    if disperses:
        return numbers | {"final_mass": 0}
    numbers |= {key: truth[key] for key in ("final_mass", "r_horizon", "w_horizon")}
    return numbers if options["-eym_lambda"] else numbers | {"w_horizon": round(truth["w_horizon"])}
