import numpy as np
import pytest

BOTH = "-eym_spectrum even,odd"


def test_reference_frequencies(eym, reference):
    cases = [("soliton", case) for case in reference["solitons"]["cases"]]
    cases += [
        (f"black_hole -eym_horizon_radius {case['r_horizon']}", case) for case in reference["black_holes"]["cases"]
    ]
    for solution, case in cases:
        run = eym(BOTH, "-eym_solution", solution, "-eym_nodes", case["nodes"])
        for sector in ("even", "odd"):
            assert [mode["omega2"] for mode in run["spectrum"][sector]] == pytest.approx(case[sector], abs=2e-7)


CASES = [("soliton", n) for n in range(1, 9)]
CASES += [(f"black_hole -eym_horizon_radius {r}", n) for r in (0.1, 1, 50) for n in range(1, 5)]
CASES += [
    (f"black_hole -eym_horizon_radius {r}", 6) for r in (0.05, 1.01, 50, 1000)
]  # a gauge mode lies within rounding of 0 in these


@pytest.mark.parametrize(("solution", "nodes"), CASES)
@pytest.mark.everyday("soliton-1", "soliton-4", "radius 0.1-2")
def test_as_many_unstable_modes_as_nodes(eym, solution, nodes):
    run = eym(BOTH, "-da_grid_x 101 -eym_solution", solution, "-eym_nodes", nodes)
    assert run["stability"] == {"even": "unstable", "odd": "unstable"}
    for modes in run["spectrum"].values():
        omega2 = [mode["omega2"] for mode in modes]
        assert len(omega2) == nodes
        assert omega2 == sorted(omega2)
        assert all(0 < mode["error"] < -1e-4 * mode["omega2"] for mode in modes)


@pytest.mark.parametrize("solution", ["soliton -eym_nodes 2", "black_hole"])
def test_eigenfunctions_solve_the_equations_without_gauge_fixing(eym, solution):
    run = eym(BOTH, "-da_grid_x 40001 -eym_solution", solution, ranks=2)
    p, even, odd = run.table()[200:], run.table("modes_even")[200:], run.table("modes_odd")[200:]
    r, W, sigma = p["r"], p["W"], run["sigma_0"] * np.exp(-p["delta"])
    gamma, W_r = sigma**2 * p["A"] / r**2, np.gradient(W, p["x"]) / r

    def d_rho(f):
        return sigma * p["A"] / r * np.gradient(f, p["x"])

    def assert_equal(left, right):
        inner = (r > 0.2) & (np.arange(len(r)) > 3) & (r < r[-4])
        assert abs(left - right)[inner].max() < 2e-3 * abs(right)[inner].max()

    potential = gamma * (3 * W**2 - 1 + 8 * W * W_r * (W**2 - 1) / r - 4 * W_r**2 * (1 - (1 - W**2) ** 2 / r**2))
    for k, (even_mode, odd_mode) in enumerate(zip(run["spectrum"]["even"], run["spectrum"]["odd"]), 1):
        psi, alpha, beta = even[f"psi_{k}"], odd[f"alpha_{k}"], odd[f"beta_{k}"]
        assert psi.max() == pytest.approx(1, abs=0.05)
        assert_equal(-d_rho(d_rho(psi)) + potential * psi, even_mode["omega2"] * psi)
        assert_equal(2 * gamma * (beta * d_rho(W) - W * (d_rho(beta) - alpha * W)), odd_mode["omega2"] * alpha)
        assert_equal(
            -d_rho(d_rho(beta) - alpha * W) + alpha * d_rho(W) + gamma * (W**2 - 1) * beta, odd_mode["omega2"] * beta
        )


def test_not_defined_for_the_jump(refused):
    assert "no classical solution" in refused("-eym_spectrum even")
