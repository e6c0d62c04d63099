#include "run/recorder.h"
#include <unistd.h>

static const double QUIET_SECONDS = 1;     /* before progress is shown */
static const double REFRESH_SECONDS = 0.2; /* between its lines */

const EymColumns EYM_RELAXATION_COLUMNS = {"step,time,dt,residual,mass,min_A,total_variation",
                                           .first_label = "max |W_t|"};

static void ShowProgress(EymRecorder *recorder, const EymClock *clock, EymProgressLine progress)
{
  const double now = MPI_Wtime(), left = (now - recorder->started) * progress.work_left;

  if (now < recorder->started + QUIET_SECONDS || now < recorder->shown + REFRESH_SECONDS ||
      !recorder->result->history.count)
    return;
  recorder->shown = now;
  const double *columns = recorder->result->history.rows[recorder->result->history.count - 1] + EYM_CLOCK_COLUMNS;
  (void)fprintf(stderr, "\r%d cells, step %" PetscInt_FMT ", %s %.3g, mass %.6f", (int)progress.cells, clock->step,
                recorder->columns->first_label, recorder->columns->shows_time ? clock->time : columns[0], columns[1]);
  if (left > 0)
    (void)fprintf(stderr, ", about %.0f %s left", ceil(left < 120 ? left : left / 60), left < 120 ? "s" : "min");
  (void)fputs("\033[K", stderr);
}

PetscErrorCode EymRecordRow(EymRecorder *recorder, const EymState *state, EymDescribe *describe, void *context)
{
  double columns[EYM_HISTORY_COLUMNS - EYM_CLOCK_COLUMNS];

  PetscFunctionBeginUser;
  PetscCall(describe(context, columns));
  EymHistoryAdd(&recorder->result->history, &state->clock, columns);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRecordStep(EymRecorder *recorder, const EymState *state, EymProgressLine progress)
{
  PetscFunctionBeginUser;
  if (!recorder) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt step = state->clock.step, interval = recorder->result->input.checkpoint_interval;

  EymHistoryAmend(&recorder->result->history, &state->clock);
  if (EymHistoryWants(step)) PetscCall(EymRecordRow(recorder, state, progress.describe, progress.context));
  if (recorder->on_terminal) ShowProgress(recorder, &state->clock, progress);
  if (!recorder->folder || state->status != EYM_RUNNING || state->diverging || interval == 0 ||
      step / interval == recorder->saved_step / interval)
    PetscFunctionReturn(PETSC_SUCCESS);
  recorder->saved_step = step;
  PetscCall(EymSettingsNoteUse(&recorder->result->settings));
  PetscCall(EymWriteCheckpoint(recorder->folder, recorder->result));
  PetscCall(EymFolderCommit(recorder->folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRecorderStart(EymRecorder *recorder, const EymColumns *columns, PetscBool show_progress)
{
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(recorder->result->input.comm, &rank));
  recorder->on_terminal = show_progress && rank == 0 && isatty(STDERR_FILENO);
  recorder->result->history_header = columns ? columns->header : NULL;
  recorder->columns = columns;
  recorder->saved_step = recorder->result->state.clock.step;
  recorder->started = MPI_Wtime();
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymRecorderStop(EymRecorder *recorder)
{
  if (recorder->shown > 0) (void)fputs("\r\033[K", stderr);
  recorder->shown = 0;
}
