/* The step control of Newton's method. Each iteration solves (I / dt - J) step = W_t: a linearised backward Euler step,
   which becomes Newton's as dt grows. In place of a line search, dt shrinks until the step is usable. */
#pragma once
#include "relax/flow/jacobian.h"

/* With this dt the step is Newton's, to rounding. */
static const double EYM_LARGEST_DT = 1e6;

/* A step in which the jump moves by some cells at most. */
static inline double EymFirstNewtonDt(const EymFlow *flow)
{
  return 10 * flow->patch.h;
}

/* Steps this small are lost in rounding errors, which grow like 1 / h. */
static inline double EymNewtonNoise(const EymFlow *flow)
{
  return fmax(1e-9, 1e-13 / flow->patch.h);
}

typedef struct {
  EymFlow     *flow;
  EymJacobian *jacobian;
  double      *dt;             /* of the next step */
  PetscBool    seeks_unstable; /* steps may run against the flow */
  PetscBool    stuck;          /* no dt gave a usable step */

  /* The rest is private. */
  Vec trial, defect, correction;
} EymContinuation;

/* Makes it the line search of `snes`. The public members must be set. */
PetscErrorCode EymContinuationAttach(EymContinuation *continuation, SNES snes);
PetscErrorCode EymContinuationDestroy(EymContinuation *continuation);
