/* What the user asked of a sweep: which option takes which values. */
#pragma once
#include "base/error.h"

enum { EYM_MOST_CASES = 10000 };

typedef struct {
  char    option[64]; /* with its dash; empty if there is no sweep */
  int     count;
  double *values; /* from PetscMalloc */
} EymSweepPlan;

PetscErrorCode EymSweepPlanFromOptions(MPI_Comm comm, EymSweepPlan *plan);

/* The shortest text that reads back as the value. */
void EymFormatNumber(double value, char text[32]);
