"""Every option of PETSc and SLEPc works, or is refused by name before the solve."""

import itertools
import re

import pytest

from harness import BUILD, cells, command, execute, preload
from listed_options import METHODS, attempt, listed, results

pytestmark = pytest.mark.stack

G = cells(200)
NEWTON = "-eym_method newton"
GROUP = 24
ALWAYS_REFUSED = set()  # whatever the method, so once is enough

# These do what PETSc documents, which is to weaken the solver or to stop it. The run must then say so.
WEAKENING = re.compile(r"reuse_preconditioner|linesearch_(norms|precheck_picard)|true_residual|lag_")

# These choose other steps, which shows in a state that is not steady yet.
RESTEPPING = re.compile(r"-ts_(dt|time_step|max_time|[ra]tol|adapt_type) ")

# PETSc itself objects to these. Finding them by splitting their groups would only take longer.
OBJECTED = re.compile(
    "eps_(largest|smallest|harmonic|refined|two_sided|conv_norm|target_imag)|guess_nonzero|in_place|multirate|convergence_test"
)


@pytest.mark.parametrize("part", range(3))
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.everyday("march-0")
def test_everything_that_help_lists(tmp_path, method, part):
    """Options are tried in groups. A refused one leaves its group, and a group that changes the result is split."""
    folders = (tmp_path / str(number) for number in itertools.count())
    plain, options = attempt(method, "", next(folders)), listed(method)
    assert len(options) > 100

    def check(group):
        run = attempt(method, " ".join(group), next(folders))
        named = [option for option in group if re.match(rf"eym: {option.split()[0]}\b[^:]*:? ", run.stderr)]
        if run.code == 1 and named and (len(group) == 1 or "cannot work in eym" in run.stderr):
            assert (len(run.stderr.splitlines()), (run.folder / "summary.json").exists()) == (1, False)
            if "cannot work in eym" in run.stderr:
                ALWAYS_REFUSED.add(named[0])
            return len(group) == 1 or check([option for option in group if option != named[0]])
        same = run.code == 0 and (run["status"], run.summary.get("stability")) == (
            plain["status"],
            plain.summary.get("stability"),
        )
        restepped = len(group) == 1 and RESTEPPING.match(group[0])
        if same and (restepped or results(run) == pytest.approx(results(plain), abs=1e-6)):
            return True
        if len(group) > 1:
            return check(group[: len(group) // 2]) and check(group[len(group) // 2 :])
        honest = run.code in (0, 2) and (
            run["status"] == "failed" or "undecided" in run.summary.get("stability", {}).values()
        )
        assert (run.code == 1 and group[0].split()[0] in run.stderr) or (WEAKENING.search(group[0]) and honest), (
            group,
            run.stderr,
        )
        return True

    options = options[part::3]
    alone = [option for option in options if any(kind.search(option) for kind in (WEAKENING, RESTEPPING, OBJECTED))]
    together = [option for option in options if option not in alone and option not in ALWAYS_REFUSED]
    assert all(check([option]) for option in alone)
    assert all(check(together[start : start + GROUP]) for start in range(0, len(together), GROUP))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("-ts_rhs_jacobian_test_mult", "no Jacobian"),
        ("-eps_interval -5,0 -eym_spectrum flow", "-eps_nev gives more"),
        ("-eps_smallest_magnitude -eym_spectrum flow", "requires a target"),
        ("-snes_mf", "-snes_mf_operator"),
        ("-snes_fd", "exact"),
        (f"-coarse_snes_fd {NEWTON}", "exact"),
        (f"-snes_type shell {NEWTON}", "SNESShellSetSolve"),
        (f"-snes_convergence_test skip {NEWTON}", "-eym_steady_tol"),
        ("-snes_type newtontr", "stage is linear"),
        ("-ts_init_time 1", "clock starts at 0"),
        ("-ksp_type pipelcg", "symmetric"),
        ("-pc_type telescope", "redundant"),
        ("-ts_adapt_wnormtype 1 -ts_type bdf", "norm"),
        ("-eym_cfl 0.2 -ts_dt 0.001", "both set the time step"),
        ("-st_pc_type ilu -eym_spectrum flow", "solver type"),
    ],
)
@pytest.mark.everyday("-snes_mf", "requires a target")
@pytest.mark.debug
def test_refused_before_the_solve(refused, options, reason):
    """Without a parallel package PETSc has no ILU on two ranks, as it may have no LU."""
    message = refused(cells(2**20), options, ranks=2 if "ilu" in options else 1)
    assert options.split()[0] in message
    assert reason in message


