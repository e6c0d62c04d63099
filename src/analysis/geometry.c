/* Circular orbits are the zeros of two functions of r. */
#include "numerics/grid/curve.h"
#include "metric.h"
#include "theory/equations.h"

/* So many halvings, or golden sections, take a step down to rounding. */
enum { SEARCH_STEPS = 48 };

typedef double Condition(EymMetric at);

/* r f' = 2f */
static double OfRing(EymMetric at)
{
  return at.P;
}

/* f f'' + 3 f f' / r = 2 f'^2 */
static double OfMarginalOrbit(EymMetric at)
{
  return at.A * at.P_x + (4 * at.kinetic - 2 * at.G) * at.P;
}

typedef struct {
  const EymStretch *stretch;
  Condition        *condition;
  double            sign;
} Question;

static double Ask(const void *context, double distance)
{
  const Question *question = context;

  return question->sign * question->condition(EymMetricAt(question->stretch, distance));
}

static double Bisect(const EymStretch *stretch, Condition *condition, double low, double high)
{
  return EymBisect(Ask, &(Question){stretch, condition, 1}, low, high, SEARCH_STEPS);
}

/* Two zeros may lie within one step. The samples then have a dip towards 0 that is deeper than it is far from 0. */
static PetscErrorCode FindZeros(const EymStretch *stretch, const EymRecord *distances, Condition *condition,
                                EymRecord *zeros)
{
  const double *d = distances->values;
  double        values[3] = {0}; /* at the last three distances */

  PetscFunctionBeginUser;
  for (int i = 0; i < distances->rows; i++) {
    memmove(values, values + 1, 2 * sizeof *values);
    values[2] = condition(EymMetricAt(stretch, d[i]));

    const double sign = values[1] > 0 ? 1 : -1, nearest = sign * values[1];
    if (i > 0 && (values[2] > 0) != (values[1] > 0))
      PetscCall(EymRecordAppend(zeros, 1, (const double[]){Bisect(stretch, condition, d[i - 1], d[i])}));
    if (i < 2 || nearest >= sign * values[0] || nearest > sign * values[2] ||
        3 * nearest > sign * (values[0] + values[2]))
      continue;

    const double dip = EymMinimize(Ask, &(Question){stretch, condition, sign}, d[i - 2], d[i], SEARCH_STEPS);
    if (sign * condition(EymMetricAt(stretch, dip)) >= 0) continue;
    PetscCall(EymRecordAppend(zeros, 1, (const double[]){Bisect(stretch, condition, d[i - 2], dip)}));
    PetscCall(EymRecordAppend(zeros, 1, (const double[]){Bisect(stretch, condition, dip, d[i])}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A ring is stable where f / r^2 has a minimum. Particles only circle where 0 < r f' < 2f. */
static PetscErrorCode Survey(const EymStretch *stretch, EymCircularOrbits *orbits, EymRecord *table)
{
  EymRecord distances = {0}, rings = {0}, marginal = {0};

  PetscFunctionBeginUser;
  PetscCall(EymStretchDistances(stretch, &distances));
  PetscCall(FindZeros(stretch, &distances, OfRing, &rings));
  PetscCall(FindZeros(stretch, &distances, OfMarginalOrbit, &marginal));
  for (int k = 0; k < rings.rows; k++) {
    const EymMetric at = EymMetricAt(stretch, rings.values[k]);

    const double row[RING_COLUMNS] = {at.r, at.r / (at.sigma * sqrt(at.A)), at.P_x > 0,
                                      at.sigma / at.r * sqrt(fmax(-at.A * at.P_x / 2, 0))};

    PetscCall(EymRecordAppend(&orbits->rings, RING_COLUMNS, row));
  }
  for (int k = 0; k < marginal.rows; k++) {
    const EymMetric at = EymMetricAt(stretch, marginal.values[k]);

    if (at.G > 0 && at.P < 0) PetscCall(EymRecordAppend(&orbits->marginal, 1, &at.r));
  }
  if (table) PetscCall(EymTabulateGeometry(stretch, &distances, table));
  PetscCall(EymRecordDestroy(&distances));
  PetscCall(EymRecordDestroy(&rings));
  PetscCall(EymRecordDestroy(&marginal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Inside the jump sigma is 1 at the centre, since it diverges on the way to infinity. */
static PetscErrorCode SurveyInsideJump(const EymBackground *background, EymCircularOrbits *orbits, EymRecord *table)
{
  EymCircularOrbits inside = {0};

  PetscFunctionBeginUser;
  PetscCall(Survey(&(EymStretch){background, 1, background->invariants.r_horizon.value}, &inside, table));
  if (inside.rings.rows) orbits->hidden_ring = EymKnown(inside.rings.values[RING_RADIUS]);
  PetscCall(EymCircularOrbitsDestroy(&inside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFindGeometry(const EymBackground *background, EymCircularOrbits *orbits, EymRecord *table)
{
  const EymInvariants  found = background->invariants;
  const bool           has_shadow = found.r_horizon.known && background->solution.lambda == 0;
  const EymBackground *exterior = background->exterior;

  PetscFunctionBeginUser;
  *orbits = (EymCircularOrbits){.known = true};

  if (exterior) PetscCall(SurveyInsideJump(background, orbits, table));
  PetscCall(
      Survey(&(EymStretch){exterior ? exterior : background, EymValueOr(found.sigma_0, 1), INFINITY}, orbits, table));

  /* A ray from infinity falls in if it passes over every peak of f / r^2. */
  for (int k = 0; has_shadow && k < orbits->rings.rows; k++)
    orbits->shadow = EymKnown(fmin(EymValueOr(orbits->shadow, INFINITY), EymRecordAt(&orbits->rings, k)[RING_IMPACT]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCircularOrbitsDestroy(EymCircularOrbits *orbits)
{
  PetscFunctionBeginUser;
  PetscCall(EymRecordDestroy(&orbits->rings));
  PetscCall(EymRecordDestroy(&orbits->marginal));
  PetscFunctionReturn(PETSC_SUCCESS);
}
