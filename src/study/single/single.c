#include "study/single/single.h"
#include "relax/analysis.h"
#include "base/log.h"
#include "study/single/methods.h"

static const char *const EIGENSOLVER_OPTIONS[] = {"-eps_", "-pep_", "-st_", "-bv_", "-ds_", "-rg_", NULL};

typedef struct {
  EymRun            run;
  const EymProblem *problem;
  EymContext        context;
} Job;

/* A second try begins anew from the checkpoint's unknowns, as does another method than the checkpoint's. */
static PetscErrorCode TakeOver(EymRun *run, const EymCheckpoint *checkpoint, bool is_first_try)
{
  const char *method = EymSettingsGet(&checkpoint->options, EymNameOf(EYM_OPT_METHOD));
  EymState   *state = &run->result.state;

  PetscFunctionBeginUser;
  EymRequire(run->input->comm, checkpoint->state.U, EYM_OTHER_STATE, run->input->restart);
  run->stored = checkpoint->state.U;
  run->continues = is_first_try && method && !strcmp(method, run->method->name);
  state->quadrature_chosen = checkpoint->state.quadrature_chosen;
  state->varies_step = checkpoint->state.varies_step;
  if (is_first_try) state->status = checkpoint->state.status;
  if (!run->continues) PetscFunctionReturn(PETSC_SUCCESS);
  state->clock = checkpoint->state.clock;
  PetscCall(PetscArraycpy(state->fields, checkpoint->state.fields, sizeof state->fields));
  run->result.history = checkpoint->history;
  for (int k = 0; k < EYM_RECORDS; k++) PetscCall(EymRecordCopy(&checkpoint->state.records[k], &state->records[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare(EymRun *run, const EymError *failure)
{
  EymCase completed = *run->input;

  PetscFunctionBeginUser;
  if (!run->stored) PetscCall(EymRethrow(completed.comm, failure));
  if (run->method->complete) PetscCall(run->method->complete(run, &completed));
  run->result.input = completed;
  if (run->method->set_up) PetscCall(run->method->set_up(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a profile, the eigensolver only shows whether it can work with its options. */
static PetscErrorCode FindModes(EymRun *run, EymSector sector, const EymProfile *profile, EymSpectrum *spectrum)
{

  PetscFunctionBeginUser;
  if (sector == EYM_FLOW) PetscFunctionReturn(run->method->flow_spectrum(run, spectrum));
  PetscCall(EymSeekExact(run));
  if (!run->exact || run->result.is_other_solution) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymRings(sector) ? EymRingdown(run->exact, (EymPerturbation){sector, run->input->multipole},
                                           run->input->ringdown_refine, run->is_shown ? profile : NULL, spectrum)
                             : EymPhysicalSpectrum(run->exact, sector, profile, spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* SLEPc would object to an option only after the solve, which may be long. */
static PetscErrorCode CheckEigensolvers(EymRun *run)
{
  const bool set_up_only = run->set_up_only, lists_options = EymSettingsGet(&run->result.settings, "-help");
  EymError   error;

  PetscFunctionBeginUser;
  if (!EymHasSolverOptions(run, EIGENSOLVER_OPTIONS) || (!run->method->columns && !set_up_only))
    PetscFunctionReturn(PETSC_SUCCESS);
  run->set_up_only = true;
  for (EymSector sector = 0; sector < EYM_SECTORS; sector++) {
    EymSpectrum spectrum = {0};

    if (!(run->input->sectors >> sector & 1) && !(lists_options && sector == EYM_FLOW && run->method->flow_spectrum))
      continue;
    EymCatch(&error, FindModes(run, sector, NULL, &spectrum));
    PetscCall(EymSpectrumDestroy(&spectrum));
    if (!EymIsNumerical(&error)) PetscCall(EymRethrow(run->input->comm, &error));
  }
  run->set_up_only = set_up_only;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solver may fail before there is any state, as when the solution does not exist. The run is then not `ready`, and
   has only a summary. */
static PetscErrorCode Try(Job *job, bool *ready)
{
  EymRun    *run = &job->run;
  const bool is_first = ++run->tries == 1;
  EymResult *result = &run->result;
  EymError   error;

  PetscFunctionBeginUser;
  if (job->context.checkpoint) PetscCall(TakeOver(run, job->context.checkpoint, is_first));
  EymCatch(&error, Prepare(run, &job->problem->failure));
  *ready = !error.code;
  if (EymIsNumerical(&error)) {
    bool interrupted;

    PetscCall(EymIsAnyInterrupted(run->input->comm, run->interrupt, &interrupted));
    if (interrupted) EymEndBySignal(&result->state);
    else
      EymEnd(&result->state, error.code == EYM_ERR_NO_SOLUTION ? EYM_NO_SOLUTION : EYM_NO_START, "%.500s",
             error.message.text);
  } else PetscCall(EymRethrow(run->input->comm, &error));
  if (!*ready) PetscFunctionReturn(PETSC_SUCCESS);
  if (is_first) PetscCall(CheckEigensolvers(run));

  PetscCall(EymLogPush(EYM_STAGE_SOLVE));
  PetscCall(EymRecorderStart(&run->recorder, run->method->columns, !run->quiet));
  const double started = MPI_Wtime() - EymValueOr(result->numbers[EYM_SOLVE_SECONDS], 0);
  EymCatch(&error, run->method->solve(run));
  EymResultSet(result, EYM_SOLVE_SECONDS, MPI_Wtime() - started);
  EymRecorderStop(&run->recorder);
  PetscCall(PetscLogStagePop());
  PetscCall(EymRethrow(run->input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Job *job)
{
  EymRun    *run = &job->run;
  EymResult *result = &run->result;
  bool       ready = false, again = true;

  PetscFunctionBeginUser;
  PetscCall(Try(job, &ready));
  while (ready && again && run->method->second_try) {
    EymCase next = *run->input;

    PetscCall(run->method->second_try(run, &next, &again));
    if (!again) break;
    PetscCall(run->method->destroy(run));
    PetscCall(EymStateDestroy(&result->state));
    result->history.count = 0;
    result->input = next;
    PetscCall(Try(job, &ready));
  }
  if (!ready) PetscFunctionReturn(PETSC_SUCCESS);
  if (run->method->columns) EymResultSet(result, EYM_STEPS, (double)result->state.clock.step);
  if (run->method->ts_type) EymResultSet(result, EYM_TIME, result->state.clock.time);
  PetscCall(run->method->analyze(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solver that breaks down costs this verdict alone. */
static PetscErrorCode TakeSpectrum(EymRun *run, EymSector sector)
{
  EymSpectrum *spectrum = &run->result.spectra[sector];
  EymError     error;

  PetscFunctionBeginUser;
  PetscCall(EymLogPush(EYM_STAGE_SPECTRUM));
  EymCatch(&error, FindModes(run, sector, &run->result.profile, spectrum));
  PetscCall(PetscLogStagePop());
  if (spectrum->shortfall)
    PetscCall(EymWarn(run, "in the %s spectrum, %s", EYM_SECTOR_NAMES[sector], spectrum->shortfall));
  if (sector == EYM_EVEN && !EymIsPure(&run->input->solution))
    EymNote(&run->result, "a verdict of stability covers only spherical changes of the fields that were given");
  if (!error.code && sector == EYM_FLOW) PetscCall(EymQualifyVerdict(run, spectrum));
  if (!EymIsNumerical(&error) || !EymAllRanksArrive(run->input->comm))
    PetscFunctionReturn(EymRethrow(run->input->comm, &error));
  spectrum->verdict = EYM_UNDECIDED;
  spectrum->why_undecided = "the eigensolver broke down";
  PetscCall(EymWarn(run, "the %s spectrum failed: %.300s", EYM_SECTOR_NAMES[sector], error.message.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A failed run leaves its last sound checkpoint where it is. */
static PetscErrorCode WriteSolution(EymFolder *folder, const EymResult *result)
{
  const bool spares = result->state.status == EYM_FAILED && EymFolderHasCheckpoint(folder);

  PetscFunctionBeginUser;
  if (result->profile.x && result->history_header && !spares) PetscCall(EymWriteCheckpoint(folder, result));
  PetscCall(EymWriteSolution(folder, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Commit(EymFolder *folder, EymResult *result)
{
  PetscFunctionBeginUser;
  PetscCall(EymSettingsNoteUse(&result->settings));
  PetscCall(EymWriteSummary(folder, result));
  PetscCall(EymFolderCommit(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Execute(Job *job)
{
  EymRun    *run = &job->run;
  EymResult *result = &run->result;
  EymFolder *folder = run->recorder.folder;

  PetscFunctionBeginUser;
  PetscCall(Solve(job));
  PetscCall(EymSettingsNoteUse(&result->settings));
  if (run->provisional) PetscFunctionReturn(PETSC_SUCCESS);
  const unsigned sectors = result->state.status == EYM_STEADY && !run->set_up_only ? run->input->sectors : 0;
  if (run->input->sectors && result->state.status != EYM_STEADY && result->profile.x)
    PetscCall(EymWarn(run, "the state is not steady, so it gets no spectrum and no verdict"));
  if (folder) PetscCall(WriteSolution(folder, result));
  if (folder && sectors && result->history_header)
    PetscCall(Commit(folder, result)); /* a long solve is safe before its spectra */
  for (EymSector sector = 0; sector < EYM_SECTORS; sector++)
    if (sectors >> sector & 1) PetscCall(TakeSpectrum(run, sector));
  if (folder) PetscCall(EymWriteModes(folder, result));
  if (job->context.folder) PetscCall(Commit(job->context.folder, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExecuteAndClear(void *job)
{
  EymRun  *run = &((Job *)job)->run;
  EymError error;

  PetscFunctionBeginUser;
  EymCatch(&error, Execute(job));
  if (!error.code || error.code == EYM_ERR_INPUT) { /* PETSc's objects may not survive one of its own errors */
    if (run->data) PetscCall(run->method->destroy(run));
    if (!((Job *)job)->context.background) PetscCall(EymBackgroundDestroy(&run->exact));
  } else run->result.state.U = NULL;
  PetscCall(EymRethrow(run->input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSolveOnGrid(const EymCase *input, const EymProblem *problem, EymGridPlan grid, EymContext context,
                              EymResult *result)
{
  const EymMethod *method = EymMethodFor(input);
  Job              job = {.problem = problem, .context = context};
  EymRun          *run = &job.run;
  EymError         error;

  PetscFunctionBeginUser;
  *run = (EymRun){.input = &run->result.input,
                  .method = method,
                  .start = &problem->data,
                  .exact = context.background,
                  .quiet = context.quiet,
                  .is_shown = (context.folder && !context.summary_only) || input->threshold.known,
                  .provisional = context.provisional,
                  .set_up_only = context.set_up_only,
                  .budget = context.budget,
                  .keeps_grid = context.keeps_grid,
                  .interrupt = context.interrupt,
                  .recorder = {.result = &run->result, .folder = context.summary_only ? NULL : context.folder},
                  .result = {.input = *input, .phrase = method->phrase, .slicing = method->slicing}};
  PetscCall(EymCaseSetGrid(&run->result.input, grid));
  run->result.cells = run->input->domain.cells;
  if (context.background) EymResultSet(&run->result, EYM_SOLVE_SECONDS, context.earlier_seconds);
  PetscCall(EymSettingsMerge(&run->result.settings, &problem->settings));
  EymCatch(&error, EymWithOptions(input, context, &run->result.settings, ExecuteAndClear, &job));
  *result = run->result;
  PetscCall(EymRethrow(input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymPublish(EymContext context, EymResult *result)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < result->warnings && !context.quiet; k++)
    PetscCall(PetscFPrintf(result->input.comm, stderr, "eym: warning: %s\n", result->warning[k]));
  if (!context.folder) PetscFunctionReturn(PETSC_SUCCESS);
  if (!context.summary_only) PetscCall(WriteSolution(context.folder, result));
  PetscCall(EymWriteSummary(context.folder, result));
  PetscCall(EymFolderCommit(context.folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}
