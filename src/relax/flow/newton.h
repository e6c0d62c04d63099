/* Newton's method on one grid. */
#pragma once
#include "continuation.h"
#include "relax.h"

typedef enum {
  EYM_FINAL_GRID,  /* ends the run, steady or not */
  EYM_COARSE_GRID, /* only has to supply a start, so it is solved loosely, and may stay unsolved after one spell of
                      marching */
  EYM_TRIAL_GRID   /* the same without marching */
} EymGridRole;

typedef struct {
  EymGridRole role;
  EymControl  control;
  PetscInt    max_steps; /* the user's limit on the steps over all grids */
  double      work_left; /* as in EymProgressLine */
} EymNewtonTask;

/* Goes on from state->U with state->clock.dt. `converged` may be NULL. */
PetscErrorCode EymNewtonOnGrid(EymFlow *flow, const EymNewtonTask *task, EymState *state, PetscBool *converged);
