"""Bad input gets one message that names the option, exit code 1, and no result."""

import pytest

from harness import cells, command, execute


@pytest.mark.parametrize(
    ("given", "nearest"),
    [
        ("-eym_clf 0.3", "-eym_cfl"),
        ("-eym_quadratur scaled", "-eym_quadrature"),
        ("-eym_tanh_centre 0", "-eym_tanh_center"),
        ("-eym_tol 1e-8", "-eym_steady_tol"),
        ("-eym_ts_max_steps 5", "-ts_max_steps"),
        ("-eym_da_grid_x 101", "-da_grid_x"),
        ("-ts_eym_cfl 0.3", "-eym_cfl"),
        ("-eym-cfl 0.3", "-eym_cfl"),
        ("-emy_method newton", "-eym_method"),
    ],
)
@pytest.mark.everyday("-eym_clf", "-emy_method")
def test_mistyped_names(refused, given, nearest):
    message = refused(given)
    assert given.split()[0] in message
    assert message.endswith(f"the nearest is {nearest}")


BAD_VALUES = [
    *(
        f"-eym_cfl {value}"
        for value in ("", "nan", "inf", "-inf", "1,5", "0", "-1", "0.5x", "0x1p-1", "1e999", "0.3 0.4")
    ),
    *(f"-da_grid_x {value}" for value in ("", "8", "100.5", "1e3", "-5", "99999999999999999999", "16777218")),
    "-da_refine 13",
    "-eym_solution soliton -eym_nodes 0",
    "-eym_solution soliton -eym_nodes 9",
    "-eym_solution black_hole -eym_nodes 7",
    "-eym_solution black_hole -eym_horizon_radius 0",
    "-eym_solution black_hole -eym_xmin -1",
    "-eym_solution black_hole -eym_method newton -eym_xmin 0",
    "-eym_xmin 5",
    "-eym_xmin 1 -eym_xmax 1",
    "-eym_xmax 1000",
    "-eym_xmin 0 -eym_xmax 1e-3",
    "-eym_tanh_center 7",
    "-eym_tanh_slope 0",
    "-eym_steady_tol 0",
    "-eym_scheme upwind",
    "-eym_method",
    "-eym_output",
    "-eym_restart",
    "-eym_initial",
    "-eym_spectrum flow,radial",
    "-eym_spectrum flow,",
    *(f"-eym_error_range {value}" for value in ("1", "1,0", "0,1,2", "0,nan", "6,7")),
    "-eym_checkpoint_interval -1",
    *(f"-ts_dt {value}" for value in ("", "0", "nan", "1,5")),
    "-ts_max_time -1",
    "-ts_max_steps 1.5",
    "-ts_type",
    "-ts_type leapfrog",
    "-ts_arkimex_type 17",
    "-ts_type rk -ts_rk_type 17",
    "-ksp_type fast",
    "-pc_type fast",
    "-ksp_rtol nan",
    "-ksp_rtol 1,5",
    "-snes_max_it",
    "-eym_spectrum flow -eps_type fast",
    "-eym_spectrum flow -eps_nev 0",
]

MEANINGLESS = [
    "-eym_nodes 2",
    "-eym_solution soliton -eym_horizon_radius 2",
    "-eym_scheme lax_friedrichs -eym_weno5 js",
    "-eym_scheme lax_friedrichs -eym_quadrature linear",
    "-eym_weno4_xi 1e-3",
    "-eym_method shoot -eym_cfl 0.3",
    "-eym_method shoot -eym_error_range 0,1",
    "-eym_method shoot -eym_spectrum flow",
    "-eym_spectrum odd",
    "-eym_initial exact -eym_tanh_center 0",
    "-eym_solution soliton -eym_method newton -eym_initial tanh",
    "-eym_solution black_hole -eym_method newton -eym_boundary vacuum",
    "-ts_adapt_type basic",
]


@pytest.mark.parametrize("options", BAD_VALUES + MEANINGLESS)
@pytest.mark.everyday("-eym_cfl nan", "-eym_cfl 1,5", "-da_grid_x 8", "-eym_nodes", "-eym_spectrum", "-ts_")
def test_refused_by_name(refused, options):
    last = [word for word in options.split() if word[:2] in ("-e", "-d", "-t", "-k", "-p", "-s")][-1]
    assert last in refused(options)


def test_checkpoints_need_a_folder():
    result = execute(command("-eym_checkpoint_interval 5"))
    assert result.code == 1
    assert "needs -eym_output" in result.stderr


