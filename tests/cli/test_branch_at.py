"""Any solution on a branch, as a run of its own."""

import numpy as np
import pytest

import eym as package
from harness import EYM

SKYRME = "-eym_theory skyrme -eym_branch eym_parameter_alpha"
FOLDING = "-eym_solution black_hole -eym_lambda -0.1 -eym_w_infinity 0.5 -eym_branch eym_horizon_radius"


@pytest.mark.short
def test_the_skyrmion_past_its_fold(eym, reference):
    known = reference["theories"]["cases"][0]["past_the_fold"]
    run = eym(SKYRME, "-eym_branch_at 0.02,1 -eym_spectrum even -malloc_dump", ranks=2)
    assert run["mass"] == pytest.approx(known["mass"], abs=run["error_bound"]["mass"] + 2e-10)
    assert [mode["omega2"] for mode in run["spectrum"]["even"]] == pytest.approx(known["even"], abs=2e-7)
    assert package.load(run.folder).at(0)["F"] == pytest.approx(np.pi)
    assert (run.stderr, "branch" in run.summary, "bytes" in run.stdout) == ("", False, False)


def test_the_way_may_set_out_downward(eym):
    lower = eym(SKYRME, "-eym_branch_at 0.01,0")
    assert lower["mass"] == pytest.approx(eym("-eym_theory skyrme -eym_parameter_alpha 0.01")["mass"], abs=1e-11)
    start = "-eym_theory scalarised -eym_branch eym_horizon_radius"
    assert eym(start, "-eym_branch_at 0.9,0")["r_horizon"] == 0.9


@pytest.mark.parametrize(
    ("place", "words", "is_proven"),
    [("0.05,0", "turns back at 0.040378", True), ("0.02,2", "leaves its range", False), ("0.01,-1", "leaves", False)],
)
def test_a_place_that_the_branch_does_not_have(eym, place, words, is_proven):
    run = eym(SKYRME, "-eym_branch_at", place, code=2)
    assert (words in run["reason"], "no_solution" in run.summary, "mass" in run.summary) == (True, is_proven, False)


def test_a_hole_past_the_fold_is_evolved_and_restarted(eym):
    static = eym(FOLDING, "-eym_branch_at 1.2,1 -eym_spectrum even")
    assert (static["r_horizon"], static["growing"]["even"]) == (1.2, 1)
    assert static["options"]["-eym_horizon_radius"] == 1
    pushed = f"{FOLDING} -eym_branch_at 1.2,1 -eym_perturbation 0.001"
    whole, part = eym(pushed), eym(pushed, "-ts_max_steps 20")
    assert whole["mass"] == pytest.approx(static["mass"], abs=1e-4)
    assert abs(whole["w_horizon"] - static["w_horizon"]) > 0.05
    assert eym("-eym_restart", part.folder)["final_mass"] == pytest.approx(whole["final_mass"], abs=1e-5)


@pytest.mark.parametrize(
    "options",
    [
        {"solution": "black_hole", "lambda_": -0.1, "w_infinity": 0.5, "branch": "horizon_radius"},
        {"higgs_vev": 1.3, "branch": "higgs_vev", "branch_range": [1, 2]},
        {"theory": "skyrme", "solution": "black_hole", "horizon_radius": 0.05, "branch": "horizon_radius"},
        {"solution": "soliton", "lambda_": -3, "b": 0.2, "branch": "w_infinity", "branch_range": [-2, 2]},
        {"solution": "black_hole", "lambda_": -3, "w_horizon": -0.8, "branch": "lambda", "branch_range": [-4, -2]},
    ],
    ids=["folding", "monopole", "skyrme", "limit", "lambda"],
)
@pytest.mark.everyday("folding")
def test_each_row_is_a_run(monkeypatch, many, options):
    monkeypatch.setenv("EYM", str(EYM))
    branch = package.run(**options)
    rows = branch.tables["branch"]
    folds = [int(event["row"]) for event in branch.summary["branch"]["events"] if event["kind"] == "fold"]
    for k in [0, -1, *folds, *(fold + 1 for fold in folds), *range(3, len(rows), many(100, 9))]:
        row = branch.row(k, da_grid_x=101)
        assert [row.summary[key] for key in ("mass", "sigma_0")] == pytest.approx(
            [rows[k]["mass"], rows[k]["sigma_0"]], rel=1e-4
        ), k
        assert row.summary["mass"] == pytest.approx(rows[k]["mass"], rel=1e-9), k
    assert "even" in branch.row(1, spectrum="even").summary["stability"]
    with pytest.raises(IndexError):
        branch.row(len(rows))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"{SKYRME} -eym_branch_at 0.02", "two numbers"),
        (f"{SKYRME} -eym_branch_at 0.02,0.5", "must be whole"),
        (f"{FOLDING} -eym_branch_at 2000,0", "from 0.05 to 1000"),
        (f"{FOLDING} -eym_branch_at 1,1 -eym_method newton", "-eym_branch_at has no meaning"),
        ("-eym_theory skyrme -eym_branch_at 0.02,1", "it needs -eym_branch"),
    ],
)
@pytest.mark.everyday("whole")
def test_refusals(refused, options, message):
    assert message in refused(options)
