/* A uniform grid in one coordinate, split over ranks by a DMDA, and the ways to combine the ranks' parts. */
#pragma once
#include "base/compat.h"
#include "numerics/grid/curve.h"
#include "numerics/grid/scan.h"

enum { EYM_MOST_CELLS = 1 << 24 }; /* with more, rounding hides the residual */

typedef struct {
  double   xmin, xmax;
  PetscInt cells;
} EymDomain;

typedef struct {
  MPI_Comm  comm;
  EymDomain domain;
  DM        da; /* has ghosts also beyond the ends */
  double    h;
  ptrdiff_t first, n; /* this rank's points */

  PetscMPIInt ranks;

  /* The rest is private. */
  MPI_Datatype affine_map;
  MPI_Op       compose;
} EymGrid;

static inline double EymSpacing(EymDomain domain)
{
  return (domain.xmax - domain.xmin) / (double)domain.cells;
}

/* The coordinate of a point counted from this rank's first. */
static inline double EymGridX(const EymGrid *grid, ptrdiff_t i)
{
  i += grid->first;
  return i == grid->domain.cells ? grid->domain.xmax : grid->domain.xmin + (double)i * grid->h;
}

static inline PetscBool EymGridOwnsEnd(const EymGrid *grid)
{
  return grid->first + grid->n > grid->domain.cells;
}

/* `fields` names the unknowns at each point, and ends with NULL. Each rank needs `halo` points. */
PetscErrorCode EymGridCreate(MPI_Comm comm, EymDomain domain, const char *const fields[], int halo, EymGrid **grid);
PetscErrorCode EymGridDestroy(EymGrid **grid);

/* A solver keeps its callbacks in its DM, so each needs a copy of its own. */
PetscErrorCode EymCloneDM(DM da, DM *clone);

/* Fills a local vector of the DMDA. Ghosts beyond the ends are left as they are. */
PetscErrorCode EymGridExchange(const EymGrid *grid, Vec global, Vec local);

/* The same for a plain array on this rank's points, with room for so many more on each side. */
PetscErrorCode EymGridExchangeArray(const EymGrid *grid, int halo, double *values);

/* Combines `values` over the ranks, in place. */
PetscErrorCode EymGridReduce(const EymGrid *grid, int count, MPI_Op op, double *values);

/* Given the map that carries y across this rank's points, finds the one that carries it across all ranks before. */
PetscErrorCode EymGridScanRanks(const EymGrid *grid, EymAffineMap mine, EymAffineMap *before);

/* Solves y_i = alpha_i y_{i-1} + beta_i along the whole grid, from y_{-1} = start, which only the first rank needs to
   know. On entry y holds beta and needs room for y[-1]; alpha is overwritten. */
PetscErrorCode EymGridScan(const EymGrid *grid, double start, double *alpha, double *y);

/* A new vector with the curve's W, on a grid with one field. */
PetscErrorCode EymGridSample(const EymGrid *grid, EymCurve curve, Vec *W);

/* A new vector on a grid with one field, interpolated from `from`. That spans the same domain with any number of
   points, on this communicator or on each rank. Each point takes its value from `offset` >= 0 cells further out. */
PetscErrorCode EymGridTransfer(const EymGrid *grid, Vec from, double offset, Vec *W);

/* Copies between vectors of one size. `from` may be split in another way, or be whole on each rank. */
PetscErrorCode EymCopyShare(Vec from, Vec to);
