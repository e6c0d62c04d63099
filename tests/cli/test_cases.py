"""Each case in options/ against its expected summary in output/, and its picture."""

import json
import sys

import numpy as np
import pytest
from matplotlib.image import imread
from PIL import Image

from eym import load, plot
from eym.files import read_rows
from harness import ROOT, execute

CASES = sorted(path.stem for path in (ROOT / "options").glob("*.opts"))
PLOT = [sys.executable, str(ROOT / "scripts/eym-plot")]

# These depend on the machine, the build or rounding.
VARIABLE = {"version", "versions", "-eym_output", "solve_seconds", "residual", "steps", "time", "error_bound"}


def assert_matches(found, expected, path="summary"):
    if isinstance(expected, dict):
        assert found.keys() - VARIABLE == expected.keys() - VARIABLE, path
        for key in expected.keys() - VARIABLE:
            assert_matches(found[key], expected[key], f"{path}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), path
        for pair in zip(found, expected):
            assert_matches(*pair, path)
    elif isinstance(expected, float):
        tolerance = {"rel": 1e-3, "abs": 2e-13} if ".error." in path else {"abs": 1e-6 if ".flow." in path else 1e-8}
        assert found == pytest.approx(expected, **({"rel": 1e-5} if "heat_capacity" in path else tolerance)), path
    else:
        assert found == expected, path


@pytest.mark.parametrize("case", CASES)
@pytest.mark.everyday("paper", "black_hole", "pulse", "stable_soliton")
def test_case(eym, reference, case):
    run = eym("-options_file", ROOT / f"options/{case}.opts", "-eym_bald" * (case == "scalar"))
    if (ROOT / f"output/{case}.csv").exists():
        assert_matches(read_rows(run.folder / "sweep.csv"), read_rows(ROOT / f"output/{case}.csv"))
    else:
        assert run.stderr == "".join(f"eym: warning: {text}\n" for text in run.summary.get("warnings", []))
        assert_matches(run.summary, json.loads((ROOT / f"output/{case}.json").read_text()))
    if case in ("paper", "lax_friedrichs"):
        assert run["mass"] == pytest.approx(reference["grid_mass"][run["options"]["-eym_scheme"]]["3200"], abs=1e-8)
    assert execute([*PLOT, str(run.folder)]).code == 0
    assert imread(run.folder / "eym-plot.png").std() > 0.05


def test_the_bare_program_solves_the_papers_problem(eym):
    paper = json.loads((ROOT / "output/paper.json").read_text())["options"]
    assert_matches(eym("-ts_max_steps 0")["options"] | {"-eym_spectrum": ["flow"]}, paper | {"-ts_max_steps": "0"})


@pytest.mark.exhaustive
def test_plots_of_several_and_of_failed_runs(eym, tmp_path):
    folders = [str(eym("-eym_cfl 5", code=2).folder), str(eym("-eym_method shoot").folder)]
    assert execute([*PLOT, *folders, "-o", str(tmp_path / "both.pdf")]).code == 0
    assert (tmp_path / "both.pdf").read_bytes().startswith(b"%PDF")
    for line, folder in zip(plot(*folders).axes[0].lines, folders):
        assert np.array_equal(line.get_ydata(), load(folder).profile["W"])


@pytest.mark.exhaustive
def test_plots_of_an_evolution_and_its_animation(eym, tmp_path):
    run = eym("-eym_solution pulse -da_grid_x 101 -ts_max_steps 5")
    assert execute([*PLOT, str(run.folder), "--animate", str(tmp_path / "film.gif")]).code == 0
    assert Image.open(tmp_path / "film.gif").n_frames == np.count_nonzero(run.table("snapshots")["r"] == 0) > 2
    still = eym("-eym_solution pulse -ts_max_steps 0")
    assert execute([*PLOT, str(still.folder)]).stderr == ""
    assert "only a run of" in execute([*PLOT, str(eym("-eym_method shoot").folder), "--animate", "film.gif"]).stderr


@pytest.mark.exhaustive
def test_an_animation_says_what_it_cannot_do(eym, tmp_path):
    folder = str(eym("-eym_solution black_hole -eym_method evolve -da_grid_x 101 -ts_max_steps 5").folder)
    assert execute([*PLOT, folder, "--animate", str(tmp_path / "film.gif")]).stderr == ""
    assert "one folder" in execute([*PLOT, folder, folder, "--animate", "film.gif"]).stderr
    assert (
        "needs the program ffmpeg" in execute([*PLOT, folder, "--animate", "film.mp4"], environment={"PATH": ""}).stderr
    )


def test_a_sweeps_plot_tells_stable_from_unstable_and_many_runs_leave_room(eym):
    options = "-eym_solution soliton -eym_lambda -3 -eym_spectrum odd -eps_nev 8 -da_grid_x 51 -eym_sweep eym_b"
    folder = eym(options, "-eym_sweep_range 0.05,0.65,13").folder
    stable, unstable = plot(folder).axes[0].lines
    assert (stable.get_label(), unstable.get_label()) == ("stable", "unstable")
    assert (np.isnan(stable.get_ydata()) == np.isfinite(unstable.get_ydata())).all()

    figure = plot(*sorted(folder.glob("case_*")))
    figure.draw_without_rendering()
    assert min(axes.get_window_extent().height for axes in figure.axes) > 0.25 * figure.bbox.height
    assert not any(figure.legends[0].get_window_extent().overlaps(axes.get_tightbbox()) for axes in figure.axes)
    assert len(figure.axes[-1].get_legend().get_texts()) == 4


def test_plot_of_an_empty_folder(tmp_path):
    result = execute([*PLOT, str(tmp_path)])
    assert result.code == 1
    assert "summary.json" in result.stderr
    assert "Traceback" not in result.stderr
