/* Each step goes along the tangent, and the background's maker corrects it at right angles. It is taken again at half
   the length unless the branch has turned only a little within it. That keeps the curves smooth, and shows a jump to
   another branch. */
#include "tangent.h"
#include "numerics/grid/curve.h"
#include "theory/equations.h"

const char *const EYM_BRANCH_END_NAMES[] = {NULL, "range", "bald", "extremal", "closed", "lost"};

static const double A_CHANGE = 4;          /* the least A's logarithm may change by so many longest steps in one */
static const double GROWTH = 1.6;          /* of a step, if the last has left room for that */
static const double FIRST_FRACTION = 0.25; /* the first step, as a fraction of the longest */
static const double NEAR_FLOOR = 1e-3;     /* the last row has its least A to this fraction of a step */
static const double SHORTEST = 1e-6;       /* below this step the branch is lost */
enum { MOST_STEPS = 5000 };                /* as it is after so many */
/* The start's first neighbour lies this far away in the parameter's coordinate, or near a fold at the next distances.
 */
static const double FIRST_DISTANCES[] = {1e-2, -1e-2, 1e-3, -1e-3, 1e-4, -1e-4, 1e-5, -1e-5};
/* A smaller W at infinity is 0. */
static const double NO_LIMIT = 1e-10;
/* The branch is closed if a step passes the start within this fraction of its length. */
static const double CLOSING = 0.1;

static void Place(const EymPath *path, EymBranchPoint *point)
{
  point->behind = point->ahead = point->at;
  point->least_A = EymLeastA(point->at);
  EymPlaceOf(path, point->at, point->place);
}

static void Reverse(EymBranchPoint *point)
{
  EymBackground *behind = point->behind;

  point->behind = point->ahead;
  point->ahead = behind;
  for (int k = 0; k < EYM_BRANCH_COORDINATES; k++) point->tangent[k] *= -1;
}

