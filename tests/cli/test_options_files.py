import pytest

pytestmark = pytest.mark.files

CLEAN = "# Größe\n-da_grid_x 101\n-eym_xmin -4.5\n-eym_cfl 0.25 # careful\n-ts_max_steps 5\n"

SAVED = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "mark before an option": CLEAN.partition("\n")[2].encode("utf-8-sig"),
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "utf-16-be mark": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "no last line end": CLEAN.rstrip().encode(),
    "equals": b"-da_grid_x=101\n-eym_xmin = -4.5\n-eym_cfl= 0.25\n-ts_max_steps =5\n",
    "two dashes": CLEAN.replace("\n-", "\n--").encode(),
    "no-break spaces": CLEAN.replace(" ", "\xa0").encode(),
    "no-break spaces in cp1252": CLEAN.replace(" ", "\xa0").encode("cp1252"),
    "typographic dashes": CLEAN.replace("\n-", "\n–").replace(" -", " −").encode(),
    "tabs and indents": CLEAN.replace(" ", "\t").replace("\n", " \n\n  ").encode(),
    "quotes": CLEAN.replace("0.25", "“0.25”").replace("101", "'101'").encode(),
    "code fence": f"```\n{CLEAN}```\n".encode(),
    "one command": b"-da_grid_x 101 -eym_xmin -4.5 \\\n  -eym_cfl 0.25 -ts_max_steps 5",
}


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.everyday("utf-16", "crlf", "typographic dashes")
def test_as_people_save_it(eym, tmp_path, name):
    path = tmp_path / "case.opts"
    path.write_bytes(SAVED[name])
    run = eym("-options_file", path)
    assert run["mass"] == eym("-da_grid_x 101 -eym_xmin -4.5 -eym_cfl 0.25 -ts_max_steps 5")["mass"]
    assert run.complaints == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"-da_grid_x 101\neym_cfl 0.25\n", ":2: 'eym_cfl' belongs to no option"),
        (b"-eym_cfl\n0.25\n", ":2: '0.25' belongs to no option"),
        (b"\n\n-eym_cfl 0.25 careful\n", ":3: -eym_cfl 0.25: 'careful' is one value too many"),
        (b'-eym_initial "my table\n', ":1: a quotation mark is not closed"),
        (b"-eym_initial " + b"x" * 5000, ":1: the line is longer than the limit"),
        (b"PK\x03\x04\x14\x00\x00\x00", " is not a text file"),
        (CLEAN.encode("utf-16")[:-1], " is not valid UTF-16"),
        (b"#\n" * 2**20, " is larger than the limit"),
        (b"\r\n", ": the options file is empty"),
    ],
    ids=range(9),
)
@pytest.mark.everyday("0", "3", "6")
def test_broken_files(refused, tmp_path, content, cause):
    path = tmp_path / "case.opts"
    path.write_bytes(content)
    assert f"{path}{cause}" in refused("-options_file", path)


def test_missing_files_and_folders(refused, tmp_path):
    assert "No such file" in refused("-options_file", tmp_path / "none")
    assert "Is a directory" in refused("-options_file", tmp_path)


def test_later_options_win_and_files_nest(eym, refused, tmp_path):
    inner, outer = tmp_path / "inner one.opts", tmp_path / "outer.opts"
    inner.write_text(CLEAN)
    outer.write_text(f'-eym_cfl 0.1\n-options_file "{inner}"\n-eym_xmin -4\n')
    options = eym("-da_grid_x 51 -options_file", outer, "-ts_max_steps 1", ranks=2)["options"]
    assert [options[name] for name in ("-da_grid_x", "-eym_cfl", "-eym_xmin", "-ts_max_steps")] == [101, 0.25, -4, "1"]
    inner.write_text(f"-options_file {outer}")
    assert "include each other" in refused("-options_file", outer)