def test_lu_in_the_spectrum_on_two_ranks_works_or_is_refused_early(eym):
    run = eym(G, NEWTON, "-eym_spectrum flow -st_pc_type lu", ranks=2, code=None)
    assert run["stability"] == {"flow": "stable"} if run.code == 0 else "-st_pc_type lu" in run.stderr
    assert run.folder.exists() == (run.code == 0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.everyday("march", "fitted newton", "evolve")
@pytest.mark.debug
def test_fp_trap_runs_clean(tmp_path, method):
    assert attempt(method, "-fp_trap", tmp_path).code == 0


@pytest.mark.parametrize(
    "options", ["-eym_spectrum flow -eym_error_range 0,1", "-eym_solution black_hole -eym_spectrum even,odd"]
)
@pytest.mark.debug
def test_fp_trap_runs_clean_with_the_defaults(eym, options):
    assert eym(G, "-fp_trap", options)["status"] == "steady"


@pytest.mark.parametrize("front", ["captured", "fitted"])
def test_a_trust_region_converges(eym, front):
    run = eym(G, NEWTON, "-snes_type newtontr -eym_front", front)
    assert run["mass"] == pytest.approx(eym(G, NEWTON, "-eym_front", front)["mass"], abs=1e-9)


@pytest.mark.parametrize("solver", ["lu", "redundant"])
@pytest.mark.parametrize("front", ["captured", "fitted"])
@pytest.mark.everyday("captured-lu", "fitted-redundant")
def test_the_linear_solver_does_not_change_newtons_method(eym, front, solver):
    plain, other = (eym(cells(249), NEWTON, "-eym_front", front, options) for options in ("", f"-pc_type {solver}"))
    assert (other["steps"], other["mass"]) == (plain["steps"], pytest.approx(plain["mass"], abs=1e-10))


@pytest.mark.parametrize("tolerance", ["-snes_rtol 0.1", "-snes_atol 0.1"])
def test_newtons_tolerances_count(eym, tolerance):
    run = eym(G, NEWTON, tolerance)
    assert (run["status"], run["reason"]) == ("stopped", f"the run reached {tolerance.split()[0]}")


def test_the_final_time_is_interpolated(eym):
    assert eym(G, "-ts_exact_final_time interpolate")["status"] == "steady"
    between, landed = (eym(G, "-ts_max_time 0.5 -ts_exact_final_time", way) for way in ("interpolate", "matchstep"))
    assert (between["time"], between["mass"]) == (0.5, pytest.approx(landed["mass"], abs=1e-4))


def test_the_longest_step_counts(eym):
    assert eym(G, "-ts_type bdf -ts_adapt_dt_max 0.02").table("history")["dt"].max() == pytest.approx(0.02)


def test_a_fixed_step_is_taken_or_fails(eym):
    run = eym(G, "-ts_type beuler -ts_dt 0.5", code=None)
    assert run["time"] == 0.5 * run["steps"]
    assert run["status"] == "steady" or "-ts_dt that is too long" in run["reason"]


def test_a_restart_can_trade_its_fixed_step_for_a_courant_number(eym):
    run = eym("-eym_cfl 0.5 -ts_max_steps 4 -eym_restart", eym(G, "-ts_dt 1e-4 -ts_max_steps 2").folder)
    assert run.table("history")["dt"][-2] > 1e-3


def test_the_shooting_monitor_speaks_once(eym):
    one, two = (eym("-eym_method shoot -shoot_ts_monitor", ranks=ranks).stdout.count(" TS ") for ranks in (1, 2))
    assert one == two > 100


def test_a_dense_eigensolver_is_not_misled_by_the_constraints(tmp_path):
    assert attempt("fitted newton", "-eps_type lapack", tmp_path)["stability"] == {"flow": "stable"}


def test_a_spectrum_that_breaks_down_leaves_the_result(eym):
    run = eym(G, NEWTON, "-eym_spectrum flow -st_pc_type none -st_ksp_max_it 1")
    assert run["stability"] == {"flow": "undecided"}
    assert "spectrum failed" in run["warnings"][-1]
    assert " mass " in run.stdout


@pytest.mark.parametrize(("options", "ends"), [("", (-5, 5)), ("-eym_solution pulse", (0, 20))])
def test_viewers_get_the_coordinates(eym, tmp_path, options, ends):
    eym(G, options, "-ts_max_steps 0 -ts_view_solution vtk:out.vtr", cwd=tmp_path)
    data = (tmp_path / "out.vtr").read_bytes().partition(b'encoding="raw">\n_')[2]
    size = 8 if b"UInt64" in (tmp_path / "out.vtr").read_bytes()[:400] else 4
    x = memoryview(data[size : size + 8 * 201]).cast("d")
    assert (x[0], x[-1]) == pytest.approx(ends)


@pytest.mark.parametrize("option", ["-options_file", "-options_file_yaml"])
def test_a_malformed_yaml_file_is_named(refused, tmp_path, option):
    (tmp_path / "bad.yaml").write_text("eym:\n  method: newton\n bad: [\n")
    assert "bad.yaml" in refused(option, tmp_path / "bad.yaml")


@pytest.mark.parametrize("word", ["-h", "--help"])
def test_the_brief_help(word):
    result = execute(command(word))
    assert (result.code, result.stderr) == (0, "")
    assert "-eym_method" in result.stdout
    assert not re.search(r"^ +-(?!eym_|da_)", result.stdout, re.M)
    assert " steady," not in result.stdout


def test_an_unused_option_is_not_its_own_correction(eym):
    assert eym("-eym_method shoot -eps_nev 3").stderr == "eym: warning: the option -eps_nev was not used\n"


def test_an_internal_fault_names_its_place_and_does_not_blame_the_user(tmp_path):
    """A preloaded library makes one of PETSc's calls fail as if eym had given it a bad argument."""
    environment = preload(tmp_path, "int VecDuplicate(void *from, void *to) { return 63; }")
    result = execute(command(G), environment=environment)
    assert result.code == 2
    assert re.fullmatch(r"eym: internal error: .*PETSc error 63 in \w+, .*\.c:\d+\)\n", result.stderr)


@pytest.mark.parametrize("options", ["-ts_monitor", "-ts_type rk -ksp_rtol 1e-9"])
def test_an_internal_fault_is_not_blamed_on_an_innocent_option(tmp_path, options):
    environment = preload(tmp_path, "int VecDuplicate(void *from, void *to) { return 63; }")
    result = execute(command(G, options), environment=environment)
    assert (result.code, result.stderr.startswith("eym: internal error")) == (2, True)


@pytest.mark.exhaustive
@pytest.mark.skipif("sanitize" in str(BUILD), reason="AddressSanitizer needs its own vast address space")
@pytest.mark.parametrize("options", ["", "-ts_monitor", "-eym_solution pulse -ts_rk_type 5dp"])
def test_a_lack_of_memory_is_named(options):
    limited = ["sh", "-c", 'ulimit -v 2000000; exec "$@"', "sh"]
    result = execute([*limited, *command(cells(2**24), options)])
    assert result.code == 2
    assert result.stderr.splitlines()[-1].startswith("eym: failed: there is not enough memory")


def test_a_monitors_file_has_the_lines_of_every_solver(eym, tmp_path):
    printed = eym("-eym_solution soliton -shoot_ts_monitor").stdout.count(" TS dt ")
    for _ in range(2):
        eym("-eym_solution soliton -shoot_ts_monitor", f":{tmp_path / 'log'}")
        assert (tmp_path / "log").read_text().count(" TS dt ") == printed


def test_slepcs_viewers_leave_the_echo_as_it_is(eym, tmp_path):
    echo = f"-eym_solution echo {cells(60)}"
    viewed = eym(echo, "-eps_error_relative -eps_view_vectors", f":{tmp_path / 'vectors'}")
    assert viewed["echo"] == eym(echo)["echo"]
    assert (tmp_path / "vectors").read_text().count("Vec Object") >= 8


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{G} -ts_type pseudo -ts_rtol 1e-6", "error estimate"),
        ("-eym_solution soliton -eym_spectrum scalar -eps_nev 41", "is 40"),
        ("-eym_solution soliton -eym_lambda -3 -eym_b 0.1 -eym_spectrum odd -eps_nev 33", "is 32"),
    ],
)
def test_what_would_be_ignored_is_refused(refused, options, cause):
    assert cause in refused(options)


