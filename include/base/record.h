/* Rows of numbers that grow as a run goes on. */
#pragma once
#include "base/compat.h"

typedef struct {
  int     rows, columns;
  double *values;
} EymRecord;

static inline double *EymRecordAt(const EymRecord *record, int row)
{
  return record->values + (ptrdiff_t)row * record->columns;
}

/* All rows of a record must have the same number of columns. */
PetscErrorCode EymRecordAppend(EymRecord *record, int columns, const double *row);
PetscErrorCode EymRecordCopy(const EymRecord *record, EymRecord *copy);
PetscErrorCode EymRecordDestroy(EymRecord *record);

/* Drops every second row, and keeps the first. */
void EymRecordThin(EymRecord *record);
