/* The course of a run in a bounded number of rows: whenever they run out, every second one goes. */
#pragma once
#include "base/state.h"

enum { EYM_HISTORY_ROWS = 1000 }; /* at most; a longer run keeps fewer of its steps */
enum { EYM_HISTORY_COLUMNS = 7 }; /* the clock's three, and the method's four */

/* A row begins with step, time and dt. The method names and fills the rest. */
enum { EYM_CLOCK_COLUMNS = 3 };

typedef struct {
  int    count;
  double rows[EYM_HISTORY_ROWS][EYM_HISTORY_COLUMNS];
} EymHistory;

/* Whether it is this step's turn. The last state of a run is kept out of turn. */
PetscBool EymHistoryWants(PetscInt step);
void      EymHistoryAdd(EymHistory *history, const EymClock *clock, const double *columns);

/* If the step before `clock` has a row, puts the length that it really had there. An integrator may have cut it short.
 */
void EymHistoryAmend(EymHistory *history, const EymClock *clock);
