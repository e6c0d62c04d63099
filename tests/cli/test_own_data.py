"""Tables of the user's own: as the start of an evolution, and as the shape of a pulse."""

import math
import random
import signal
import subprocess
import time

import numpy as np
import pytest

import eym as package
from eym import tables
from harness import ENVIRONMENT, EYM, cells, command

SLICES = "-eym_slicing penetrating"
COLLAPSE = f"-eym_solution pulse {SLICES} -eym_pulse_amplitude 0.8"
R = np.linspace(0, 10, 401)


def pulse(r, radius=3, width=1):
    return (r / radius) ** 2 * np.exp(-(((r**2 - radius**2) / (2 * radius * width)) ** 2))


def slope(r):
    return pulse(r + 1e-20j).imag / 1e-20


@pytest.fixture
def table(tmp_path):
    def write(columns, digits=17, name="table.csv"):
        rows = np.column_stack(list(columns.values()))
        np.savetxt(tmp_path / name, rows, f"%.{digits}g", ",", header=",".join(columns), comments="", encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def from_python(monkeypatch):
    monkeypatch.setenv("EYM", str(EYM))
    return package.run


def assert_same_final_mass(run, expected):
    bound = run["error_bound"]["final_mass"] + expected["error_bound"]["final_mass"]
    assert (run["status"], run.get("warnings")) == (expected["status"], None)
    assert abs(run["final_mass"] - expected["final_mass"]) <= bound < 3e-5


STARTS = {
    "vacuum": ("-eym_solution pulse", 0.8),
    "soliton": ("-eym_solution soliton", 0.01),
    "black_hole": ("-eym_solution black_hole", -0.01),
    "with_lambda": ("-eym_solution black_hole -eym_lambda -1 -eym_w_infinity -0.8", 0.1),
    "twisted": ("-eym_solution black_hole -eym_nodes 0 -eym_pulse_twist 0.2", 0.1),
}


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.everyday("vacuum", "black_hole")
def test_the_pulse_as_a_shape_is_the_pulse(eym, table, start):
    options = f"{STARTS[start][0]} {SLICES} -eym_pulse_amplitude {STARTS[start][1]}"
    run = eym(options, "-eym_pulse_shape", table({"r": R, "W": pulse(R)}))
    assert_same_final_mass(run.summary, eym(options).summary)


@pytest.mark.parametrize("form", ["function", "scalar_function", "dict", "structured"])
@pytest.mark.everyday("scalar_function", "structured")
def test_python_takes_functions_and_columns(eym, from_python, form):
    shape = {
        "function": pulse,
        "scalar_function": lambda r: (r / 3) ** 2 * math.exp(-(((r * r - 9) / 6) ** 2)),
        "dict": {"r": R, "W": list(pulse(R))},
        "structured": np.rec.fromarrays([R, pulse(R)], names="r,W"),
    }[form]
    run = from_python(slicing="penetrating", pulse_amplitude=0.8, pulse_shape=shape)
    assert_same_final_mass(run.summary, eym(COLLAPSE).summary)


def test_a_function_is_sampled_for_the_tolerance_and_kept_for_a_restart(from_python, reference):
    def start(r):
        return -1 + 0.3 * pulse(r), 0 * r

    loose, tight = (from_python(method="evolve", initial=start, until="fate", tolerance=t) for t in (1e-3, 1e-7))
    sizes = [next(run.folder.glob("initial-*.csv")).stat().st_size for run in (loose, tight)]
    assert sizes[0] < sizes[1]
    assert tight.summary["mass"] == pytest.approx(reference["pulse"]["mass"], abs=2e-8)
    assert from_python(restart=loose).summary["error_bound"]["b_max"] < 1e-4


@pytest.mark.parametrize(
    ("shape", "cause"),
    [({"r": R, "W": R[1:]}, "one length"), ({"r": R, "W": 1j * R}, "complex"), (lambda r: np.nan * r, "finite")],
)
def test_python_refuses_what_is_no_table(from_python, shape, cause):
    with pytest.raises(package.EymError, match=cause):
        from_python(pulse_shape=shape)


@pytest.mark.exhaustive
@pytest.mark.parametrize("form", ["file", "function"])
def test_the_threshold_of_ones_own_family(from_python, table, reference, form):
    shape = table({"r": R, "W": pulse(R) / 2}, digits=7) if form == "file" else lambda r: pulse(r) / 2
    found = from_python(pulse_shape=shape, threshold=[1, 1.5], threshold_tol=1e-5).summary["threshold"]
    error = found["grid_error"]
    assert found["low"] - error < 2 * reference["pulse"]["threshold"] < found["high"] + error
    assert error < 4e-5


def test_a_momentum_sends_a_shape_in_or_out(eym, table):
    """What moves inward with a width below the horizon's radius is mostly swallowed."""
    swallowed = []
    for sign in (1, -1):
        shape = table({"r": R, "W": pulse(R), "Pi": sign * slope(R)})
        run = eym("-eym_solution black_hole -eym_nodes 0 -eym_pulse_amplitude 0.1 -eym_pulse_shape", shape)
        assert (run.stderr, run["error_bound"]["mass"] < 3e-6) == ("", True)
        swallowed.append((run["final_mass"] - 0.5) / (run["mass"] - 0.5))
    assert swallowed[0] > 0.9 > 0.01 > swallowed[1]


def test_a_moving_shape_has_one_mass_on_both_slicings_and_any_ranks(eym, table):
    options = [
        "-eym_pulse_amplitude 0.2 -ts_max_steps 1 -eym_pulse_shape",
        table({"r": R, "W": pulse(R), "Π": slope(R)}),
    ]
    polar, penetrating = eym(*options), eym(*options, SLICES, ranks=2)
    assert polar["mass"] == pytest.approx(penetrating["mass"], rel=1e-6)
    assert polar["mass"] > 1.5 * eym("-eym_solution pulse -eym_pulse_amplitude 0.2 -ts_max_steps 0")["mass"]


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"r": R, "W": pulse(R) - 1}, "", "what is added to the start"),
        ({"r": R, "W": np.exp(-(R**2))}, "", "vanishes like r^2"),
        ({"r": R, "W": 0 * R}, "", "pushes nothing"),
        ({"r": R, "W": pulse(R)}, "-eym_solution black_hole -eym_horizon_radius 8", "outside the horizon"),
        ({"r": R, "W": pulse(R)}, "-eym_solution kink", "-eym_pulse_shape has no meaning"),
        ({"r": R, "W": pulse(R)}, "-eym_pulse_width 2", "-eym_pulse_width has no meaning"),
    ],
)
@pytest.mark.everyday("what is added", "pushes nothing")
def test_a_shape_that_is_none_is_refused(refused, table, columns, options, cause):
    assert cause in refused(options, "-eym_pulse_shape", table(columns))


