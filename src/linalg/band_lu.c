#include "shapes.h"
#include "base/subnormals.h"
#include <float.h>
#include <math.h>

#define WITH_SHAPE(lu, function, ...)                                          \
  do {                                                                         \
    const unsigned saved = EymFlushSubnormals();                               \
    if ((lu)->lower == 2 && (lu)->upper == 2) function(lu, 2, 2, __VA_ARGS__); \
    else if ((lu)->lower == JACOBIAN_LOWER && (lu)->upper == JACOBIAN_UPPER)   \
      function(lu, JACOBIAN_LOWER, JACOBIAN_UPPER, __VA_ARGS__);               \
    else function(lu, (lu)->lower, (lu)->upper, __VA_ARGS__);                  \
    EymRestoreSubnormals(saved);                                               \
  } while (0)

enum { STRETCHES = 4 };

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
    if (k < skip || (lower > 2 && row[k] == 0)) continue;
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
  const int       stretches = lower == 2 && lu->n >= 1024 ? STRETCHES : 1;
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

INLINE void Push(int count, double *recent, double value)
{
  UNROLL for (int k = count - 1; k > 0; k--) recent[k] = recent[k - 1];
  recent[0] = value;
}

/* The latest unknowns stay in registers, and the very latest enters each sum last: only one operation waits for the row
 * before. */
INLINE void Solve(const EymBandLU *lu, int lower, int upper, const double *b, double *x)
{
  double before[EYM_MOST_BANDS] = {0}, after[EYM_MOST_BANDS] = {0};

  for (ptrdiff_t i = 0; i < lu->n; i++) {
    const double *L = lu->L + i * (lower + 1);
    double        sum = b[i];
    UNROLL for (int k = 0; k < lower - 1; k++) sum -= L[k] * before[lower - 1 - k];
    const double partial = sum * L[lower], weight = L[lower - 1] * L[lower];
    x[i] = -weight * before[0] + partial;
    Push(lower, before, x[i]);
  }
  for (ptrdiff_t i = lu->n - 1; i >= 0; i--) {
    const double *U = lu->U + i * upper;
    double        sum = x[i];
    UNROLL for (int j = upper - 1; j >= 0; j--) sum -= U[j] * after[j];
    x[i] = sum;
    Push(upper, after, sum);
  }
}

void EymBandLUFactor(EymBandLU *lu, const double *matrix)
{
  WITH_SHAPE(lu, Factor, matrix);
}

void EymBandLUSolve(const EymBandLU *lu, const double *b, double *x)
{
  WITH_SHAPE(lu, Solve, b, x);
}

int EymBandLUNegativePivots(const EymBandLU *lu)
{
  int count = 0;

  for (ptrdiff_t i = 0; i < lu->n; i++) count += lu->L[i * (lu->lower + 1) + lu->lower] < 0;
  return count;
}
