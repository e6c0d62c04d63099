"""-eym_initial FILE"""

import io
import random

import numpy as np
import pytest

from harness import cells

pytestmark = pytest.mark.files

X = np.linspace(-5, 5, 41)
W = np.tanh(2 * X - 0.2).round(8)
START = f"{cells(40)} -ts_max_steps 0 -eym_initial"


def rows(pattern, x=X):
    return "".join(pattern.format(x=a, r=np.exp(a), W=b) + "\n" for a, b in zip(x, W))


def savetxt(*columns, **options):
    text = io.StringIO()
    np.savetxt(text, np.column_stack(columns), **options)
    return text.getvalue()


CSV = "x,W\n" + rows("{x},{W}")
GERMAN = "Anfangswerte für W;\n;\n" + ("X;w\n" + rows("{x};{W}") + ";\n;\n").replace(".", ",")

TABLES = {
    "csv": CSV,
    "savetxt": savetxt(X, W),
    "savetxt against r": savetxt(np.exp(X), W),
    "savetxt with a header": savetxt(W, X**2, X, header="W A x"),
    "savetxt with commas": savetxt(np.exp(X), W, header="r, W", delimiter=", "),
    "descending": savetxt(X[::-1], W[::-1]),
    "from the centre": "r W\n0 -1\n" + rows("{r} {W}"),
    "fortran": rows("  {x:.8E}  {W:.8E}").replace("E", "D"),
    "fortran without the letter": rows("{x:.8E} {W:.8E}").replace("E+", "+0").replace("E-", "-0"),
    "mathematica": rows("{x:.8e}\t{W:.8e}").replace("e+0", "*^").replace("e-0", "*^-"),
    "mathematica list": "{" + rows("{{{x}`, {W:.8f}`16.}},").rstrip(",\n") + "}",
    "spreadsheet": GERMAN,
    "quoted decimal commas": '"x","W"\n' + rows('"{x}","{W}"').replace(".", ","),
    "tabs and decimal commas": "x\tW\n" + rows("{x}\t{W}").replace(".", ","),
    "blanks and decimal commas": rows("{x} {W}").replace(".", ","),
    "title without a header": "Start values of W against x\n\n" + rows("{x} {W}"),
    "title that names both": "W(x) against x\n" + rows("{x} {W}"),
    "separator hint": "sep=;\nx;W\n" + rows("{x};{W}"),
    "units": "r (Planck),W(r)\n" + rows("{r},{W}"),
    "pandas": ",x,W,note\n" + rows("7,{x},{W},fine"),
    "gaps in other columns": "x,A,W,m\n" + rows("{x},,{W},nan"),
    "comments": "# made by hand\n" + rows("{x} {W} # a point\n% skipped"),
    "code fence": f"```csv\n{CSV}```\n",
    "gnuplot": '\n# Curve 0 of 1, 41 points\n# Curve title: "f(x)"\n# x y type\n' + rows("{x} {W}  i") + "\n",
    "R": '"x" "W"\n' + rows('"7" {x} {W}'),
    "R without names": '"V1" "V2"\n' + rows('"7" {x} {W}'),
    "R's csv": '"","r","W"\n' + rows('"7",{r},{W}'),
    "pandas without names": "0,1\n" + rows("{x},{W}"),
    "pandas without names, against r": "0,1\n" + rows("{r},{W}"),
    "spelled out": "ln(r),w\n" + rows("{x},{W}"),
    "comment of two words": "# my data\n" + rows("{x} {W}"),
    "minus signs": CSV.replace("-", "−").replace("e−", "e-"),
}
SAVED = {name: text.encode() for name, text in TABLES.items()}
SAVED |= {
    encoding: GERMAN.replace("\n", "\r\n").encode(encoding)
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
}
SAVED["cr"] = CSV.replace("\n", "\r").encode()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "start.csv"


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.everyday("csv", "savetxt", "fortran", "mathematica list", "spreadsheet", "quoted decimal commas")
def test_as_people_save_it(eym, path, name):
    path.write_bytes(SAVED[name])
    assert eym(START, path).table()["W"][1:-1] == pytest.approx(W[1:-1], abs=1e-12)


def replaced(line, text, table=CSV):
    lines = table.splitlines()
    lines[line - 1] = text
    return "\n".join(lines)


