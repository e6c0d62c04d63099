#include "base/state.h"

const char *const EYM_STATUS_NAMES[] = {
    [EYM_RUNNING] = "running",     [EYM_STEADY] = "steady",       [EYM_STOPPED] = "stopped", [EYM_FAILED] = "failed",
    [EYM_DISPERSED] = "dispersed", [EYM_COLLAPSED] = "collapsed", [EYM_SETTLED] = "settled", [EYM_RINGING] = "ringing"};

PetscErrorCode EymStateDestroy(EymState *state)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&state->U));
  for (int k = 0; k < EYM_RECORDS; k++) PetscCall(EymRecordDestroy(&state->records[k]));
  *state = (EymState){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymEnd(EymState *state, EymEnding ending, const char *format, ...)
{
  va_list arguments;

  state->ending = ending;
  state->status = ending < EYM_BROKE_DOWN ? EYM_STOPPED : EYM_FAILED;
  va_start(arguments, format);
  (void)vsnprintf(state->reason, sizeof state->reason, format, arguments);
  va_end(arguments);
}

PetscErrorCode EymIsAnyInterrupted(MPI_Comm comm, EymInterrupt *interrupt, bool *interrupted)
{
  PetscFunctionBeginUser;
  *interrupted = EymIsInterrupted(interrupt);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, interrupted, 1, MPI_C_BOOL, MPI_LOR, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymEndBySignal(EymState *state)
{
  EymEnd(state, EYM_INTERRUPTED, "a signal asked the run to stop");
}

void EymExplain(EymState *state, const char *format, ...)
{
  const size_t used = strlen(state->reason);
  va_list      arguments;

  va_start(arguments, format);
  (void)vsnprintf(state->reason + used, sizeof state->reason - used, format, arguments);
  va_end(arguments);
}

PetscErrorCode EymEndOnError(MPI_Comm comm, const EymError *error, EymState *state)
{
  PetscFunctionBeginUser;
  if (!error->code) PetscFunctionReturn(PETSC_SUCCESS);
  if (!EymIsNumerical(error) || !EymAllRanksArrive(comm)) PetscCall(EymRethrow(comm, error));
  EymEnd(state, EYM_BROKE_DOWN, "the solver broke down after step %" PetscInt_FMT " (%.200s)", state->clock.step,
         error->message.text);
  PetscFunctionReturn(PETSC_SUCCESS);
}
