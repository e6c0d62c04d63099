"""The Higgs field, and collocation."""

import random

import numpy as np
import pytest

import eym as package

MONOPOLE, HOLE = "-eym_solution soliton", "-eym_solution black_hole"


def higgs(vev, mass, radius=None):
    what = f"{HOLE} -eym_horizon_radius {radius}" if radius else MONOPOLE
    return f"{what} -eym_higgs_vev {vev} -eym_higgs_mass {mass}"


def last_digit(value):
    return 10.0 ** -len(repr(value).partition(".")[2])


def events_of(run, kind):
    return [event for event in run["branch"]["events"] if kind in (event["kind"], event.get("reason"))]


@pytest.mark.parametrize("case", range(3))
@pytest.mark.short
def test_reference_monopoles(eym, reference, case):
    known = reference["monopoles"]["cases"][case]
    run = eym(higgs(known["higgs_vev"], known["higgs_mass"], known.get("r_horizon")), "-eym_spectrum even,odd -fp_trap")
    for key in known.keys() - {"solution", "higgs_vev", "higgs_mass", "r_horizon", "even"}:
        assert abs(run[key] - known[key]) <= run["error_bound"][key] + 2 * last_digit(known[key]), key
    assert run["error_bound"]["mass"] < 1e-9
    assert run["stability"] == {"even": "stable", "odd": "stable"}
    for k, value in enumerate(known.get("even", [])):
        assert run["spectrum"]["even"][k]["omega2"] == pytest.approx(value, abs=2 * last_digit(value))


@pytest.mark.parametrize("mass", ["0", "1"])
def test_the_limit_without_gravity(eym, reference, mass):
    weak, weaker = (eym(higgs(vev, mass))["mass"] / vev for vev in (0.02, 0.01))
    assert (4 * weaker - weak) / 3 == pytest.approx(reference["monopoles"]["flat_mass_over_vev"][mass], abs=1e-6)


@pytest.mark.everyday("soliton", "horizon_radius 0.1")
@pytest.mark.parametrize(
    "options",
    [
        MONOPOLE,
        f"{MONOPOLE} -eym_nodes 2",
        f"{MONOPOLE} -eym_nodes 3",
        HOLE,
        f"{HOLE} -eym_horizon_radius 0.1 -eym_nodes 2",
        f"{HOLE} -eym_horizon_radius 10",
        f"{MONOPOLE} -eym_lambda -0.1 -eym_b 0.3",
        f"{HOLE} -eym_lambda -3 -eym_w_horizon -0.8",
    ],
)
def test_collocation_agrees_with_shooting(eym, options):
    shot, collocated = (eym(options, "-eym_method", method) for method in ("shoot", "collocate"))
    for key in ("mass", "sigma_0", *(("w_horizon", "temperature") if HOLE in options else ("b",))):
        assert abs(collocated[key] - shot[key]) <= min(shot["error_bound"][key] + collocated["error_bound"][key], 1e-10)
    assert collocated.table()["W"] == pytest.approx(shot.table()["W"], abs=1e-10)


@pytest.mark.parametrize(("case", "start"), [(1, higgs(1, 0)), (2, higgs(0.3, 1, 1))], ids=["monopole", "hole"])
def test_an_even_mode_turns_at_each_fold(eym, reference, case, start):
    known = reference["branches"]["cases"][case]
    run = eym(start, f"-eym_branch eym_{known['of']} -eym_spectrum even,odd")
    (fold,), (turn,) = events_of(run, "fold"), events_of(run, "even")
    assert (fold["value"], fold["mass"]) == pytest.approx((known["fold"], known["mass_there"]), abs=2e-7)
    assert abs(turn["value"] - fold["value"]) <= turn["value_error"] + fold["value_error"] < 1e-6
    assert (turn["growing_before"], turn["growing_after"]) == (0, 1)
    assert not events_of(run, "odd")
    end = run["branch"]["events"][-1]
    assert end["reason"] == ("bald" if "bald_end" in known else "extremal")
    assert "bald_end" not in known or end["value"] == pytest.approx(known["bald_end"], abs=2e-8)


def test_a_single_run_takes_the_side_of_the_fold_that_is_stable(eym):
    assert eym(higgs(1.4, 0), "-eym_spectrum even")["stability"]["even"] == "stable"
    assert eym(higgs(0.3, 1, 1.933), "-eym_spectrum even")["w_horizon"] < -0.28


@pytest.mark.parametrize("options", [higgs(1.4031, 0), higgs(0.3, 1, 1.935), higgs(1.3, 1)])
def test_there_is_none_past_the_end(eym, options):
    run = eym(options, code=2)
    assert run["no_solution"]
    assert "mass" not in run.summary


def test_the_bald_hole_is_unstable_inside_the_end_of_the_hair(eym, reference):
    end = reference["branches"]["cases"][2]["bald_end"]
    for radius, verdict in ((end - 1e-4, "unstable"), (end + 1e-4, "stable")):
        run = eym(higgs(0.3, 1, radius), "-eym_w_horizon 0 -eym_spectrum even")
        assert run["mass"] == pytest.approx((radius + 1 / radius) / 2, abs=1e-12)
        assert run["stability"]["even"] == verdict


