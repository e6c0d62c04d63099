/* What every Newton solve for a steady state shares: the user's limits and tolerances, and the last finite iterate. */
#pragma once
#include "base/state.h"

/* A SNES on its own copy of `da`. PETSc's tolerances are off, so they only end a solve if the user sets them. */
PetscErrorCode EymCreateSNES(DM da, const char *prefix, PetscInt max_iterations, SNES *snes);

/* The end of a convergence test, once the method has judged the state. Applies -ts_max_steps and PETSc's tolerances. */
PetscErrorCode EymNewtonReason(SNES snes, PetscInt iteration, double xnorm, double ynorm, double fnorm,
                               PetscBool converged, PetscInt max_steps, EymState *state, SNESConvergedReason *reason);

typedef struct {
  SNESConvergedReason reason;
  const char         *limit; /* the user's option that ended the solve, or NULL */
} EymNewtonEnd;

/* Solves for state->U. The convergence test must keep the last finite iterate in *previous, which takes the place of
   one that is not. */
PetscErrorCode EymNewtonSolve(SNES snes, Vec *previous, EymState *state, EymNewtonEnd *end);

/* Ends a run that is still going as stopped or failed. */
void EymNewtonGiveUp(const EymNewtonEnd *end, EymState *state);
