/* Spikes: solves with the columns that couple a rank's rows to its neighbours' unknowns, all columns in one sweep. */
#include "linalg/band_lu.h"
#include "base/subnormals.h"
#include <math.h>
#include <stdbool.h>
#include <string.h>

/* A spike ends where it has fallen this far below 1. */
static const double NEGLIGIBLE = 1e-20;

#define INLINE static inline __attribute__((always_inline))

/* The columns are worked on in groups, one in each lane of a vector. */
typedef double Lanes __attribute__((vector_size(EYM_SPIKE_LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

/* row = scale * (row - the sum of weights times rows), over the `rows` rows that lie before this one in the sweep. The
   nearest enters last, and has the first weight. `step` is -1 forwards and 1 backwards. A row that is not `coupled`
   starts from zero. Returns whether the result is negligible. */
INLINE bool Eliminate(ptrdiff_t width, ptrdiff_t rows, ptrdiff_t step, const double *weights, double scale,
                      bool coupled, double *row)
{
  for (double *group = row; group < row + width; group += EYM_SPIKE_LANES) {
    Lanes sum = {0};

    if (coupled) sum = scale * *(Lanes *)group;

    for (ptrdiff_t k = rows; k > 0; k--)
      sum -= scale * weights[(k - 1) * step] * *(const Lanes *)(group + k * step * width);
    *(Lanes *)group = sum;
  }
  for (ptrdiff_t c = 0; c < width; c++)
    if (!(fabs(row[c]) < NEGLIGIBLE)) return false;
  return true;
}

/* Both sweeps start from the coupling in rows begin .. end - 1, and widen that range until the spike has died out. */
INLINE void Sweep(const EymBandLU *lu, ptrdiff_t lower, ptrdiff_t upper, ptrdiff_t width, EymSpike *spike)
{
  const ptrdiff_t begin = spike->begin, n = lu->n;
  const double   *diagonal = lu->L + begin * (lower + 1) + lower, *U = lu->U;
  double         *values = spike->values;
  ptrdiff_t       i = begin;

  for (; i < spike->end; i++, diagonal += lower + 1)
    Eliminate(width, i - begin < lower ? i - begin : lower, -1, diagonal - 1, *diagonal, true, values + i * width);
  for (int quiet = 0; i < n && quiet < lower; i++, diagonal += lower + 1)
    quiet = Eliminate(width, lower, -1, diagonal - 1, *diagonal, false, values + i * width) ? quiet + 1 : 0;

  const ptrdiff_t end = spike->end = i;
  for (i--; i >= begin && end - 1 - i < upper; i--)
    Eliminate(width, end - 1 - i, 1, U + i * upper, 1, true, values + i * width);
  for (int quiet = 0; i >= begin || (i >= 0 && quiet < upper); i--)
    quiet = Eliminate(width, upper, 1, U + i * upper, 1, i >= begin, values + i * width) ? quiet + 1 : 0;
  spike->begin = i + 1;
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
  spike->width = (spike->count + EYM_SPIKE_LANES - 1) / EYM_SPIKE_LANES * EYM_SPIKE_LANES;
  for (ptrdiff_t i = spike->begin; i < spike->end; i++)
    for (int c = 0; c < spike->width; c++)
      spike->values[i * spike->width + c] = c < spike->count ? Entry(lu, matrix, i, first_column + spike->which[c]) : 0;

  const unsigned saved = EymFlushSubnormals();
  if (lu->lower == 2 && lu->upper == 2 && spike->count)
    Sweep(lu, 2, 2, EYM_SPIKE_LANES, spike); /* the march's, unrolled */
  else if (spike->count) Sweep(lu, lu->lower, lu->upper, spike->width, spike);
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
    response[spike->which[c]] = spike->values[row * spike->width + c];
}

void EymSpikeSubtract(const EymSpike *spike, const double *outside, double *x)
{
  double          coupled[EYM_MOST_BANDS] = {0};
  const ptrdiff_t width = spike->width;

  for (int c = 0; c < spike->count; c++) coupled[c] = outside[spike->which[c]];
  for (ptrdiff_t c = 0; c < width; c += EYM_SPIKE_LANES) {
    const Lanes factors = *(const Lanes *)(coupled + c);

    for (ptrdiff_t i = spike->begin; i < spike->end; i++) {
      const Lanes terms = factors * *(const Lanes *)(spike->values + i * width + c);
      x[i] -= (terms[0] + terms[1]) + (terms[2] + terms[3]);
    }
  }
}
