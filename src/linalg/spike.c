/* Spikes: solves with the columns that couple a rank's rows to its neighbours' unknowns, all columns in one sweep. */
#include "shapes.h"
#include "base/subnormals.h"
#include <math.h>
#include <stdbool.h>
#include <string.h>

/* A spike ends where it has fallen this far below 1. */
static const double NEGLIGIBLE = 1e-20;

/* The Jacobian couples through at most this many unknowns on its left and on its right. */
enum { JACOBIAN_LEFT = EYM_HALO + 1, JACOBIAN_RIGHT = EYM_REACH };

typedef struct {
  int lower, upper, count;
} Shape;

INLINE void Subtract(int count, ptrdiff_t k, const double *weights, const double *others, double *sum)
{
#pragma omp simd
  for (int c = 0; c < count; c++) sum[c] -= weights[k] * others[k * count + c];
}

/* row = scale * (row - sum of weights[k] * others[k]), where the others are `rows` consecutive rows. Returns whether
   that is negligible. The sum runs from row `first` in steps of `step`, so that it can take the newest row last. */
INLINE bool Eliminate(int count, int rows, int first, int step, const double *weights, const double *others,
                      double scale, double *row)
{
  double sum[EYM_MOST_BANDS];

  for (int c = 0; c < count; c++) sum[c] = row[c];
  if (__builtin_constant_p(rows)) { /* unrolling the other cases gains nothing, and takes most of a minute to compile */
    UNROLL for (int j = 0; j < rows; j++) Subtract(count, first + j * step, weights, others, sum);
  } else
    for (int j = 0; j < rows; j++) Subtract(count, first + j * step, weights, others, sum);
  for (int c = 0; c < count; c++) row[c] = scale * sum[c];
  for (int c = count - 1; c >= 0; c--)
    if (!(fabs(row[c]) < NEGLIGIBLE)) return false;
  return true;
}

INLINE bool Forward(const EymBandLU *lu, Shape shape, int rows, ptrdiff_t i, double *values)
{
  const double *diagonal = lu->L + i * (shape.lower + 1) + shape.lower;
  return Eliminate(shape.count, rows, 0, 1, diagonal - rows, values + (i - rows) * shape.count, *diagonal,
                   values + i * shape.count);
}

INLINE bool Backward(const EymBandLU *lu, Shape shape, int rows, ptrdiff_t i, double *values)
{
  return Eliminate(shape.count, rows, rows - 1, -1, lu->U + i * shape.upper, values + (i + 1) * shape.count, 1,
                   values + i * shape.count);
}

/* Both sweeps start from the coupling in rows begin .. end - 1, and widen that range until the spike has died out. */
INLINE void Sweep(const EymBandLU *lu, Shape shape, EymSpike *spike)
{
  const ptrdiff_t begin = spike->begin, coupled = spike->end;
  double         *values = spike->values;
  ptrdiff_t       i = begin;

  for (; i < coupled; i++) Forward(lu, shape, (int)(i - begin < shape.lower ? i - begin : shape.lower), i, values);
  for (int quiet = 0; i < lu->n && quiet < shape.lower; i++) {
    memset(values + i * shape.count, 0, shape.count * sizeof *values);
    quiet = Forward(lu, shape, shape.lower, i, values) ? quiet + 1 : 0;
  }
  const ptrdiff_t end = spike->end = i;
  for (; i > begin && end - i < shape.upper; i--) Backward(lu, shape, (int)(end - i), i - 1, values);
  for (int quiet = 0; i > begin || (i > 0 && quiet < shape.upper); i--) {
    if (i <= begin) memset(values + (i - 1) * shape.count, 0, shape.count * sizeof *values);
    quiet = Backward(lu, shape, shape.upper, i - 1, values) ? quiet + 1 : 0;
  }
  spike->begin = i;
}

static double Entry(const EymBandLU *lu, const double *matrix, ptrdiff_t row, ptrdiff_t column)
{
  const ptrdiff_t band = column - row + lu->lower, width = lu->lower + 1 + lu->upper;
  return band >= 0 && band < width ? matrix[row * width + band] : 0;
}

/* Columns first_column .. first_column + size - 1 meet the `size` rows from first_row on. */
static void Compute(const EymBandLU *lu, const double *matrix, ptrdiff_t first_row, ptrdiff_t first_column, int size,
                    EymSpike *spike)
{
  spike->begin = first_row;
  spike->end = first_row + size;
  spike->count = 0;
  for (int c = 0; c < size; c++) {
    bool coupled = false;
    for (ptrdiff_t i = spike->begin; i < spike->end; i++)
      coupled = coupled || Entry(lu, matrix, i, first_column + c) != 0;
    if (coupled) spike->which[spike->count++] = c;
  }
  const int  used = spike->count;
  const bool is_jacobian = lu->lower == JACOBIAN_LOWER && lu->upper == JACOBIAN_UPPER;
  const int  padded = !is_jacobian ? size : used <= JACOBIAN_RIGHT ? JACOBIAN_RIGHT : JACOBIAN_LEFT;
  while (spike->count < padded)
    spike->which[spike->count++] = 0; /* a column of zeros, so that the count is one of those below */
  for (ptrdiff_t i = spike->begin; i < spike->end; i++)
    for (int c = 0; c < spike->count; c++)
      spike->values[i * spike->count + c] = c < used ? Entry(lu, matrix, i, first_column + spike->which[c]) : 0;

  const unsigned saved = EymFlushSubnormals();
  if (lu->lower == 2 && lu->upper == 2) Sweep(lu, (Shape){2, 2, 2}, spike);
  else if (is_jacobian && spike->count == JACOBIAN_LEFT)
    Sweep(lu, (Shape){JACOBIAN_LOWER, JACOBIAN_UPPER, JACOBIAN_LEFT}, spike);
  else if (is_jacobian && spike->count == JACOBIAN_RIGHT)
    Sweep(lu, (Shape){JACOBIAN_LOWER, JACOBIAN_UPPER, JACOBIAN_RIGHT}, spike);
  else Sweep(lu, (Shape){lu->lower, lu->upper, spike->count}, spike);
  EymRestoreSubnormals(saved);
}

void EymBandLULeftSpike(const EymBandLU *lu, const double *matrix, EymSpike *spike)
{
  Compute(lu, matrix, 0, -lu->lower, lu->lower, spike);
}

void EymBandLURightSpike(const EymBandLU *lu, const double *matrix, EymSpike *spike)
{
  Compute(lu, matrix, lu->n - lu->upper, lu->n, lu->upper, spike);
}

void EymSpikeRow(const EymSpike *spike, ptrdiff_t row, int outside, double *response)
{
  memset(response, 0, outside * sizeof *response);
  for (int c = 0; row >= spike->begin && row < spike->end && c < spike->count; c++)
    response[spike->which[c]] += spike->values[row * spike->count + c];
}

void EymSpikeSubtract(const EymSpike *spike, const double *outside, double *x)
{
  double coupled[EYM_MOST_BANDS];

  for (int c = 0; c < spike->count; c++) coupled[c] = outside[spike->which[c]];
  for (ptrdiff_t i = spike->begin; i < spike->end; i++) {
    const double *row = spike->values + i * spike->count;
    double        sum = 0;
    for (int c = 0; c < spike->count; c++) sum += row[c] * coupled[c];
    x[i] -= sum;
  }
}
