/* The start that one grid's solution gives to Newton's method on the next finer grid. */
#pragma once
#include "flow.h"

typedef struct {
  double   h, mass;
  double   dip;  /* -min A / h; below 1/2 the jump is at the outer edge of its band of steady positions, or there is none */
  PetscInt jump; /* the point in the middle of a jump that is a few cells wide, or 0 */
} EymCoarse;

PetscErrorCode EymDescribeCoarse(EymFlow *flow, Vec W, EymCoarse *coarse);

/* Replaces W by a vector on the flow's grid. Without `coarse` it is plainly interpolated. */
PetscErrorCode EymRefine(EymFlow *flow, const EymCoarse *coarse, Vec *W);
