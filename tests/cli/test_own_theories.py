"""Theories that do not ship, written as docs/theories.md says, against SciPy. SymPy derives its equations from the
energy, so they share nothing with eym's."""

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_bvp

import eym as package

r, m = sympy.symbols("r m")

# A theory has its fields, each with its weight, its two end values, and the powers of r with which it nears those.
# A power at infinity of None stands for a mass.
THEORIES = {
    "a monopole with a dilaton": {
        "fields": {
            "W": ("exp(phi)", "-1", "0", 2, None),
            "H": ("r^2/2", "0", "0.6", 1, None),
            "phi": ("r^2/2", None, "0", 0, 1),
        },
        "potential": "exp(phi)*(1-W^2)^2/(2*r^2)+W^2*H^2+exp(-phi)*r^2*(H^2-0.6^2)^2/8",
        "domain": (1e-3, 1e4),
    },
    "two Skyrmions in one, a hundred times as large": {
        "fields": {"F": ("0.01*(r^2/2+2*100^2*sin(F)^2)", "pi", "0", (17**0.5 - 1) / 2, (17**0.5 + 1) / 2)},
        "potential": "0.01*sin(F)^2*(2+5.81*100^2*sin(F)^2/(2*r^2))",
        "domain": (0.1, 1e5),
    },
    "a massive scalar around a charge": {
        "fields": {"psi": ("r^2/2", None, "0", 0, None)},
        "potential": "1/(2*r^2*(1+30*psi^2))+0.01*r^2*psi^2/2",
        "domain": (1.5, 300),
        "is_hole": True,
    },
}


def options_of(theory):
    words = [f"-eym_fields {','.join(theory['fields'])} -eym_potential {theory['potential']}"]
    for name, (weight, centre, infinity, *_) in theory["fields"].items():
        words.append(f"-eym_field_{name}_weight {weight} -eym_field_{name}_infinity {infinity}")
        words += [f"-eym_field_{name}_centre {centre}"] * (centre is not None)
    return words + [f"-eym_solution black_hole -eym_horizon_radius {theory['domain'][0]}"] * ("is_hole" in theory)


def equations_of(theory):
    """m', and A phi'' for each field, from the Euler-Lagrange equations of sigma (m' - A K - U)."""
    phi = sympy.symbols(list(theory["fields"]))
    slopes, names = sympy.symbols(f"p:{len(phi)}"), {str(field): field for field in phi}
    weights = [sympy.sympify(field[0], names) for field in theory["fields"].values()]
    A, K = 1 - 2 * m / r, sum(k * p**2 for k, p in zip(weights, slopes))
    L = A * K + sympy.sympify(theory["potential"], names)

    def along(f):
        return f.diff(r) + f.diff(m) * L + sum(f.diff(field) * p for field, p in zip(phi, slopes)) + 2 * K / r * f

    bends = [(L.diff(field) - along(L.diff(p))) / (2 * k) for field, p, k in zip(phi, slopes, weights)]
    return sympy.lambdify([r, m, *phi, *slopes], [L, *bends], cse=True)


def solve_with_scipy(theory, guess):
    """In x = ln d, with the distance d from the centre or the horizon. The unknowns are m, the fields and their
    slopes in x."""
    equations, fields, count = equations_of(theory), list(theory["fields"].values()), len(theory["fields"])
    origin = theory["domain"][0] * ("is_hole" in theory)
    x = np.linspace(np.log(1e-5 if origin else theory["domain"][0]), np.log(theory["domain"][1]), 400)

    def slopes(x, y):
        d = np.exp(x)
        density, *bends = equations(origin + d, y[0], *y[1 : count + 1], *y[count + 1 :] / d)
        A = 1 - 2 * y[0] / (origin + d)
        return np.array([d * density, *y[count + 1 :], *(y[count + 1 :] + d**2 * np.array(bends) / A)])

    def ends(inner, outer):
        rates = slopes(x[0], inner)
        conditions = [inner[0] - origin / 2 - rates[0] / (1 if origin else 3)]
        for i, (_, centre, infinity, near, far) in enumerate(fields, 1):
            if origin:
                conditions.append(rates[count + i] - inner[count + i])
            else:
                conditions.append(inner[count + i] - near * (inner[i] - float(sympy.sympify(centre or 0))))
            conditions.append(outer[i] - float(infinity) + (outer[count + i] / far if far else 0))
        return np.array(conditions)

    f, first = (guess.at(origin + np.exp(x), order) for order in (0, 1))
    start = np.array(
        [f["m"], *(f[name] for name in theory["fields"]), *(np.exp(x) * first[name] for name in theory["fields"])]
    )
    start[1:] *= 1 + 1e-3 * np.sin(x) * np.exp(-((x - x.mean()) ** 2))
    solution = solve_bvp(slopes, ends, x, start, tol=1e-7, max_nodes=10**5)
    assert solution.success, solution.message
    return origin + np.exp(solution.x), solution.y


@pytest.mark.parametrize("name", THEORIES)
def test_a_theory_of_ones_own_agrees_with_solve_bvp(eym, name):
    theory = THEORIES[name]
    run = eym(*options_of(theory), "-eym_spectrum even")
    assert run["error_bound"]["mass"] < 1e-8 * run["mass"]
    assert (run["stability"]["even"], run.stderr) == ("stable", "")
    radii, y = solve_with_scipy(theory, package.load(run.folder))
    ours = package.load(run.folder).at(radii)
    assert ours["m"] == pytest.approx(y[0], abs=1e-7 * run["mass"])
    for field, values in zip(theory["fields"], y[1:]):
        assert np.ptp(values) > 0.05
        assert ours[field] == pytest.approx(values, abs=1e-7)
