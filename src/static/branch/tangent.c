#include "tangent.h"
#include "numerics/grid/curve.h"
#include "theory/equations.h"

/* The neighbours lie this far along the branch. Differences then hold to 1e-8, against both rounding and curvature. */
static const double SPACING = 6e-5;
static const double MOST_FRACTION = 0.02; /* but they lie within this fraction of the last step */
static const double SEARCH_STEP = 0.15;   /* of the search for the least A, in lengths on which A may change */
enum { SECTIONS = 25 };                   /* golden ones, that follow it */

/* The first field's number at the centre, without its unit. A theory's soliton has about the size M / ln(1 / sigma_0).
 */
static double AtCentre(const EymBackground *background)
{
  const EymInvariants *found = &background->invariants;

  if (EymIsPure(&background->solution)) return found->b.value / (-background->solution.lambda / 3);
  const double size = fabs(found->mass) / (2 * EymRedshiftOf(background));
  return found->at_centre[0].value / background->scales.fields[0].unit *
         pow(size, background->scales.fields[0].centre_power);
}

/* The weights make a step change each number by about as much as the eye would notice. A mass of 0 is the vacuum's. The
   pure theory's W may pass through 0 at the horizon, so its hair has a sign. */
void EymPlaceOf(const EymPath *path, const EymBackground *background, double place[EYM_BRANCH_COORDINATES])
{
  const EymInvariants *found = &background->invariants;
  const double         curvature = -background->solution.lambda / 3, unit = background->scales.fields[0].unit;
  const double hair = EymIsPure(&background->solution) ? found->w_horizon.value : EymHairOf(&background->scales, found);

  place[0] = EymCoordinateOf(path, EymValueOn(path, background));
  place[HAIR_COORDINATE] = found->r_horizon.known ? 2 * asinh(hair) : asinh(AtCentre(background));
  place[2] = log(fabs(found->mass) + 0.1 * sqrt(curvature / (1 + curvature))) / 2;
  place[TEMPERATURE_COORDINATE] = log(EymValueOr(found->temperature, 1)) / 2;
  place[4] = log(found->sigma_0.value) / 2;
  place[5] = asinh(found->at_infinity[0] / unit);
}

static double FractionOfBald(const void *context, double distance)
{
  const EymBackground *background = context;

  return EymBackgroundAtDistance(background, distance).A / EymBaldA(&background->solution, distance);
}

double EymLeastA(const EymBackground *background)
{
  const double r_horizon = EymHorizonRadius(&background->solution),
               end = 3 * (background->invariants.length + r_horizon);
  double least = INFINITY, low = 0, high = 0, before = 0;

  for (double distance = background->inner_scale / 100; distance < end;) {
    const double fraction = FractionOfBald(background, distance),
                 A = fraction * EymBaldA(&background->solution, distance);
    const double next = distance + SEARCH_STEP * fmin(distance * 3, (r_horizon + distance) * sqrt(fmax(A, 1e-16)));

    if (fraction < least) low = before, high = next;
    least = fmin(least, fraction);
    before = distance;
    distance = next;
  }
  return fmin(least, FractionOfBald(background, EymMinimize(FractionOfBald, background, low, high, SECTIONS)));
}

double EymDirection(const double *a, const double *b, double direction[EYM_BRANCH_COORDINATES])
{
  double distance = 0;

  for (int k = 0; k < EYM_BRANCH_COORDINATES; k++) distance = hypot(distance, b[k] - a[k]);
  for (int k = 0; k < EYM_BRANCH_COORDINATES; k++) direction[k] = (b[k] - a[k]) / fmax(distance, 1e-300);
  return distance;
}

double EymAngle(const double *a, const double *b)
{
  double unused[EYM_BRANCH_COORDINATES];

  return 2 * asin(fmin(EymDirection(a, b, unused) / 2, 1));
}

PetscErrorCode EymFindTangent(const EymWalk *walk, const EymBackground *from, EymBranchPoint *point)
{
  const EymPath *path = &walk->path;
  double         ends[2][EYM_BRANCH_COORDINATES];

  PetscFunctionBeginUser;
  EymPlaceOf(path, from, ends[0]);
  const double distance = EymDirection(ends[0], point->place, point->tangent);
  const double fraction = walk->is_rough ? MOST_FRACTION : fmin(SPACING / fmax(distance, PETSC_SMALL), MOST_FRACTION);

  for (int side = 0; side < 2; side++) {
    EymBackground **neighbour = side ? &point->ahead : &point->behind;

    PetscCall(from->ops->step(path, from, point->at, side ? 1 + fraction : 1 - fraction, neighbour));
    if (!*neighbour) *neighbour = point->at;
    EymPlaceOf(path, *neighbour, ends[side]);
  }
  point->spacing = EymDirection(ends[0], ends[1], point->tangent);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBranchPointDestroy(EymBranchPoint *point)
{
  PetscFunctionBeginUser;
  if (point->behind != point->at) PetscCall(EymBackgroundDestroy(&point->behind));
  if (point->ahead != point->at) PetscCall(EymBackgroundDestroy(&point->ahead));
  PetscCall(EymBackgroundDestroy(&point->at));
  *point = (EymBranchPoint){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
