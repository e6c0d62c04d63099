#include "study/rehearsal.h"
#include "study/single.h"

/* Newton's method needs its steps to get past the coarse grids, which do not read the user's options. */
enum { CELLS = 64, POINTS_A_RANK = 16, TIME_STEPS = 2, NEWTON_STEPS = 100 };

static bool ContainsAny(const char *name, const char *const parts[])
{
  while (*parts && !strstr(name, *parts)) parts++;
  return *parts;
}

/* Whether the option changes how a solver works, and not just what it prints or when it stops. */
static bool Steers(const char *name)
{
  static const char *const solvers[] = {"ts_", "snes_", "ksp_", "pc_",  "eps_", "st_",
                                        "bv_", "ds_",   "rg_",  "mat_", NULL};
  static const char *const onlookers[] = {"eym_",
                                          "monitor",
                                          "view",
                                          "_test_jacobian",
                                          "_compare_",
                                          "trajectory",
                                          "converged_r",
                                          "_error_relative",
                                          "_error_absolute",
                                          "_error_backward",
                                          "ts_max_steps",
                                          "ts_max_time",
                                          "_max_it",
                                          "_error_if_",
                                          NULL};

  return ContainsAny(name, solvers) && !ContainsAny(name, onlookers);
}

static PetscErrorCode Perform(MPI_Comm comm)
{
  EymRun *run;

  PetscFunctionBeginUser;
  PetscCall(EymRunCreate(comm, NULL, &run));
  run->quiet = PETSC_TRUE;
  PetscCall(EymRunSolve(run));
  if (run->result.state.status != EYM_FAILED) PetscCall(EymRunSpectra(run));
  PetscCall(EymRunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Performs with `problem` and the `steering` options in place of the user's. A numerical failure on the small grid says
   nothing about the real one. */
static PetscErrorCode Stage(MPI_Comm comm, const char *problem, json_t *steering)
{
  PetscOptions options;
  const char  *name;
  json_t      *value;
  EymError     error, refusal;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsCreate(&options));
  json_object_foreach (steering, name, value) PetscCall(PetscOptionsSetValue(options, name, json_string_value(value)));
  PetscCall(PetscOptionsPush(options));
  PetscCall(PetscOptionsInsertString(NULL, problem));
  EymCatch(&error, Perform(comm));
  if (EymIsNumerical(&error)) error.code = PETSC_SUCCESS;
  EymCatch(&refusal, EymBlameOptions(comm, &error));
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&options));
  PetscCall(EymRethrow(comm, &refusal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StageAll(const EymRun *run, unsigned sectors, json_t *steering)
{
  const EymCase *input = &run->input;
  char           problem[256];
  PetscMPIInt    ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(input->comm, &ranks));
  const int points = PetscMax(CELLS, POINTS_A_RANK * ranks) + 1;
  PetscCall(PetscSNPrintf(
      problem, sizeof problem, "%s -eym_method %s -da_grid_x %d -ts_max_steps %d -ts_max_time 1e-3 %s",
      run->method->standard_problem, run->method->name, points, run->method->ts_type ? TIME_STEPS : NEWTON_STEPS,
      sectors & 1U << EYM_FLOW ? "-eym_spectrum flow" : ""));
  PetscCall(Stage(input->comm, problem, steering));
  PetscCall(PetscSNPrintf(problem, sizeof problem, "-eym_solution soliton -eym_spectrum even -da_grid_x %d", points));
  if (sectors & ~(1U << EYM_FLOW)) PetscCall(Stage(input->comm, problem, steering));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSteering(json_t **steering)
{
  const char *name;
  json_t     *value;
  void       *next;

  PetscFunctionBeginUser;
  PetscCall(EymGivenOptions(steering));
  json_object_foreach_safe (*steering, next, name, value)
    if (!Steers(name)) json_object_del(*steering, name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymListSolverOptions(const EymRun *run)
{
  json_t *steering;

  PetscFunctionBeginUser;
  PetscCall(FindSteering(&steering));
  json_object_set_new(steering, "-help", json_string(""));
  PetscCall(StageAll(run, run->input.sectors | (run->method->flow_spectrum ? 1U << EYM_FLOW : 0), steering));
  json_decref(steering);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRehearse(const EymRun *run)
{
  json_t *steering;

  PetscFunctionBeginUser;
  PetscCall(FindSteering(&steering));
  if (json_object_size(steering)) PetscCall(StageAll(run, run->input.sectors, steering));
  json_decref(steering);
  PetscFunctionReturn(PETSC_SUCCESS);
}
