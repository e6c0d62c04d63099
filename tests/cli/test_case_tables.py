"""-eym_sweep_table and -eym_sweep_keep"""

import csv
import os

import pytest

from eym import load, plot
from harness import BUILD, cells, command, execute

pytestmark = pytest.mark.files

HOLE = f"-eym_solution black_hole {cells(20)}"
START = "r W\n0 -1\n0.5 -0.8\n1 0\n2 1\n200 1\n"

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
    axes = plot(sweep).axes[0]
    assert (axes.get_xlabel(), list(axes.lines[0].get_ydata())) == ("case", list(sweep.table["mass"]))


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
@pytest.mark.debug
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


def solved(run, key="r_horizon"):
    return [row.get(key) for row in load(run.folder).rows]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('horizon_radius\n"1,000"\n2.5\n', "mixes decimal points (line 3) and commas (line 2)"),
        ('horizon_radius,xmax\n2,7.5\n"1,5",8\n', "mixes decimal points (line 2) and commas (line 3)"),
        ('horizon_radius\n"1,000"\n2\n', "the decimals or the thousands"),
        ("horizon_radius\tnodes\n2,500\t1\n", "the decimals or the thousands"),
    ],
)
@pytest.mark.everyday(...)
def test_mixed_or_ambiguous_marks_are_refused(refused, table, text, cause):
    assert cause in refused(HOLE, *table(text))


@pytest.mark.parametrize(
    "text",
    [
        'horizon_radius\n"1,250"\n"0,5"\n',
        "horizon_radius;nodes\n1,250;1\n0,500;1\n",
        '"","horizon_radius","nodes"\n"1",1.25,NA\n"2",0.5,1\n',
        '"horizon_radius" "nodes"\n"7" 1.25 NA\n"small" 0.5 1\n',
        "horizon_radius nodes\n1 1.25 1\n2 0.5 1\n",
        "# nodes\n# xmax\nhorizon_radius,nodes\n1.25,1# first\n0.5,1 # second\n",
        "# nodes\n# horizon_radius nodes\n1.25 1\n0.5 1\n",
        "horizon_radius,convergence,ts_monitor\n1.25,FALSE,FALSE\n0.5,,\n",
    ],
    ids=["commas", "semicolons", "R's csv", "R's table", "R unquoted", "comments", "commented header", "FALSE"],
)
@pytest.mark.everyday(...)
def test_as_people_save_it(eym, table, text):
    run = eym(HOLE, *table(text))
    assert (solved(run), run.stderr) == ([1.25, 0.5], "")


@pytest.mark.parametrize("way", ["table", "sweep"])
def test_a_mistyped_column_is_reported(eym, table, way):
    cases = table("ts_max_tim,ts_dt\n1,1e-3\n") if way == "table" else ["-eym_sweep ts_max_tim -eym_sweep_values 1"]
    run = eym(cells(400), "-ts_max_steps 1", *cases, ranks=2)
    assert run.complaints == ["eym: warning: the option -ts_max_tim was not used; the nearest is -ts_max_time"]


NAMES = ["a#b.csv", "a\u2013b {1}.csv", "=1+1", "007", "x,y", 'say "W"', "it\u2019s"]


def test_text_stays_text(eym, tmp_path):
    with (tmp_path / "cases.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["initial"], *([name] for name in NAMES)])
    for name in NAMES:
        (tmp_path / name).write_text(START)
    run = eym(cells(50), "-ts_max_steps 0 -eym_sweep_table cases.csv", cwd=tmp_path)
    assert [case.summary["options"]["-eym_initial"] for case in load(run.folder).cases] == NAMES
    assert solved(run, "eym_initial") == list(load(run.folder).table["eym_initial"]) == NAMES
    assert {line.split(",")[0] for line in (run.folder / "sweep.csv").read_text().splitlines()} > {'"\'=1+1"', '"007"'}


def test_a_latin_name_opens_on_a_restart(eym, tmp_path):
    start, cases = (tmp_path / os.fsdecode(name) for name in (b"gr\xf6\xdfe.txt", b"f\xe4lle.csv"))
    start.write_text(START)
    cases.write_bytes(b"initial\ngr\xf6\xdfe.txt\n")
    for options in (["-eym_initial", start, "-eym_sweep eym_cfl -eym_sweep_values 0.4"], ["-eym_sweep_table", cases]):
        folder = eym(cells(50), "-ts_max_steps 1", *options, cwd=tmp_path).folder
        assert solved(eym("-ts_max_steps 2 -eym_restart", folder, folder=folder, cwd=tmp_path), "steps") == [2]


def test_a_huge_table_is_refused_at_the_limit(table):
    """Reading all of it would take more memory than this."""
    limited = ["sh", "-c", 'ulimit -d 400000; exec "$@"', "sh"] * ("sanitize" not in BUILD.parts)
    result = execute([*limited, *command(HOLE, *table("nodes\n" + "1\n" * 8_000_000))])
    assert (result.code, result.stderr.endswith("cases.csv:10002: the limit is 10000 cases\n")) == (1, True)
