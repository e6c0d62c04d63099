#include "io/history.h"

enum { STEP, TIME, DT };

/* The smallest power of two whose multiples up to `step` leave a row free for the last state. */
static PetscInt Stride(PetscInt step)
{
  PetscInt stride = 1;

  while (step / stride >= EYM_HISTORY_ROWS - 1) stride *= 2;
  return stride;
}

PetscBool EymHistoryWants(PetscInt step)
{
  return step % Stride(step) == 0;
}

void EymHistoryAdd(EymHistory *history, const EymClock *clock, const double *columns)
{
  const PetscInt stride = Stride(clock->step);
  double         row[EYM_HISTORY_COLUMNS] = {(double)clock->step, clock->time, clock->dt};
  int            kept = 0;

  memcpy(row + EYM_CLOCK_COLUMNS, columns, sizeof row - EYM_CLOCK_COLUMNS * sizeof *row);
  for (int k = 0; k < history->count && kept < EYM_HISTORY_ROWS - 1; k++) {
    const PetscInt step = (PetscInt)history->rows[k][STEP];
    if (step >= clock->step || step & (stride - 1)) continue;
    if (kept < k) memcpy(history->rows[kept], history->rows[k], sizeof row);
    kept++;
  }
  memcpy(history->rows[kept], row, sizeof row);
  history->count = kept + 1;
}

void EymHistoryAmend(EymHistory *history, const EymClock *clock)
{
  if (history->count == 0) return;
  double      *row = history->rows[history->count - 1];
  const double taken = clock->time - row[TIME];
  if (row[STEP] == (double)(clock->step - 1) && taken > 0 && taken < row[DT] * (1 - 1e-6)) row[DT] = taken;
}
