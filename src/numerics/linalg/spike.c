/* Spikes: solves with the columns that couple a rank's rows to its neighbours' unknowns, all columns in one sweep. */
#include "lanes.h"
#include "base/subnormals.h"
#include <math.h>
#include <stdbool.h>
#include <string.h>

/* A spike ends where it has fallen this far below 1. */
static const double NEGLIGIBLE = 1e-20;

#define INLINE static inline __attribute__((always_inline))

/* row = scale * (row - the sum of weights times rows), over the `rows` rows that lie before this one in the sweep. The
   nearest enters last, and has the first weight; the weights lie `apart`. `step` is -1 forwards and 1 backwards. A row
   that is not `coupled` starts from zero. The columns are worked on in groups, one in each lane. Returns whether the
   result is negligible. */
INLINE bool Eliminate(ptrdiff_t width, ptrdiff_t rows, ptrdiff_t step, const double *weights, ptrdiff_t apart,
                      double scale, bool coupled, double *row)
{
  for (double *group = row; group < row + width; group += EYM_LANES) {
    Lanes sum = {0};

    if (coupled) sum = scale * *(Lanes *)group;

    for (ptrdiff_t k = rows; k > 0; k--)
      sum -= scale * weights[(k - 1) * step * apart] * *(const Lanes *)(group + k * step * width);
    *(Lanes *)group = sum;
  }
  for (ptrdiff_t c = 0; c < width; c++)
    if (!(fabs(row[c]) < NEGLIGIBLE)) return false;
  return true;
}

typedef struct {
  ptrdiff_t lower, upper, width; /* of the factors, and of the spike */
  bool      in_lanes;
} Shape;

INLINE bool Forward(const EymBandLU *lu, Shape shape, ptrdiff_t i, ptrdiff_t rows, bool coupled, double *values)
{
  const ptrdiff_t apart = shape.in_lanes ? EYM_LANES : 1;
  const double   *L = lu->L + (shape.in_lanes ? PlaceInLanes(lu, shape.lower + 1, i) : i * (shape.lower + 1));
  const double   *diagonal = L + shape.lower * apart;

  return Eliminate(shape.width, rows, -1, diagonal - apart, apart, *diagonal, coupled, values + i * shape.width);
}

INLINE bool Backward(const EymBandLU *lu, Shape shape, ptrdiff_t i, ptrdiff_t rows, bool coupled, double *values)
{
  const double *U = lu->U + (shape.in_lanes ? PlaceInLanes(lu, shape.upper, i) : i * shape.upper);

  return Eliminate(shape.width, rows, 1, U, shape.in_lanes ? EYM_LANES : 1, 1, coupled, values + i * shape.width);
}

/* Both sweeps start from the coupling in rows begin .. end - 1, and widen that range until the spike has died out. */
INLINE void Sweep(const EymBandLU *lu, Shape shape, EymSpike *spike)
{
  const ptrdiff_t begin = spike->begin, lower = shape.lower, upper = shape.upper;
  double         *values = spike->values;
  ptrdiff_t       i = begin;

  for (; i < spike->end; i++) Forward(lu, shape, i, i - begin < lower ? i - begin : lower, true, values);
  for (int quiet = 0; i < lu->n && quiet < lower; i++)
    quiet = Forward(lu, shape, i, lower, false, values) ? quiet + 1 : 0;

  const ptrdiff_t end = spike->end = i;
  for (i--; i >= begin && end - 1 - i < upper; i--) Backward(lu, shape, i, end - 1 - i, true, values);
  for (int quiet = 0; i >= begin || (i >= 0 && quiet < upper); i--)
    quiet = Backward(lu, shape, i, upper, i >= begin, values) ? quiet + 1 : 0;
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
  spike->width = (spike->count + EYM_LANES - 1) / EYM_LANES * EYM_LANES;
  for (ptrdiff_t i = spike->begin; i < spike->end; i++)
    for (int c = 0; c < spike->width; c++)
      spike->values[i * spike->width + c] = c < spike->count ? Entry(lu, matrix, i, first_column + spike->which[c]) : 0;
  if (!spike->count) return;

  const unsigned saved = EymFlushSubnormals();
  if (IsInLanes(lu)) Sweep(lu, (Shape){NARROW, NARROW, EYM_LANES, true}, spike); /* the march's are unrolled */
  else if (lu->lower == NARROW && lu->upper == NARROW) Sweep(lu, (Shape){NARROW, NARROW, EYM_LANES, false}, spike);
  else Sweep(lu, (Shape){lu->lower, lu->upper, spike->width, false}, spike);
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
  for (ptrdiff_t c = 0; c < width; c += EYM_LANES) {
    const Lanes factors = *(const Lanes *)(coupled + c);

    for (ptrdiff_t i = spike->begin; i < spike->end; i++) {
      const Lanes terms = factors * *(const Lanes *)(spike->values + i * width + c);
      x[i] -= (terms[0] + terms[1]) + (terms[2] + terms[3]);
    }
  }
}
