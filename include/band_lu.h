/* LU factors of a band matrix on one rank, without pivoting. No PETSc, no MPI.
   A matrix is n rows of lower + 1 + upper numbers, each from its leftmost band to its rightmost. Entries that
   lie outside the n columns must be finite, and are ignored. A zero pivot shows as infinity or NaN in the solution. */
#pragma once
#include <stddef.h>

typedef struct {
  ptrdiff_t n;
  int       lower, upper;
  double   *L; /* n rows of lower + 1: the bands of L, then the inverse of its diagonal */
  double   *U; /* n rows of upper: the bands of U, whose diagonal is 1 */
} EymBandLU;

void EymBandLUFactor(EymBandLU *lu, const double *matrix);

/* x may be b. */
void EymBandLUSolve(const EymBandLU *lu, const double *b, double *x);

/* How the solution responds to unknowns outside the n columns: rows begin .. end - 1, each with one number per outside
   unknown. Elsewhere the response is below rounding, and `values` is left untouched. */
typedef struct {
  ptrdiff_t begin, end;
  double   *values;
} EymSpike;

/* For the `lower` unknowns before the first column, and for the `upper` ones after the last. Both need n >= lower, upper. */
void EymBandLULeftSpike(const EymBandLU *lu, const double *matrix, EymSpike *spike);
void EymBandLURightSpike(const EymBandLU *lu, const double *matrix, EymSpike *spike);

/* x -= spike * outside */
void EymSpikeSubtract(const EymSpike *spike, int columns, const double *outside, double *x);
