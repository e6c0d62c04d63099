"""Evolutions of theories that are given as formulas."""

import json

import numpy as np
import pytest

import eym as package
from final_states import cases
from harness import EYM, ROOT, cells
from seeded_theories import BALD_MONOPOLE, DRAWS, UNSTABLE_SKYRMION, compare, scalar_ball
from seeded_theories import PURE_AS_FORMULAS as PURE

SCALAR = "-eym_theory scalar -eym_solution pulse"
MONOPOLE = "-eym_theory monopole -eym_parameter_beta 1"
BRIEFLY = f"{cells(200)} -eym_core 1 -eym_rmax 8 -eym_until limit -ts_max_time 0.1"


def holds(run, key, value):
    """A reference value is good to two units of its last digit."""
    return abs(run[key] - value) <= run["error_bound"][key] + 2 * 10.0 ** -len(repr(value).partition(".")[2])


def options_of(case, folder):
    names = {"solution": "solution", "amplitude": "pulse_amplitude", "r_horizon": "horizon_radius"}
    names |= {"theory": "theory", "alpha": "parameter_alpha", "beta": "parameter_beta"}
    words = [f"-eym_{name} {case[key]}" for key, name in names.items() if key in case]
    shape = [f"-eym_pulse_shape {scalar_ball(folder / 'ball.txt')}"] if "shape" in case else []
    return " ".join(words + shape + ["-eym_bald"] * ("bald" in case))


def table_of(path, r, **columns):
    np.savetxt(
        path, np.column_stack([r, *columns.values()]), "%.17g", ",", header=",".join(["r", *columns]), comments=""
    )
    return path


def pulse(r, power=2):
    return (r / 3) ** power * np.exp(-(((r * r - 9) / 6) ** 2))


@pytest.mark.parametrize("name", ["scalar", "ball", "skyrme", "dilaton", "scalarised"])
@pytest.mark.everyday("ball", "dilaton", "scalarised")
@pytest.mark.short
def test_reference_final_states(eym, reference, tmp_path, name):
    case = reference["theories_evolved"]["cases"][["scalar", "ball", "skyrme", "dilaton", "scalarised"].index(name)]
    run = eym(options_of(case, tmp_path), "-fp_trap")
    assert (run["status"], run.stderr) == ("settled" if "bald" in case else "collapsed", "")
    assert run["stability"] == {"even": "stable"}
    assert f"a black hole {'with' if 'bald' in case else 'without'} hair" in run["note"]
    assert run["error_bound"]["final_mass"] < 2e-5 * run["mass"]
    for key, ours in {"mass": "mass", "final_mass": "final_mass", "last_r_horizon": "r_horizon"}.items():
        assert key not in case or holds(run, ours, case[key]), key


def test_the_dilaton_disperses_into_another_vacuum_than_its_own(eym):
    run = eym("-eym_theory dilaton -eym_pulse_amplitude -0.02")
    assert (run["status"], run["horizon"]) == ("dispersed", False)
    assert run.table()["W"][:100] == pytest.approx(-1, abs=0.01)


@pytest.mark.parametrize("time", ["400", "800", "1500"])
@pytest.mark.everyday("400")
def test_the_horizon_grows_with_the_monopoles_hair(eym, reference, time):
    case = reference["theories_evolved"]["cases"][5]
    run = eym(BALD_MONOPOLE, "-eym_pulse_amplitude -0.001 -eym_until limit -ts_max_time", time)
    assert holds(run, "r_horizon", case["r_horizon_at_time"][time])
    assert "with rmax" in run.stdout


