/* The course of a run in a bounded number of rows: whenever they run out, every second one goes. */
#pragma once
#include "flow/relax.h"

enum { EYM_HISTORY_ROWS = 1000, EYM_HISTORY_COLUMNS = 7 };
#define EYM_HISTORY_HEADER "step,time,dt,residual,mass,min_A,total_variation"

typedef struct {
  int    count;
  double rows[EYM_HISTORY_ROWS][EYM_HISTORY_COLUMNS];
} EymHistory;

/* Keeps the flow's present state if it is the turn of its step, or if it is the `last`. */
PetscErrorCode EymHistoryAdd(EymHistory *history, const EymFlow *flow, const EymClock *clock,
                             const EymMeasures *measures, PetscBool last);
