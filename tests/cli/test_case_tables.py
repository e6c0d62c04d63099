"""-eym_sweep_table and -eym_sweep_keep"""

import pytest

from eym import load, plot
from harness import cells

CASES = 'eym_solution,eym_horizon_radius,eym_spectrum\nblack_hole,0.5,even\nsoliton,,"even,odd"\nblack_hole,2,odd\n'


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "cases.csv").write_bytes(text.encode(encoding))
        return ["-eym_sweep_table", tmp_path / "cases.csv"]

    return write


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CASES, "utf-8"),
        (CASES.replace("\n", "\r\n").replace("eym_", "-eym_"), "utf-16"),
        ("# mine\n" + CASES.replace(",", ";").replace("0.5", "0,5").replace('"even;odd"', "even,odd"), "utf-8-sig"),
    ],
    ids=["plain", "windows", "spreadsheet"],
)
def test_each_row_is_a_case(eym, reference, table, text, encoding):
    sweep = load(eym(*table(text, encoding), cells(20), ranks=2).folder)
    assert sweep.cases[0].summary["r_horizon"] == 0.5
    assert sweep.table["mass"][1] == pytest.approx(reference["solitons"]["cases"][0]["mass"], abs=1e-9)
    assert [sorted(case.summary["stability"]) for case in sweep.cases] == [["even"], ["even", "odd"], ["odd"]]
    assert plot(sweep).axes[0].get_xlabel() == "case"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("eym_solution,eym_nodes\nsoliton,1\nsoliton,9\n", 3, "-eym_nodes"),
        ("eym_solution,eym_nodes\nsoliton,1\n\nsolitn,1\n", 4, "solitn"),
        ("eym_solution,eym_nodes\nsoliton,1,2\n", 2, "3 columns"),
        ("eym_solution,eym_nodse\nsoliton,1\n", 1, "eym_nodse"),
        ("eym_nodes,eym_nodes\n1,2\n", 1, "two columns"),
        ("eym_solution,eym_horizon_radius\nblack_hole,1\nsoliton,1\n", 3, "has no meaning"),
        ("da_grid_x,ts_type\n51,euler\n51,nonsense\n", 3, "nonsense"),
    ],
)
@pytest.mark.everyday("soliton,9", "eym_nodse", "nonsense")
def test_a_bad_row_is_refused_before_any_work(refused, table, tmp_path, text, line, cause):
    message = refused(*table(text), folder=tmp_path / "out")
    assert f"cases.csv:{line}" in message
    assert cause in message
    assert not (tmp_path / "out").exists()


def test_two_options_make_a_map_of_summaries_alone(eym, table):
    rows = "".join(f"{value},{limit}\n" for value in (-0.01, -0.05, -0.3) for limit in (-0.8, 0.3))
    options = "-eym_solution soliton -eym_spectrum odd -eps_nev 1 -eym_sweep_keep summary"
    sweep = load(eym(*table("eym_lambda,eym_w_infinity\n" + rows), options).folder)
    assert {path.name for path in sweep.folder.glob("case_*/*")} == {"summary.json"}
    axes = plot(sweep).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_xscale()) == ("eym_lambda", "eym_w_infinity", "symlog")
    assert {dots.get_label(): set(dots.get_offsets()[:, 1]) for dots in axes.collections} == {
        "stable": {-0.8},
        "odd unstable": {0.3},
    }


def test_a_slow_case_does_not_hold_up_the_rest(eym, table):
    """The slow case is the first to begin and the last to end only if the other rank has taken all the others."""
    run = eym(*table("da_grid_x\n2401\n" + "33\n" * 6), ranks=2)
    ends = [(run.folder / f"case_{k:04}/summary.json").stat().st_mtime_ns for k in range(1, 8)]
    assert ends[0] > max(ends[1:])
