/* Varying the equation for m gives, with sigma = 1 at infinity,

     dM = T d(pi r_h^2) + 2 A sum p_i dphi_i at infinity - sigma_0 r_h^3 dLambda / 6 + int sigma (dU - r^2 K dLambda /
   3) dr.

   Here dU is the change of A K + U with the theory's parameters, at fixed fields and A. Each term comes from the
   solution in the middle, and none from a difference of masses. */
#include "analysis/first_law.h"
#include "numerics/grid/curve.h"
#include "metric.h"
#include "theory/equations.h"

static const double FAR = 1e9;        /* in lengths of the solution: where the terms at infinity are taken */
static const double FAR_GROWTH = 1.2; /* of each step beyond the geometry's rows */
/* dU comes from this fraction of the change, since it is far from linear where r is large. */
static const double NEAR_FRACTION = 1e-3;
/* A field with a mass has reached its limit within so many far radii. Further out dU is only rounding, times r^2. */
static const double MASSIVE_REACH = 2.5;

typedef struct {
  const EymBackground *at;
  EymSolution          sides[2]; /* near that in the middle */
  double               lambda;   /* its change */
} Change;

static double Work(const Change *change, double from, double to)
{
  const EymBackground *at = change->at;
  double               sum = 0;

  for (int k = 0; k < EYM_GAUSS_POINTS; k++) {
    const EymPoint       p = EymBackgroundAtDistance(at, from + EYM_GAUSS_PLACES[k] * (to - from));
    const EymMatterTerms ahead = EymMatterAt(&change->sides[1], &p), behind = EymMatterAt(&change->sides[0], &p);
    const double         dU = (ahead.U.value - behind.U.value + p.A * (ahead.K - behind.K)) / NEAR_FRACTION;

    sum += EYM_GAUSS_WEIGHTS[k] * exp(-p.delta) * (dU - Sq(p.r) * ahead.K * change->lambda / 3);
  }
  return at->invariants.sigma_0.value * sum * (to - from);
}

static PetscErrorCode Integrate(const Change *change, double *work)
{
  const EymBackground *at = change->at;
  EymRecord            distances = {0};
  double               from = 0, end = FAR * at->invariants.length;

  PetscFunctionBeginUser;
  for (int i = 0; i < EYM_MOST_FIELDS; i++)
    if (at->scales.fields[i].mass > 0) end = MASSIVE_REACH * at->far_radius;
  *work = 0;
  PetscCall(EymStretchDistances(&(EymStretch){at, 1, INFINITY}, &distances));
  for (int k = 0; from < end; k++) {
    const double to = k < distances.rows ? distances.values[k] : FAR_GROWTH * from;

    *work += Work(change, from, to);
    from = to;
  }
  PetscCall(EymRecordDestroy(&distances));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFirstLawDefect(const EymBackground *behind, const EymBackground *at, const EymBackground *ahead,
                                 double distance, double *defect)
{
  enum { MASS, HEAT, AT_INFINITY, AT_HORIZON, IN_SPACE, TERMS };
  const EymSolution   *first = &behind->solution, *last = &ahead->solution;
  const EymPoint       far = EymBackgroundAtDistance(at, FAR * at->invariants.length);
  const EymMatterTerms matter = EymMatterAt(&at->solution, &far);
  const double         r_horizon = EymHorizonRadius(&at->solution);
  Change               change = {at, {at->solution, at->solution}, last->lambda - first->lambda};
  double               terms[TERMS] = {behind->invariants.mass - ahead->invariants.mass}, sum = 0,
         size = distance * at->invariants.mass / 100;
  bool has_work = change.lambda != 0;

  PetscFunctionBeginUser;
  for (int k = 0; k < EYM_MOST_PARAMETERS; k++) {
    has_work |= first->parameters[k] != last->parameters[k];
    for (int side = 0; side < 2; side++)
      change.sides[side].parameters[k] += (side - 0.5) * NEAR_FRACTION * (last->parameters[k] - first->parameters[k]);
  }
  terms[HEAT] =
      at->invariants.temperature.value * PETSC_PI * (Sq(EymHorizonRadius(last)) - Sq(EymHorizonRadius(first)));
  terms[AT_HORIZON] = -at->invariants.sigma_0.value * r_horizon * Sq(r_horizon) * change.lambda / 6;
  for (int i = 0; i < EymTheoryOf(first)->field_count; i++)
    terms[AT_INFINITY] += 2 * far.A * matter.k[i].value * matter.slope[i] *
                          (ahead->invariants.at_infinity[i] - behind->invariants.at_infinity[i]);
  if (has_work) PetscCall(Integrate(&change, &terms[IN_SPACE]));
  for (int k = 0; k < TERMS; k++) {
    sum += terms[k];
    size += fabs(terms[k]) / 2;
  }
  *defect = size > 0 ? fabs(sum) / size : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