def test_a_changed_table_does_not_go_into_a_restart(eym, refused, table):
    first = eym("-ts_max_steps 1 -eym_pulse_amplitude 0.1 -eym_pulse_shape", table({"r": R, "W": pulse(R)}))
    table({"r": R, "W": 2 * pulse(R)})
    assert "has changed" in refused("-eym_restart", first.folder)


@pytest.mark.parametrize("twist", ["", "-eym_pulse_twist 0.3"])
def test_a_penetrating_profile_is_no_start(eym, refused, twist):
    profile = eym("-eym_solution pulse", SLICES, twist, "-ts_max_steps 50").folder / "profile.csv"
    assert "-eym_restart" in refused("-eym_method evolve -eym_initial", profile)


@pytest.mark.parametrize("name", ["m", "A"])
def test_a_mass_that_contradicts_the_data_is_named(eym, table, name):
    profile = eym("-eym_solution pulse -ts_max_time 2", cells(400)).table()
    for names, warns in ((("r", "W", "Pi", name), False), (("r", "W", name), True)):
        run = eym("-eym_method evolve -ts_max_steps 0 -eym_initial", table({key: profile[key] for key in names}))
        assert (f"the table has {name} = " in run.stderr) == warns


@pytest.mark.parametrize("name", ["W_t", "dW/dt", "Wdot", "momentum", "phase", "Q", "Im(W)", "θ"])
@pytest.mark.everyday("W_t", "phase")
def test_a_column_that_would_change_the_data_is_refused(eym, refused, table, name):
    start = "-eym_method evolve -ts_max_steps 0 -eym_initial"
    assert f"'{name}'" in refused(start, table({"r": R, "W": 0.3 * pulse(R) - 1, name: pulse(R)}))
    run = eym(start, table({"r": R, "W": 0.3 * pulse(R) - 1, name: 0 * R, "weight": R}))
    assert run["note"] == f"columns read from the table: r, W; ignored: {name}, weight"


