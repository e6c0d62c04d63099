/* A solution as users see it: the fields at rising values of x = ln r, in rank order. */
#pragma once
#include "base/record.h"
#include "numerics/grid/grid.h"

typedef struct {
  MPI_Comm    comm;
  ptrdiff_t   first, n; /* this rank's points */
  double     *x, *W, *A, *delta, *m;
  EymRecord   further; /* an evolution's further columns, with a row for each point */
  double     *width;   /* of the stretch of x that a point stands for */
  EymOptional front;   /* the x of a fitted front, where a point holds the values just inside it */
} EymProfile;

PetscErrorCode EymProfileCreate(MPI_Comm comm, ptrdiff_t n, EymProfile *profile);
PetscErrorCode EymProfileDestroy(EymProfile *profile);

/* With x and the widths of a grid in x. */
PetscErrorCode EymProfileOnGrid(const EymGrid *grid, EymProfile *profile);

/* A new vector with an entry for each point. */
PetscErrorCode EymProfileCreateVector(const EymProfile *profile, Vec *vector);

/* One of the profile's arrays, at a point that is counted over all ranks. */
PetscErrorCode EymProfileValue(const EymProfile *profile, const double *values, ptrdiff_t point, double *value);

/* The first point, counted over all ranks, where `values` lies from `low` to `high`; or else the last point. */
PetscErrorCode EymProfileFirstWithin(const EymProfile *profile, const double *values, double low, double high,
                                     ptrdiff_t *point);
