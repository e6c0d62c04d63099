/* Places within a step: where some number changes its sign, and where the parameter or the temperature turns back. */
#include "tangent.h"

static const double NARROW = 1e-8;       /* a place is found to this fraction of the step */
enum { MOST_TRIES = 60 };                /* for that */
static const double DIFFERENCE = 1e-3;   /* the parameter's slope is taken over this fraction of the step */
static const double WIDER = 4;           /* and for a check over so many times that */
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
                            .found = background->invariants};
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
  const double   narrow = fmax(search.narrow, NARROW);
  EymBackground *past = NULL, *trial = NULL;

  PetscFunctionBeginUser;
  for (int k = 0, last_side = -1; k < MOST_TRIES && fractions[1] - fractions[0] > narrow; k++) {
    const double secant = fractions[0] + (fractions[1] - fractions[0]) * values[0] / (values[0] - values[1]);
    const double fraction = PetscClipInterval(secant, fractions[0] + narrow / 3, fractions[1] - narrow / 3);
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

typedef struct {
  int    coordinate;
  double difference; /* as a fraction of the step */
} Slope;

/* Against the length. If a neighbour is missing, the difference is taken to one side. */
static PetscErrorCode SlopeOf(const EymWalk *walk, const EymBackground *background, double fraction,
                              const void *context, double *value)
{
  const Slope *slope = context;
  double       places[2][EYM_BRANCH_COORDINATES], tangent[EYM_BRANCH_COORDINATES];

  PetscFunctionBeginUser;
  for (int side = 0; side < 2; side++) {
    EymBackground *neighbour;

    PetscCall(SolveWithin(walk, fraction + (side ? slope->difference : -slope->difference), &neighbour));
    EymPlaceOf(&walk->path, neighbour ? neighbour : background, places[side]);
    PetscCall(EymBackgroundDestroy(&neighbour));
  }
  (void)EymDirection(places[0], places[1], tangent);
  *value = tangent[slope->coordinate];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool Turns(const EymWalk *walk, int coordinate, double level)
{
  const double first = walk->last.tangent[coordinate], last = walk->next.tangent[coordinate];

  return (first < 0) != (last < 0) && fabs(first - last) > level && walk->next.spacing > 0;
}

static PetscErrorCode LocateTurn(const EymWalk *walk, Slope slope, EymBranchPlace *turn, EymBackground **background)
{
  const EymBranchSearch search = {
      SlopeOf, &slope, {0, 1}, .values = {walk->last.tangent[slope.coordinate], walk->next.tangent[slope.coordinate]}};

  return EymLocate(walk, search, turn, background);
}

PetscErrorCode EymFindFold(const EymWalk *walk, bool *has_fold, EymBranchPlace *fold)
{
  PetscFunctionBeginUser;
  *has_fold = Turns(walk, 0, LEVEL);
  if (*has_fold) PetscCall(LocateTurn(walk, (Slope){0, DIFFERENCE}, fold, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The parameter is not level here, so it feels the error of the slope. A wider difference shows that. */
PetscErrorCode EymFindTemperatureTurn(const EymWalk *walk, EymBranchPlace *turn, EymBackground **background)
{
  EymBranchPlace check;

  PetscFunctionBeginUser;
  *background = NULL;
  if (walk->path.held == EYM_HOLD_TEMPERATURE || !Turns(walk, TEMPERATURE_COORDINATE, LEVEL_TEMPERATURE))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LocateTurn(walk, (Slope){TEMPERATURE_COORDINATE, WIDER * DIFFERENCE}, &check, NULL));
  PetscCall(LocateTurn(walk, (Slope){TEMPERATURE_COORDINATE, DIFFERENCE}, turn, background));
  turn->error += check.error + fabs(check.value - turn->value);
  PetscFunctionReturn(PETSC_SUCCESS);
}
