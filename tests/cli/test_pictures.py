"""What the pictures of sweeps and of overlaid runs show."""

import itertools
import sys

import numpy as np
import pytest

import eym as package
from eym.files import Sweep
from harness import EYM, ROOT, execute

HOLES = "-eym_solution black_hole -eym_sweep_keep summary -eym_sweep eym_horizon_radius -eym_sweep_values 1,2,3"


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_sweeps_axes_can_be_chosen(eym, tmp_path):
    sweep = package.load(eym(HOLES).folder)
    (axes,) = sweep.plot(x="entropy", y="temperature").axes
    assert np.array_equal(axes.lines[0].get_xydata(), np.c_[sweep.table["entropy"], sweep.table["temperature"]])
    assert [axes.lines[0].get_xdata()[-1] for axes in sweep.plot(y="mass,sigma_0").axes] == [3, 3]
    with pytest.raises(ValueError, match="no column of numbers named heat; it has eym_horizon_radius"):
        sweep.plot(y="heat")
    words = [sys.executable, str(ROOT / "scripts/eym-plot"), str(sweep.folder), "-o", str(tmp_path / "a.svg")]
    assert execute([*words, "--x", "entropy", "--y", "temperature"]).code == 0
    assert "entropy" in (tmp_path / "a.svg").read_text()


def test_overlaid_runs_are_named_by_their_differences(eym):
    folders = [eym("-eym_solution soliton -eym_nodes", nodes).folder for nodes in (1, 2)]
    assert legend_of(package.plot(*folders)) == ["nodes 1", "nodes 2"]
    assert legend_of(package.plot(*folders, labels=["first", "second"])) == ["first", "second"]
    with pytest.raises(ValueError, match="1 labels for 2 runs"):
        package.plot(*folders, labels="first")


def test_a_label_hides_no_difference(eym):
    first, second = (eym("-eym_solution black_hole -eym_nodes", n, "-eym_horizon_radius", n + 1) for n in (1, 2))
    labels = legend_of(package.plot(first.folder, second.folder))
    assert labels == ["nodes 1, horizon_radius 2", "nodes 2, horizon_radius 3"]


def test_overlaid_evolutions_show_their_signals(eym):
    runs = [eym("-eym_solution black_hole -ts_max_time 5 -eym_pulse_amplitude", size) for size in (-0.01, 0.01)]
    figure = package.plot(*(run.folder for run in runs))
    panels = {axes.get_ylabel(): axes for axes in figure.axes}
    assert legend_of(figure) == ["pulse_amplitude -0.01", "pulse_amplitude 0.01"]
    for run, line in zip(runs, panels["$W$ at the horizon"].lines):
        assert np.array_equal(line.get_ydata(), run.table("signal")["w_horizon"])


def test_noise_gets_no_panel_and_an_outlier_flattens_none(tmp_path):
    masses = [1, 1.5, 2, 2.5, 3, 3.5, 4, 1e4]
    rows = [
        {"eym_b": k / 7, "status": "steady", "mass": mass, "sigma_0": 1 + k * 1e-11} for k, mass in enumerate(masses)
    ]
    (axes,) = Sweep(tmp_path, ["eym_b"], rows).plot().axes
    axes.figure.draw_without_rendering()
    heights = (axes.transScale + axes.transLimits).transform(axes.lines[0].get_xydata())[:, 1]
    assert heights[-2] - heights[0] > 0.1 and heights[-1] <= 1


@pytest.mark.parametrize(
    ("keys", "shown"),
    [
        (["echo.delta"], ["echo.delta"]),
        (["mass", "b", "threshold.low"], ["threshold.low", "mass"]),
        (["mass", "spectrum.scalar.im"], ["mass", "spectrum.scalar.im"]),
    ],
)
def test_a_sweep_shows_what_its_cases_were_run_for(tmp_path, keys, shown):
    rows = [{"p": float(k), "status": "steady"} | {key: len(key) + k for key in keys} for k in range(3)]
    lines = [axes.lines[0] for axes in Sweep(tmp_path, ["p"], rows).plot().axes if axes.get_xlabel() == "p"]
    assert [list(line.get_ydata()) for line in lines] == [[row[key] for row in rows] for key in shown]


def assert_ticks_are_apart(figure):
    figure.draw_without_rendering()
    for axes in figure.axes:
        low, high = axes.get_xlim()
        labels = [label for label in axes.get_xticklabels(which="both") if low <= label.get_position()[0] <= high]
        boxes = [label.get_window_extent() for label in labels if label.get_text()]
        assert len(boxes) >= 2
        assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_no_tick_labels_overlap(eym):
    assert_ticks_are_apart(package.plot(eym("-eym_solution black_hole -eym_spectrum even,ringdown").folder))


def test_nor_do_they_on_narrow_or_logarithmic_ranges(tmp_path):
    ranges = {
        "narrow": np.linspace(0.6318082, 0.6318083, 5),
        "narrower": np.linspace(-1.810116401, -1.810116402, 5),
        "small": np.linspace(-0.0004, 0.0003, 5),
        "large": np.linspace(100001, 900001, 5),
        "decade": np.geomspace(0.011, 0.099, 5),
        "decades": np.geomspace(1e-4, 6e-3, 5),
        "wide": np.geomspace(1e-9, 1e4, 5),
        "negative": -np.geomspace(1e-9, 1e4, 5),
    }
    for name, values in ranges.items():
        rows = [{name: value, "status": "steady", "mass": float(k)} for k, value in enumerate(values)]
        assert_ticks_are_apart(Sweep(tmp_path, [name], rows).plot())


