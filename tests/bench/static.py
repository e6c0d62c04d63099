"""Static solutions without a grid, beside SciPy's solve_bvp with a guess of the right shape."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import solve_bvp

from bench.measure import eym, fastest
from doc_tables import table

ALPHA, BETA = 0.5, 1  # of the monopole
SKYRME = 0.02  # the Skyrmion's alpha


def timed(equations: Any, ends: Any, x: Any, guess: Any, tolerance: float) -> tuple[float, float]:
    """The time, and the last unknown at the outer end."""
    started = time.perf_counter()
    solution = solve_bvp(equations, ends, x, guess, tol=tolerance, max_nodes=10**5)
    return time.perf_counter() - started, float(solution.y[-1, -1])


def soliton(tolerance: float) -> tuple[float, float]:
    """The time and the mass."""

    def equations(x: Any, y: Any) -> Any:
        W, W_x, m = y
        r = np.exp(x)
        A, field = 1 - 2 * m / r, (1 - W**2) / r
        return np.array([W_x, ((2 * A - 1 + field**2) * W_x - W * (1 - W**2)) / A, r * field**2 / 2 + A * W_x**2 / r])

    def ends(inner: Any, outer: Any) -> Any:
        return np.array(
            [inner[1] - 2 * (1 + inner[0]), inner[2] - 2 * (1 + inner[0]) ** 2 * np.exp(6), outer[1] - (1 - outer[0])]
        )

    x = np.linspace(-6, 10, 100)
    r = np.exp(x)
    guess = np.array([np.tanh(x - 0.45), 1 / np.cosh(x - 0.45) ** 2, 0.83 * r**3 / (r**3 + 1.5)])
    return timed(equations, ends, x, guess, tolerance)


def monopole(tolerance: float) -> tuple[float, float]:
    """Beyond the outer end only the charge's field is left, whose mass is 1 / 2r."""

    def equations(x: Any, y: Any) -> Any:
        W, W_x, H, H_x, m = y
        r = np.exp(x)
        U = (1 - W**2) ** 2 / (2 * r**2) + (W * H) ** 2 + (BETA * r * (H**2 - ALPHA**2)) ** 2 / 8
        A, S = 1 - 2 * m / r, 1 - 2 * U
        W_xx = ((2 * A - S) * W_x + W * (W**2 - 1 + (r * H) ** 2)) / A
        H_xx = (-S * H_x + H * (2 * W**2 + (BETA * r) ** 2 * (H**2 - ALPHA**2) / 2)) / A
        return np.array([W_x, W_xx, H_x, H_xx, A * (W_x**2 / r + r * H_x**2 / 2) + r * U])

    def ends(inner: Any, outer: Any) -> Any:
        return np.array([inner[1] - 2 * (1 + inner[0]), inner[3] - inner[2], inner[4], outer[0], outer[2] - ALPHA])

    x = np.linspace(-7, 4, 100)
    z = ALPHA * np.exp(x)
    W, H = -z / np.sinh(z), ALPHA * np.tanh((1 + BETA) * z / 3)
    guess = np.array([W, np.gradient(W, x), H, np.gradient(H, x), ALPHA * z**3 / (z**3 + 8)])
    seconds, mass = timed(equations, ends, x, guess, tolerance)
    return seconds, mass + np.exp(-x[-1]) / 2


def skyrmion(tolerance: float) -> tuple[float, float]:
    """F falls like 1 / r^2, so the mass beyond the outer end is below 1e-11."""

    def equations(x: Any, y: Any) -> Any:
        F, F_x, m = y
        r = np.exp(x)
        s, s_F = np.sin(F) ** 2, np.sin(2 * F)
        A, k, U = 1 - 2 * m / r, r**2 / 2 + s, SKYRME * s * (1 + s / (2 * r**2))
        F_xx = (2 - (1 - 2 * U) / A - r**2 / k) * F_x + s_F * ((r**2 + s) / A - F_x**2) / (2 * k)
        return np.array([F_x, F_xx, SKYRME * A * k * F_x**2 / r + r * U])

    def ends(inner: Any, outer: Any) -> Any:
        return np.array([inner[1] - (inner[0] - np.pi), inner[2], outer[1] + 2 * outer[0]])

    x = np.linspace(-8, 7.5, 100)
    r = np.exp(x)
    F = np.pi * (1 - r / np.hypot(r, 1.4))
    return timed(equations, ends, x, np.array([F, np.gradient(F, x), 0.1 * r**3 / (r**3 + 1)]), tolerance)


def compared(theirs: Callable[[float], tuple[float, float]], options: str, error: float) -> list[str]:
    """SciPy gets the loosest tolerance that is enough."""
    mass = eym(options)["mass"]
    tolerance = next(10.0**-k for k in range(3, 11) if abs(theirs(10.0**-k)[1] - mass) < error)
    first, second = fastest(lambda: theirs(tolerance)[0], lambda: float(eym(options)["solve_seconds"]))
    return [f"{error:.0e}", f"{first * 1e3:.0f} ms", f"{second * 1e3:.1f} ms", f"{second / first:.2f}"]


def without_grid() -> str:
    higgs = f"-eym_solution soliton -eym_higgs_vev {ALPHA} -eym_higgs_mass {BETA}"
    rows = [
        ["the first soliton", *compared(soliton, "-eym_solution soliton", 1e-10)],
        [f"a monopole, α = {ALPHA}, β = {BETA}", *compared(monopole, higgs, 1e-9)],
        ["the Skyrmion", *compared(skyrmion, "-eym_theory skyrme -eym_field_F_guess pi*(1-r/sqrt(r^2+1.4^2))", 1e-10)],
        ["the same; eym gets no guess, and finds both", *compared(skyrmion, "-eym_theory skyrme", 1e-10)],
    ]
    return table(["solution", "error in the mass", "solve_bvp", "eym", "eym / solve_bvp"], rows)