def test_a_hole_that_rings_is_no_more_certain_than_its_unsettled_mass(eym, reference):
    run = eym(BALD_MONOPOLE, "-eym_pulse_amplitude -0.001")
    assert (run["status"], run["stability"]) == ("ringing", {"even": "stable", "odd": "stable"})
    assert run["final_mass"] + run["radiated"] + run["unsettled_mass"] == pytest.approx(run["mass"], abs=1e-12)
    assert 1e-6 < run["unsettled_mass"] <= run["error_bound"]["final_mass"] < 1e-4
    assert holds(run, "r_horizon", reference["theories_evolved"]["cases"][5]["r_horizon_at_time"]["1500"])
    assert "  final mass      from 1.0833" in run.stdout
    static = eym(BALD_MONOPOLE.replace("bald", "solution black_hole").replace("1.5", str(run["r_horizon"])))
    for key, ours in {"mass": "final_mass", "h_horizon": "h_horizon", "temperature": "temperature"}.items():
        assert run[ours] == pytest.approx(static[key], rel=1e-9)
    assert abs(run["w_horizon"]) == pytest.approx(-static["w_horizon"], rel=1e-9)


def test_what_a_massive_field_takes_away_stays_unsettled(eym):
    run = eym(SCALAR, "-eym_parameter_mu 0.3")
    assert (run["status"], run["horizon"], run["radiated"]) == ("ringing", True, 0)
    assert run["unsettled_mass"] == pytest.approx(run["mass"] - run["r_horizon"] / 2)
    assert run["r_horizon"] + run["error_bound"]["r_horizon"] >= 2 * run["mass"]
    assert np.ptp(run.table("signal")["mass"]) == 0


@pytest.mark.parametrize("name", cases("final_states"))
@pytest.mark.everyday("pulse")
def test_the_pure_theory_as_formulas_ends_alike(eym, name):
    options = cases("final_states")[name][0]
    if "lambda" in options or "kink" in options:
        assert "-eym_" in eym(PURE, options, code=1).stderr
        return
    theirs, ours = eym(options), eym(PURE, options)
    assert ours["status"] == theirs["status"]
    for key in {"final_mass", "b_max", "w_horizon"} & theirs["error_bound"].keys():
        assert abs(ours[key] - theirs[key]) <= ours["error_bound"][key] + theirs["error_bound"][key], key


GROWING = {
    "dilaton": "-eym_theory dilaton",
    "proca": "-eym_theory proca",
    "su3": "-eym_theory su3",
    "skyrme": UNSTABLE_SKYRMION,
    "scalarised": "-eym_theory scalarised -eym_bald",
    "monopole": BALD_MONOPOLE,
    "dilaton_hole": "-eym_theory dilaton -eym_solution black_hole",
}


@pytest.mark.parametrize("name", GROWING)
@pytest.mark.everyday("su3", "scalarised")
def test_a_mode_grows_at_its_rate(eym, name):
    """The difference of two opposite pushes is free of the grid's own seed, and of the push's square.

    While the slices tilt, they run ahead inside a soliton. So its own clock counts, with the static redshift.
    """
    static = eym(GROWING[name], "-eym_spectrum even")
    rate = np.sqrt(-static["spectrum"]["even"][0]["omega2"])
    grid = cells(600 if name == "proca" else 300)
    limit = f"{grid} -eym_until limit -ts_max_time {8 / rate} -eym_signal_interval {0.05 / rate}"
    up, down = (eym(GROWING[name], limit, "-eym_perturbation", size).table("signal") for size in (1e-6, -1e-6))
    column = up.dtype.names[4] if static["horizon"] else "b"
    time = up["time"] if static["horizon"] else up["time_centre"] / static["sigma_0"]
    late = np.flatnonzero((rate * time > (1 if static["horizon"] else 6)) & (rate * time < 7.5))
    slope = np.polyfit(time[late], np.log(abs(up[column][late] - down[column][late])), 1)[0]
    assert slope == pytest.approx(rate, rel=1e-3)


@pytest.mark.parametrize("theory", [MONOPOLE, "-eym_theory sphaleron", "-eym_theory skyrme -eym_parameter_mu 2"])
@pytest.mark.everyday("monopole")
def test_a_bound_mode_rings_at_its_frequency(eym, theory):
    omega = np.sqrt(eym(theory, "-eym_spectrum even")["spectrum"]["even"][0]["omega2"])
    limit = f"{cells(300)} -eym_until limit -ts_max_time {40 / omega} -eym_signal_interval {1 / omega}"
    b = eym(theory, limit, "-eym_perturbation 1e-3").table("signal")["b"][15:]
    twice_cosine = np.polyfit(b[1:-1], b[2:] + b[:-2], 1)[0]
    assert np.arccos(twice_cosine / 2) == pytest.approx(1, rel=1e-3)


