/* Varying the equation for m gives, with sigma = 1 at infinity,

     dM = T d(pi r_h^2) + 2 A sum p_i dphi_i at infinity - sigma_0 r_h^3 dLambda / 6 + int sigma (dU - r^2 K dLambda /
   3) dr.

   Here dU is the change of A K + U with the theory's parameters, at fixed fields and A. Each term comes from the
   solution in the middle, and none from a difference of masses.

   Where a parameter changes a field's limit, dU grows like r^2, and so would its rounding. So beyond some radius the
   fields are moved along with their limits. By their equations, that only brings the term at infinity in to there. */
#include "analysis/first_law.h"
#include "numerics/grid/curve.h"
#include "metric.h"
#include "theory/equations.h"

static const double FAR = 1e9;        /* in lengths of the solution: where the terms at infinity are taken */
static const double FAR_GROWTH = 1.2; /* of each step beyond the geometry's rows */
/* dU comes from this fraction of the change, since it is far from linear where r is large. */
static const double NEAR_FRACTION = 1e-3;
/* Beyond so many far radii, a theory's terms are a few powers of 1 / r. */
static const double TAIL_RADII = 2.5;

typedef struct {
  const EymBackground *at;
  EymSolution          sides[2]; /* near that in the middle */
  double               lambda;   /* its change */
} Change;

/* The integrand, with the fields fixed or moved along with their limits. */
static double WorkAt(const Change *change, double distance, bool moves)
{
  const EymPoint p = EymBackgroundAtDistance(change->at, distance);
  EymMatterTerms sides[2];

  for (int side = 0; side < 2; side++) {
    const EymScales scales = moves ? EymScalesOf(&change->sides[side]) : change->at->scales;
    EymPoint        moved = p;

    for (int i = 0; i < EYM_MOST_FIELDS && moves; i++)
      moved.phi[i] = EymOffset(&scales, i) + (p.phi[i] - EymOffset(&change->at->scales, i));
    sides[side] = EymMatterAt(&change->sides[side], &moved);
  }
  const double dU = (sides[1].U.value - sides[0].U.value + p.A * (sides[1].K - sides[0].K)) / NEAR_FRACTION;
  return change->at->invariants.sigma_0.value * exp(-p.delta) * (dU - Sq(p.r) * sides[1].K * change->lambda / 3);
}

/* A theory's tail beyond the distance `end` is integrated in 1 / r. */
static PetscErrorCode Integrate(const Change *change, double end, double *work)
{
  EymRecord distances = {0};
  double    from = 0;

  PetscFunctionBeginUser;
  *work = 0;
  PetscCall(EymStretchDistances(&(EymStretch){change->at, 1, INFINITY}, &distances));
  for (int n = 0; from < end; n++) {
    const double to = fmin(n < distances.rows ? distances.values[n] : FAR_GROWTH * from, end);

    for (int k = 0; k < EYM_GAUSS_POINTS; k++)
      *work += EYM_GAUSS_WEIGHTS[k] * (to - from) * WorkAt(change, from + EYM_GAUSS_PLACES[k] * (to - from), false);
    from = to;
  }
  for (int k = 0; k < EYM_GAUSS_POINTS && !EymIsPure(&change->at->solution); k++)
    *work += EYM_GAUSS_WEIGHTS[k] * end / Sq(EYM_GAUSS_PLACES[k]) * WorkAt(change, end / EYM_GAUSS_PLACES[k], true);
  PetscCall(EymRecordDestroy(&distances));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFirstLawDefect(const EymBackground *behind, const EymBackground *at, const EymBackground *ahead,
                                 double distance, double *defect)
{
  enum { MASS, HEAT, AT_INFINITY, AT_HORIZON, IN_SPACE, TERMS };
  const EymSolution   *first = &behind->solution, *last = &ahead->solution;
  const double         end = EymIsPure(first) ? FAR * at->invariants.length : TAIL_RADII * at->far_radius;
  const EymPoint       far = EymBackgroundAtDistance(at, end);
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
    terms[AT_INFINITY] += 2 * at->invariants.sigma_0.value * exp(-far.delta) * far.A * matter.k[i].value *
                          matter.slope[i] * (ahead->invariants.at_infinity[i] - behind->invariants.at_infinity[i]);
  if (has_work) PetscCall(Integrate(&change, end, &terms[IN_SPACE]));
  for (int k = 0; k < TERMS; k++) {
    sum += terms[k];
    size += fabs(terms[k]) / 2;
  }
  *defect = size > 0 ? fabs(sum) / size : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
