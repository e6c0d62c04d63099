#include "run/recorder.h"
#include <unistd.h>

static const double QUIET_SECONDS = 1, REFRESH_SECONDS = 0.2;

PetscErrorCode EymRecorderSave(const EymRecorder *recorder, const EymState *state)
{
  json_t *options;

  PetscFunctionBeginUser;
  PetscCall(EymConfigToJSON(recorder->config, &options));
  PetscCall(EymCheckpointWrite(recorder->folder, options, state, &recorder->history));
  json_decref(options);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A settling flow gains a factor e in about half a unit of time. Each of Newton's grids costs about as much as all
 * before it. */
static double SecondsLeft(const EymRecorder *recorder, const EymFlow *flow, const EymClock *clock, double residual,
                          double now)
{
  const double elapsed = now - recorder->started;

  if (recorder->config->method == EYM_NEWTON)
    return 2 * (recorder->level_started - recorder->started) * (double)recorder->config->domain.cells /
               (double)recorder->level_cells -
           elapsed;
  const double tolerance =
      EymSteadyTolerance(&(EymControl){.tolerance = recorder->config->steady_tol}, flow->grid->patch.h);
  const double time_left = fmin(log(residual / tolerance) / 2, recorder->max_time - clock->time);
  return elapsed * fmin(time_left / (clock->time - recorder->first_time),
                        (double)(recorder->max_steps - clock->step) / (double)(clock->step - recorder->first_step));
}

static void ShowProgress(EymRecorder *recorder, const EymFlow *flow, const EymClock *clock, const EymMeasures *measures)
{
  const double now = MPI_Wtime();

  if (recorder->level_cells != flow->grid->domain.cells) recorder->level_started = now;
  recorder->level_cells = flow->grid->domain.cells;
  if (now < recorder->started + QUIET_SECONDS || now < recorder->shown + REFRESH_SECONDS) return;
  recorder->shown = now;
  const double left = SecondsLeft(recorder, flow, clock, measures->residual, now);
  (void)fprintf(stderr, "\r%d cells, step %" PetscInt_FMT ", max |W_t| %.1e, mass %.6f", (int)recorder->level_cells,
                clock->step, measures->residual, measures->mass);
  if (left > 0 && isfinite(left))
    (void)fprintf(stderr, ", about %.0f %s left", ceil(left < 120 ? left : left / 60), left < 120 ? "s" : "min");
  (void)fputs("\033[K", stderr);
}

static PetscErrorCode Observe(void *context, const EymFlow *flow, const EymState *state, const EymMeasures *measures)
{
  EymRecorder   *recorder = context;
  const PetscInt step = state->clock.step, interval = recorder->config->checkpoint_interval;

  PetscFunctionBeginUser;
  PetscCall(EymHistoryAdd(&recorder->history, flow, &state->clock, measures, PETSC_FALSE));
  if (recorder->on_terminal) ShowProgress(recorder, flow, &state->clock, measures);
  if (!recorder->folder || state->status != EYM_RUNNING || interval == 0 ||
      step / interval == recorder->saved_step / interval)
    PetscFunctionReturn(PETSC_SUCCESS);
  recorder->saved_step = step;
  PetscCall(EymRecorderSave(recorder, state));
  PetscCall(EymFolderCommit(recorder->folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRecorderStart(EymRecorder *recorder, const EymClock *clock, EymControl *control)
{
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  recorder->on_terminal = rank == 0 && isatty(STDERR_FILENO);
  recorder->first_step = recorder->saved_step = clock->step;
  recorder->first_time = clock->time;
  recorder->started = MPI_Wtime();
  recorder->max_steps = PETSC_INT_MAX;
  recorder->max_time = INFINITY;
  if (recorder->config->method == EYM_MARCH) {
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-ts_max_steps", &recorder->max_steps, NULL));
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-ts_max_time", &recorder->max_time, NULL));
  }
  control->observe = Observe;
  control->context = recorder;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymRecorderStop(EymRecorder *recorder)
{
  if (recorder->shown > 0) (void)fputs("\r\033[K", stderr);
}
