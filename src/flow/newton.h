/* Pseudo-transient continuation on one grid. */
#pragma once
#include "flow/relax.h"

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
} EymNewtonTask;

static const double EYM_LARGEST_DT = 1e6;

static inline double EymFirstNewtonDt(const EymFlow *flow)
{
  return 10 * flow->grid->patch.h;
}

/* Goes on from state->W with state->clock.dt. `converged` may be NULL. */
PetscErrorCode EymNewtonOnGrid(EymFlow *flow, const EymNewtonTask *task, EymState *state, PetscBool *converged);