def test_a_coarse_table_is_in_the_bound_and_is_not_chased(eym, table):
    r, exact = np.arange(0, 20, 0.5), eym(COLLAPSE)
    run = eym(SLICES, "-eym_initial", table({"r": r, "W": 0.8 * pulse(r) - 1}))
    assert ("more rows" in run.stderr, run["cells"] <= exact["cells"]) == (True, True)
    for key in ("mass", "final_mass"):
        assert abs(run[key] - exact[key]) < run["error_bound"][key]


@pytest.mark.parametrize("precision", ["six digits", "single"])
@pytest.mark.everyday("six digits")
def test_rounding_is_not_taken_for_detail(eym, table, precision):
    r, exact = np.linspace(0, 20, 20001), eym(COLLAPSE)
    W = 0.8 * pulse(r) - 1
    path = table({"r": r, "W": W}, digits=6) if precision == "six digits" else table({"r": r, "W": W.astype("f")})
    run = eym(SLICES, "-eym_initial", path)
    assert run["cells"] <= exact["cells"]
    assert_same_final_mass(run.summary, exact.summary)


@pytest.mark.exhaustive
def test_a_signal_is_obeyed_after_a_million_rows(table, tmp_path):
    r = np.linspace(0, 20, 10**6)
    words = command(
        "-eym_output",
        tmp_path / "out",
        SLICES,
        "-eym_initial",
        table({"r": r, "W": 0.8 * pulse(r) - 1}, digits=8),
        cells(5000),
    )
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT) as process:
        while not (tmp_path / "out").exists() and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(signal.SIGTERM)
        report = process.communicate()[0]
    assert (process.returncode, "stopped" in report, " 0 steps" in report) == (0, True, True)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(1, 12))])
def test_seeded_tables_are_within_their_bounds(eym, table, seed):
    pick = random.Random(seed)
    radius, slicing = pick.uniform(2, 4), pick.choice(["polar", "penetrating"])
    width = radius * pick.uniform(0.25, 0.4)
    amplitude = (radius * width / 3) ** 0.5 * (
        pick.uniform(0.75, 0.85) if slicing == "penetrating" else pick.uniform(-0.4, 0.4)
    )
    common = f"-eym_slicing {slicing}" + " -ts_max_time 4" * (slicing == "polar")
    formula = (
        f"-eym_solution pulse -eym_pulse_amplitude {amplitude} -eym_pulse_radius {radius} -eym_pulse_width {width}"
    )
    truth = eym(common, formula, "-eym_tolerance 1e-6")
    for _ in range(4):
        rows, digits = round(10 ** pick.uniform(1.5, 3.5)), pick.choice([4, 5, 6, 7, 9, 17])
        rows = min(rows, 400) if digits == 4 else rows  # or radii would repeat
        r = np.linspace(0, 4 * radius, rows) if pick.random() < 0.6 else np.geomspace(0.02, 4 * radius, rows)
        option, vacuum = pick.choice([("-eym_pulse_shape", 0), ("-eym_initial", -1)])
        run = eym(common, option, table({"r": r, "W": vacuum + amplitude * pulse(r, radius, width)}, digits))
        case = (rows, digits, option, run.stderr)
        assert run.stderr or (run["status"] == truth["status"] and len(run["error_bound"]) > 1), case
        assert not run.stderr or rows < 800 or digits < 7, case
        for key, bound in run["error_bound"].items():
            assert key == "birth" or abs(run[key] - truth[key]) <= bound + truth["error_bound"][key], (key, case)


FINE = np.arange(1001) / 100


def without(low, high):
    return FINE[(low > FINE) | (high < FINE)]


@pytest.mark.parametrize(
    ("r", "option", "place"),
    [(without(2.7, 3.3), "-eym_pulse_shape", "gap from r = 2.69 to 3.31"), (FINE[:461], "-eym_initial", "r = 4.6")],
    ids=["gap", "tail"],
)
def test_what_a_table_lacks_is_named_and_bounded(eym, table, r, option, place):
    run = eym(SLICES, option, table({"r": r, "W": 0.8 * pulse(r) - (option == "-eym_initial")}))
    assert (place in run["note"], place in run.stderr) == (True, True)
    assert abs(run["final_mass"] - 0.5038896) <= run["error_bound"]["final_mass"] < 2e-3


@pytest.mark.parametrize(
    ("r", "places", "amplitude"), [(without(2.2, 3.8), 17, 0.636), (np.linspace(0, 7.5, 76), 2, 0.631)]
)
def test_a_fate_that_the_table_leaves_open(eym, table, r, places, amplitude):
    shape = table({"r": r, "W": pulse(r).round(places)}, digits=15)
    run = eym("-eym_until fate -eym_tolerance 1e-3 -eym_pulse_amplitude", amplitude, "-eym_pulse_shape", shape)
    assert "enough to change the fate" in run.stderr


