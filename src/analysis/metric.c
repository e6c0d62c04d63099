#include "numerics/grid/curve.h"
#include "metric.h"
#include "theory/equations.h"

/* A step is this fraction of the distance to the nearest place where the fields may change much. Gauss's rule with
   three points then holds to 1e-10. */
static const double STEP = 0.06;

static const double NEAR_CENTRE = 0.02;  /* the stretch begins this fraction of the inner scale from a centre */
static const double NEAR_HORIZON = 1e-4; /* or this fraction of it from a horizon or a jump */
static const double FAR = 1e3;           /* it ends so many lengths out, where the metric is the vacuum's to 1e-9 */

static double HorizonOf(const EymStretch *stretch)
{
  return EymHorizonRadius(&stretch->background->solution);
}

EymMetric EymMetricAt(const EymStretch *stretch, double distance)
{
  const EymPoint       p = EymBackgroundAtDistance(stretch->background, distance);
  const EymMatterTerms matter = EymMatterAt(&stretch->background->solution, &p);
  const double C = -stretch->background->solution.lambda * Sq(p.r), kinetic = p.A * matter.K, U = matter.U.value;
  const double compactness = 2 * p.m / p.r, P = 3 * compactness - 2 - 2 * U + 2 * kinetic;
  double       tension = -p.r / 2 * matter.U.first[EYM_IN_R]; /* the tangential pressure, times 4 pi r^2 */

  for (int i = 0; i < EymTheoryOf(&stretch->background->solution)->field_count; i++)
    tension -= p.r / 2 * p.A * matter.k[i].first[EYM_IN_R] * Sq(matter.slope[i]);
  return (EymMetric){.r = p.r,
                     .m = p.m,
                     .A = p.A,
                     .sigma = stretch->sigma_0 * exp(-p.delta),
                     .slope = matter.slope[0],
                     .kinetic = kinetic,
                     .stress = {kinetic + U, kinetic - U, tension},
                     .G = compactness + 2 * C / 3 - 2 * U + 2 * kinetic,
                     .P = P,
                     .P_x = 2 * kinetic + 6 * U + 4 * tension - 3 * compactness - 2 * P * matter.K};
}

/* Where A nearly vanishes, the fields change within r sqrt A. */
PetscErrorCode EymStretchDistances(const EymStretch *stretch, EymRecord *distances)
{
  const EymInvariants found = stretch->background->invariants;
  const double        end =
      fmin(FAR * fmax(found.length, fmax(found.mass, HorizonOf(stretch))), (1 - NEAR_HORIZON) * stretch->jump);
  double distance = (HorizonOf(stretch) > 0 ? NEAR_HORIZON : NEAR_CENTRE) * stretch->background->inner_scale;

  PetscFunctionBeginUser;
  while (distance < end) {
    const EymPoint p = EymBackgroundAtDistance(stretch->background, distance);

    PetscCall(EymRecordAppend(distances, 1, &distance));
    distance += STEP * fmin(fmin(distance, stretch->jump - distance), p.r * sqrt(fmax(p.A, 1e-16)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

enum { R, RHO, ISOTROPIC, SLOPE, DENSITY, P_RADIAL, P_TANGENTIAL, KRETSCHMANN, LIGHT_POTENTIAL, COLUMNS };

/* Kretschmann's scalar is the square of Weyl's tensor plus that of Ricci's, which Einstein's equations give. */
static void SetStress(const EymMetric *at, double lambda, double *row)
{
  const double stress[] = {at->stress[0] / Sq(at->r), at->stress[1] / Sq(at->r), at->stress[2] / Sq(at->r)};
  const double weyl = at->m / (at->r * Sq(at->r)) - (stress[0] - stress[1] + stress[2]) / 3;

  for (int k = 0; k < 3; k++) row[DENSITY + k] = stress[k] / (4 * PETSC_PI);
  row[KRETSCHMANN] = 48 * Sq(weyl) + 8 * (Sq(stress[0]) + Sq(stress[1]) + 2 * Sq(stress[2])) + 8 * Sq(lambda) / 3;
}

/* Adds what the tortoise radius, and the logarithm of the isotropic one over r, gain between two distances. */
static void Integrate(const EymStretch *stretch, double from, double to, double *row)
{
  for (int k = 0; k < EYM_GAUSS_POINTS; k++) {
    const EymMetric at = EymMetricAt(stretch, from + EYM_GAUSS_PLACES[k] * (to - from));

    row[RHO] += EYM_GAUSS_WEIGHTS[k] * (to - from) / (at.sigma * at.A);
    row[ISOTROPIC] += EYM_GAUSS_WEIGHTS[k] * (to - from) * (1 / sqrt(at.A) - 1) / at.r;
  }
}

/* The values of those two far out: Schwarzschild's, or with Lambda the vacuum's, with rho = 0 at infinity. */
static void FarValues(const EymStretch *stretch, double r, double *rho, double *isotropic)
{
  const double M = stretch->background->invariants.mass, l = EymCurvatureRadius(stretch->background->solution.lambda);

  *rho = isinf(l) ? r + 2 * M * log(r / (2 * M) - 1) : -l * atan(l / r);
  *isotropic = isinf(l) ? 2 * log((1 + sqrt(1 - 2 * M / r)) / 2) : -log((1 + hypot(1, r / l)) / 2);
  if (EymIsPure(&stretch->background->solution)) return;

  /* A charge adds terms in 1 / r^2 to the metric, which are integrated from here on. */
  const EymMetric at = EymMetricAt(stretch, r - HorizonOf(stretch));
  *rho -= r * (1 / (at.sigma * at.A) - 1 / (1 - 2 * M / r));
  *isotropic -= (1 / sqrt(at.A) - 1 / sqrt(1 - 2 * M / r)) / 2;
}

PetscErrorCode EymTabulateGeometry(const EymStretch *stretch, const EymRecord *distances, EymRecord *table)
{
  const double lambda = stretch->background->solution.lambda;
  const bool   has_centre = HorizonOf(stretch) == 0;
  const int    first = table->rows;
  double       row[COLUMNS] = {0}, far_rho = 0, far_isotropic = 0;
  char         names[256];

  PetscFunctionBeginUser;
  (void)snprintf(names, sizeof names,
                 "r,rho,r_isotropic,%s_r,density,p_radial,p_tangential,kretschmann,light_potential",
                 EymTheoryOf(&stretch->background->solution)->fields[0].name);
  if (!table->names) PetscCall(EymRecordAddNames(table, names));
  for (int i = 0; i < distances->rows; i++) {
    const EymMetric at = EymMetricAt(stretch, distances->values[i]);

    if (i || has_centre) Integrate(stretch, i ? distances->values[i - 1] : 0, distances->values[i], row);
    row[R] = at.r;
    row[SLOPE] = at.slope;
    row[LIGHT_POTENTIAL] = Sq(at.sigma / at.r) * at.A;
    SetStress(&at, lambda, row);
    PetscCall(EymRecordAppend(table, COLUMNS, row));
  }
  if (isinf(stretch->jump)) FarValues(stretch, row[R], &far_rho, &far_isotropic);
  for (int i = first; i < table->rows; i++) {
    double *each = EymRecordAt(table, i);

    if (!has_centre) each[RHO] += far_rho - row[RHO];
    each[ISOTROPIC] = each[R] * exp(each[ISOTROPIC] + (isinf(stretch->jump) ? far_isotropic - row[ISOTROPIC] : 0));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
