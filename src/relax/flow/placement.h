/* Where a start puts the jump between the grid's points.

   The paper's quadratures extrapolate. For some positions of a sharp jump they give a large negative dq, so that A
   outside is absurd, at once or while the jump sharpens. Another position cures that. The Gauss rule needs none of
   this, and only keeps the window, which makes it five times faster. */
#pragma once
#include "relax/flow/flow.h"

/* Moves a start inward by part of a cell if its A is absurd. If that does not help, W stays as it is. */
PetscErrorCode EymSoftenStep(EymFlow *flow, Vec *W);

/* What one grid's solution tells the next about its jump. */
typedef struct {
  double   h, mass, min_A;
  PetscInt point; /* in the middle of a jump that is a few cells wide, or 0 */
} EymJump;

PetscErrorCode EymLocateJump(EymFlow *flow, Vec W, EymJump *jump);

/* A new vector from `from`, which lives on any grid of the same domain, with its values taken `offset` cells further
 * out. */
PetscErrorCode EymFlowInterpolate(EymFlow *flow, Vec from, double offset, Vec *W);

/* Newton's start on the flow's grid, from the solution on a coarser one. */
PetscErrorCode EymPlaceJump(EymFlow *flow, const EymJump *coarse, Vec from, Vec *W);
