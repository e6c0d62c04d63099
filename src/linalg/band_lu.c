#include "band_lu.h"
#include "scheme.h"
#include "subnormals.h"
#include <math.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 32")

/* The two shapes that carry the work get code with their loops unrolled: the diffusion, and the Jacobian in (A, W). */
enum { JACOBIAN_LOWER = 2 * EYM_HALO - 1, JACOBIAN_UPPER = 2 * EYM_START_REACH + 1 };
#define WITH_SHAPE(lu, function, ...)                                                                                                      \
  do {                                                                                                                                     \
    const unsigned saved = EymFlushSubnormals();                                                                                           \
    if ((lu)->lower == 2 && (lu)->upper == 2) function(lu, 2, 2, __VA_ARGS__);                                                             \
    else if ((lu)->lower == JACOBIAN_LOWER && (lu)->upper == JACOBIAN_UPPER) function(lu, JACOBIAN_LOWER, JACOBIAN_UPPER, __VA_ARGS__);    \
    else function(lu, (lu)->lower, (lu)->upper, __VA_ARGS__);                                                                              \
    EymRestoreSubnormals(saved);                                                                                                           \
  } while (0)

enum { MAX_BANDS = 128 };

/* A spike ends where it has fallen this far below 1. */
static const double NEGLIGIBLE = 1e-20;

/* `skip` bands of the row lie left of the first column. */
INLINE void FactorRow(int lower, int upper, int skip, const double *restrict entries, double *restrict L, double *restrict U)
{
  double row[MAX_BANDS];

  UNROLL for (int k = 0; k <= lower + upper; k++) row[k] = k < skip ? 0 : entries[k];
  UNROLL for (int k = 0; k < lower; k++)
  {
    L[k] = row[k];
    if (k < skip || (lower > 2 && row[k] == 0)) continue;
    UNROLL for (int j = 0; j < upper; j++) row[k + 1 + j] -= row[k] * U[(k - lower) * upper + j];
  }
  L[lower]                                    = 1 / row[lower];
  UNROLL for (int j = 0; j < upper; j++) U[j] = row[lower + 1 + j] * L[lower];
}

/* The march spends its solve here, waiting for one division after another, so the last two rows of U stay in registers. */
static void FactorFiveBands(ptrdiff_t n, const double *restrict a, double *restrict L, double *restrict U)
{
  double older[2] = {0, 0}, last[2] = {0, 0};

  for (ptrdiff_t i = 0; i < n; i++, a += 5, L += 3, U += 2) {
    const double near = a[1] - a[0] * older[0], pivot = (a[2] - a[0] * older[1]) - near * last[0];
    older[0] = last[0];
    older[1] = last[1];
    U[0] = last[0] = (a[3] - near * last[1]) / pivot;
    L[2]           = 1 / pivot;
    U[1] = last[1] = a[4] * L[2];
    L[0]           = a[0];
    L[1]           = near;
  }
}

INLINE void Factor(EymBandLU *lu, int lower, int upper, const double *matrix)
{
  const ptrdiff_t width = lower + 1 + upper;
  ptrdiff_t       i     = 0;

  if (lower == 2 && upper == 2) {
    FactorFiveBands(lu->n, matrix, lu->L, lu->U);
    return;
  }
  for (; i < lower && i < lu->n; i++)
    FactorRow(lower, upper, lower - (int)i, matrix + i * width, lu->L + i * (lower + 1), lu->U + i * upper);
  for (; i < lu->n; i++) FactorRow(lower, upper, 0, matrix + i * width, lu->L + i * (lower + 1), lu->U + i * upper);
}

INLINE void Push(int count, double *recent, double value)
{
  UNROLL for (int k = count - 1; k > 0; k--) recent[k] = recent[k - 1];
  recent[0]                                            = value;
}

/* The latest unknowns stay in registers, and the very latest enters each sum last: only one operation waits for the row before. */
INLINE void Solve(const EymBandLU *lu, int lower, int upper, const double *b, double *x)
{
  double before[MAX_BANDS] = {0}, after[MAX_BANDS] = {0};

  for (ptrdiff_t i = 0; i < lu->n; i++) {
    const double *L   = lu->L + i * (lower + 1);
    double        sum = b[i];
    UNROLL for (int k = 0; k < lower - 1; k++) sum -= L[k] * before[lower - 1 - k];
    const double partial = sum * L[lower], weight = L[lower - 1] * L[lower];
    x[i] = -weight * before[0] + partial;
    Push(lower, before, x[i]);
  }
  for (ptrdiff_t i = lu->n - 1; i >= 0; i--) {
    const double *U   = lu->U + i * upper;
    double        sum = x[i];
    UNROLL for (int j = upper - 1; j >= 0; j--) sum -= U[j] * after[j];
    x[i] = sum;
    Push(upper, after, sum);
  }
}

