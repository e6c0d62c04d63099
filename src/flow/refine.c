#include "refine.h"

enum { ATTEMPTS = 8 };
static const double SHARP_RISE = 0.3;       /* of W over one cell */
static const double PINNING_SPACING = 1e-4; /* on finer grids the jump's steady positions span many cells */

PetscErrorCode EymDescribeCoarse(EymFlow *flow, Vec W, EymCoarse *coarse)
{
  const EymPatch *patch = &flow->grid->patch;
  EymMeasures     measures;
  struct {
    double rise;
    int    point;
  } steepest = {0, 0};

  PetscFunctionBeginUser;
  PetscCall(EymFlowSetState(flow, W));
  PetscCall(EymFlowMeasure(flow, 0, &measures));
  for (ptrdiff_t i = 0; i < patch->n; i++) {
    if (!(flow->W[i] - flow->W[i - 1] > steepest.rise)) continue;
    steepest.rise = flow->W[i] - flow->W[i - 1];
    steepest.point = (int)(patch->first + i);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &steepest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, flow->grid->comm));
  *coarse = (EymCoarse){patch->h, measures.mass, -measures.min_A / patch->h, steepest.rise > SHARP_RISE ? steepest.point : 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The scheme pins the jump anywhere in a band several cells wide. Plain interpolation hands on the coarse grid's outward error,
   which doubles when counted in cells, and ends at the band's outer edge. So the start lies a little inward; by a whole cell if
   the jump is at that edge already.

   On the finest grids the jump need not move at all, and letting a smeared one sharpen again takes many steps, during which A can
   run away. Its shape in cells is the same on every grid, so there it is copied. */
static EymPlacement Placement(const EymCoarse *coarse, double h, int attempt)
{
  const PetscBool at_edge = coarse->dip < 0.5;

  if (attempt == 0 && h < PINNING_SPACING && coarse->jump && !at_edge) return (EymPlacement){.step = coarse->jump};
  return (EymPlacement){.offset = (at_edge ? 1 : 0.3) + (double)attempt / ATTEMPTS};
}

/* For some positions of a jump between the points, the quadrature gives a large negative dq, and A outside is absurd.
   The mass shows that, and a slightly different position cures it. */
PetscErrorCode EymRefine(EymFlow *flow, const EymCoarse *coarse, Vec *W)
{
  double best = INFINITY;
  Vec    from = *W;

  PetscFunctionBeginUser;
  *W = NULL;
  for (int attempt = 0; attempt < (coarse ? ATTEMPTS : 1) && (!coarse || best > 5 * coarse->h); attempt++) {
    EymMeasures measures;
    Vec         start;

    PetscCall(EymGridTransfer(flow->grid, from, coarse ? Placement(coarse, flow->grid->patch.h, attempt) : (EymPlacement){0}, &start));
    PetscCall(EymFlowImposeEnds(flow, start));
    PetscCall(EymFlowSetState(flow, start));
    PetscCall(EymFlowMeasure(flow, 0, &measures));
    const double change = coarse && isfinite(measures.residual) ? fabs(measures.mass - coarse->mass) : INFINITY;
    if (attempt > 0 && change >= best) PetscCall(VecDestroy(&start));
    else {
      PetscCall(VecDestroy(W));
      *W = start;
      best = change;
    }
  }
  PetscCall(VecDestroy(&from));
  PetscFunctionReturn(PETSC_SUCCESS);
}