BROKEN = {
    "nan": (replaced(5, "-4.25,NaN"), ":5: W is 'NaN'"),
    "nan in the first row": (replaced(2, "-5,#N/A"), ":2: W is"),
    "infinite x": (replaced(5, "1e999,-1"), ":5: x or r is '1e999'"),
    "word": (replaced(5, "-4.25,minus one"), ":5: W is 'minus one'"),
    "gap": (replaced(5, "-4.25,"), ":5: W is missing"),
    "extra column": (replaced(5, "-4,25,-1"), ":5: 3 columns where 2"),
    "repeat": (replaced(5, "-4.5,-1"), ":5: x or r repeats the value -4.5 of line 4"),
    "unsorted": (replaced(5, "-4.6,-1"), ":5: x or r turns back"),
    "too large": (replaced(5, "-4.25,30"), ":5: W = 30"),
    "short range": (savetxt(X[20:], W[20:], header="x W"), ":2: the table ends at x = 0 with W = -0.197"),
    "r called x": ("x W\n" + rows("{r} {W}"), ":2: x runs from 0.0067"),
    "another logarithm": ("log10(r),W\n" + rows("{x},{W}"), ":1: the column name 'log10(r)' is not known"),
    "another logarithm in a comment": (savetxt(X, W, header="log(r) W"), ":1: the column name 'log(r)' is not"),
    "a logarithm as a unit": ("x [log10],W\n" + rows("{x},{W}"), ":1: the column name 'x [log10]' is not known"),
    "the same between blanks": ("x [log10] W\n" + rows("{x} {W}"), ":1: the column name '[log10]' is not known"),
    "another field": ("x,W(x)+1\n" + rows("{x},{W}"), ":1: the column name 'W(x)+1' is not known"),
    "no known name": ("rho,a\n" + rows("{x},{W}"), ":1: the column name 'rho' is not known"),
    "maple": (rows("[{x}, {W}]"), ":1: this is a list in square brackets"),
    "rows": (savetxt(*zip(X, W), delimiter=","), ":1: the data seem to stand in rows"),
    "named rows": (f"x {' '.join(map(str, X))}\nW {' '.join(map(str, W))}\n", ":1: the data seem to stand in rows"),
    "x called r": ("r W\n" + rows("{x} {W}"), ":2: r = -5 is negative"),
    "wrong left end": (savetxt(X, abs(W)), ":1: W = 1 at the domain's end"),
    "wrong right end": (replaced(42, "5,0.5"), ":42: W = 0.5 at the domain's end"),
    "no header": (savetxt(X, W, W), ":1: 3 columns and no header"),
    "two of a name": ("x,W,w\n" + rows("{x},{W},0"), ":1: two columns are named W"),
    "mixed marks": (replaced(5, "-4.25;-1", GERMAN), ":5: '-4.25': the table mixes decimal points"),
    "empty": ("", ":0: the table ends with fewer than two rows"),
    "long line": (replaced(3, "1" * 70000), ":3: the line is longer than the limit"),
}


@pytest.mark.parametrize("name", BROKEN)
@pytest.mark.everyday("nan", "unsorted", "r called x", "another logarithm")
def test_broken_tables(refused, path, name):
    text, cause = BROKEN[name]
    path.write_text(text)
    assert f"{path}{cause}" in refused(START, path)


@pytest.mark.parametrize("text", [savetxt(X, -W), "0 1\n" + savetxt(np.exp(X), -W)], ids=["x", "r from the centre"])
def test_the_opposite_sign_is_turned(eym, path, text):
    path.write_text(text)
    run = eym(START, path, ranks=2)
    assert run.table()["W"][1:-1] == pytest.approx(W[1:-1], abs=1e-12)
    assert "opposite sign of W" in run["warnings"][0]


def test_a_table_that_reaches_its_boundary_values_seeds_a_wider_domain(eym, path):
    path.write_text(savetxt(X[12:30], W[12:30]))
    start = eym(START, path).table()["W"]
    assert start[12:30] == pytest.approx(W[12:30], abs=1e-12)
    assert start[1:12] + 1 == pytest.approx((W[12] + 1) * np.exp(2 * (X[1:12] - X[12])))
    assert 1 - start[30:-1] == pytest.approx((1 - W[29]) * np.exp(X[29] - X[30:-1]))


def test_x_or_r_is_not_guessed(refused, path):
    path.write_text("0.5 -1\n1 -1\n2 0\n7 1\n8 1\n")
    assert "could be x or r" in refused("-eym_xmin 0.5 -eym_xmax 2 -eym_initial", path)


def test_a_huge_file_is_refused_unread(refused, path):
    with path.open("wb") as file:
        file.truncate(2**31)
    assert "larger than the limit" in refused(START, path)


def test_no_overshoot_on_any_grid(eym, path):
    generator = random.Random(1)
    x = [-5, *sorted(generator.uniform(-5, 5) for _ in range(30)), 5]
    path.write_text(savetxt(x, np.sign(x)))
    start = eym(cells(1000), "-ts_max_steps 0 -eym_initial", path, ranks=2).table()["W"]
    assert (np.diff(start) >= 0).all()
    assert (start.min(), start.max()) == (-1, 1)


def test_our_own_profile_starts_a_finer_grid(eym, reference):
    coarse = eym(cells(100))
    run = eym(cells(200), "-eym_initial", coarse.folder / "profile.csv", folder=coarse.folder)
    assert run["mass"] == pytest.approx(reference["grid_mass"]["weno"]["200"], abs=1e-8)


@pytest.mark.parametrize(
    "text", ["(5)\t(1)\n0\t0\n5\t1\n", "x,W,note\n(5.0),(1),a\n0,0,b\n5,1,c\n", "r;W\n9;1\n0;(1,0)\n"]
)
def test_negative_numbers_in_brackets(refused, tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    assert "a negative number in brackets" in refused("-eym_initial", tmp_path / "table.csv")
