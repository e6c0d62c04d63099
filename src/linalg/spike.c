/* Spikes: solves with the columns that couple a rank's rows to its neighbours' unknowns, all columns in one sweep. */
#include "band_lu.h"
#include "base/subnormals.h"
#include <math.h>
#include <stdbool.h>
#include <string.h>

/* A spike ends where it has fallen this far below 1. */
static const double NEGLIGIBLE = 1e-20;

/* row = scale * (row - sum of weights[k] * others[k]), where the others are `rows` consecutive rows of `count` columns.
   Returns whether that is negligible. */
static bool Eliminate(int count, ptrdiff_t rows, const double *weights, const double *others, double scale, double *row)
{
  bool negligible = true;

  for (int c = 0; c < count; c++) {
    double sum = row[c];
    for (ptrdiff_t k = 0; k < rows; k++) sum -= weights[k] * others[k * count + c];
    row[c] = scale * sum;
    negligible = negligible && fabs(row[c]) < NEGLIGIBLE;
  }
  return negligible;
}

static bool Forward(const EymBandLU *lu, EymSpike *spike, ptrdiff_t rows, ptrdiff_t i)
{
  const double *diagonal = lu->L + i * (lu->lower + 1) + lu->lower;
  double       *row = spike->values + i * spike->count;

  return Eliminate(spike->count, rows, diagonal - rows, row - rows * spike->count, *diagonal, row);
}

static bool Backward(const EymBandLU *lu, EymSpike *spike, ptrdiff_t rows, ptrdiff_t i)
{
  double *row = spike->values + i * spike->count;

  return Eliminate(spike->count, rows, lu->U + i * lu->upper, row + spike->count, 1, row);
}

/* Both sweeps start from the coupling in rows begin .. end - 1, and widen that range until the spike has died out. */
static void Sweep(const EymBandLU *lu, EymSpike *spike)
{
  const ptrdiff_t begin = spike->begin, coupled = spike->end, count = spike->count;
  ptrdiff_t       i = begin;

  for (; i < coupled; i++) Forward(lu, spike, i - begin < lu->lower ? i - begin : lu->lower, i);
  for (int quiet = 0; i < lu->n && quiet < lu->lower; i++) {
    memset(spike->values + i * count, 0, count * sizeof(double));
    quiet = Forward(lu, spike, lu->lower, i) ? quiet + 1 : 0;
  }
  const ptrdiff_t end = spike->end = i;
  for (; i > begin && end - i < lu->upper; i--) Backward(lu, spike, end - i, i - 1);
  for (int quiet = 0; i > begin || (i > 0 && quiet < lu->upper); i--) {
    if (i <= begin) memset(spike->values + (i - 1) * count, 0, count * sizeof(double));
    quiet = Backward(lu, spike, end - i < lu->upper ? end - i : lu->upper, i - 1) ? quiet + 1 : 0;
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
  for (ptrdiff_t i = spike->begin; i < spike->end; i++)
    for (int c = 0; c < spike->count; c++)
      spike->values[i * spike->count + c] = Entry(lu, matrix, i, first_column + spike->which[c]);

  const unsigned saved = EymFlushSubnormals();
  Sweep(lu, spike);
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
    response[spike->which[c]] = spike->values[row * spike->count + c];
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