def seeded_case(pick):
    vev = pick.choice([pick.uniform(0.01, 1.6), 10 ** pick.uniform(-2, 0.2)])
    mass = pick.choice([0, pick.uniform(0, 2), pick.uniform(0, 10), 10 ** pick.uniform(-3, 1)])
    return vev, mass, pick.choice([None, *(0.05 * max(20 / vev, 20) ** pick.random() for _ in range(2))])


def test_seeded_cases_are_solved_or_beyond_their_branch(eym, many):
    """The branch starts from weak gravity, and takes other steps than a single run does."""
    pick, solved, absent = random.Random(3), 0, 0
    for _ in range(many(3, 100)):
        vev, mass, radius = case = seeded_case(pick)
        run = eym(higgs(*case), code=None)
        if run.code:
            branch = eym(higgs(0.005, mass, radius), "-eym_branch eym_higgs_vev")
            is_open = any(event.get("only_where_stopped") for event in branch["branch"]["events"])
            assert "no_solution" in run.summary or (is_open and "may yet exist" in run["reason"]), case
            assert vev > max(event["value"] for event in branch["branch"]["events"]), case
            assert not events_of(branch, "lost"), case
        else:
            branch = eym(higgs(*case), f"-eym_branch eym_higgs_vev -eym_branch_range {0.97 * vev},{vev}")
            assert run["error_bound"]["mass"] < 1e-9, case
            assert abs(run.summary.get("w_horizon", 1)) > 1e-4, case
        assert 0 < branch["branch"]["first_law_defect"] < 1e-6, case
        assert not run.summary.get("warnings"), case
        solved, absent = solved + (run.code == 0), absent + (run.code != 0)
    assert solved > absent > 0


@pytest.mark.parametrize("case", [(0.5, 0, None), (0.8, 2, 0.3), (0.01, 10, None)])
def test_the_functions_obey_the_equations(eym, case):
    vev, mass, radius = case
    run = package.load(eym(higgs(*case), "-eym_geometry -eym_spectrum even,scalar").folder)
    r = (radius or 0) + np.geomspace(1e-2, 30, 200) / vev
    f, first, second = (run.at(r, order) for order in range(3))
    W, H, A = f["W"], f["H"], f["A"]
    U = (1 - W**2) ** 2 / (2 * r**2) + (W * H) ** 2 + (mass * r * (H**2 - vev**2)) ** 2 / 8
    force = 2 * W**2 * H / r**2 + mass**2 * H * (H**2 - vev**2) / 2
    assert first["m"] == pytest.approx(A * (first["W"] ** 2 + (r * first["H"]) ** 2 / 2) + U, abs=1e-7 * vev**2)
    assert A * second["H"] + (1 - 2 * U + A) * first["H"] / r == pytest.approx(force, abs=1e-5 * abs(force).max())
    assert run.at(run.profile["r"][1:])["H"] == pytest.approx(run.profile["H"][1:], abs=1e-10)
    assert "$H$" in [axes.get_ylabel() for axes in run.plot().axes]


def test_ranks_give_the_same_monopole(eym):
    alone, shared = (eym(higgs(1, 1), "-eym_spectrum even", ranks=ranks) for ranks in (1, 2))
    assert shared["mass"] == alone["mass"]
    assert shared["spectrum"]["even"][0]["omega2"] == pytest.approx(alone["spectrum"]["even"][0]["omega2"], abs=1e-9)
    assert np.array_equal(shared.table()["H"], alone.table()["H"])


@pytest.mark.everyday("lambda", "flow")
@pytest.mark.parametrize(
    "option",
    [
        "-eym_lambda -1",
        "-eym_spectrum flow",
        "-eym_method march",
        "-eym_method shoot",
        "-eym_w_horizon -0.5",
    ],
)
def test_what_does_not_go_with_a_higgs_field_is_refused_by_name(refused, option):
    assert option.split()[0] in refused(higgs(0.5, 1, 0.5), option)


def test_a_tiny_higgs_field_at_the_horizon_is_within_its_bound(eym):
    run = eym(higgs(1e-4, 1, 0.05))
    assert abs(run["h_horizon"] - 1.82954314104e-10) <= run["error_bound"]["h_horizon"] < 1e-18


def test_gravity_binds_modes_as_in_hydrogen(eym):
    run, mass = eym(higgs(0.4918, 0.135), "-eym_spectrum even -eps_nev 5"), 0.4918 * 0.135
    binding = [1 - mode["omega2"] / mass**2 for mode in run["spectrum"]["even"]]
    assert (binding, run.stderr) == (pytest.approx([(run["mass"] * mass / n) ** 2 for n in range(1, 6)], rel=0.07), "")
    assert "too near to the continuum" in eym(higgs(0.01, 0.1), "-eym_spectrum even").stderr


def test_the_lowest_mode_is_found_deep_in_the_throat(eym):
    """The redshift puts a dense tower of modes far below the continuum. The lowest falls with sigma_0."""
    runs = [eym(higgs(vev, 1), "-eym_spectrum even") for vev in (1.205118, 1.20519, 1.205215)]
    ratios = [run["spectrum"]["even"][0]["omega2"] / run["sigma_0"] ** 2 for run in runs]
    assert 0.35 > ratios[0] > ratios[1] > ratios[2] > 0.1
