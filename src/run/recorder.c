#include "run/recorder.h"
#include "io/csv.h"
#include <unistd.h>

static const double QUIET_SECONDS = 1, REFRESH_SECONDS = 0.2;

const EymColumns EYM_RELAXATION_COLUMNS = {"step,time,dt,residual,mass,min_A,total_variation", "max |W_t|"};

PetscErrorCode EymWriteCheckpoint(const EymRecorder *recorder, const EymState *state)
{
  json_t *options;

  PetscFunctionBeginUser;
  PetscCall(EymCaseToJSON(recorder->input, &options));
  PetscCall(EymCheckpointWrite(recorder->folder, options, state, &recorder->history));
  json_decref(options);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CopyRow(const void *history, PetscInt row, double *values)
{
  memcpy(values, ((const EymHistory *)history)->rows[row], EYM_HISTORY_COLUMNS * sizeof *values);
}

PetscErrorCode EymWriteHistory(const EymRecorder *recorder)
{
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(recorder->input->comm, &rank));
  const EymRows rows = {rank == 0 ? recorder->history.count : 0, EYM_HISTORY_COLUMNS, CopyRow, &recorder->history};
  PetscCall(EymWriteTable(recorder->folder, EYM_FILE_HISTORY, recorder->columns.header, rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ShowProgress(EymRecorder *recorder, const EymClock *clock, EymProgressLine progress)
{
  const double now = MPI_Wtime(), left = (now - recorder->started) * progress.work_left;

  if (now < recorder->started + QUIET_SECONDS || now < recorder->shown + REFRESH_SECONDS || !recorder->history.count)
    return;
  recorder->shown = now;
  const double *columns = recorder->history.rows[recorder->history.count - 1] + EYM_CLOCK_COLUMNS;
  (void)fprintf(stderr, "\r%d cells, step %" PetscInt_FMT ", %s %.3g, mass %.6f", (int)progress.cells, clock->step,
                recorder->columns.first_label, columns[0], columns[1]);
  if (left > 0)
    (void)fprintf(stderr, ", about %.0f %s left", ceil(left < 120 ? left : left / 60), left < 120 ? "s" : "min");
  (void)fputs("\033[K", stderr);
}

PetscErrorCode EymRecordRow(EymRecorder *recorder, const EymState *state, EymDescribe *describe, void *context)
{
  double columns[EYM_HISTORY_COLUMNS - EYM_CLOCK_COLUMNS];

  PetscFunctionBeginUser;
  PetscCall(describe(context, columns));
  EymHistoryAdd(&recorder->history, &state->clock, columns);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRecordStep(EymRecorder *recorder, const EymState *state, EymProgressLine progress)
{
  PetscFunctionBeginUser;
  if (!recorder) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt step = state->clock.step, interval = recorder->input->checkpoint_interval;

  EymHistoryAmend(&recorder->history, &state->clock);
  if (EymHistoryWants(step)) PetscCall(EymRecordRow(recorder, state, progress.describe, progress.context));
  if (recorder->on_terminal) ShowProgress(recorder, &state->clock, progress);
  if (!recorder->folder || state->status != EYM_RUNNING || interval == 0 ||
      step / interval == recorder->saved_step / interval)
    PetscFunctionReturn(PETSC_SUCCESS);
  recorder->saved_step = step;
  PetscCall(EymWriteCheckpoint(recorder, state));
  PetscCall(EymFolderCommit(recorder->folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRecorderStart(EymRecorder *recorder, const EymClock *clock, PetscBool show_progress)
{
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(recorder->input->comm, &rank));
  recorder->on_terminal = show_progress && rank == 0 && isatty(STDERR_FILENO);
  recorder->saved_step = clock->step;
  recorder->started = MPI_Wtime();
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymRecorderStop(EymRecorder *recorder)
{
  if (recorder->shown > 0) (void)fputs("\r\033[K", stderr);
  recorder->shown = 0;
}