@pytest.mark.parametrize(
    "options",
    [
        "-eym_clf 1",
        "-eym_cfl nan",
        "-ts_arkimex_type 17",
        "-options_file none",
        "-eym_initial none",
        "-eym_restart none",
    ],
)
@pytest.mark.everyday("-eym_clf", "-ts_arkimex_type 17")
def test_one_message_on_several_ranks(refused, options):
    assert options.split()[0] in refused(options, ranks=3)


def test_too_few_cells_for_the_ranks(refused):
    assert "too few for 3 ranks" in refused(cells(20), ranks=3)


def test_a_refused_run_creates_nothing(eym):
    assert not eym("-eym_cfl nan", code=1).folder.exists()


def test_unused_options_are_reported(eym):
    run = eym(cells(100), "-cfl 0.3 -ts_monitr -eps_nev 3 -ts_max_steps 5")
    assert "-cfl was not used; the nearest is -eym_cfl" in run.stderr
    assert "-ts_monitr was not used" in run.stderr
    assert len(run.complaints) == 3
    assert run["options"]["-ts_max_steps"] == "5"
    assert not {"-cfl", "-ts_monitr", "-eps_nev"} & run["options"].keys()


@pytest.mark.parametrize(
    "options",
    ["-eym_cfl=0.3", "--eym_cfl 0.3", "--eym_cfl=3e-1", "-EYM_CFL .3", "–eym_cfl 0.3", "-eym_cfl 1 -eym_cfl 0.3"],
)
@pytest.mark.everyday("--eym_cfl=3e-1", "-EYM_CFL")
def test_other_spellings(eym, options):
    assert eym(options, "-ts_max_steps 0")["options"]["-eym_cfl"] == 0.3


def test_limits_that_a_method_ignores_are_reported(eym):
    assert "-ts_max_time was not used" in eym(cells(100), "-eym_method newton -ts_max_time 1").stderr
    assert "-ts_max_steps was not used" in eym("-eym_method shoot -ts_max_steps 1").stderr


def test_refinement(eym):
    assert eym("-da_grid_x 26 -da_refine 2 -ts_max_steps 0")["cells"] == 100


def test_options_from_the_environment_are_checked_too(refused):
    assert "-eym_cfl" in refused(environment={"PETSC_OPTIONS": "-eym_clf 0.3"})


@pytest.mark.stack
def test_help_lists_eym_and_petsc_options_and_does_not_solve():
    result = execute(command("-help"))
    assert result.code == 0
    for word in ("Einstein-Yang-Mills", "-eym_quadrature", "-ts_type", "-snes_monitor", "-ksp_type", "-eps_nev"):
        assert word in result.stdout
    assert "max |W_t|    " not in result.stdout


def test_versions(eym):
    versions = eym("-eym_method shoot")["versions"]
    result = execute(command("-version"))
    assert result.code == 0
    assert result.stdout.splitlines() == [
        f"eym {versions['eym']}",
        f"PETSc {versions['petsc']}",
        f"SLEPc {versions['slepc']}",
        versions["mpi"],
    ]


def test_a_viewer_can_be_switched(eym):
    short = f"{cells(400)} -ts_max_steps 1"
    off, on = (eym(short, "-ts_monitor -log_view", word, "-ts_monitor", word) for word in ("false", "TRUE"))
    assert [(" TS dt" in run.stdout, "EymConstraint" in run.stdout, run.stderr) for run in (off, on)] == [
        (False, False, ""),
        (True, True, ""),
    ]


@pytest.mark.parametrize("value", ["nonsense", ":/no/such/folder/log"])
@pytest.mark.debug
def test_a_bad_log_viewer_is_refused_before_the_solve(refused, value):
    assert f"-log_view {value}" in refused("-log_view", value)


def test_too_many_options_are_refused(eym, refused):
    assert "the limit is 400 options" in refused(*(f"-x{k}" for k in range(600)))
    assert eym(*(f"-x{k}" for k in range(390)), *["-eym_method shoot"] * 600)["status"] == "steady"


@pytest.mark.parametrize("name", ["=a", "inf", "\u20131"])
def test_a_folders_name_is_taken_as_it_is(tmp_path, name):
    assert execute(command("-eym_method shoot -eym_output", name), cwd=tmp_path).code == 0
    assert [path.name for path in tmp_path.iterdir()] == [name]
