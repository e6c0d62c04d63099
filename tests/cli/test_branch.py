"""-eym_branch without a Higgs field."""

import os
import pty
import random
import signal
import subprocess
import time

import numpy as np
import pytest

import eym as package
from harness import ENVIRONMENT, command
from studies.branches import mass_from_temperatures

HOLE = "-eym_solution black_hole"
FOLDING = f"{HOLE} -eym_lambda -0.1 -eym_w_infinity 0.5 -eym_branch eym_horizon_radius"
SLOW = f"{FOLDING} -eym_spectrum ringdown,scalar,maxwell"


def events_of(run, *kinds):
    return [event for event in run["branch"]["events"] if event["kind"] in kinds]


def rows_of(run):
    return package.load(run.folder).tables["branch"]


@pytest.mark.short
def test_the_fold_with_lambda_turns_an_even_mode(eym, reference):
    known = reference["branches"]["cases"][0]
    run = eym(FOLDING, "-eym_spectrum even,odd")
    ((fold,), (turn,)) = events_of(run, "fold"), events_of(run, "even", "odd")
    assert fold["value"] == pytest.approx(known["fold"], abs=2e-8)
    assert fold["w_horizon"] == pytest.approx(known["w_horizon_there"], abs=2e-6)
    assert (turn["kind"], turn["growing_before"], turn["growing_after"]) == ("even", 0, 1)
    assert abs(turn["value"] - fold["value"]) <= turn["value_error"] + fold["value_error"] < 1e-7
    assert turn["w_horizon"] == pytest.approx(fold["w_horizon"], abs=1e-6)
    assert [event["reason"] for event in events_of(run, "end")] == ["range", "range"]
    rows = rows_of(run)
    assert rows.dtype.names[0] == "eym_horizon_radius"
    assert set(rows["stability.even"][: int(fold["row"])]) == {"stable"}
    assert set(rows["stability.even"][int(fold["row"]) + 1 :]) == {"unstable"}
    assert not run.stderr


def seeded_branch(pick):
    cosmological, radius = -(10 ** pick.uniform(-1.3, 0.7)), 10 ** pick.uniform(-0.5, 0.3)
    start = f"-eym_lambda {cosmological} -eym_w_infinity {-1 + pick.uniform(0.1, 0.8) / max(-cosmological, 1) ** 0.5}"
    hole, soliton = f"{HOLE} -eym_horizon_radius {radius} {start}", f"-eym_solution soliton {start}"
    lambdas = f"-eym_branch eym_lambda -eym_branch_range {10 * cosmological},{cosmological / 10}"
    return pick.choice(
        [
            (hole, "-eym_branch eym_horizon_radius -eym_branch_range 0.1,10"),
            (hole, "-eym_branch eym_w_infinity -eym_branch_range -1.3,1.3"),
            (soliton, "-eym_branch eym_w_infinity -eym_branch_range -1.3,1.3"),
            (hole, lambdas),
            (soliton, lambdas),
        ]
    )


def single_shot(row, cosmological):
    """The options that pick a row's solution where it starts, so that no search is involved."""
    names = row.dtype.names
    space = f"-eym_lambda {row['eym_lambda'] if 'eym_lambda' in names else cosmological}"
    if "b" in names:
        return f"-eym_solution soliton {space} -eym_b {row['b']}"
    return f"{HOLE} {space} -eym_horizon_radius {row['r_horizon']} -eym_w_horizon {row['w_horizon']}"


def test_seeded_branches_agree_with_single_shots_and_with_other_starts(eym, many):
    pick = random.Random(5)
    for _ in range(many(2, 30)):
        start, along = seeded_branch(pick)
        run = eym(start, along, "-eym_spectrum even,odd")
        rows, cosmological = rows_of(run), run["options"]["-eym_lambda"]
        assert run["branch"]["first_law_defect"] < 1e-6, (start, along)
        assert not run.stderr, (start, along)
        row = rows[pick.randrange(1, len(rows) - 1)]
        hold = "" if "w_infinity" in along else "-eym_branch_hold w_infinity"
        other = eym(single_shot(row, cosmological), along, hold, "-eym_spectrum even,odd")
        for key in ("mass", "w_infinity", "sigma_0"):
            assert other[key] == pytest.approx(row[key], rel=1e-8, abs=1e-10), (start, along)
        for kind in ("fold", "even", "odd", "end"):
            assert len(events_of(run, kind)) == len(events_of(other, kind)), (start, along)
            for first, second in zip(events_of(run, kind), events_of(other, kind)):
                assert first.get("reason") == second.get("reason")
                assert abs(first["value"] - second["value"]) <= first["value_error"] + second["value_error"] + 1e-12


def test_the_rows_obey_the_first_law_and_give_the_heat_capacity(eym):
    rows = rows_of(eym(FOLDING))
    heat = np.diff(rows["entropy"]) * (rows["temperature"][1:] * rows["temperature"][:-1]) ** 0.5
    assert np.cumsum(heat) == pytest.approx(rows["mass"][1:] - rows["mass"][0], abs=1e-2)
    work = -np.diff(rows["temperature"]) * (rows["entropy"][1:] * rows["entropy"][:-1]) ** 0.5
    assert np.cumsum(work) == pytest.approx(rows["free_energy"][1:] - rows["free_energy"][0], abs=1e-2)
    assert np.ptp(rows["free_energy"]) > 0.1
    bald = rows_of(eym(HOLE, "-eym_lambda -3 -eym_w_horizon -1 -eym_branch eym_horizon_radius -eym_branch_range 0.1,5"))
    r = bald["r_horizon"]
    assert bald["heat_capacity"] == pytest.approx(2 * np.pi * r**2 * (3 * r**2 + 1) / (3 * r**2 - 1), rel=1e-5)
    assert bald["free_energy"] == pytest.approx(r * (1 - r**2) / 4, rel=1e-10, abs=1e-11)


