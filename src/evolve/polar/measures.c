/* Numbers that sum up a state of the evolution. */
#include "base/log.h"
#include "evolve/polar/fields.h"
#include "numerics/grid/curve.h"

enum { MEASURE_FLOPS = 40 }; /* for a point */

/* Between the points A is interpolated. m has no halo, so the ranks pool the values. */
static PetscErrorCode RefineMinimum(const EymWave *wave, double least, EymMeasures *measures)
{
  enum { MIDDLE = EYM_PEAK_POINTS / 2 };
  const EymGrid *grid = wave->grid;
  double         point = INFINITY, A[EYM_PEAK_POINTS] = {0}, shift = 0;

  PetscFunctionBeginUser;
  for (ptrdiff_t i = 0; least == measures->min_A && i < grid->n && isinf(point); i++)
    if (MetricAt(wave, i) <= least) point = (double)(grid->first + i);
  PetscCall(EymGridReduce(grid, 1, MPI_MIN, &point));
  if (point >= MIDDLE && point <= (double)grid->domain.cells - MIDDLE) {
    for (ptrdiff_t k = 0, i = (ptrdiff_t)point - grid->first - MIDDLE; k < EYM_PEAK_POINTS; k++, i++)
      if (i >= 0 && i < grid->n) A[k] = MetricAt(wave, i);
    PetscCall(EymGridReduce(grid, EYM_PEAK_POINTS, MPI_SUM, A));
    measures->min_A = EymPeak((const double[]){-2, -1, 0, 1, 2}, A, MIDDLE, -1, &shift);
  }
  measures->r_min_A = wave->core * sinh((fmin(point, (double)grid->domain.cells) + shift) * grid->h);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWaveMeasure(const EymWave *wave, int flag, EymMeasures *measures, EymWaveMeasures *own)
{
  const EymGrid  *grid = wave->grid;
  const ptrdiff_t last = grid->n - 1;
  const double    centre = EYM_CENTRAL_FRACTION * wave->core;
  double          min_A = INFINITY, speed = 0, ripple = 0, central_ripple = 0, energy = 0, sum = 0;

  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_MEASURE));
  /* A maximum can drop a NaN; a sum cannot. */
#pragma omp simd reduction(max : speed, ripple, central_ripple, energy) reduction(min : min_A) reduction(+ : sum)
  for (ptrdiff_t i = 0; i <= last; i++) {
    const double A = MetricAt(wave, i), c = SigmaAt(wave, i) * fabs(A) * wave->xi_r[i];
    const double shortest = fabs(Eighth(wave->w + i)) * wave->xi_r[i];

    min_A = Min(min_A, A);
    speed = Max(speed, c);
    ripple = Max(ripple, shortest);
    central_ripple = Max(central_ripple, wave->r[i] < centre ? shortest : 0);
    energy = Max(energy, EymWaveEnergy(wave->slope[i], wave->Pi[i]));
    sum += c;
  }
  PetscCall(EymLogEnd(EYM_LOG_MEASURE, MEASURE_FLOPS * (double)grid->n));

  /* What only one end knows also travels as a maximum. */
  enum { BROKEN, FLAG, SPEED, MINUS_A, RIPPLE, CENTRAL_RIPPLE, ENERGY, B, MASS, SIGMA, FLUX, PULL, COUNT };
  double most[COUNT] = {!isfinite(sum), flag != 0, speed, -min_A, ripple, central_ripple, energy};
  for (int k = B; k < COUNT; k++) most[k] = -INFINITY;
  if (grid->first == 0) most[B] = CentralCurvature(wave);
  if (EymGridOwnsEnd(grid)) {
    most[MASS] = MassAt(wave, last);
    most[SIGMA] = SigmaAt(wave, last);
    most[FLUX] = -2 * SigmaAt(wave, last) * Sq(MetricAt(wave, last)) * wave->Pi[last] * wave->slope[last];
    most[PULL] = PullAt(wave, last);
  }
  PetscCall(EymGridReduce(grid, COUNT, MPI_MAX, most));
  *measures = (EymMeasures){.flagged = most[FLAG] > 0};
  if (most[BROKEN] > 0) PetscFunctionReturn(PETSC_SUCCESS);

  *measures = (EymMeasures){.finite = true,
                            .flagged = measures->flagged,
                            .crossing = grid->h / most[SPEED],
                            .step_fraction = 1,
                            .mass = most[MASS],
                            .min_A = -most[MINUS_A],
                            .b = most[B],
                            .other_rate = most[SIGMA]};
  *own = (EymWaveMeasures){.steepness = sqrt(most[ENERGY]),
                           .ripple = most[RIPPLE] / grid->h,
                           .central_ripple = most[CENTRAL_RIPPLE] / grid->h,
                           .flux = most[FLUX],
                           .pull = most[PULL]};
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
    *mass = wave->r[i] / 3 * EymMassDensity(MetricAt(wave, i) * Sq(wave->slope[i]), PotentialAt(wave, i));
  PetscCall(EymGridReduce(wave->grid, 1, MPI_SUM, mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}