@pytest.mark.exhaustive
def test_the_unstable_skyrmion_collapses_or_becomes_the_stable_one(eym):
    ends = {run["status"]: run for run in (eym(UNSTABLE_SKYRMION, "-eym_perturbation", size) for size in (0.01, -0.01))}
    assert ends.keys() == {"collapsed", "settled"}
    assert ends["settled"]["final_mass"] == pytest.approx(eym("-eym_theory skyrme")["mass"], rel=1e-10)
    assert ends["settled"]["stability"] == {"even": "stable"}


@pytest.mark.parametrize("seed", range(1000, 1000 + len(DRAWS)))
@pytest.mark.everyday("1000")
def test_seeded_bounds_hold(eym, seed):
    options, status, shares = compare(eym, seed)
    assert status != "unjudged", options
    assert max(shares.values()) <= 1, (options, shares)


@pytest.mark.parametrize(
    ("start", "field", "power"),
    [
        (MONOPOLE, "H", 3),
        (MONOPOLE, "W", 2),
        ("-eym_theory dilaton", "phi", 2),
        ("-eym_theory su3 -eym_solution pulse", "v", 3),
    ],
)
@pytest.mark.everyday("H", "phi")
def test_a_shape_gives_what_its_formula_gives(eym, tmp_path, start, field, power):
    r = np.linspace(0, 9, 901)
    start = start if "-eym_solution" in start else f"{start} -eym_solution soliton"
    formula = eym(start, BRIEFLY, "-eym_pulse_amplitude 0.02 -eym_pulse_field", field)
    for name, more in ((field, ""), ("field", f"-eym_pulse_field {field}")):
        path = table_of(tmp_path / "shape.csv", r, **{name: 0.02 * pulse(r, power)})
        shaped = eym(start, BRIEFLY, more, "-eym_pulse_shape", path)
        assert shaped["mass"] == pytest.approx(formula["mass"], rel=1e-8)
        assert shaped.table()[field] == pytest.approx(formula.table()[field], abs=1e-7)


def test_a_momentum_sends_a_scalar_wave_inward(eym, tmp_path):
    """In flat space r phi = f(r + t), and then leaves as -f(t - r). So the news is known."""
    r = np.linspace(0, 10, 2001)[1:]
    f, slope = 1e-4 * np.exp(-((r - 5) ** 2)), -2e-4 * (r - 5) * np.exp(-((r - 5) ** 2))
    path = table_of(tmp_path / "in.csv", r, phi=f / r, Pi_phi=slope / r)
    run = eym("-eym_theory scalar -eym_core 3", cells(300), "-eym_pulse_shape", path)
    signal = run.table("signal")
    assert signal.dtype.names == ("time", "time_centre", "mass", "r_horizon", "phi_horizon", "b", "phi_news")
    assert run["mass"] == pytest.approx(np.sum(slope**2) * 0.005, rel=1e-6)
    assert np.sum(signal["phi_news"] ** 2) * signal["time"][1] == pytest.approx(run["mass"], rel=2e-3)
    assert abs(signal["phi_news"]).max() == pytest.approx(abs(slope).max(), rel=1e-2)


def test_a_table_is_a_start_and_a_folder_is_a_guess(eym, tmp_path):
    static = eym(MONOPOLE)
    profile = static.table()
    path = table_of(tmp_path / "start.csv", profile["r"], W=profile["W"], H=profile["H"], m=profile["m"])
    for start in (path, static.folder, static.folder / "profile.csv"):
        run = eym(MONOPOLE, "-eym_method evolve -eym_initial", start, cells(300), "-eym_until limit -ts_max_time 2")
        assert ("columns read" in run.stdout, run.stderr) == (start == path, "")
        assert run["mass"] == pytest.approx(static["mass"], rel=1e-7)
        assert abs(run.table()["H_t"][:200]).max() < 1e-6


