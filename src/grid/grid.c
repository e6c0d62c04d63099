#include "grid/grid.h"

PetscErrorCode EymGridCreate(MPI_Comm comm, EymDomain domain, EymGrid **out)
{
  EymGrid *grid;
  PetscInt first, n;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&grid));
  grid->comm = comm;
  grid->domain = domain;
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_GHOSTED, domain.cells + 1, 1, EYM_HALO, NULL, &grid->da));
  PetscCall(DMSetUp(grid->da));
  PetscCall(DMDASetFieldName(grid->da, 0, "W"));
  PetscCall(DMDAGetCorners(grid->da, &first, NULL, NULL, &n, NULL, NULL));
  PetscCall(PetscMalloc1(n + EYM_HALO + EYM_HALO, &grid->storage));
  grid->patch = (EymPatch){EymSpacing(domain), domain.cells, first, n, grid->storage + EYM_HALO};
  for (PetscInt i = -EYM_HALO; i < n + EYM_HALO; i++) grid->storage[i + EYM_HALO] = exp(-2 * EymGridX(grid, i));
  *out = grid;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGridDestroy(EymGrid **grid)
{
  PetscFunctionBeginUser;
  if (!*grid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMDestroy(&(*grid)->da));
  PetscCall(PetscFree((*grid)->storage));
  PetscCall(PetscFree(*grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGridSample(const EymGrid *grid, EymCurve curve, Vec *W)
{
  double *w;

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(grid->da, W));
  PetscCall(VecGetArrayWrite(*W, &w));
  for (ptrdiff_t i = 0; i < grid->patch.n; i++) w[i] = curve.at(curve.context, EymGridX(grid, i)).W;
  PetscCall(VecRestoreArrayWrite(*W, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGridTransfer(const EymGrid *grid, Vec from, double offset, Vec *W)
{
  const EymPatch *patch = &grid->patch;
  PetscInt        points;
  IS              needed;
  Vec             local;
  VecScatter      scatter;
  EymSamples      samples;
  double         *w;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(from, &points));
  /* Positions are counted in the source's cells, so that equal grids give an exact copy. */
  const double   ratio = (double)(points - 1) / (double)patch->cells;
  const PetscInt begin = PetscMax((PetscInt)(ratio * (double)patch->first) - 2, 0);
  const PetscInt end = PetscMin((PetscInt)(ratio * ((double)(patch->first + patch->n) + offset)) + 3, points);

  samples.n = end - begin;
  PetscCall(ISCreateStride(PETSC_COMM_SELF, end - begin, begin, 1, &needed));
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, end - begin, &local));
  PetscCall(VecScatterCreate(from, needed, local, NULL, &scatter));
  PetscCall(VecScatterBegin(scatter, from, local, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(scatter, from, local, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(PetscMalloc1(samples.n, &samples.x));
  for (ptrdiff_t i = 0; i < samples.n; i++) samples.x[i] = (double)(begin + i);

  PetscCall(DMCreateGlobalVector(grid->da, W));
  PetscCall(VecGetArray(local, &samples.W));
  PetscCall(VecGetArrayWrite(*W, &w));
  for (ptrdiff_t i = 0; i < patch->n; i++)
    w[i] = EymInterpolate(&samples, ratio * ((double)(patch->first + i) + offset));
  PetscCall(VecRestoreArrayWrite(*W, &w));
  PetscCall(VecRestoreArray(local, &samples.W));
  PetscCall(PetscFree(samples.x));
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(VecDestroy(&local));
  PetscCall(ISDestroy(&needed));
  PetscFunctionReturn(PETSC_SUCCESS);
}
