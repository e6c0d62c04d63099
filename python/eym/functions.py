"""A static solution at any radius, from the piecewise polynomials of functions.json."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

FORMAT = 1
MOST_ITERATIONS = 200

# A radius or a tortoise radius that misses the solution's inner end by this share of its size was meant to lie on it.
ROUNDING = 1e-14

Method = TypeVar("Method", bound=Callable[..., Any])


def without_warnings(method: Method) -> Method:
    """Before NumPy 2 its own decorator shares one saved state between all threads."""

    @functools.wraps(method)
    def quiet(*arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return method(*arguments, **keywords)

    return cast(Method, quiet)


def power_rule(d: Array, power: Any, order: int) -> Array:
    """A derivative of d^power. One that vanishes does so at d = 0 too."""
    factor = np.prod([power - k for k in range(order)], axis=0)
    return np.where(factor == 0, 0, factor * d ** (power - order))


def times(a: Array, b: Array) -> Array:
    """A term that is absent stays so where its other factor is infinite."""
    return np.where((a == 0) | (b == 0), 0, a * b)


class Piece:
    """All functions on one stretch of r, as rows."""

    def __init__(self, stored: dict[str, Any], names: list[str]) -> None:
        self.origin, self.power, self.ends = float(stored["origin"]), float(stored["power"]), stored["ends"]
        self.first, self.last = float(stored["from"]), np.inf if stored["to"] is None else float(stored["to"])
        self.side = 1 if self.last > self.origin else -1
        self.scale, self.linear, self.log = (
            np.array([[stored[name][key]] for name in names], float) for key in ("scale", "linear", "log")
        )
        self.degree = max(len(stored[name]["c"]) for name in names) + 1
        rows = np.array([stored[name]["c"] + [0] * (self.degree + 1 - len(stored[name]["c"])) for name in names], float)
        derive: Any = chebyshev.chebder  # which NumPy does not annotate in all releases
        self.series = [derive(rows, order, axis=1) for order in range(3)]

    def at(self, d: Array, order: int) -> Array:
        """That derivative in r, at these distances from the origin."""
        half = (self.ends[1] - self.ends[0]) / 2
        t = (d**self.power - self.ends[0]) / half - 1
        basis = np.cos(np.arange(self.degree + 1)[:, None] * np.arccos(np.clip(t, -1, 1)))
        P = [series @ basis[: series.shape[1]] for series in self.series[: order + 1]]
        t_d, t_dd = (power_rule(d, self.power, k) / half if order else d for k in (1, 2))
        if order == 2:
            P[2] = P[2] * t_d**2 + P[1] * t_dd
        if order:
            P[1] = P[1] * t_d
        weights = [(1,), (1, 1), (1, 2, 1)][order]
        total = sum(weight * power_rule(d, self.scale, order - k) * P[k] for k, weight in enumerate(weights))
        logarithm = power_rule(d, -1.0, order - 1) if order else np.log(d)
        total = total + times(self.linear, power_rule(d, 1.0, order)) + times(self.log, logarithm)
        return np.asarray(self.side**order * total)


class Functions:
    def __init__(self, stored: dict[str, Any]) -> None:
        if stored["format"] > FORMAT:
            raise ValueError(f"functions.json has the format {stored['format']}, which needs a later eym")
        self.names = [name for name, entry in stored["pieces"][0].items() if isinstance(entry, dict)]
        self.pieces = [Piece(piece, self.names) for piece in stored["pieces"]]
        self.starts = np.array([piece.first for piece in self.pieces])

    @without_warnings
    def at(self, r: ArrayLike, derivative: int = 0) -> dict[str, Any]:
        radii = np.asarray(r, dtype=float)
        if derivative not in (0, 1, 2):
            raise ValueError(f"derivative is {derivative!r}, but must be 0, 1 or 2")
        outside = ~((radii >= self.starts[0] * (1 - ROUNDING)) & np.isfinite(radii))
        if outside.any():
            raise ValueError(f"r = {radii[outside][0]} is outside the solution, which has {self.starts[0]} <= r < inf")
        flat = np.maximum(radii.ravel(), self.starts[0])
        values, places = np.empty((len(self.names), len(flat))), np.searchsorted(self.starts, flat, "right") - 1
        for k in set(places.tolist()):
            values[:, places == k] = self.pieces[k].at(abs(flat[places == k] - self.pieces[k].origin), int(derivative))
        return {name: row.reshape(radii.shape)[()] for name, row in zip(self.names, values)}

    def tortoise(self, piece: Piece, d: Array, order: int = 0) -> Array:
        return np.asarray(piece.at(d, order)[self.names.index("rho")])

    def invert(self, piece: Piece, rho: Array) -> Array:
        """Newton's method in ln d, which is kept within a bracket."""
        ends = np.log(np.clip(np.array([piece.first, piece.last]) - piece.origin, 1e-300, 1e150))
        low, high = np.full_like(rho, ends[0]), np.full_like(rho, ends[1])
        place = low + 1 if np.isinf(piece.last) else high
        for _ in range(MOST_ITERATIONS):
            d = np.exp(place)
            miss = self.tortoise(piece, d) - rho
            low, high = np.where(miss < 0, place, low), np.where(miss < 0, high, place)
            step = -miss / (d * self.tortoise(piece, d, 1))
            is_done = (abs(step) < 1e-9) | (high - low < 1e-12)
            if is_done.all():
                break
            is_good = (place + step > low) & (place + step < high) & ((abs(step) < 3) | (piece.log.any() & (step < 0)))
            place = np.where(is_done, place, np.where(is_good, place + step, (low + high) / 2))
        return np.asarray(piece.origin + d * (1 + np.where(abs(step) < 1e-9, step, 0)))

    @without_warnings
    def radius_at(self, rho: ArrayLike) -> Any:
        """Of the paper's solution it takes the exterior, whose rho has every value."""
        wanted = np.asarray(rho, dtype=float)
        pieces = [piece for piece in self.pieces if piece.first >= self.pieces[-1].origin]
        starts = np.array([self.tortoise(piece, np.array([piece.first - piece.origin]))[0] for piece in pieces])
        starts[0] = 0 if pieces[0].origin == 0 else -np.inf
        end = self.tortoise(pieces[-1], np.array([np.inf]))[0]
        outside = ~((wanted >= starts[0] - ROUNDING * abs(starts[1])) & (wanted < end))
        if outside.any():
            raise ValueError(
                f"rho = {wanted[outside][0]} is outside the solution, which has {starts[0]} <= rho < {end}"
            )
        flat = np.maximum(wanted.ravel(), starts[0])
        radii, places = np.empty_like(flat), np.searchsorted(starts, flat, "right") - 1
        for k in set(places.tolist()):
            radii[places == k] = self.invert(pieces[k], flat[places == k])
        return np.where(flat == starts[0], pieces[0].origin, radii).reshape(wanted.shape)[()]