@pytest.mark.filterwarnings("ignore::eym.EymWarning")
def test_functions_and_pictures_from_python(monkeypatch, tmp_path):
    monkeypatch.setenv("EYM", str(EYM))
    common = {"theory": "dilaton", "solution": "pulse", "da_grid_x": 201, "core": 1, "rmax": 8, "ts_max_time": 4}
    formula = package.run(**common, pulse_field="phi", pulse_amplitude=0.1)
    unnamed = package.run(**common, pulse_field="phi", pulse_shape=lambda r: 0.1 * pulse(r))
    named = package.run(**common, pulse_shape=lambda r: {"phi": 0.1 * pulse(r), "Pi_W": 0 * r})
    assert [run.summary["mass"] for run in (unnamed, named)] == pytest.approx([formula.summary["mass"]] * 2, rel=1e-7)
    assert [axes.get_title() for axes in formula.plot().axes[:2]] == ["W", "phi"]
    assert package.plot(formula, named).axes


@pytest.mark.parametrize(
    "options", [f"{MONOPOLE} -eym_parameter_beta 0 -eym_pulse_amplitude 0.05", f"{SCALAR} -eym_pulse_amplitude 0.5"]
)
@pytest.mark.short
def test_restarts_and_ranks_change_nothing(eym, options):
    limit = "-eym_until limit -ts_max_steps"
    whole = eym(options, cells(100 if "scalar" not in options else 200), limit, 1200)
    resumed = eym(options, cells(whole["cells"]), limit, 10, ranks=2)
    for steps, ranks in ((1190, 1), (1200, 3)):
        resumed = eym("-eym_restart", resumed.folder, limit, steps, ranks=ranks)
    assert whole["horizon"] == ("scalar" in options)
    for name in ("profile", "signal"):
        for column in whole.table(name).dtype.names:
            assert resumed.table(name)[column] == pytest.approx(whole.table(name)[column], rel=1e-7, abs=1e-9), column


@pytest.mark.parametrize(
    "options", [f"{BALD_MONOPOLE} -eym_pulse_amplitude 0.05", "-eym_theory scalarised -eym_bald -eym_perturbation 0.01"]
)
def test_an_end_is_the_same_on_two_ranks_and_after_a_restart(eym, options):
    one = eym(options, cells(150))
    nearly = eym(options, cells(150), "-ts_max_steps", one["steps"] - 10)
    for other in (eym("-eym_restart", one.folder), eym("-eym_restart", nearly.folder, ranks=2)):
        assert (other["status"], other["steps"]) == (one["status"], one["steps"])
        assert other["final_mass"] == pytest.approx(one["final_mass"], rel=1e-9)


def test_four_fields_with_any_weights_collapse(eym):
    """Nothing holds u far out, so it has no final value."""
    weights = {"s": "1+r^2", "u": "r^2/(1+r^2)", "v": "r^2/2", "w": "r^2*exp(v)"}
    theory = " ".join(f"-eym_field_{name}_weight {weight}" for name, weight in weights.items())
    theory += " -eym_fields s,u,v,w -eym_field_s_centre 0 -eym_potential 2*s^2/r^2"
    run = eym(theory, "-eym_solution pulse -eym_pulse_field u -eym_pulse_amplitude 0.7 -eym_tolerance 1e-3")
    assert (run["status"], run["v_horizon"], "u_horizon" in run.summary) == ("collapsed", 0, False)
    assert run["constraint_defect"] < 1e-3


