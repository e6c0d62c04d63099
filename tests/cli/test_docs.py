"""The manual says what the program does."""

import graphlib
import os
import re
import sys

import pytest

from harness import BUILD, ROOT, command, execute, objects

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PLOT = f'eym-plot() {{ "{sys.executable}" "{ROOT}/scripts/eym-plot" "$@"; }}\n'
RECIPES = re.findall(r"^## ([^\n]*)\n(?:(?!^## ).)*?```sh\n(.*?)```", (ROOT / "docs/usage.md").read_text(), re.M | re.S)


@pytest.fixture(scope="module")
def helped():
    text = execute(command("-help")).stdout.partition("Options of eym:")[2].partition("-----")[0]
    return {name: (values, rest) for name, values, rest in re.findall(r"^  (-\w+) <(.*?)>: (.*)", text, re.M)}


def test_options_page_is_in_step_with_help(helped):
    rows = re.findall(r"^\| `(-(?:eym|da)_\w+)` \| (.*?) \| ?(.*?) \|", (ROOT / "docs/options.md").read_text(), re.M)
    assert sorted(name for name, _, _ in rows) == sorted(helped)
    for name, values, default in rows:
        assert values.replace("`", "").replace(", ", "|") == helped[name][0]
        if simple := re.search(r"; the default is ([\w.-]+)$", helped[name][1]):
            assert default.strip("`") == simple[1]


def test_man_page_has_every_option(helped):
    page = (ROOT / "docs/eym.1").read_text()
    assert set(re.findall(r"\\(-(?:eym|da)_\w+)", page)) == helped.keys()
    assert all(values in page.replace(",", "|") for values, _ in helped.values() if "|" in values)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.everyday(...)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_place_for_a_measurement_is_filled():
    manual = "".join(page.read_text() for page in PAGES)
    places = dict(re.findall(r"<!-- (\w+) -->\n(.*?)<!-- /\1 -->", manual, re.S))
    assert len(places) == manual.count("<!-- /")
    assert [name for name, text in places.items() if not text.strip()] == []


@pytest.mark.parametrize("script", [script for _, script in RECIPES], ids=[title for title, _ in RECIPES])
@pytest.mark.everyday(
    "Get exact",
    "quasinormal",
    "stable hair",
    "table of cases",
    "Follow a collapse",
    "soliton on the grid",
    "own profile",
    "odd instability",
)
def test_recipes(tmp_path, script):
    result = execute(
        ["bash", "-e", "-c", PLOT + script], cwd=tmp_path, environment={"PATH": f"{BUILD}:{os.environ['PATH']}"}
    )
    assert (result.code, result.complaints) == (0, [])
    assert re.search(r"^  status +(steady,|dispersed|collapsed)|of which 0 failed", result.stdout, re.M)
    assert not re.search(r"^  status +failed", result.stdout, re.M)


@pytest.mark.exhaustive
def test_the_tutorial_and_the_python_page_run(tmp_path):
    environment = {"PATH": f"{BUILD}:{os.environ['PATH']}", "PYTHONPATH": str(ROOT / "python")}
    tutorial, python = ((ROOT / f"docs/{name}.md").read_text() for name in ("tutorial", "python"))
    commands = "".join(re.findall(r"```sh\n(.*?)```", tutorial, re.S))
    shell = execute(["bash", "-e", "-c", PLOT + commands], cwd=tmp_path, environment=environment)
    assert (shell.code, shell.stderr) == (0, "")
    for quoted in (
        r"mass +0.93719116",
        r"-2.68\d*e-02",
        r"\+0.1638\d* i",
        r"final mass +0.52797",
        r"W at horizon +-0.928\d* +error .*, order",
    ):
        assert re.search(quoted, shell.stdout), quoted
    for script in re.findall(r"```python\n(.*?)```", tutorial + python, re.S):
        assert execute([sys.executable, "-c", script], cwd=tmp_path, environment=environment).stderr == ""


def test_the_page_on_ones_own_theory_gives_the_exact_masses(tmp_path):
    commands = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs/theories.md").read_text(), re.S))
    shell = execute(["bash", "-e", "-c", commands], cwd=tmp_path, environment={"PATH": f"{BUILD}:{os.environ['PATH']}"})
    assert (shell.code, shell.stderr) == (0, "")
    masses = [float(mass) for mass in re.findall(r"^  mass +(\S+)", shell.stdout, re.M)]
    assert masses == pytest.approx([(1 + 2 * q**2) ** 0.5 / 2 for q in (0.8, 300, 300, 300)], rel=1e-10)


def test_the_readmes_six_lines_are_the_shipped_theory(eym, tmp_path):
    (lines,) = re.findall(r"```\n(-eym_fields.*?)```", (ROOT / "README.md").read_text(), re.S)
    (tmp_path / "six.opts").write_text(lines)
    assert eym("-options_file", tmp_path / "six.opts")["mass"] == pytest.approx(
        eym("-eym_theory skyrme")["mass"], rel=1e-9
    )


def test_the_citation_has_the_programs_version():
    assert f"\nversion: {execute(command('-version')).stdout.split()[1]}\n" in (ROOT / "CITATION.cff").read_text()


def modules_used():
    """For each source file, the others whose functions or data it needs."""
    listings = {path: execute(["nm", "--extern-only", str(built)]).stdout for path, built in objects().items()}
    homes = {name: path for path, text in listings.items() for name in re.findall(r" [TDRB] (E\w+)$", text, re.M)}
    return {
        path: {homes[name] for name in re.findall(r" U (\w+)$", text, re.M) if name in homes}
        for path, text in listings.items()
    }


def test_folders_only_use_those_below_them():
    page = (ROOT / "docs/architecture.md").read_text()
    table = page.partition("| folder in `src` |")[2].partition("\n\n")[0].splitlines()[2:]
    row = {folder: k for k, line in enumerate(table) for folder in re.findall(r"`([\w/]+)`", line.split("|")[1])}
    uses = {(str(path.parent), str(other.parent)) for path, others in modules_used().items() for other in others}
    for top in ("src", "include"):
        for path in (ROOT / top).glob("*/**/*.[ch]"):
            included = re.findall(r'#include "([\w/]+)/\w+\.h"', path.read_text())
            uses |= {(str(path.parent.relative_to(ROOT / top)), other) for other in included if other != "eym"}
    assert {folder for folder, _ in uses} | {"base"} == row.keys()
    assert [(folder, other) for folder, other in uses if row[other] < row[folder]] == []


def test_the_files_of_the_options_form_no_circle():
    graph = {path: others for path, others in modules_used().items() if path.parent.name == "options"}
    assert len(graph) > 8
    graphlib.TopologicalSorter(graph).prepare()
