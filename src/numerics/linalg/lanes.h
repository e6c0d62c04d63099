/* Five bands leave so little work in a row that each only waits for the row before. So a long matrix of that kind is
   cut into stretches, which are factored and solved side by side in the lanes of one vector. */
#pragma once
#include "numerics/linalg/band_lu.h"

enum { NARROW = 2 };             /* bands on each side of the diagonal */
enum { SHORTEST_STRETCH = 256 }; /* of rows in a lane */

typedef double Lanes __attribute__((vector_size(EYM_LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

static inline bool IsInLanes(const EymBandLU *lu)
{
  return lu->lower == NARROW && lu->upper == NARROW && lu->n >= (ptrdiff_t)EYM_LANES * SHORTEST_STRETCH;
}

/* The last stretch is filled up with rows of the identity. */
static inline ptrdiff_t StretchLength(const EymBandLU *lu)
{
  return (lu->n + EYM_LANES - 1) / EYM_LANES;
}

/* Where row i begins in a factor of that width. Its entries lie EYM_LANES apart. */
static inline ptrdiff_t PlaceInLanes(const EymBandLU *lu, ptrdiff_t width, ptrdiff_t i)
{
  const ptrdiff_t length = StretchLength(lu);
  ptrdiff_t       lane = 0;

  for (ptrdiff_t s = 1; s < EYM_LANES; s++) lane += i >= s * length;
  return (i - lane * length) * width * EYM_LANES + lane;
}

bool EymFactorInLanes(EymBandLU *lu, const double *matrix);
void EymSolveInLanes(const EymBandLU *lu, const double *b, double *x);
