/* LU factors of a band matrix on one rank, without pivoting. No PETSc, no MPI.
   A matrix is n rows of lower + 1 + upper numbers, each from its leftmost band to its rightmost. Entries that
   lie outside the n columns must be finite, and are ignored.  */
#pragma once
#include <stdbool.h>
#include <stddef.h>

enum { EYM_MOST_BANDS = 200 }; /* of a matrix that is split over ranks */
enum { EYM_LANES = 4 };        /* stretches of rows that are worked on side by side */

/* A long matrix with five bands keeps the same numbers in another order; see src/numerics/linalg/lanes.h. */
typedef struct {
  ptrdiff_t n;
  int       lower, upper;
  double   *L; /* n rows of lower + 1: the bands of L, then the inverse of its diagonal */
  double   *U; /* n rows of upper: the bands of U, whose diagonal is 1 */
  double   *work;
  int       negative_pivots;
} EymBandLU;

/* The factors live in the caller's storage of so many doubles. */
size_t    EymBandLUSize(ptrdiff_t n, int lower, int upper);
EymBandLU EymBandLUIn(double *storage, ptrdiff_t n, int lower, int upper);

/* False if a pivot is zero or not finite. */
bool EymBandLUFactor(EymBandLU *lu, const double *matrix);

/* x may be b. */
void EymBandLUSolve(const EymBandLU *lu, const double *b, double *x);

/* How the solution responds to the unknowns outside the n columns. Only rows begin .. end - 1 and the `count` unknowns
   listed in `which` are stored; elsewhere the response is below rounding. A row of `values` has `width` numbers, which
   is `count` padded to whole vectors. It needs room for all rows and unknowns, but the rest is not touched. */
typedef struct {
  ptrdiff_t begin, end;
  int       count, width, which[EYM_MOST_BANDS];
  double   *values;
} EymSpike;

/* For the `lower` unknowns before the first column, and for the `upper` ones after the last. Both need n >= lower,
 * upper. */
void EymBandLULeftSpike(const EymBandLU *lu, const double *matrix, EymSpike *spike);
void EymBandLURightSpike(const EymBandLU *lu, const double *matrix, EymSpike *spike);

/* One row's response to each of the `outside` unknowns. */
void EymSpikeRow(const EymSpike *spike, ptrdiff_t row, int outside, double *response);

/* x -= spike * outside */
void EymSpikeSubtract(const EymSpike *spike, const double *outside, double *x);
