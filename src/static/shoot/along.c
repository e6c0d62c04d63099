/* Shot solutions along a path. With Lambda each is a point in the plane of the path's parameter and the shooting's own,
   and the path is the curve on which one number keeps its value. Without Lambda the zeros of W pick the solution, so
   the parameter is all that there is. */
#include "shot.h"
#include "theory/equations.h"

static const double FIRST_TRY = 1e-3;   /* the secant method begins with this fraction of the step */
static const double FARTHEST = 1;       /* and may go so many steps from the prediction */
static const double MET = 4e-15;        /* it ends when the held number is met to this fraction */
static const double NEARLY_MET = 1e-11; /* or to this, if rounding stalls it */
enum { MOST_TRIES = 12 };               /* of that method */

/* Without Lambda, W at the horizon changes by less than this many times W (1 + W) for a unit of ln r. */
static const double FLAT_SLOPE = 20;
static const double NARROW = 0.02; /* a bracket within this fraction of that holds no other solution */

/* The scale of the mismatch's errors: it scatters by some 5e-14, and further shots would only sample that. */
static const double FLAT_SCATTER = 25;

static const double FIRST_NEIGHBOUR = 1e-4; /* with the temperature held, a search begins with so long a step */

/* x is the parameter's coordinate, and u is b, or W at the horizon minus some base. */
typedef struct {
  double x, u;
} Place;

typedef struct {
  const EymPath *path;
  const EymShot *from;
  Place          origin, direction;
  EymOptional    value; /* of the parameter, if that must not be rounded by its coordinate */
} Line;

static bool HasHorizon(const EymShot *shot)
{
  return shot->common.solution.family == EYM_BLACK_HOLE;
}

static Place PlaceOf(const EymPath *path, const EymShot *shot, const EymShot *from)
{
  return (Place){EymCoordinateOf(path, EymValueOn(path, &shot->common)), (shot->base - from->base) + shot->parameter};
}

/* A change of u by this much changes the solution about as much as one of x by 1. */
static double UnitOf(const EymShot *shot)
{
  const double curvature = -shot->common.solution.lambda / 3;

  if (!HasHorizon(shot)) return fabs(shot->parameter) + curvature;
  return fmin(fabs(shot->inner.deficit) + curvature * Sq(shot->common.solution.horizon_radius), 1);
}

/* Follows the orbit at a place. The base stays the whole number that is nearest to W, so a weak field keeps its digits.
 */
