#include "study/single.h"
#include "analysis/analysis.h"
#include "base/log.h"
#include "study/methods.h"

PetscErrorCode EymRunCreate(MPI_Comm comm, EymInterrupt *interrupt, EymRun **out)
{
  char    restart[PETSC_MAX_PATH_LEN];
  EymRun *run;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(out));
  run = *out;
  run->interrupt = interrupt;
  run->recorder.input = &run->input;
  PetscCall(EymCaseCheckNames(comm, restart));
  if (restart[0]) PetscCall(EymCheckpointRead(comm, restart, &run->stored, &run->result.state, &run->recorder.history));
  PetscCall(EymCaseFromOptions(comm, run->stored, &run->input));
  run->method = EymMethodFor(&run->input);

  const char *stored_method = json_string_value(json_object_get(run->stored, "-eym_method"));
  run->continues = stored_method && !strcmp(stored_method, run->method->name);
  if (!run->continues) {
    run->result.state.clock = (EymClock){0};
    run->recorder.history.count = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRunDestroy(EymRun **pointer)
{
  EymRun *run = *pointer;

  PetscFunctionBeginUser;
  if (!run) PetscFunctionReturn(PETSC_SUCCESS);
  json_decref(run->stored);
  PetscCall(EymResultDestroy(&run->result));
  PetscCall(EymFolderClose(&run->recorder.folder));
  if (run->data) PetscCall(run->method->destroy(run));
  PetscCall(EymExactDestroy(&run->exact));
  PetscCall(PetscFree(*pointer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solver may fail before there is any state, as when the solution does not exist. The run then has only a summary. */
static PetscErrorCode SetUp(EymRun *run, bool *ready)
{
  EymError error;

  PetscFunctionBeginUser;
  EymCatch(&error, run->method->set_up(run));
  *ready = !error.code;
  if (EymIsNumerical(&error)) EymEnd(&run->result.state, EYM_FAILED, "%.500s", error.message.text);
  else PetscCall(EymRethrow(run->input.comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRunSolve(EymRun *run)
{
  EymResult *result = &run->result;
  bool       ready = false;

  PetscFunctionBeginUser;
  PetscCall(SetUp(run, &ready));
  if (run->input.output[0]) PetscCall(EymFolderOpen(run->input.comm, run->input.output, &run->recorder.folder));
  if (!ready) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(EymLogPush(EYM_STAGE_SOLVE));
  PetscCall(EymRecorderStart(&run->recorder, &result->state.clock, !run->quiet));
  const double started = MPI_Wtime() - EymValueOr(result->numbers[EYM_SOLVE_SECONDS], 0);
  PetscCall(run->method->solve(run));
  EymResultSet(result, EYM_SOLVE_SECONDS, MPI_Wtime() - started);
  EymRecorderStop(&run->recorder);
  PetscCall(PetscLogStagePop());

  if (run->recorder.columns.header) EymResultSet(result, EYM_STEPS, (double)result->state.clock.step);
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
  EymCatch(&error, sector == EYM_FLOW ? run->method->flow_spectrum(run, spectrum)
                                      : EymPhysicalSpectrum(run->exact, sector, &run->result.profile, spectrum));
  if (spectrum->shortfall)
    PetscCall(EymWarn(run, "in the %s spectrum, %s", EYM_SECTOR_NAMES[sector], spectrum->shortfall));
  if (!EymIsNumerical(&error) || !EymAllRanksArrive(run->input.comm))
    PetscFunctionReturn(EymRethrow(run->input.comm, &error));
  spectrum->verdict = EYM_UNDECIDED;
  spectrum->doubt = "the eigensolver broke down";
  PetscCall(EymWarn(run, "the %s spectrum failed: %.300s", EYM_SECTOR_NAMES[sector], error.message.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRunSpectra(EymRun *run)
{
  EymResult *result = &run->result;

  PetscFunctionBeginUser;
  PetscCall(EymLogPush(EYM_STAGE_SPECTRUM));
  for (EymSector sector = 0; sector < EYM_SECTORS; sector++)
    if (run->input.sectors >> sector & 1 && (sector == EYM_FLOW || (run->exact && !result->strayed)))
      PetscCall(TakeSpectrum(run, sector));
  PetscCall(PetscLogStagePop());
  if (result->spectra[EYM_FLOW].verdict) PetscCall(EymQualifyVerdict(run, &result->spectra[EYM_FLOW]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteSolution(EymRun *run)
{
  EymRecorder *recorder = &run->recorder;
  const bool   has_state = run->result.profile.x;

  PetscFunctionBeginUser;
  if (has_state && recorder->columns.header) {
    PetscCall(EymWriteCheckpoint(recorder, &run->result.state));
    PetscCall(EymWriteHistory(recorder));
  }
  if (has_state && run->method->write) PetscCall(run->method->write(run));
  if (has_state) PetscCall(EymWriteProfile(recorder->folder, &run->result.profile));
  PetscCall(EymWriteSummary(recorder->folder, &run->input, &run->result));
  PetscCall(EymFolderCommit(recorder->folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteSpectra(EymRun *run)
{
  EymFolder *folder = run->recorder.folder;

  PetscFunctionBeginUser;
  for (EymSector sector = 0; sector < EYM_SECTORS; sector++)
    if (run->result.spectra[sector].count) PetscCall(EymWriteModes(folder, &run->result, sector));
  PetscCall(EymWriteSummary(folder, &run->input, &run->result));
  PetscCall(EymFolderCommit(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Execute(EymRun *run)
{
  PetscFunctionBeginUser;
  PetscCall(EymRunSolve(run));
  const bool steady = run->result.state.status == EYM_STEADY, writes = run->recorder.folder;
  if (run->input.sectors && !steady && run->result.profile.x)
    PetscCall(EymWarn(run, "the state is not steady, so it gets no spectrum and no verdict"));
  if (writes) PetscCall(WriteSolution(run)); /* before the spectra, which may take long or fail */
  if (!run->input.sectors || !steady) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymRunSpectra(run));
  if (writes) PetscCall(WriteSpectra(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRunExecute(EymRun *run)
{
  EymError error;

  PetscFunctionBeginUser;
  EymCatch(&error, Execute(run));
  PetscCall(EymFolderClose(&run->recorder.folder));
  PetscCall(EymRethrow(run->input.comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
