#include "base/record.h"

/* The room doubles whenever the number of rows reaches a power of 2. A record never shrinks to less room. */
PetscErrorCode EymRecordAppend(EymRecord *record, int columns, const double *row)
{
  const int rows = record->rows++;

  PetscFunctionBeginUser;
  record->columns = columns;
  if ((rows & (rows - 1)) == 0) PetscCall(PetscRealloc(sizeof *row * columns * PetscMax(2 * rows, 1), &record->values));
  PetscCall(PetscArraycpy(EymRecordAt(record, rows), row, columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRecordCopy(const EymRecord *record, EymRecord *copy)
{
  PetscFunctionBeginUser;
  *copy = (EymRecord){0};
  for (int k = 0; k < record->rows; k++) PetscCall(EymRecordAppend(copy, record->columns, EymRecordAt(record, k)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRecordDestroy(EymRecord *record)
{
  PetscFunctionBeginUser;
  record->rows = 0;
  PetscCall(PetscFree(record->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymRecordThin(EymRecord *record)
{
  record->rows = (record->rows + 1) / 2;
  for (int k = 1; k < record->rows; k++)
    memcpy(EymRecordAt(record, k), EymRecordAt(record, 2 * k), record->columns * sizeof(double));
}