static PetscErrorCode Follow(const Line *line, double s, EymShot *shot, bool *is_regular)
{
  const EymParameter parameter = line->path->parameter;
  const double       u = line->origin.u + s * line->direction.u, whole = HasHorizon(shot) ? round(u) : 0;
  EymSolution       *solution = &shot->common.solution;
  double             mismatch = 0;

  PetscFunctionBeginUser;
  EymSetParameter(parameter, EymValueOr(line->value, EymValueOf(line->path, line->origin.x + s * line->direction.x)),
                  solution);
  shot->base = line->from->base + whole;
  solution->w_infinity.known = false;
  solution->w_horizon = (EymOptional){HasHorizon(shot), shot->base + (u - whole)};
  solution->b = (EymOptional){!HasHorizon(shot), u};
  PetscCall(shot->shooter->follow(shot, u - whole, &mismatch));
  *is_regular = isfinite(mismatch);
  (void)EymShotFinish(shot);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where W at infinity is held at 0, the hole without hair is a root everywhere. It is divided out. */
static double Mismatch(const Line *line, const EymShot *shot)
{
  const EymPath *path = line->path;
  const double   held = EymHeldOf(path->held, &shot->common.invariants), w_horizon = shot->inner.W[0];

  if (path->held == EYM_HOLD_TEMPERATURE) return held / path->held_value - 1;
  if (path->held_value == 0 && HasHorizon(shot) && w_horizon != 0)
    return held / fmin(fabs(w_horizon), 1) * copysign(1, w_horizon);
  return (held - path->held_value) / fmax(fabs(path->held_value), 1);
}

/* Looks along the line, up to `reach`, for the solution. With a reach of 0 it takes the origin's. */
static PetscErrorCode Correct(const Line *line, double reach, EymBackground **next)
{
  EymShot *shot;
  double   s = 0, step = FIRST_TRY * reach, mismatch = 0;
  bool     is_regular = false;

  PetscFunctionBeginUser;
  PetscCall(EymShotCreate(line->from->common.solution, &shot));
  for (int k = 0; k < MOST_TRIES; k++) {
    const double before = mismatch;

    PetscCall(Follow(line, s, shot, &is_regular));
    if (!is_regular || reach == 0) break;
    mismatch = Mismatch(line, shot);
    if (fabs(mismatch) <= MET || (k > 1 && fabs(mismatch) >= fabs(before) / 2 && fabs(mismatch) <= NEARLY_MET)) break;
    if (k) step *= mismatch != before ? mismatch / (before - mismatch) : 0;
    if (step == 0 || fabs(s += step) > FARTHEST * reach) break;
  }
  *next = &shot->common;
  if (!is_regular || fabs(mismatch) > NEARLY_MET) PetscCall(EymBackgroundDestroy(next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* W at the horizon is first sought near that of the solution in hand, whose mismatch has nearly the same slope. */
static PetscErrorCode ShootFlat(const EymPath *path, const EymBackground *from, double value, EymBackground **next)
{
  const double W = ((const EymShot *)from)->parameter;
  const double width =
      FLAT_SLOPE * fabs(log(value / from->solution.horizon_radius) * W * (1 + W)) + PETSC_SMALL * fabs(W);
  EymSolution solution = from->solution;
  EymAbsence  absence;
  EymShot    *shot;

  PetscFunctionBeginUser;
  EymSetParameter(path->parameter, value, &solution);
  if (solution.nodes > 0 && width < NARROW * fabs(W * (1 + W))) {
    PetscCall(EymShotCreate(solution, &shot));
    shot->root.slope = ((const EymShot *)from)->root.slope;
    PetscCall(EymFindRoot(shot->shooter->follow, shot, W - width, W + width, FLAT_SCATTER, &shot->root));
    *next = EymShotFinish(shot);
    if (shot->root.found && fabs(shot->parameter - W) < width / 2) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(EymBackgroundDestroy(next));
  }
  PetscCall(EymShoot(PETSC_COMM_SELF, solution, NULL, next, &absence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along W at infinity with the temperature held, it is the radius that is free. That is the curve of this path. */
static EymPath CurveOf(const EymPath *path)
{
  const bool frees_radius = path->parameter == EYM_VARY_W_INFINITY && path->held == EYM_HOLD_TEMPERATURE;

  return frees_radius ? (EymPath){EYM_VARY_RADIUS, path->held, .held_value = path->held_value} : *path;
}

static bool HoldsOwnParameter(const EymPath *path)
{
  return path->parameter != EYM_VARY_W_INFINITY && (path->held == EYM_HOLD_W_HORIZON || path->held == EYM_HOLD_B);
}

PetscErrorCode EymShotStep(const EymPath *along, const EymBackground *from, const EymBackground *to, double t,
                           EymBackground **next)
{
  const EymPath  curve = CurveOf(along), *path = &curve;
  const EymShot *first = (const EymShot *)from;
  const double   unit = UnitOf(first);
  const Place    a = PlaceOf(path, first, first),
              b = to ? PlaceOf(path, (const EymShot *)to, first) : (Place){a.x, a.u + unit};
  const Place  chord = {b.x - a.x, (b.u - a.u) / unit};
  const double length = hypot(chord.x, chord.u);
  const bool   is_free = path->parameter == EYM_VARY_W_INFINITY || HoldsOwnParameter(path);
  const Line   line = {path,
                       first,
                       {a.x + t * chord.x, a.u + t * (b.u - a.u)},
                       .direction = {-chord.u / length, unit * chord.x / length}};

  PetscFunctionBeginUser;
  if (from->solution.lambda == 0) PetscCall(ShootFlat(path, from, EymValueOf(path, line.origin.x), next));
  else PetscCall(Correct(&line, is_free ? 0 : fmax(fabs(t), 1) * length, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The secant method along the curve, through the solution in hand and a neighbour. */
static PetscErrorCode ShiftAtTemperature(const EymPath *path, const EymBackground *from, double value,
                                         EymBackground **next)
{
  EymBackground *neighbour;
  double         t = 1, step = 1, before = from->invariants.w_infinity - value, miss = INFINITY;

  PetscFunctionBeginUser;
  *next = NULL;
  PetscCall(EymShotStep(path, from, NULL, FIRST_NEIGHBOUR, &neighbour));
  if (neighbour) *next = EymHold(neighbour);
  for (int k = 0; *next; k++) {
    miss = (*next)->invariants.w_infinity - value;
    if (fabs(miss) <= NEARLY_MET * fmax(fabs(value), 1)) break;
    PetscCall(EymBackgroundDestroy(next));
    if (k == MOST_TRIES || miss == before) break;
    t += step *= miss / (before - miss);
    before = miss;
    if (fabs(t) * FIRST_NEIGHBOUR < FARTHEST) PetscCall(EymShotStep(path, from, neighbour, t, next));
  }
  PetscCall(EymBackgroundDestroy(&neighbour));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymShotShift(const EymPath *path, const EymBackground *from, double value, EymBackground **next)
{
  /* The solution may move this many times as far as the parameter. */
  static const double steepest = 100;
  const EymShot      *first = (const EymShot *)from;
  const Place         place = PlaceOf(path, first, first);
  const EymPath       to_limit = {path->parameter, EYM_HOLD_W_INFINITY, .held_value = value};
  const Line          line = {
               path->parameter == EYM_VARY_W_INFINITY ? &to_limit : path, first, place, {0, UnitOf(first)}, EymKnown(value)};
  const double distance = fabs(EymCoordinateOf(path, value) - place.x);

  PetscFunctionBeginUser;
  if (from->solution.lambda == 0) PetscCall(ShootFlat(path, from, value, next));
  else if (CurveOf(path).parameter != path->parameter) PetscCall(ShiftAtTemperature(path, from, value, next));
  else PetscCall(Correct(&line, HoldsOwnParameter(path) ? 0 : fmin(steepest * distance + PETSC_SMALL, 1), next));
  PetscFunctionReturn(PETSC_SUCCESS);
}