@pytest.mark.parametrize(
    "option",
    [
        *(
            f"-{prefix}_snes_{name} 1"
            for prefix in ("collocate", "shoot")
            for name in ("atol", "rtol", "stol", "max_funcs")
        ),
        *(
            f"-{prefix}_ts_{name}"
            for prefix in ("shoot", "interior", "count")
            for name in ("max_steps 0", "max_time 1", "dt 0.1")
        ),
    ],
)
@pytest.mark.everyday("collocate_snes_atol", "interior_ts_max_steps")
def test_limits_that_an_inner_solver_cannot_obey(refused, option):
    assert f"{option} cannot work" in refused("-eym_solution black_hole -eym_interior", option)


def test_a_failing_preconditioner_is_blamed(eym):
    run = eym(cells(400), "-ts_type beuler -pc_type none -ksp_max_it 1 -ksp_rtol 1e-30 -ksp_atol 1e-300", code=2)
    assert ("linear solver failed" in run["reason"], "-pc_" in run["reason"], "quadrature" in run.stderr) == (
        True,
        True,
        False,
    )


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_band_matrix_can_be_viewed(eym, ranks):
    band, sparse = (
        re.findall(
            r"row\d+:.*", eym(cells(40), "-ts_max_steps 1 -ksp_view_mat", more, ranks=ranks).stdout.replace(" ", "")
        )
        for more in ("", "-pc_type jacobi")
    )
    assert (len(band), band) == (41, sparse)
