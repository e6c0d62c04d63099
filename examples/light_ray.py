"""Sends light rays at a coloured black hole, and finds its shadow as the widest aim at which they still fall in."""

from __future__ import annotations

from typing import Any

from scipy.integrate import solve_ivp

import eym

hole = eym.run(solution="black_hole", nodes=1, horizon_radius=1, geometry=True)
START, CAPTURE = 30.0, 1.05


def potential(r: float) -> tuple[float, float, float]:
    """For light, sigma^2 A / r^2; its derivative in r; and dr / d rho."""
    f, slope = hole.at(r), hole.at(r, derivative=1)
    height = f["sigma"] ** 2 * f["A"] / r**2
    return height, height * (2 * slope["sigma"] / f["sigma"] + slope["A"] / f["A"] - 2 / r), f["sigma"] * f["A"]


def falls_in(impact: float) -> bool:
    """In the time at infinity a ray has the speed v = d rho / dt, with v^2 = 1 - impact^2 * potential."""

    def rates(time: float, state: Any) -> list[float]:
        _, slope, stretch = potential(max(state[0], 1.001))
        return [stretch * state[1], -(impact**2) / 2 * stretch * slope]

    def is_decided(time: float, state: Any) -> float:
        """It passes through 0 when the ray turns back, or is about to cross the horizon."""
        return float(min(state[0] - CAPTURE, -state[1]))

    is_decided.terminal = True  # type: ignore[attr-defined]
    inward = -((1 - impact**2 * potential(START)[0]) ** 0.5)
    ray = solve_ivp(rates, (0, 1e4), [START, inward], "DOP853", rtol=1e-11, atol=1e-12, events=is_decided)
    return bool(ray.y[0, -1] < 1.01 * CAPTURE)


low, high = 2.0, 8.0
while high - low > 1e-9:
    middle = (low + high) / 2
    low, high = (middle, high) if falls_in(middle) else (low, middle)
print(f"shadow from rays {low:.9f}, from the light ring {hole.summary['shadow_radius']:.9f}")
