#include "linalg/band_lu.h"
#include "base/subnormals.h"
#include <float.h>
#include <math.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

/* A matrix with five bands has so little work in a row that its loops must be unrolled, and its rows overlapped. */
enum { NARROW = 2, STRETCHES = 4, SHORTEST_STRETCH = 256 };

/* `skip` bands of the row lie left of the first column. */
INLINE void FactorRow(int lower, int upper, int skip, const double *restrict entries, double *restrict L,
                      double *restrict U)
{
  double row[EYM_MOST_BANDS];

  UNROLL for (int k = 0; k < lower; k++) row[k] = k < skip ? 0 : entries[k];
  UNROLL for (int j = 0; j < upper; j++) row[lower + 1 + j] = entries[lower + 1 + j];
  row[lower] = entries[lower];
  UNROLL for (int k = 0; k < lower; k++)
  {
    L[k] = row[k];
    if (k < skip || (lower > NARROW && row[k] == 0)) continue;
    UNROLL for (int j = 0; j < upper; j++) row[k + 1 + j] -= row[k] * U[(k - lower) * upper + j];
  }
  L[lower] = 1 / row[lower];
  UNROLL for (int j = 0; j < upper; j++) U[j] = row[lower + 1 + j] * L[lower];
}

INLINE void FactorRowAt(EymBandLU *lu, int lower, int upper, const double *matrix, ptrdiff_t i, int skip)
{
  FactorRow(lower, upper, skip, matrix + i * (lower + 1 + upper), lu->L + i * (lower + 1), lu->U + i * upper);
}

/* Factors rows anew from row i on, until `lower` rows of U in succession come out as they were. */
INLINE void Mend(EymBandLU *lu, int lower, int upper, const double *matrix, ptrdiff_t i)
{
  for (int agreeing = 0; i < lu->n && agreeing < lower; i++) {
    double *U = lu->U + i * upper, old[EYM_MOST_BANDS], change = 0;
    UNROLL for (int j = 0; j < upper; j++) old[j] = U[j];
    FactorRowAt(lu, lower, upper, matrix, i, 0);
    UNROLL for (int j = 0; j < upper; j++) change += fabs(U[j] - old[j]);
    agreeing = change <= 4 * DBL_EPSILON ? agreeing + 1 : 0;
  }
}

/* In a narrow band each row only waits for the division in the row before. So several stretches are factored side by
   side, each as if it were the first. The factors forget their start exponentially, which leaves few rows to mend. */
INLINE void Factor(EymBandLU *lu, int lower, int upper, const double *matrix)
{
  const int       stretches = lower == NARROW && lu->n >= (ptrdiff_t)STRETCHES * SHORTEST_STRETCH ? STRETCHES : 1;
  const ptrdiff_t length = lu->n / stretches;
  ptrdiff_t       i = 0;

  for (; i < lower && i < length; i++)
    for (int s = 0; s < stretches; s++) FactorRowAt(lu, lower, upper, matrix, s * length + i, lower - (int)i);
  for (; stretches > 1 && i < length; i++) {
    UNROLL for (int s = 0; s < STRETCHES; s++) FactorRowAt(lu, lower, upper, matrix, s * length + i, 0);
  }
  for (i += (stretches - 1) * length; i < lu->n; i++) FactorRowAt(lu, lower, upper, matrix, i, 0);
  for (int s = 1; s < stretches; s++) Mend(lu, lower, upper, matrix, s * length);
}

/* The latest unknowns stay in registers, and the very latest enters each sum last: only one operation waits for the row
   before. */
static void SolveNarrow(const EymBandLU *lu, const double *b, double *x)
{
  double last = 0, second = 0;

  for (ptrdiff_t i = 0; i < lu->n; i++) {
    const double *L = lu->L + i * (NARROW + 1);
    const double  partial = b[i] * L[2] - (L[0] * L[2]) * second, weight = L[1] * L[2];
    second = last;
    x[i] = last = -weight * last + partial;
  }
  last = second = 0;
  for (ptrdiff_t i = lu->n - 1; i >= 0; i--) {
    const double *U = lu->U + i * NARROW;
    const double  partial = x[i] - U[1] * second;
    second = last;
    x[i] = last = partial - U[0] * last;
  }
}

