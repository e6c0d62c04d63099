#include "numerics/grid/grid.h"
#include "base/log.h"
#include "base/subnormals.h"

/* MPI hands over the earlier ranks' map first. */
static void ComposeRanks(void *earlier, void *later, int *count, MPI_Datatype *type) /* NOLINT(*-non-const-parameter) */
{
  const EymAffineMap *first = earlier;
  EymAffineMap       *second = later;

  for (int i = 0; i < *count; i++)
    second[i] = (EymAffineMap){second[i].alpha * first[i].alpha, second[i].alpha * first[i].beta + second[i].beta};
}

PetscErrorCode EymGridCreate(MPI_Comm comm, EymDomain domain, const char *const fields[], int halo, EymGrid **out)
{
  EymGrid *grid;
  PetscInt first, n, count = 0;

  PetscFunctionBeginUser;
  while (fields[count]) count++;
  PetscCall(PetscNew(&grid));
  *grid = (EymGrid){.comm = comm, .domain = domain, .h = EymSpacing(domain)};
  PetscCall(DMDACreate1d(comm, DM_BOUNDARY_GHOSTED, domain.cells + 1, count, halo, NULL, &grid->da));
  PetscCall(DMSetUp(grid->da));
  PetscCall(DMDASetUniformCoordinates(grid->da, domain.xmin, domain.xmax, 0, 0, 0, 0));
  for (PetscInt k = 0; k < count; k++) PetscCall(DMDASetFieldName(grid->da, k, fields[k]));
  PetscCall(DMDAGetCorners(grid->da, &first, NULL, NULL, &n, NULL, NULL));
  grid->first = first;
  grid->n = n;

  PetscCallMPI(MPI_Comm_size(comm, &grid->ranks));
  PetscCallMPI(MPI_Type_contiguous(2, MPI_DOUBLE, &grid->affine_map));
  PetscCallMPI(MPI_Type_commit(&grid->affine_map));
  PetscCallMPI(MPI_Op_create(ComposeRanks, 0, &grid->compose));
  *out = grid;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGridDestroy(EymGrid **grid)
{
  PetscFunctionBeginUser;
  if (!*grid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Op_free(&(*grid)->compose));
  PetscCallMPI(MPI_Type_free(&(*grid)->affine_map));
  PetscCall(DMDestroy(&(*grid)->da));
  PetscCall(PetscFree(*grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* DMClone passes on the coordinates but not their DM, and a viewer would then make that one without end. */
PetscErrorCode EymCloneDM(DM da, DM *clone)
{
  DM coordinates;

  PetscFunctionBeginUser;
  PetscCall(DMClone(da, clone));
  PetscCall(DMGetCoordinateDM(da, &coordinates));
  PetscCall(DMSetCoordinateDM(*clone, coordinates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGridExchange(const EymGrid *grid, Vec global, Vec local)
{
  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_COMMUNICATE));
  PetscCall(DMGlobalToLocal(grid->da, global, INSERT_VALUES, local));
  PetscCall(EymLogEnd(EYM_LOG_COMMUNICATE, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGridExchangeArray(const EymGrid *grid, int halo, double *values)
{
  const MPI_Comm comm = PetscObjectComm((PetscObject)grid->da);
  PetscMPIInt    rank, tag;

  PetscFunctionBeginUser;
  if (grid->ranks == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymLogBegin(EYM_LOG_COMMUNICATE));
  PetscCall(PetscCommGetNewTag(comm, &tag));
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  const PetscMPIInt inner = rank > 0 ? rank - 1 : MPI_PROC_NULL,
                    outer = rank + 1 < grid->ranks ? rank + 1 : MPI_PROC_NULL;
  PetscCallMPI(MPI_Sendrecv(values, halo, MPI_DOUBLE, inner, tag, values + grid->n, halo, MPI_DOUBLE, outer, tag, comm,
                            MPI_STATUS_IGNORE));
  PetscCallMPI(MPI_Sendrecv(values + grid->n - halo, halo, MPI_DOUBLE, outer, tag, values - halo, halo, MPI_DOUBLE,
                            inner, tag, comm, MPI_STATUS_IGNORE));
  PetscCall(EymLogEnd(EYM_LOG_COMMUNICATE, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGridReduce(const EymGrid *grid, int count, MPI_Op op, double *values)
{
  PetscFunctionBeginUser;
  if (grid->ranks == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymLogBegin(EYM_LOG_COMMUNICATE));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, op, grid->comm));
  PetscCall(EymLogEnd(EYM_LOG_COMMUNICATE, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymGridScanRanks(const EymGrid *grid, EymAffineMap mine, EymAffineMap *before)
{
  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_COMMUNICATE));
  if (grid->ranks > 1) PetscCallMPI(MPI_Exscan(&mine, before, 1, grid->affine_map, grid->compose, grid->comm));
  PetscCall(EymLogEnd(EYM_LOG_COMMUNICATE, 0));
  if (grid->first == 0) *before = (EymAffineMap){1, 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each rank runs its chain from zero while it multiplies up its alphas. The scan of these whole-rank maps gives
   the value that enters each rank, and the products carry that to its points. */
PetscErrorCode EymGridScan(const EymGrid *grid, double start, double *restrict alpha, double *restrict y)
{
  const ptrdiff_t n = grid->n;
  EymAffineMap    mine = {1, grid->first == 0 ? start : 0}, before = {1, 0};

  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_CONSTRAINT));
  const unsigned saved = EymFlushSubnormals();
  mine = EymComposeMaps(mine, n, alpha, y);
  EymRestoreSubnormals(saved);
  PetscCall(EymLogEnd(EYM_LOG_CONSTRAINT, 3. * (double)n));

  PetscCall(EymGridScanRanks(grid, mine, &before));
  y[-1] = grid->first == 0 ? start : before.beta;
  if (grid->first == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymLogBegin(EYM_LOG_CONSTRAINT));
  for (ptrdiff_t i = 0; i < n; i++) y[i] += alpha[i] * before.beta;
  PetscCall(EymLogEnd(EYM_LOG_CONSTRAINT, 2. * (double)n));
  PetscFunctionReturn(PETSC_SUCCESS);
}