def test_a_sweep_has_the_remnants_numbers(eym):
    run = eym(
        "-eym_theory scalarised -eym_bald -eym_pulse_amplitude 0.05",
        "-eym_sweep eym_parameter_q -eym_sweep_values 0.2,0.8",
    )
    rows = np.genfromtxt(run.folder / "sweep.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    assert list(rows["status"]) == ["settled"] * 2
    assert list(rows["phi_horizon"] != 0) == [False, True]


def test_a_search_brackets_the_scalars_collapse(eym):
    grid = f"{cells(200)} -eym_core 0.5 -eym_rmax 8"
    found = eym("-eym_theory scalar -eym_threshold 0.1,0.3 -eym_threshold_tol 0.02", grid)["threshold"]
    ends = [eym(SCALAR, grid, "-eym_until fate -eym_pulse_amplitude", found[end])["status"] for end in ("low", "high")]
    assert ends == ["dispersed", "collapsed"]


@pytest.mark.exhaustive
def test_the_scalar_field_has_choptuiks_exponent(eym):
    found = eym("-eym_theory scalar -eym_threshold 0.1,0.3 -eym_threshold_tol 1e-9")["threshold"]
    assert found["type"] == "II"
    assert abs(found["gamma"] - 0.374) < min(found["gamma_error"], 0.02)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{SCALAR} -eym_lambda -1", "-eym_lambda does not go with -eym_theory"),
        (f"{SCALAR} -eym_pulse_twist 0.1", "-eym_pulse_twist does not go with -eym_theory"),
        (f"{SCALAR} -eym_slicing polar", "-eym_slicing polar does not go with -eym_theory"),
        (f"{SCALAR} -eym_until vacuum", "-eym_until vacuum does not go with -eym_theory"),
        (f"{SCALAR} -eym_pulse_field W", "-eym_pulse_field W: choose from phi"),
        ("-eym_theory scalar -eym_solution kink", "needs -eym_solution soliton, black_hole or pulse"),
        ("-eym_solution pulse -eym_pulse_field W", "it needs -eym_theory or -eym_fields"),
        ("-eym_theory skyrme -eym_solution pulse", "F goes from 3.14159 there to 0"),
        ("-eym_theory scalarised -eym_solution pulse", "the centre would be singular"),
        ("-eym_theory skyrme -eym_perturbation 0.1", "no growing or bound even mode"),
        (f"{PURE.replace('(2*r', '(r')} -eym_solution pulse", "needs a whole power"),
    ],
)
@pytest.mark.everyday(...)
def test_refusals(refused, options, cause):
    assert cause in refused(options)


@pytest.mark.parametrize(
    ("option", "columns", "cause"),
    [
        ("pulse_shape", {"H": pulse, "H_t": pulse}, "only as Pi_NAME"),
        ("pulse_shape", {"H": pulse, "Pi_h2": pulse}, "only as Pi_NAME"),
        ("pulse_shape", {"W": pulse, "Q": pulse}, "only as Pi_NAME"),
        ("pulse_shape", {"phi": pulse}, "'phi' is not known"),
        ("pulse_shape", {"W": pulse, "field": pulse}, "two columns for W"),
        ("pulse_shape", {"H": lambda r: np.exp(-r * r)}, "is odd in r"),
        ("pulse_shape", {"W": lambda r: r * np.exp(-r * r)}, "must be at least 2"),
        ("initial", {"W": lambda r: -np.exp(-r * r)}, "needs a column H"),
        ("initial", {"W": lambda r: -np.exp(-r * r), "H": np.tanh}, "far from its limit 0.5"),
    ],
)
@pytest.mark.everyday(...)
@pytest.mark.short
def test_bad_tables(refused, tmp_path, option, columns, cause):
    r = np.linspace(0, 9, 901)
    path = table_of(tmp_path / "table.csv", r, **{name: function(r) for name, function in columns.items()})
    assert cause in refused(MONOPOLE, f"-eym_solution soliton -eym_method evolve -eym_{option}", path)


def test_a_stored_evolution_goes_on(eym):
    stored = json.loads((ROOT / "tests/cli/stored/theory/results.json").read_text())
    run = eym(stored["resumed_with"], "-eym_restart", ROOT / "tests/cli/stored/theory/monopole.checkpoint")
    for key, expected in stored["result"].items():
        assert run[key] == pytest.approx(expected, abs=1e-9), key