def test_a_solution_that_does_not_exist_is_an_answer(tmp_path, monkeypatch):
    monkeypatch.setenv("EYM", str(EYM))
    (tmp_path / "cases.csv").write_text("lambda,b\n-3,0.1\n-3,3\n-2,0.1\n-2,3\n")
    with pytest.warns(package.EymWarning, match="2 of 4 cases have no solution") as caught:
        sweep = package.run(solution="soliton", sweep_table=tmp_path / "cases.csv")
    assert len(caught) == 1
    assert list(sweep.table["no_solution"]) == [False, True, False, True]
    shaded = {dots.get_label(): set(dots.get_offsets()[:, 1]) for dots in sweep.plot().axes[0].collections}
    assert shaded == {"steady": {0.1}, "no solution": {3}}


def test_what_lies_within_its_error_bound_gets_no_panel(eym):
    sweep = package.load(eym(HOLES.replace("1,2,3", "1,1.2"), "-eym_pulse_amplitude -0.01").folder)
    assert 1e-9 < np.ptp(sweep.table["w_horizon"]) < 1e-5
    panels = {axes.get_ylabel(): axes for axes in sweep.plot().axes}
    assert np.array_equal(panels["final mass"].lines[0].get_ydata(), sweep.table["final_mass"])
    assert not panels.keys() & {"$W$ at the horizon", "min $A$"}


def panels_of(run):
    return {(axes.get_title(), axes.get_ylabel()): axes for axes in package.plot(run.folder).axes}


def test_a_static_run_shows_its_profile_its_jump_and_its_modes(eym):
    run = eym("-eym_front fitted -eym_method newton -eym_spectrum flow -da_grid_x 101")
    panels, profile = panels_of(run), run.table("profile")
    for name in "WAm":
        assert np.array_equal(panels["", f"${name}$"].lines[0].get_xydata(), np.c_[profile["x"], profile[name]])
    x, W = panels["Near the horizon", "$W$"].lines[0].get_data()
    assert list(W[np.isclose(x, np.log(run["r_horizon"]), atol=1e-12, rtol=0)]) == pytest.approx([run["w_horizon"], 1])
    rates = panels["Eigenvalues of the flow", r"Im $\lambda$"].lines[0].get_xdata()
    assert list(rates) == [mode["re"] for mode in run["spectrum"]["flow"]]


def test_an_evolution_shows_its_snapshots_and_its_history(eym):
    run = eym("-eym_solution pulse -da_grid_x 201 -ts_max_time 3")
    panels, history, snapshots = panels_of(run), run.table("history"), run.table("snapshots")
    shades = panels["$2m/r$", "proper time at the centre"].collections[0].get_array()
    assert shades.max() == snapshots["compactness"].max()
    assert np.array_equal(panels["", "min $A$"].lines[0].get_xydata(), np.c_[history["time"], history["min_A"]])


def test_a_title_gives_only_the_digits_that_hold(eym):
    for options, mass in (("-da_grid_x 201", "0.4"), ("-eym_method shoot", "0.39127709")):
        assert package.plot(eym(options).folder).texts[0].get_text().endswith(f"steady, mass {mass}")


def test_a_failed_runs_picture_says_so_and_gives_no_mass(eym):
    assert package.plot(eym("-eym_cfl 5", code=2).folder).texts[0].get_text().endswith("on 3200 cells, failed")


def labels(axes):
    return axes.get_legend_handles_labels()[1]


def test_a_gap_in_a_branch_parts_two_families(eym):
    holes = "-eym_solution black_hole -eym_lambda -0.1 -eym_w_infinity 0.5 -eym_sweep eym_horizon_radius"
    axes = package.load(eym(holes, "-eym_sweep_values 1,1.5,2.5,4,5", code=2).folder).plot().axes[0]
    assert {"none on the branch from the vacuum", "another family begins"} <= set(labels(axes))


def test_a_table_has_a_curve_for_each_family_and_a_map_of_any_column(eym, tmp_path):
    rows = [f"{value},{radius}" for radius in (0.5, 1, 2, 3, 100) for value in (-1, -3)]
    (tmp_path / "cases.csv").write_text("\n".join(["lambda,horizon_radius", *rows]))
    sweep = package.load(
        eym("-eym_solution black_hole -eym_w_horizon -0.9 -eym_sweep_table", tmp_path / "cases.csv").folder
    )
    axes = sweep.plot(x="entropy", y="temperature, mass").axes[0]
    assert labels(axes)[:2] == ["lambda -1", "lambda -3"]
    assert all((np.diff(line.get_xdata()) > 0).all() for line in axes.lines[:2])
    (dots,) = next(axes for axes in sweep.plot(y="entropy").axes if axes.get_title() == "entropy").collections
    assert dots.norm(dots.get_array()[6]) > 0.25


@pytest.mark.parametrize("options", ["-ts_max_time 1", "-eym_pulse_amplitude 0.8 -eym_until fate", "-ts_max_steps 0"])
def test_no_panel_is_empty(eym, options):
    for axes in package.plot(eym("-eym_solution pulse -eym_slicing penetrating", options).folder).axes:
        counts = [np.isfinite(line.get_ydata()).sum() + (line.get_marker() != "None") for line in axes.lines]
        assert axes.collections or max(counts) > 1
