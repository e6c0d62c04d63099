/* Vectors on a grid, from curves and from other grids. */
#include "numerics/grid/grid.h"

PetscErrorCode EymGridSample(const EymGrid *grid, EymCurve curve, Vec *W)
{
  double *w;

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(grid->da, W));
  PetscCall(VecGetArrayWrite(*W, &w));
  for (ptrdiff_t i = 0; i < grid->n; i++) w[i] = curve.at(curve.context, EymGridX(grid, i)).W;
  PetscCall(VecRestoreArrayWrite(*W, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A sequential vector with the entries begin .. end - 1. */
static PetscErrorCode Fetch(Vec from, PetscInt begin, PetscInt end, Vec *part)
{
  IS         needed;
  VecScatter scatter;

  PetscFunctionBeginUser;
  PetscCall(ISCreateStride(PETSC_COMM_SELF, end - begin, begin, 1, &needed));
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, end - begin, part));
  PetscCall(VecScatterCreate(from, needed, *part, NULL, &scatter));
  PetscCall(VecScatterBegin(scatter, from, *part, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(scatter, from, *part, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(ISDestroy(&needed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGridTransfer(const EymGrid *grid, Vec from, double offset, Vec *W)
{
  PetscInt   points;
  Vec        part;
  EymSamples samples;
  double    *w;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(from, &points));
  /* Positions are counted in the source's cells, so that equal grids give an exact copy. */
  const double   ratio = (double)(points - 1) / (double)grid->domain.cells;
  const PetscInt begin = PetscMax((PetscInt)(ratio * (double)grid->first) - 2, 0);
  const PetscInt end = PetscMin((PetscInt)(ratio * ((double)(grid->first + grid->n) + offset)) + 3, points);

  PetscCall(Fetch(from, begin, end, &part));
  samples.n = end - begin;
  PetscCall(PetscMalloc1(samples.n, &samples.x));
  for (ptrdiff_t i = 0; i < samples.n; i++) samples.x[i] = (double)(begin + i);

  PetscCall(DMCreateGlobalVector(grid->da, W));
  PetscCall(VecGetArray(part, &samples.W));
  PetscCall(VecGetArrayWrite(*W, &w));
  for (ptrdiff_t i = 0; i < grid->n; i++) w[i] = EymInterpolate(&samples, ratio * ((double)(grid->first + i) + offset));
  PetscCall(VecRestoreArrayWrite(*W, &w));
  PetscCall(VecRestoreArray(part, &samples.W));
  PetscCall(PetscFree(samples.x));
  PetscCall(VecDestroy(&part));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCopyShare(Vec from, Vec to)
{
  PetscInt      begin, end;
  Vec           part;
  const double *values;
  double       *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(to, &begin, &end));
  PetscCall(Fetch(from, begin, end, &part));
  PetscCall(VecGetArrayRead(part, &values));
  PetscCall(VecGetArrayWrite(to, &u));
  PetscCall(PetscArraycpy(u, values, end - begin));
  PetscCall(VecRestoreArrayWrite(to, &u));
  PetscCall(VecRestoreArrayRead(part, &values));
  PetscCall(VecDestroy(&part));
  PetscFunctionReturn(PETSC_SUCCESS);
}
