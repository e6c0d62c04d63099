/* The uniform grid in x = ln r, split over ranks by a DMDA. */
#pragma once
#include "base/compat.h"
#include "grid/curve.h"
#include "scheme/scheme.h"

typedef struct {
  double   xmin, xmax;
  PetscInt cells;
} EymDomain;

typedef struct {
  MPI_Comm  comm;
  EymDomain domain;
  DM        da;    /* one field, with EYM_HALO ghosts a side, also beyond the ends */
  EymPatch  patch; /* this rank's points */
  double   *storage;
} EymGrid;

static inline double EymSpacing(EymDomain domain)
{
  return (domain.xmax - domain.xmin) / (double)domain.cells;
}

/* x at a point counted from this rank's first. */
static inline double EymGridX(const EymGrid *grid, ptrdiff_t i)
{
  i += grid->patch.first;
  return i == grid->domain.cells ? grid->domain.xmax : grid->domain.xmin + (double)i * grid->patch.h;
}

PetscErrorCode EymGridCreate(MPI_Comm comm, EymDomain domain, EymGrid **grid);
PetscErrorCode EymGridDestroy(EymGrid **grid);

/* A new vector with the curve's W. */
PetscErrorCode EymGridSample(const EymGrid *grid, EymCurve curve, Vec *W);

/* A new vector interpolated from `from`, which spans the same domain with any number of points, on this communicator or
   on each rank. Each point takes its value from `offset` >= 0 cells further out. */
PetscErrorCode EymGridTransfer(const EymGrid *grid, Vec from, double offset, Vec *W);
