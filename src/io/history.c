#include "io/history.h"

/* The smallest power of two whose multiples up to `step` leave a row free for the last state. */
static PetscInt Stride(PetscInt step)
{
  PetscInt stride = 1;

  while (step / stride >= EYM_HISTORY_ROWS - 1) stride *= 2;
  return stride;
}

PetscErrorCode EymHistoryAdd(EymHistory *history, const EymFlow *flow, const EymClock *clock,
                             const EymMeasures *measures, PetscBool last)
{
  const PetscInt stride = Stride(clock->step);
  double row[] = {(double)clock->step, clock->time, clock->dt, measures->residual, measures->mass, measures->min_A, 0};
  int    kept = 0;

  PetscFunctionBeginUser;
  if (!last && clock->step % stride) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymFlowVariation(flow, &row[EYM_HISTORY_COLUMNS - 1]));
  for (int k = 0; k < history->count && kept < EYM_HISTORY_ROWS - 1; k++) {
    const PetscInt step = (PetscInt)history->rows[k][0];
    if (step < clock->step && !(step & (stride - 1))) memmove(history->rows[kept++], history->rows[k], sizeof row);
  }
  memcpy(history->rows[kept], row, sizeof row);
  history->count = kept + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
