"""The default march's long steps, against the paper's steps, which -eym_cfl 0.5 gives."""

import random

import numpy as np
import pytest
from test_restart import join, split

from harness import cells

PAPERS = "-eym_cfl 0.5"
RULES = ["gauss", "gauss", "scaled", "three_stencil", "linear", "two_stencil", "two_stencil_cell"]


def scheme(pick):
    if pick.random() < 0.15:
        return "-eym_scheme lax_friedrichs"
    choices = {"weno5": ["js", "mapped"], "weno4": ["limited", "mapped"], "quadrature": RULES}
    return " ".join(f"-eym_{name} {pick.choice(values)}" for name, values in choices.items() if pick.random() < 0.5)


def problem(pick):
    domain = f"-eym_xmin {pick.choice([-8, -5, -3, -2])} -eym_xmax {pick.choice([2, 5, 8])}"
    front = f"-eym_tanh_center {pick.uniform(-1, 1.5):.2f} -eym_tanh_slope {10 ** pick.uniform(0, 2.5):.2f}"
    space = f"-eym_lambda {-(10 ** pick.uniform(-1.3, 1.5)):.3f} -eym_w_infinity {pick.uniform(-1.6, 0.3):.2f}"
    return pick.choice(
        [
            "",
            f"{domain} {front}",
            f"{domain} {front} -eym_boundary regular",
            f"{domain} -eym_initial exact -eym_boundary {pick.choice(['vacuum', 'exact'])}",
            f"-eym_solution soliton {space}",
            f"-eym_solution black_hole -eym_horizon_radius {10 ** pick.uniform(-0.3, 0.7):.2f} {space}",
            f"-eym_solution {pick.choice(['soliton', 'black_hole'])}",
        ]
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.everyday("0")
def test_seeded_marches_settle_where_the_papers_steps_do(eym, many, seed):
    pick, count, shares = random.Random(seed), many(6, 80), []
    for _ in range(count):
        options = f"-eym_method march {cells(round(10 ** pick.uniform(1.4, 3.2)))} {scheme(pick)} {problem(pick)}"
        papers = eym(options, PAPERS, code=None)
        if papers.code == 0:
            run = eym(options)
            assert (run["status"], run["mass"]) == ("steady", pytest.approx(papers["mass"], abs=1e-8)), options
            shares.append((run["steps"] + 1) / (papers["steps"] + 1))  # an exact start may be steady at once
    assert len(shares) >= 0.8 * count
    assert np.median(shares) < 0.75


@pytest.mark.parametrize(
    "options",
    [
        f"{cells(110)} -eym_weno4 limited",
        f"{cells(29)} -eym_weno5 mapped -eym_quadrature gauss -eym_tanh_center 0.68 -eym_tanh_slope 131.18",
        f"{cells(1723)} -eym_quadrature scaled -eym_tanh_center -0.09 -eym_tanh_slope 3.8",
    ],
    ids=["oscillates", "loses the jump", "ends at another state"],
)
def test_marches_that_twice_the_step_would_spoil(eym, options):
    papers, doubled = eym(options, PAPERS), eym(options, "-eym_cfl 1", code=None)
    assert doubled.code or abs(doubled["mass"] - papers["mass"]) > 1e-4
    assert eym(options)["mass"] == pytest.approx(papers["mass"], abs=1e-10)


@pytest.mark.parametrize("options", [PAPERS, "-ts_dt 0.015", "-ts_arkimex_type ars122", "-ts_type euler"])
@pytest.mark.everyday(...)
def test_a_given_step_or_integrator_takes_no_long_steps(eym, options):
    history = eym(cells(100), options).table("history")
    late = history["dt"][history["residual"] < 1e-4]
    assert late.max() < 1.01 * late.min()


def test_a_restart_keeps_the_long_steps_unless_it_is_given_a_step_or_is_of_an_earlier_release(eym, tmp_path):
    whole, papers = eym(cells(400)), eym(cells(400), PAPERS)
    assert whole["steps"] < 0.6 * papers["steps"]
    late = eym(cells(400), "-ts_max_steps", whole["steps"] - 101)
    for name in ("profile.csv", "history.csv"):
        assert (eym("-eym_restart", late.checkpoint).folder / name).read_bytes() == (whole.folder / name).read_bytes()

    early = eym(cells(400), "-ts_max_steps 100")
    header, numbers = split(early.checkpoint.read_bytes())
    del header["carried"]
    (tmp_path / "earlier.bin").write_bytes(join(header, numbers))
    assert eym("-eym_restart", tmp_path / "earlier.bin")["steps"] == papers["steps"]
    given = eym("-eym_restart", early.checkpoint, PAPERS, "-ts_max_steps 200")
    assert eym("-eym_restart", given.checkpoint)["steps"] == papers["steps"]
