#include "numerics/linalg/band_lu.h"
#include "base/subnormals.h"
#include "lanes.h"
#include <math.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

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

INLINE bool Factor(EymBandLU *lu, int lower, int upper, const double *matrix)
{
  const ptrdiff_t n = lu->n;
  double         *L = lu->L, *U = lu->U;
  int             negative = 0;
  bool            sound = true;

  for (ptrdiff_t i = 0; i < n; i++, matrix += lower + 1 + upper, L += lower + 1, U += upper) {
    if (i < lower) FactorRow(lower, upper, lower - (int)i, matrix, L, U);
    else FactorRow(lower, upper, 0, matrix, L, U);
    sound &= isnormal(L[lower]) != 0;
    negative += signbit(L[lower]) != 0;
  }
  lu->negative_pivots = negative;
  return sound;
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
static bool FactorAnyWidth(EymBandLU *lu, const double *matrix)
{
  if (HasWidths(lu, NARROW, NARROW)) return Factor(lu, NARROW, NARROW, matrix);
  if (HasWidths(lu, 15, 11)) return Factor(lu, 15, 11, matrix);
  if (HasWidths(lu, 6, 6)) return Factor(lu, 6, 6, matrix);
  if (HasWidths(lu, 7, 7)) return Factor(lu, 7, 7, matrix);
  if (HasWidths(lu, 15, 15)) return Factor(lu, 15, 15, matrix);
  return Factor(lu, lu->lower, lu->upper, matrix);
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

size_t EymBandLUSize(ptrdiff_t n, int lower, int upper)
{
  const EymBandLU lu = {.n = n, .lower = lower, .upper = upper};
  return IsInLanes(&lu) ? (StretchLength(&lu) * (2 * NARROW + 2) + 1) * EYM_LANES : n * (lower + 1 + upper);
}

EymBandLU EymBandLUIn(double *storage, ptrdiff_t n, int lower, int upper)
{
  EymBandLU lu = {.n = n, .lower = lower, .upper = upper, .L = storage};
  ptrdiff_t rows = n;

  if (IsInLanes(&lu)) { /* no vector straddles two cache lines */
    lu.L += EYM_LANES - (uintptr_t)storage / sizeof(double) % EYM_LANES;
    rows = StretchLength(&lu) * EYM_LANES;
  }
  lu.U = lu.L + rows * (lower + 1);
  lu.work = lu.U + rows * upper;
  return lu;
}

bool EymBandLUFactor(EymBandLU *lu, const double *matrix)
{
  const unsigned saved = EymFlushSubnormals();
  const bool     sound = IsInLanes(lu) ? EymFactorInLanes(lu, matrix) : FactorAnyWidth(lu, matrix);

  EymRestoreSubnormals(saved);
  return sound;
}

void EymBandLUSolve(const EymBandLU *lu, const double *b, double *x)
{
  const unsigned saved = EymFlushSubnormals();

  if (IsInLanes(lu)) EymSolveInLanes(lu, b, x);
  else SolveAnyWidth(lu, b, x);
  EymRestoreSubnormals(saved);
}