def test_the_solitons_mass_follows_from_the_temperatures_of_its_black_holes(eym):
    rows = rows_of(eym(HOLE, "-eym_branch eym_horizon_radius"))
    assert mass_from_temperatures(rows) == pytest.approx(eym("-eym_solution soliton")["mass"], abs=1e-5)


@pytest.mark.parametrize("held", ["w_infinity", "w_horizon", "temperature"])
def test_a_number_can_be_held(eym, held):
    run = eym(
        HOLE,
        "-eym_lambda -3 -eym_w_horizon -0.8 -eym_branch eym_lambda -eym_branch_range -3.1,-2.99 -eym_branch_hold",
        held,
    )
    rows = rows_of(run)
    assert rows[held] == pytest.approx(run[held], abs=1e-10)
    assert (rows["eym_lambda"][0], rows["eym_lambda"][-1]) == (-3.1, -2.99)


def test_hair_ends_on_the_bald_hole_where_that_turns_unstable(eym):
    space = f"{HOLE} -eym_lambda -3"
    run = eym(space, "-eym_horizon_radius 0.5 -eym_w_infinity 0 -eym_branch eym_horizon_radius")
    (end,) = (event for event in events_of(run, "end") if event["reason"] == "bald")
    for share, verdict in ((1 - 1e-5, "unstable"), (1 + 1e-5, "stable")):
        bald = eym(space, "-eym_w_horizon 0 -eym_spectrum even -eym_horizon_radius", share * end["value"])
        assert bald["stability"]["even"] == verdict


def test_a_sweep_of_branches_lists_their_events(eym):
    run = eym(FOLDING.replace("-eym_lambda -0.1", ""), "-eym_sweep eym_lambda -eym_sweep_values -0.1,-0.12", ranks=2)
    sweep = package.load(run.folder)
    assert sweep.table["branch.fold.1"][0] == pytest.approx(1.59707534, abs=2e-8)
    assert len(sweep.cases[1].tables["branch"]) == sweep.table["branch.rows"][1]
    assert sweep.plot().axes[0].get_ylabel() == "eym_horizon_radius"


def test_ranks_give_the_same_branch(eym):
    alone, shared = (eym(FOLDING, "-eym_geometry", ranks=ranks) for ranks in (1, 2))
    assert alone["branch"] == shared["branch"]
    assert np.isfinite(rows_of(shared)["light_rings.1.r"]).any()


def test_a_terminal_sees_progress_and_an_interrupt_keeps_the_rows(tmp_path):
    terminal, end = pty.openpty()
    words = command(SLOW, "-eym_output", tmp_path)
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=end, env=ENVIRONMENT) as process:
        os.close(end)
        shown, started = b"", time.monotonic()
        while b" rows, eym_horizon_radius" not in shown and time.monotonic() < started + 100:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
    os.close(terminal)
    run = package.load(tmp_path)
    assert (process.returncode, run.status) == (0, "stopped")
    assert 0 < len(run.tables["branch"]) == run.summary["branch"]["rows"] < 60
    assert run.plot().axes


def test_the_picture_dashes_what_is_unstable(eym):
    first, second = (eym(FOLDING.replace("0.5", limit), "-eym_spectrum even") for limit in ("0.5", "0.4"))
    (axes,) = package.plot(first.folder, x="temperature", y="free_energy").axes
    solid, dashed = (line for line in axes.lines if line.get_linestyle() != "None")
    assert (solid.get_linestyle(), dashed.get_linestyle()) == ("-", "--")
    assert solid.get_xdata()[-1] == dashed.get_xdata()[0] == pytest.approx(events_of(first, "even")[0]["temperature"])
    legend = [text.get_text() for text in package.plot(first.folder, second.folder).legends[0].get_texts()]
    assert legend[:6] == ["w_infinity 0.5", "w_infinity 0.4", "stable", "unstable", "fold", "an even mode turns"]


@pytest.mark.everyday("soliton", "hold the start")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-eym_solution soliton -eym_branch eym_horizon_radius", "needs -eym_solution black_hole"),
        (f"{HOLE} -eym_branch eym_lambda", "needs a start with a negative -eym_lambda"),
        (f"{HOLE} -eym_branch eym_higgs_vev", "needs a start with a positive -eym_higgs_vev"),
        (f"{FOLDING} -eym_branch_range 2,3", "does not hold the start"),
        (f"{FOLDING} -eym_branch_hold b", "a black hole has no such number"),
        (f"{FOLDING} -eym_method march", "-eym_branch"),
        (f"{HOLE} -eym_branch_range 1,2", "-eym_branch"),
        (f"{HOLE} -eym_branch eym_nodes", "eym_horizon_radius"),
    ],
)
def test_refusals(refused, options, message):
    assert message in refused(options)
