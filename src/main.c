static const char help[] =
    "eym finds static solutions of the spherically symmetric SU(2) Einstein-Yang-Mills equations, and tells whether "
    "they\n"
    "are stable. With x = ln r and S = 1 - (1 - W^2)^2 / r^2, it relaxes the gauge field W to a steady state of\n\n"
    "    W_t + (2A - S) W_x = max(A, 0) W_xx + W (1 - W^2),      A_x = S - (1 + 2 W_x^2 / r^2) A,\n\n"
    "or shoots for the same solutions without a grid. With no options it solves the problem of Chen, Du and Yau,\n"
    "\"New solution of Einstein-Yang-Mills equations\". See also: man eym.\n\n";

#include "base/log.h"
#include "flow/integrator.h"
#include "cli/program.h"
#include "run/recorder.h"
#include "run/result.h"
#include "../src/flow/start.h"

typedef struct {
  EymConfig   config;
  json_t     *stored; /* the options in the checkpoint that the run restarts from */
  EymExact   *exact;  /* only if something needs it */
  EymFlow    *flow;   /* march and newton */
  EymGrid    *grid;   /* shoot */
  EymRecorder recorder;
  EymResult   result;
} Run;

static PetscErrorCode ReadOptions(Run *run)
{
  char restart[PETSC_MAX_PATH_LEN];

  PetscFunctionBeginUser;
  PetscCall(EymConfigCheckNames(restart));
  if (restart[0])
    PetscCall(EymCheckpointRead(PETSC_COMM_WORLD, restart, &run->stored, &run->result.state, &run->recorder.history));
  PetscCall(EymConfigFromOptions(run->stored, &run->config));
  if (run->config.sectors) PetscCall(EymSpectrumCheckOptions(PETSC_COMM_WORLD));
  run->recorder.config = &run->config;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All that can still turn out to be bad input, the output folder last, so that a refused run creates nothing. */
static PetscErrorCode SetUp(Run *run)
{
  EymConfig   *config = &run->config;
  const double started = MPI_Wtime();

  PetscFunctionBeginUser;
  if (EymConfigNeedsExact(config)) PetscCall(EymExactCreate(config->solution, &run->exact));
  run->result.solve_seconds = MPI_Wtime() - started;
  PetscCall(EymConfigSetDomain(config, run->exact));
  if (config->method == EYM_SHOOT) PetscCall(EymGridCreate(PETSC_COMM_WORLD, config->domain, &run->grid));
  else
    PetscCall(EymFlowCreate(PETSC_COMM_WORLD,
                            &(EymProblem){config->scheme, config->domain, EymBoundaryCurve(config, run->exact)},
                            &run->flow));
  if (run->flow && !run->stored) PetscCall(EymInitialState(config, run->exact, run->flow, &run->result.state.W));
  if (config->output[0]) PetscCall(EymFolderOpen(PETSC_COMM_WORLD, config->output, &run->recorder.folder));
  PetscCall(EymWarnBeforeSolve(config, run->exact, &run->result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Relax(Run *run, const volatile sig_atomic_t *interrupt)
{
  const EymConfig *config = &run->config;
  EymState        *state = &run->result.state;
  EymControl       control = {.cfl = config->cfl,
                              .tolerance = config->steady_tol,
                              .seeks_unstable = config->solution.family != EYM_SHOCK,
                              .interrupt = interrupt};
  const double     started = MPI_Wtime();
  PetscBool        continues = PETSC_FALSE;

  PetscFunctionBeginUser;
  if (run->stored) PetscCall(EymAdoptState(config, run->stored, run->flow, state, &continues));
  if (!continues) run->recorder.history.count = 0;
  PetscCall(EymRecorderStart(&run->recorder, &state->clock, &control));
  if (config->method == EYM_MARCH) PetscCall(EymMarch(run->flow, &control, state));
  else PetscCall(EymNewton(run->flow, &control, EymChooseNewtonStart(config, continues), state));
  EymRecorderStop(&run->recorder);
  run->result.solve_seconds = MPI_Wtime() - started;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Run *run, const volatile sig_atomic_t *interrupt)
{
  PetscFunctionBeginUser;
  if (run->flow) {
    PetscCall(Relax(run, interrupt));
    PetscCall(EymAnalyzeGridSolution(&run->config, run->flow, run->exact, &run->recorder.history, &run->result));
  } else PetscCall(EymAnalyzeExactSolution(run->grid, run->exact, &run->result));
  PetscCall(EymWarnAfterSolve(&run->config, run->exact, &run->result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteSolution(Run *run)
{
  EymFolder *folder = run->recorder.folder;

  PetscFunctionBeginUser;
  if (run->flow) PetscCall(EymRecorderSave(&run->recorder, &run->result.state));
  if (run->flow) PetscCall(EymWriteHistory(folder, &run->recorder.history));
  PetscCall(EymWriteProfile(folder, &run->result));
  PetscCall(EymWriteSummary(folder, &run->config, &run->result));
  PetscCall(EymFolderCommit(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSpectra(Run *run)
{
  EymResult *result = &run->result;
  EymFolder *folder = run->recorder.folder;

  PetscFunctionBeginUser;
  for (EymSector sector = 0; sector < EYM_SECTORS; sector++) {
    if (!(run->config.sectors >> sector & 1) || (sector != EYM_FLOW && result->strayed)) continue;
    if (sector == EYM_FLOW) PetscCall(EymFlowSpectrum(run->flow, result->state.W, &result->spectra[sector]));
    else PetscCall(EymPhysicalSpectrum(run->exact, sector, result->grid, &result->spectra[sector]));
  }
  if (!folder) PetscFunctionReturn(PETSC_SUCCESS);
  for (EymSector sector = 0; sector < EYM_SECTORS; sector++)
    if (result->spectra[sector].count) PetscCall(EymWriteModes(folder, result, sector));
  PetscCall(EymWriteSummary(folder, &run->config, result));
  PetscCall(EymFolderCommit(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc prints a solver's options when it reads them. */
static PetscErrorCode PrintHelp(void)
{
  EymConfig config;
  EymFlow  *flow;

  PetscFunctionBeginUser;
  PetscCall(EymConfigFromOptions(NULL, &config));
  config.domain = (EymDomain){-5, 5, config.domain.cells};
  config.boundary = EYM_VACUUM;
  PetscCall(EymFlowCreate(PETSC_COMM_WORLD,
                          &(EymProblem){config.scheme, config.domain, EymBoundaryCurve(&config, NULL)}, &flow));
  PetscCall(EymMarchCheckOptions(flow));
  PetscCall(EymFlowDestroy(&flow));
  PetscCall(EymSpectrumCheckOptions(PETSC_COMM_WORLD));
  PetscCall(EymConfigPrintHelp());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Run *run)
{
  PetscFunctionBeginUser;
  json_decref(run->stored);
  PetscCall(EymResultDestroy(&run->result));
  PetscCall(EymFolderClose(&run->recorder.folder));
  PetscCall(EymGridDestroy(&run->grid));
  PetscCall(EymFlowDestroy(&run->flow));
  PetscCall(EymExactDestroy(&run->exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Eym(const volatile sig_atomic_t *interrupt, int *exit_code)
{
  Run           run = {0};
  PetscBool     wants_help;
  PetscLogStage solve, spectrum;

  PetscFunctionBeginUser;
  *exit_code = EYM_EXIT_SUCCESS;
  PetscCall(EymLogRegister());
  PetscCall(EymBandRegister());
  PetscCall(EymIntegratorRegister());
  PetscCall(PetscOptionsHasHelp(NULL, &wants_help));
  if (wants_help) PetscFunctionReturn(PrintHelp());
  PetscCall(PetscLogStageRegister("Solve", &solve));
  PetscCall(PetscLogStageRegister("Spectrum", &spectrum));

  PetscCall(ReadOptions(&run));
  PetscCall(SetUp(&run));
  PetscCall(PetscLogStagePush(solve));
  PetscCall(Solve(&run, interrupt));
  PetscCall(PetscLogStagePop());
  if (run.recorder.folder) PetscCall(WriteSolution(&run)); /* before the spectrum, which may take long or fail */
  PetscCall(PetscLogStagePush(spectrum));
  if (run.config.sectors && run.result.state.status == EYM_STEADY) PetscCall(FindSpectra(&run));
  PetscCall(PetscLogStagePop());
  PetscCall(EymPrintReport(&run.config, &run.result));
  PetscCall(EymConfigReportUnused());

  if (run.result.state.status == EYM_FAILED) *exit_code = EYM_EXIT_FAILED;
  PetscCall(Destroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return EymRunProgram(argc, argv, help, Eym);
}
