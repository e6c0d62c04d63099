/* Numbers that sum up a state of the evolution. */
#include "base/log.h"
#include "fields.h"

enum { MEASURE_FLOPS = 25 };

/* Between the points A is taken from the parabola through three. m has no halo, so the ranks pool these. */
static PetscErrorCode RefineMinimum(const EymWave *wave, double least, EymMeasures *measures)
{
  const EymGrid *grid = wave->grid;
  double         point = INFINITY, A[3] = {0};

  PetscFunctionBeginUser;
  for (ptrdiff_t i = 0; least == measures->min_A && i < grid->n && isinf(point); i++)
    if (MetricAt(wave, i) <= least) point = (double)(grid->first + i);
  PetscCall(EymGridReduce(grid, 1, MPI_MIN, &point));
  if (!(point > 0 && point < (double)grid->domain.cells)) point = fmin(point, (double)grid->domain.cells);
  else {
    for (ptrdiff_t k = 0, i = (ptrdiff_t)point - grid->first - 1; k < 3; k++, i++)
      if (i >= 0 && i < grid->n) A[k] = MetricAt(wave, i);
    PetscCall(EymGridReduce(grid, 3, MPI_SUM, A));

    const double slope = (A[2] - A[0]) / 2, bend = A[2] - 2 * A[1] + A[0], shift = bend > 0 ? -slope / bend : 0;
    point += shift;
    measures->min_A += slope * shift / 2;
  }
  measures->r_min_A = wave->core * sinh(point * grid->h);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWaveMeasure(const EymWave *wave, int flag, EymMeasures *measures, EymWaveMeasures *own)
{
  const EymGrid  *grid = wave->grid;
  const ptrdiff_t last = grid->n - 1;
  double          min_A = INFINITY, speed = 0, ripple = 0, height = 0, sum = 0;

  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_MEASURE));
  /* A maximum can drop a NaN; a sum cannot. */
#pragma omp simd reduction(max : speed, ripple, height) reduction(min : min_A) reduction(+ : sum)
  for (ptrdiff_t i = 0; i <= last; i++) {
    const double A = MetricAt(wave, i), c = SigmaAt(wave, i) * fabs(A) * wave->xi_r[i];

    min_A = Min(min_A, A);
    speed = Max(speed, c);
    ripple = Max(ripple, fabs(Sixth(wave->w + i)));
    height = Max(height, fabs(wave->w[i]));
    sum += c;
  }
  PetscCall(EymLogEnd(EYM_LOG_MEASURE, MEASURE_FLOPS * (double)grid->n));

  /* What only one end knows also travels as a maximum. */
  enum { BROKEN, FLAG, SPEED, MINUS_A, RIPPLE, HEIGHT, B, MASS, SIGMA, FLUX, COUNT };
  double most[COUNT] = {!isfinite(sum), flag != 0, speed,     -min_A,    ripple,
                        height,         -INFINITY, -INFINITY, -INFINITY, -INFINITY};
  if (grid->first == 0) most[B] = Second(wave->w) / (2 * Sq(wave->core * grid->h));
  if (EymGridOwnsEnd(grid)) {
    most[MASS] = MassAt(wave, last);
    most[SIGMA] = SigmaAt(wave, last);
    most[FLUX] = -2 * SigmaAt(wave, last) * Sq(MetricAt(wave, last)) * wave->Pi[last] * SlopeAt(wave, last);
  }
  PetscCall(EymGridReduce(grid, COUNT, MPI_MAX, most));
  *measures = (EymMeasures){.flagged = most[FLAG] > 0};
  if (most[BROKEN] > 0) PetscFunctionReturn(PETSC_SUCCESS);

  *measures = (EymMeasures){.finite = true,
                            .flagged = measures->flagged,
                            .crossing = grid->h / most[SPEED],
                            .step_share = 1,
                            .mass = most[MASS],
                            .min_A = -most[MINUS_A],
                            .b = most[B],
                            .other_rate = most[SIGMA]};
  *own = (EymWaveMeasures){.roughness = most[HEIGHT] > 0 ? most[RIPPLE] / most[HEIGHT] : 0, .flux = most[FLUX]};
  PetscCall(RefineMinimum(wave, min_A, measures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With |W| = 1 - c / r the mass density falls like r^-4. */
PetscErrorCode EymWaveTail(const EymWave *wave, double *mass)
{
  const ptrdiff_t i = wave->grid->n - 1;

  PetscFunctionBeginUser;
  *mass = 0;
  if (EymGridOwnsEnd(wave->grid))
    *mass = wave->r[i] / 3 * EymMassDensity(MetricAt(wave, i) * Sq(SlopeAt(wave, i)), PotentialAt(wave, i));
  PetscCall(EymGridReduce(wave->grid, 1, MPI_SUM, mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}
