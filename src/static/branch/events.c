/* Places within a step: where some number changes its sign, and where the parameter turns back. */
#include "tangent.h"

static const double NARROW = 1e-8;       /* a place is found to this fraction of the step */
enum { MOST_TRIES = 60 };                /* for that */
static const double DIFFERENCE = 1e-3;   /* the parameter's slope is taken over this fraction of the step */
static const double LEVEL = 1e-8;        /* a smaller change of it is rounding */
static const double SENSITIVITY = 100;   /* an event's error, over the relative one of the solution's mass */
static const double LEAST_ERROR = 1e-10; /* of an event, in the parameter's coordinate */

PetscErrorCode EymLocationOf(const EymWalk *walk, const EymBackground *background, EymBranchPlace *point)
{
  const double  value = EymValueOn(&walk->path, background), mass = background->invariants.mass;
  const double  unit = EymValueOf(&walk->path, EymCoordinateOf(&walk->path, value) + 1) - value;
  EymInvariants errors;

  PetscFunctionBeginUser;
  PetscCall(background->ops->errors(background, &errors));
  *point = (EymBranchPlace){value, unit * (LEAST_ERROR + (mass > 0 ? SENSITIVITY * errors.mass / mass : 0)), 1,
                            background->invariants};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveWithin(const EymWalk *walk, double fraction, EymBackground **background)
{
  return walk->last.at->ops->step(&walk->path, walk->last.at, walk->next.at, fraction, background);
}

/* The Illinois method, which keeps a bracket. A number that only has the values -1 and 1 is bisected. */
PetscErrorCode EymLocate(const EymWalk *walk, EymBranchSearch search, EymBranchPlace *point, EymBackground **background)
{
  const bool     is_count = fabs(search.values[0]) == 1 && fabs(search.values[1]) == 1;
  double        *fractions = search.fractions, *values = search.values, before = EymValueOn(&walk->path, walk->last.at);
  EymBackground *past = NULL, *trial = NULL;

  PetscFunctionBeginUser;
  for (int k = 0, last_side = -1; k < MOST_TRIES && fractions[1] - fractions[0] > NARROW; k++) {
    const double secant = fractions[0] + (fractions[1] - fractions[0]) * values[0] / (values[0] - values[1]);
    const double fraction = PetscClipInterval(secant, fractions[0] + NARROW / 3, fractions[1] - NARROW / 3);
    double       value = 0;

    PetscCall(SolveWithin(walk, fraction, &trial));
    if (!trial) break;
    PetscCall(search.measure(walk, trial, fraction, search.context, &value));

    const int side = (value > 0) == (values[1] > 0);
    if (side == last_side && !is_count) values[!side] /= 2;
    fractions[last_side = side] = fraction;
    values[side] = value != 0 ? value : copysign(1e-300, values[side]);
    if (!side) before = EymValueOn(&walk->path, trial);
    PetscCall(EymBackgroundDestroy(side ? &past : &trial));
    if (side) past = trial;
  }
  PetscCall(EymLocationOf(walk, past ? past : walk->next.at, point));
  point->fraction = fractions[1];
  point->error += fabs(point->value - before);
  if (background) *background = past;
  else PetscCall(EymBackgroundDestroy(&past));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Against the length. If a neighbour is missing, the difference is taken to one side. */
static PetscErrorCode SlopeOfParameter(const EymWalk *walk, const EymBackground *background, double fraction,
                                       const void *context, double *slope)
{
  double places[2][EYM_BRANCH_COORDINATES], tangent[EYM_BRANCH_COORDINATES];

  PetscFunctionBeginUser;
  for (int side = 0; side < 2; side++) {
    EymBackground *neighbour;

    PetscCall(SolveWithin(walk, fraction + (side ? DIFFERENCE : -DIFFERENCE), &neighbour));
    EymPlaceOf(&walk->path, neighbour ? neighbour : background, places[side]);
    PetscCall(EymBackgroundDestroy(&neighbour));
  }
  (void)EymDirection(places[0], places[1], tangent);
  *slope = tangent[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFindFold(const EymWalk *walk, bool *has_fold, EymBranchPlace *fold)
{
  const double first = walk->last.tangent[0], last = walk->next.tangent[0];

  PetscFunctionBeginUser;
  *has_fold = (first < 0) != (last < 0) && fabs(first - last) > LEVEL && walk->next.spacing > 0;
  if (*has_fold)
    PetscCall(EymLocate(walk, (EymBranchSearch){SlopeOfParameter, NULL, {0, 1}, {first, last}}, fold, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