def test_seeded_gaps_and_tails_are_within_their_bounds(eym, table, many):
    pick = random.Random(3)
    common = {"polar": "-eym_slicing polar -ts_max_time 4", "penetrating": SLICES}
    amplitudes = {"polar": 0.3, "penetrating": 0.8}
    truths = {
        name: eym(common[name], "-eym_solution pulse -eym_tolerance 1e-6 -eym_pulse_amplitude", amplitude)
        for name, amplitude in amplitudes.items()
    }
    for _ in range(many(2, 40)):
        name, low = pick.choice(list(common)), pick.uniform(0.3, 4.5)
        r = pick.choice([without(low, low + pick.uniform(0.05, 0.8)), without(pick.uniform(4.6, 6), 99)])
        run = eym(common[name], "-eym_initial", table({"r": r, "W": amplitudes[name] * pulse(r) - 1}))
        bounds = run["error_bound"]
        assert len(bounds) > 3, run.stderr
        for key in bounds.keys() - {"birth"}:
            assert abs(run[key] - truths[name][key]) <= bounds[key] + truths[name]["error_bound"][key], (
                key,
                run["note"],
            )


def test_a_function_with_corners_is_smoothed_and_says_so(from_python):
    with pytest.warns(package.EymWarning) as caught:
        run = from_python(pulse_amplitude=0.3, pulse_shape=lambda r: np.interp(r, R, pulse(R))).summary
    assert ("not smooth" in str(caught[0].message), run["cells"] < 4000) == (True, True)
    assert abs(run["min_A"] - 0.893234) <= run["error_bound"]["min_A"] < 0.01


@pytest.mark.exhaustive
@pytest.mark.filterwarnings("ignore::eym.EymWarning")
def test_a_long_tail_stays_within_the_limits(from_python):
    run = from_python(pulse_shape=lambda r: 0.9 * r * r / (1 + r * r) ** 1.5, slicing="penetrating").summary
    assert (run["status"], run["cells"] * run["steps"] <= 1e9) == ("dispersed", True)


def test_single_precision_costs_no_more_cells(from_python):
    single, double = (
        from_python(pulse_amplitude=0.3, pulse_shape={"r": R.astype(kind), "W": pulse(R).astype(kind)}).summary
        for kind in (np.float32, float)
    )
    assert single["cells"] == double["cells"]
    assert abs(single["b_max"] - double["b_max"]) <= single["error_bound"]["b_max"]


class Frame:
    """Like a polars DataFrame, which has columns but no keys."""

    def __init__(self, **columns):
        self.columns, self.data = list(columns), columns

    def __getitem__(self, name):
        return self.data[name]


@pytest.mark.parametrize(
    "form", [list, np.array, lambda both: np.transpose(both), lambda both: Frame(W=both[0], Pi=both[1])]
)
@pytest.mark.everyday(...)
def test_a_function_may_return_its_two_parts_in_any_form(form):
    expected = tables.sample(lambda r: (pulse(r), slope(r)), "eym_pulse_shape", 1e-5)[0]
    found = tables.sample(lambda r: form([pulse(r), slope(r)]), "eym_pulse_shape", 1e-5)[0]
    assert [name or "W" for name in found] == ["r", "W", "Pi"]
    assert list(map(list, found.values())) == list(map(list, expected.values()))


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (lambda r: None, "returns None"),
        (lambda r: [r, r, r, r], "4 things"),
        (Frame(r=R, W=(pulse(R) * 1j).astype(object)), "complex"),
    ],
)
def test_what_is_no_real_field_is_named(from_python, shape, cause):
    with pytest.raises(package.EymError, match=cause):
        from_python(pulse_shape=shape)


@pytest.mark.parametrize("column", ["W", "Q"])
def test_a_shape_that_is_not_regular_at_the_centre(refused, tmp_path, column):
    r = np.linspace(0, 8, 401)
    columns = [0.1 * r ** (1 if name == column else 2) * np.exp(-(r**2) / 3) for name in ("W", "Pi", "Q")]
    np.savetxt(tmp_path / "shape.csv", np.transpose([r, *columns]), delimiter=",", header="r,W,Pi,Q", comments="")
    assert f"{column} is not regular at the centre" in refused("-eym_pulse_shape", tmp_path / "shape.csv")