/* The farthest unknowns enter first and in two sums, so that little waits for the row before. */
INLINE double Remainder(double b, const double *factors, const double *x, int count, ptrdiff_t step)
{
  double sums[] = {b, 0};

  UNROLL for (ptrdiff_t k = count - 1; k > 0; k--) sums[k & 1] -= factors[k * step] * x[k * step];
  return count ? (sums[0] + sums[1]) - factors[0] * x[0] : b;
}

INLINE void SolveWide(const EymBandLU *lu, int lower, int upper, const double *b, double *x)
{
  const double *diagonal = lu->L + lower;
  ptrdiff_t     i = 0;

  for (; i < lower && i < lu->n; i++, diagonal += lower + 1)
    x[i] = Remainder(b[i], diagonal - 1, x + i - 1, (int)i, -1) * *diagonal;
  for (; i < lu->n; i++, diagonal += lower + 1) x[i] = Remainder(b[i], diagonal - 1, x + i - 1, lower, -1) * *diagonal;
  for (i = lu->n - 1; i >= 0 && i >= lu->n - upper; i--)
    x[i] = Remainder(x[i], lu->U + i * upper, x + i + 1, (int)(lu->n - 1 - i), 1);
  for (; i >= 0; i--) x[i] = Remainder(x[i], lu->U + i * upper, x + i + 1, upper, 1);
}

static bool HasWidths(const EymBandLU *lu, int lower, int upper)
{
  return lu->lower == lower && lu->upper == upper;
}

/* With its widths known to the compiler, a row stays in registers, which is twice as fast. These are the widths of
   Newton's method with its two usual quadratures, and of the even and odd modes. Any others work too. */
static void FactorAnyWidth(EymBandLU *lu, const double *matrix)
{
  if (HasWidths(lu, NARROW, NARROW)) Factor(lu, NARROW, NARROW, matrix);
  else if (HasWidths(lu, 15, 11)) Factor(lu, 15, 11, matrix);
  else if (HasWidths(lu, 6, 6)) Factor(lu, 6, 6, matrix);
  else if (HasWidths(lu, 7, 7)) Factor(lu, 7, 7, matrix);
  else if (HasWidths(lu, 15, 15)) Factor(lu, 15, 15, matrix);
  else Factor(lu, lu->lower, lu->upper, matrix);
}

static void SolveAnyWidth(const EymBandLU *lu, const double *b, double *x)
{
  if (HasWidths(lu, NARROW, NARROW)) SolveNarrow(lu, b, x);
  else if (HasWidths(lu, 15, 11)) SolveWide(lu, 15, 11, b, x);
  else if (HasWidths(lu, 6, 6)) SolveWide(lu, 6, 6, b, x);
  else if (HasWidths(lu, 7, 7)) SolveWide(lu, 7, 7, b, x);
  else if (HasWidths(lu, 15, 15)) SolveWide(lu, 15, 15, b, x);
  else SolveWide(lu, lu->lower, lu->upper, b, x);
}

bool EymBandLUFactor(EymBandLU *lu, const double *matrix)
{
  const double *inverse = lu->L + lu->lower;
  int           bad = 0, negative = 0;

  const unsigned saved = EymFlushSubnormals();
  FactorAnyWidth(lu, matrix);
  EymRestoreSubnormals(saved);
  for (ptrdiff_t i = 0; i < lu->n; i++) {
    bad |= !isnormal(inverse[i * (lu->lower + 1)]);
    negative += signbit(inverse[i * (lu->lower + 1)]) != 0;
  }
  lu->negative_pivots = negative;
  return !bad;
}

void EymBandLUSolve(const EymBandLU *lu, const double *b, double *x)
{
  const unsigned saved = EymFlushSubnormals();

  SolveAnyWidth(lu, b, x);
  EymRestoreSubnormals(saved);
}
