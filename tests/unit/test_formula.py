"""Formulas and their derivatives, against SymPy's."""

import random
import subprocess

import numpy as np
import pytest
import sympy

from harness import BUILD, ENVIRONMENT

pytestmark = pytest.mark.short

X, Y = 0.25 + np.arange(16) / 16, 1.5 - np.arange(16) / 32


def values(formulas):
    text = subprocess.check_output(
        [BUILD / "tests/formula_values"], input="\n".join(formulas), text=True, env=ENVIRONMENT
    )
    return [np.array(line.split(), float).reshape(6, 16) for line in text.splitlines()]


def random_formula(pick, depth):
    """Every function gets an argument for which it is smooth."""
    if depth == 0:
        return pick.choice(["x", "y", "x", "y", "pi", "2", "0.37", "1e-1", "1", "0"])
    a, b = (random_formula(pick, pick.randrange(depth // 2, depth)) for _ in range(2))
    positive = f"(1.5 + sin({a}))"
    return pick.choice(
        [
            f"{a} + {b}",
            f"{a} - ({b})",
            f"({a})*{b}",
            f"{b}/{positive}",
            f"-{positive}^{pick.choice(['2', '3', '-1', '-4', '0.5', '7', '1'])}",
            f"{positive}**cos({b})",
            f"{pick.choice(['sin', 'cos', 'atan', 'tanh'])}({a})",
            f"{pick.choice(['exp', 'sinh', 'cosh', 'tan'])}(sin({a}))",
            f"{pick.choice(['log', 'sqrt'])}{positive}",
        ]
    )


def test_derivatives_agree_with_sympy(many):
    pick, (x, y) = random.Random(1), sympy.symbols("x y")
    formulas = [random_formula(pick, pick.randint(3, 5)) for _ in range(many(40, 300))]
    curved = 0
    for formula, found in zip(formulas, values(formulas)):
        f = sympy.sympify(formula)
        f_x, f_y = f.diff(x), f.diff(y)
        expected = sympy.lambdify((x, y), [f, f_x, f_y, f_x.diff(x), f_x.diff(y), f_y.diff(y)], cse=True)(X, Y)
        for ours, theirs in zip(found, expected):
            assert ours == pytest.approx(theirs + 0 * X, rel=1e-10, abs=1e-11 * (1 + abs(found).max())), formula
        curved += found[4].any()
    assert curved > len(formulas) / 4


def test_signs_and_powers_bind_as_in_mathematics():
    expected = {
        "-x^2": -(X**2),
        "x^y^2": X ** (Y**2),
        "2^-x*y": 2**-X * Y,
        "x/y/2 - y - 1": X / Y / 2 - Y - 1,
        "x*-y + +.5e1": 5 - X * Y,
        "(x - 1)^3": (X - 1) ** 3,
        "max(x, abs(-y), 1.2) - min(x, 1)": np.maximum(np.maximum(X, Y), 1.2) - np.minimum(X, 1),
    }
    for (formula, value), found in zip(expected.items(), values(expected)):
        assert found[0] == pytest.approx(value, rel=1e-15), formula
