/* What the user asked of a sweep: which options take which values in each case. */
#pragma once
#include "base/error.h"

enum { EYM_MOST_CASES = 10000 }; /* in a sweep */

typedef struct {
  int          count; /* 0 if there is no sweep */
  EymSettings  names; /* of the options that vary; their values are empty */
  EymSettings *cases; /* an option that a case lacks keeps its default */
  long        *lines; /* of the table, for each case; NULL without one */
  const char  *table;
  bool         summary_only;
} EymSweepPlan;

PetscErrorCode EymSweepPlanCreate(MPI_Comm comm, const EymSettings *settings, EymSweepPlan *plan);
PetscErrorCode EymSweepPlanDestroy(EymSweepPlan *plan);