static PetscErrorCode End(EymWalk *walk, EymBranchEnd end)
{
  EymBranchPlace *point = &walk->end_point;

  PetscFunctionBeginUser;
  walk->end = end;
  PetscCall(EymLocationOf(walk, walk->next.at, point));
  if (end == EYM_RANGE_END)
    point->value = point->value - walk->low < walk->high - point->value ? walk->low : walk->high;
  if (end == EYM_RANGE_END) point->error = 0;
  if (end == EYM_BALD_END) EymExtrapolateToBald(walk, point);
  if (end == EYM_EXTREMAL_END) EymExtrapolateToExtremal(walk, point);
  if (end == EYM_LOST_END) point->is_only_stop = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Remember(EymWalk *walk)
{
  memmove(walk->recent + 1, walk->recent, sizeof walk->recent - sizeof *walk->recent);
  walk->recent[0] = (EymBranchPlace){EymValueOn(&walk->path, walk->next.at), .found = walk->next.at->invariants,
                                     .least_A = walk->next.least_A};
}

static PetscErrorCode FindFirstNeighbour(const EymWalk *walk, EymBackground **neighbour)
{
  const EymBackground *start = walk->start;
  double               place[EYM_BRANCH_COORDINATES], unused[EYM_BRANCH_COORDINATES];

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(FIRST_DISTANCES) && !*neighbour; k++) {
    PetscCall(start->ops->shift(&walk->path, start, EymValueOf(&walk->path, walk->next.place[0] + FIRST_DISTANCES[k]),
                                neighbour));
    if (*neighbour) EymPlaceOf(&walk->path, *neighbour, place);
    if (*neighbour && EymDirection(walk->next.place, place, unused) > FIRST_FRACTION * walk->longest)
      PetscCall(EymBackgroundDestroy(neighbour));
  }
  if (!*neighbour) PetscCall(start->ops->step(&walk->path, start, NULL, FIRST_DISTANCES[2], neighbour));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWalkBegin(EymBackground *start, int sign, EymWalk *walk)
{
  EymBackground *neighbour = NULL;

  PetscFunctionBeginUser;
  walk->start = walk->next.at = EymHold(start);
  walk->length = FIRST_FRACTION * walk->longest;
  Place(&walk->path, &walk->next);
  walk->A_floor = fmin(start->A_floor, walk->next.least_A * (1 - PETSC_SMALL));
  PetscCall(FindFirstNeighbour(walk, &neighbour));
  if (neighbour) PetscCall(EymFindTangent(walk, neighbour, &walk->next));
  PetscCall(EymBackgroundDestroy(&neighbour));
  if ((walk->next.tangent[0] < 0) == (sign > 0)) Reverse(&walk->next);
  walk->first = walk->next;
  Remember(walk);
  if (walk->next.spacing == 0) PetscCall(End(walk, EYM_LOST_END));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWalkDestroy(EymWalk *walk)
{
  PetscFunctionBeginUser;
  PetscCall(EymBranchPointDestroy(&walk->last));
  PetscCall(EymBranchPointDestroy(&walk->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along a step a coordinate is about a cubic in the fraction t. Its slope first + linear t + quadratic t^2 may have
   one sign at both ends, and the other in between. The step would then pass over two turns. */
static bool HidesTurns(const EymBranchPoint *a, const EymBranchPoint *b, int k, double distance)
{
  const double first = a->tangent[k], last = b->tangent[k], mean = (b->place[k] - a->place[k]) / distance;
  const double quadratic = 3 * (first + last - 2 * mean), linear = last - first - quadratic;

  if (first * last <= 0 || quadratic == 0) return false;
  const double t = -linear / (2 * quadratic), extreme_slope = first + linear * t / 2;
  return t > 0 && t < 1 && extreme_slope * copysign(1, first) < -(k ? LEVEL_TEMPERATURE : PETSC_SQRT_MACHINE_EPSILON);
}

/* A step may turn the branch, and change the least A, only so much. `used` is the largest fraction of these limits
   that it takes. A step that has jumped far, or has passed over folds or the end, takes infinitely much. */
static PetscErrorCode MeasureStep(const EymWalk *walk, EymBranchPoint *point, double *used)
{
  const EymBranchPoint *from = &walk->next;
  double                chord[EYM_BRANCH_COORDINATES];

  PetscFunctionBeginUser;
  Place(&walk->path, point);
  if (point->least_A <= 0) PetscFunctionReturn(PETSC_SUCCESS);
  const double distance = EymDirection(from->place, point->place, chord);
  const double turn = 2 * EymAngle(from->tangent, chord), change_of_A = fabs(log(point->least_A / from->least_A));
  *used = distance > 2 * walk->length ? INFINITY : fmax(turn, change_of_A / A_CHANGE) / walk->longest;
  if (*used > 1) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(EymFindTangent(walk, from->at, point));
  *used = fmax(*used, 2 * EymAngle(point->tangent, chord) / walk->longest);
  if (point->spacing == 0 || HidesTurns(from, point, 0, distance) ||
      (!walk->is_rough && HidesTurns(from, point, TEMPERATURE_COORDINATE, distance)))
    *used = INFINITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The prediction lies on the line through the last point's neighbours. That point is midway between them, unless it
   stands in for one that is missing. A step that would leave the range ends on its limit. */
static PetscErrorCode Try(const EymWalk *walk, EymBranchPoint *point, bool *is_at_limit)
{
  const EymBranchPoint *from = &walk->next;
  const double          start = 0.5 - 0.5 * (from->behind == from->at) + 0.5 * (from->ahead == from->at);
  double                value = EymValueOf(&walk->path, from->place[0] + walk->length * from->tangent[0]);

  PetscFunctionBeginUser;
  if (value > walk->low && value < walk->high)
    PetscCall(
        from->at->ops->step(&walk->path, from->behind, from->ahead, start + walk->length / from->spacing, &point->at));
  if (point->at) value = EymValueOn(&walk->path, point->at);
  *is_at_limit = value <= walk->low || value >= walk->high;
  if (!*is_at_limit) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymBackgroundDestroy(&point->at));
  PetscCall(from->at->ops->shift(&walk->path, from->at, PetscClipInterval(value, walk->low, walk->high), &point->at));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The length in which the tangent takes the hair to 0, if the fields have the bald hole's limits. */
static double WayToBaldness(const EymWalk *walk)
{
  const EymBranchPoint *at = &walk->next;
  const double          hair = at->place[HAIR_COORDINATE], slope = at->tangent[HAIR_COORDINATE];
  const double          limit = at->at->invariants.at_infinity[0] - EymOffset(&at->at->scales, 0);
  const bool            may_end =
      at->at->invariants.r_horizon.known && fabs(limit) < NO_LIMIT && walk->path.parameter != EYM_VARY_W_INFINITY;

  return may_end && hair * slope < 0 ? -hair / slope : INFINITY;
}

/* Makes a solution within the last step its end. */
static PetscErrorCode CutStep(EymWalk *walk, EymBackground *at)
{
  PetscFunctionBeginUser;
  PetscCall(EymBranchPointDestroy(&walk->next));
  walk->next.at = at;
  Place(&walk->path, &walk->next);
  PetscCall(EymFindTangent(walk, walk->last.at, &walk->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AboveFloor(const EymWalk *walk, const EymBackground *background, double fraction,
                                 const void *context, double *value)
{
  *value = log(EymLeastA(background) / walk->A_floor);
  return PETSC_SUCCESS;
}

/* So the last row does not depend on the steps. */
static PetscErrorCode CutAtFloor(EymWalk *walk)
{
  const EymBranchSearch search = {AboveFloor,
                                  NULL,
                                  {0, 1},
                                  {log(walk->last.least_A / walk->A_floor), log(walk->next.least_A / walk->A_floor)},
                                  .narrow = NEAR_FLOOR};
  EymBranchPlace        place;
  EymBackground        *at;

  PetscFunctionBeginUser;
  PetscCall(EymLocate(walk, search, &place, &at));
  if (at) PetscCall(CutStep(walk, at));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool PassesStart(const EymWalk *walk)
{
  double       unused[EYM_BRANCH_COORDINATES];
  const double direct = EymDirection(walk->last.place, walk->next.place, unused);
  const double before = EymDirection(walk->last.place, walk->first.place, unused),
               after = EymDirection(walk->first.place, walk->next.place, unused);

  return walk->steps > 2 && before + after < (1 + Sq(CLOSING)) * direct &&
         EymAngle(walk->first.tangent, walk->next.tangent) < 2 * walk->longest;
}

/* Hair is only weak if its square is small beside A. Otherwise the hole may be nearing an extremal one. */
static PetscErrorCode Accept(EymWalk *walk, EymBranchPoint point, bool is_at_limit)
{
  PetscFunctionBeginUser;
  const double hair = EymHairOf(&point.at->scales, &point.at->invariants);
  PetscCall(EymBranchPointDestroy(&walk->last));
  walk->last = walk->next;
  walk->next = point;
  walk->steps++;
  if (point.least_A < walk->A_floor) PetscCall(CutAtFloor(walk));
  Remember(walk);
  if (point.least_A < walk->A_floor) PetscCall(End(walk, EYM_EXTREMAL_END));
  else if (is_at_limit) PetscCall(End(walk, EYM_RANGE_END));
  else if (isfinite(WayToBaldness(walk)) && hair < walk->least_hair * sqrt(point.least_A) &&
           EymCanExtrapolateToBald(walk))
    PetscCall(End(walk, EYM_BALD_END));
  else if (PassesStart(walk)) {
    PetscCall(CutStep(walk, EymHold(walk->start)));
    PetscCall(End(walk, EYM_CLOSED_END));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool LeavesRange(const EymWalk *walk)
{
  const double value = EymValueOn(&walk->path, walk->next.at), slack = PETSC_SMALL * fabs(value);

  return walk->next.tangent[0] > 0 ? value >= walk->high - slack : value <= walk->low + slack;
}

PetscErrorCode EymWalkAdvance(EymWalk *walk, bool *has_moved)
{
  PetscFunctionBeginUser;
  *has_moved = false;
  if (!walk->end && LeavesRange(walk)) PetscCall(End(walk, EYM_RANGE_END));
  walk->length = fmin(walk->length, WayToBaldness(walk) / 2);
  while (!walk->end && !*has_moved) {
    EymBranchPoint point = {0};
    double         used = INFINITY;
    bool           is_at_limit = false;

    PetscCall(Try(walk, &point, &is_at_limit));
    if (point.at) PetscCall(MeasureStep(walk, &point, &used));
    *has_moved = point.at && used <= 1;
    PetscCall(*has_moved ? Accept(walk, point, is_at_limit) : EymBranchPointDestroy(&point));
    walk->length = fmin(walk->length * (used < 1 / GROWTH ? GROWTH : used <= 1 ? 1 : 0.5), walk->longest);
    if (!walk->end && (walk->length < SHORTEST || walk->steps == MOST_STEPS)) PetscCall(End(walk, EYM_LOST_END));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