/* row -= sum over k of weights[k] * others[k], where the others are `count` consecutive rows. */
INLINE void SubtractRows(int columns, ptrdiff_t count, const double *weights, const double *restrict others, double *restrict row)
{
  double sum[MAX_BANDS];

  for (int c = 0; c < columns; c++) sum[c] = row[c];
  for (ptrdiff_t k = 0; k < count; k++) {
    if (weights[k] == 0) continue;
#pragma omp simd
    for (int c = 0; c < columns; c++) sum[c] -= weights[k] * others[k * columns + c];
  }
  for (int c = 0; c < columns; c++) row[c] = sum[c];
}

INLINE int IsNegligible(int columns, const double *row)
{
  for (int c = 0; c < columns; c++)
    if (!(fabs(row[c]) < NEGLIGIBLE)) return 0;
  return 1;
}

/* Forward substitution in row i, with the spike zero above row `begin`. */
INLINE void Forward(const EymBandLU *lu, int lower, int columns, ptrdiff_t i, ptrdiff_t begin, double *row)
{
  const double   *L     = lu->L + i * (lower + 1);
  const ptrdiff_t count = i - begin < lower ? i - begin : lower;

  SubtractRows(columns, count, L + lower - count, row - count * columns, row);
  for (int c = 0; c < columns; c++) row[c] *= L[lower];
}

/* Back substitution in row i, with the spike zero from row `end` on. */
INLINE void Backward(const EymBandLU *lu, int upper, int columns, ptrdiff_t i, ptrdiff_t end, double *row)
{
  SubtractRows(columns, end - 1 - i < upper ? end - 1 - i : upper, lu->U + i * upper, row + columns, row);
}

INLINE void LeftSpike(const EymBandLU *lu, int lower, int upper, const double *matrix, EymSpike *spike)
{
  ptrdiff_t i = 0;

  for (int quiet = 0; i < lu->n && quiet < lower; i++) {
    double *row = spike->values + i * lower;
    for (int c = 0; c < lower; c++) row[c] = c >= i ? matrix[i * (lower + 1 + upper) + c - i] : 0;
    Forward(lu, lower, lower, i, 0, row);
    quiet = IsNegligible(lower, row) ? quiet + 1 : 0;
  }
  spike->begin = 0;
  spike->end   = i;
  while (i--) Backward(lu, upper, lower, i, spike->end, spike->values + i * lower);
}

INLINE void RightSpike(const EymBandLU *lu, int lower, int upper, const double *matrix, EymSpike *spike)
{
  const ptrdiff_t n = lu->n, coupled = n - upper;
  ptrdiff_t       i;

  for (i = coupled; i < n; i++) {
    double *row = spike->values + i * upper;
    for (int c = 0; c < upper; c++) row[c] = n + c - i <= upper ? matrix[i * (lower + 1 + upper) + lower + n + c - i] : 0;
    Forward(lu, lower, upper, i, coupled, row);
  }
  for (int quiet = 0; i > 0 && quiet < upper;) {
    double *row = spike->values + --i * upper;
    for (int c = 0; i < coupled && c < upper; c++) row[c] = 0;
    Backward(lu, upper, upper, i, n, row);
    quiet = IsNegligible(upper, row) ? quiet + 1 : 0;
  }
  spike->begin = i;
  spike->end   = n;
}

void EymBandLUFactor(EymBandLU *lu, const double *matrix)
{
  WITH_SHAPE(lu, Factor, matrix);
}

void EymBandLUSolve(const EymBandLU *lu, const double *b, double *x)
{
  WITH_SHAPE(lu, Solve, b, x);
}

void EymBandLULeftSpike(const EymBandLU *lu, const double *matrix, EymSpike *spike)
{
  WITH_SHAPE(lu, LeftSpike, matrix, spike);
}

void EymBandLURightSpike(const EymBandLU *lu, const double *matrix, EymSpike *spike)
{
  WITH_SHAPE(lu, RightSpike, matrix, spike);
}

void EymSpikeSubtract(const EymSpike *spike, int columns, const double *outside, double *x)
{
  for (ptrdiff_t i = spike->begin; i < spike->end; i++) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int c = 0; c < columns; c++) sum += spike->values[i * columns + c] * outside[c];
    x[i] -= sum;
  }
}
