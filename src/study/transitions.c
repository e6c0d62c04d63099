/* Phase transitions. Two solutions compete if they have the same temperature and the same numbers at infinity, and the
   one with the lower free energy wins. A soliton can have any temperature, and its free energy is its mass. */
#include "branch.h"
#include "theory/equations.h"
#include "theory/formulated.h"

enum { MOST_SEARCHES = 3 };             /* for a soliton without one nearby, since each can be long */
enum { MOST_TRIES = 20 };               /* for the crossing of two parts of a branch */
static const double SETTLED = 1e-9;     /* it is found once it moves by less than this fraction of a step */
static const double BEYOND = 1;         /* it may lie so many steps beyond the two whose chords cross */
static const double APART = 1e-4;       /* two holes are one if their radii agree to this fraction */
static const double SAME_LIMIT = 1e-10; /* and two values of W at infinity if they do to this */

PetscErrorCode EymAddHole(EymHoles *holes, double row, EymBackground *hole)
{
  PetscFunctionBeginUser;
  PetscCall(PetscRealloc((holes->count + 1) * sizeof *holes->each, &holes->each));
  holes->each[holes->count++] = (EymHole){row, EymHold(hole)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymHolesDestroy(EymHoles *holes)
{
  PetscFunctionBeginUser;
  while (holes->count) PetscCall(EymBackgroundDestroy(&holes->each[--holes->count].at));
  PetscCall(PetscFree(holes->each));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double FreeEnergy(const EymBackground *hole)
{
  return hole->invariants.mass - hole->invariants.temperature.value * PETSC_PI * Sq(hole->solution.horizon_radius);
}

/* The step from a hole to the next. */
static EymWalk StepFrom(const EymPath *path, const EymHole *hole)
{
  return (EymWalk){*path, .last = {.at = hole[0].at}, .next = {.at = hole[1].at}};
}

static PetscErrorCode Add(const EymPath *path, const EymHole *hole, EymBranchPlace place, bool is_with_soliton,
                          EymTransitions *transitions)
{
  const double warming = hole[1].at->invariants.temperature.value - hole[0].at->invariants.temperature.value;
  const double change = fabs(EymValueOn(path, hole[1].at) - EymValueOn(path, hole[0].at));
  const double error = LEAST_TEMPERATURE_ERROR * place.found.temperature.value +
                       2 * fabs(warming) * place.error / fmax(change, place.error);
  const double row = hole[0].row + PetscClipInterval(place.fraction, 0, 1) * (hole[1].row - hole[0].row);

  PetscFunctionBeginUser;
  PetscCall(PetscRealloc((transitions->count + 1) * sizeof *transitions->each, &transitions->each));
  transitions->each[transitions->count++] = (EymTransition){place, row, error, is_with_soliton};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The one that competes with a hole. -W is a solution too, and of the two signs of W at infinity the one nearer to the
   vacuum gives the lighter soliton. */
static EymSolution SolitonFor(const EymBackground *hole)
{
  EymSolution soliton = hole->solution;

  soliton.family = EYM_SOLITON;
  soliton.is_bald = soliton.w_horizon.known = false;
  if (soliton.lambda < 0) soliton.w_infinity = EymKnown(-fabs(hole->invariants.w_infinity));
  return soliton;
}

static bool HasLimit(const EymBackground *background, double w_infinity)
{
  return fabs(background->invariants.w_infinity - w_infinity) <= SAME_LIMIT * fmax(fabs(w_infinity), 1);
}

/* From one that competes with a nearby hole, or else anew. It is NULL if none is found. */
static PetscErrorCode FindSoliton(const EymPath *path, const EymBackground *hole, EymBackground *near,
                                  EymBackground **soliton)
{
  const EymSolution wanted = SolitonFor(hole);
  const bool        has_own_parameter = path->parameter >= EYM_VARY_LAMBDA;
  const EymPath     along = {has_own_parameter ? path->parameter : EYM_VARY_W_INFINITY, EYM_HOLD_W_INFINITY,
                         wanted.w_infinity.value, path->is_scale, path->sign};
  EymAbsence        absence;

  PetscFunctionBeginUser;
  *soliton = NULL;
  if (near && !has_own_parameter &&
      HasLimit(near, wanted.w_infinity.known ? wanted.w_infinity.value : near->invariants.w_infinity))
    *soliton = EymHold(near);
  else if (near)
    PetscCall(
        near->ops->shift(&along, near, has_own_parameter ? EymValueOn(path, hole) : wanted.w_infinity.value, soliton));
  if (!*soliton && (!near || EymIsPure(&wanted)))
    PetscCall(EymSeekBackground(PETSC_COMM_SELF, wanted, NULL, soliton, &absence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AboveSoliton(const EymWalk *walk, const EymBackground *hole, double fraction, const void *near,
                                   double *value)
{
  EymBackground *soliton;

  PetscFunctionBeginUser;
  PetscCall(FindSoliton(&walk->path, hole, (EymBackground *)near, &soliton));
  PetscCheck(soliton, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "the soliton was lost between two rows");
  *value = FreeEnergy(hole) - soliton->invariants.mass;
  PetscCall(EymBackgroundDestroy(&soliton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LocateWithSoliton(const EymPath *path, const EymHole *hole, const EymBackground *near,
                                        const double excess[2], EymTransitions *transitions)
{
  const EymWalk  step = StepFrom(path, hole);
  EymBranchPlace place = {0};
  EymError       error;

  PetscFunctionBeginUser;
  EymCatch(&error, EymLocate(&step, (EymBranchSearch){AboveSoliton, near, {0, 1}, .values = {excess[0], excess[1]}},
                             &place, NULL));
  if (!error.code) PetscCall(Add(path, hole, place, true, transitions));
  else if (EymIsNumerical(&error)) transitions->without_soliton++;
  else PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One way from a hole that has a soliton, as far as that can be carried from row to row. */
static PetscErrorCode CarrySoliton(const EymPath *path, const EymHoles *holes, int k, int sign, EymBackground *first,
                                   int *last, EymTransitions *transitions)
{
  EymBackground *near = EymHold(first);

  PetscFunctionBeginUser;
  for (*last = k; near && k + sign >= 0 && k + sign < holes->count; k += sign) {
    EymBackground *next;
    double         excess[2];

    PetscCall(FindSoliton(path, holes->each[k + sign].at, near, &next));
    if (next) {
      *last = k + sign;
      excess[sign < 0] = FreeEnergy(holes->each[k].at) - near->invariants.mass;
      excess[sign > 0] = FreeEnergy(holes->each[k + sign].at) - next->invariants.mass;
      if ((excess[0] > 0) != (excess[1] > 0))
        PetscCall(LocateWithSoliton(path, &holes->each[k - (sign < 0)], near, excess, transitions));
    }
    PetscCall(EymBackgroundDestroy(&near));
    near = next;
  }
  PetscCall(EymBackgroundDestroy(&near));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A soliton is sought for some holes that are spread over the branch, unless an earlier one has reached them. */
static PetscErrorCode CompareWithSolitons(const EymPath *path, const EymHoles *holes, EymTransitions *transitions)
{
  int done = -1; /* the holes up to this one */

  PetscFunctionBeginUser;
  transitions->without_soliton = holes->count;
  for (int search = 0; search < MOST_SEARCHES; search++) {
    const EymHoles rest = {holes->count - done - 1, holes->each + done + 1};
    const int      k = search * (holes->count - 1) / (MOST_SEARCHES - 1) - done - 1;
    EymBackground *soliton = NULL;
    int            first = 0, last = 0;

    if (k >= 0) PetscCall(FindSoliton(path, rest.each[k].at, NULL, &soliton));
    if (!soliton) continue;
    PetscCall(CarrySoliton(path, &rest, k, -1, soliton, &first, transitions));
    PetscCall(CarrySoliton(path, &rest, k, 1, soliton, &last, transitions));
    PetscCall(EymBackgroundDestroy(&soliton));
    transitions->without_soliton -= last - first + 1;
    done += last + 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A place on a step, in the plane of the free energy F and the one number x at infinity that changes. */
typedef struct {
  double t, x, F;
} Mark;

static Mark MarkOf(const EymPath *path, const EymBackground *hole, double t)
{
  return (Mark){t,
                path->held == EYM_HOLD_TEMPERATURE ? hole->invariants.w_infinity : hole->invariants.temperature.value,
                FreeEnergy(hole)};
}

/* Where on each step the lines through its two marks meet. False if they are parallel. */
static bool Intersect(Mark marks[2][2], double t[2])
{
  const Mark  *a = marks[0], *b = marks[1];
  const double area = (a[1].x - a[0].x) * (b[1].F - b[0].F) - (a[1].F - a[0].F) * (b[1].x - b[0].x);

  if (area == 0) return false;
  for (int k = 0; k < 2; k++) {
    const Mark  *other = marks[!k];
    const double fraction =
        ((b[0].x - a[0].x) * (other[1].F - other[0].F) - (b[0].F - a[0].F) * (other[1].x - other[0].x)) / area;

    t[k] = marks[k][0].t + fraction * (marks[k][1].t - marks[k][0].t);
  }
  return true;
}

/* The secant method on both steps at once, if their chords cross. Each part of the branch gets an event. */
static PetscErrorCode Cross(const EymPath *path, const EymHole *holes[2], EymTransitions *transitions)
{
  Mark           marks[2][2];
  EymBranchPlace places[2] = {{0}};
  double         t[2];
  bool           is_settled = false;

  PetscFunctionBeginUser;
  for (int k = 0; k < 4; k++) marks[k / 2][k % 2] = MarkOf(path, holes[k / 2][k % 2].at, k % 2);
  if (!Intersect(marks, t) || fmin(t[0], t[1]) < 0 || fmax(t[0], t[1]) >= 1) PetscFunctionReturn(PETSC_SUCCESS);
  for (int tries = 0; tries < MOST_TRIES && !is_settled; tries++) {
    for (int k = 0; k < 2; k++) {
      const EymWalk  step = StepFrom(path, holes[k]);
      EymBackground *hole = NULL;

      if (fabs(t[k] - 0.5) < 0.5 + BEYOND)
        PetscCall(step.last.at->ops->step(path, step.last.at, step.next.at, t[k], &hole));
      if (!hole) PetscFunctionReturn(PETSC_SUCCESS);
      PetscCall(EymLocationOf(&step, hole, &places[k]));
      places[k].fraction = t[k];
      if (fabs(t[k] - marks[k][1].t) > sqrt(SETTLED))
        marks[k][0] = marks[k][1]; /* a shorter secant would be rounding */
      marks[k][1] = MarkOf(path, hole, t[k]);
      PetscCall(EymBackgroundDestroy(&hole));
    }
    is_settled =
        Intersect(marks, t) && fmax(fabs(t[0] - places[0].fraction), fabs(t[1] - places[1].fraction)) < SETTLED;
  }
  if (fabs(log(places[0].found.r_horizon.value / places[1].found.r_horizon.value)) < APART ||
      fmax(fabs(t[0] - places[0].fraction), fabs(t[1] - places[1].fraction)) > APART)
    PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < 2; k++) {
    places[k].error += 2 * (SETTLED + fabs(t[k] - places[k].fraction)) *
                       fabs(EymValueOn(path, holes[k][1].at) - EymValueOn(path, holes[k][0].at));
    PetscCall(Add(path, holes[k], places[k], false, transitions));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareRows(const void *a, const void *b)
{
  const double gap = ((const EymHole *)a)->row - ((const EymHole *)b)->row;

  return (gap > 0) - (gap < 0);
}

/* Without Lambda the pure theory's vacuum always wins, and a theory with a singular centre has no soliton. Two parts of
   a branch only compete if just one of the numbers at infinity changes along it, be that the temperature or W. */
PetscErrorCode EymFindTransitions(const EymPath *path, EymHoles *holes, EymTransitions *transitions)
{
  bool       has_one_number = path->parameter <= EYM_VARY_W_INFINITY;
  EymMessage why;

  PetscFunctionBeginUser;
  if (!holes->count) PetscFunctionReturn(PETSC_SUCCESS);
  qsort(holes->each, holes->count, sizeof *holes->each, CompareRows);
  for (int k = 0; k < holes->count && path->held != EYM_HOLD_TEMPERATURE; k++)
    has_one_number &= HasLimit(holes->each[k].at, holes->each[0].at->invariants.w_infinity);

  const EymSolution soliton = SolitonFor(holes->each[0].at);
  if (EymIsPure(&soliton) ? soliton.lambda < 0 : EymIsSound(&soliton, &why))
    PetscCall(CompareWithSolitons(path, holes, transitions));
  for (int first = 0; has_one_number && first < holes->count - 1; first++)
    for (int second = first + 2; second < holes->count - 1; second++)
      PetscCall(Cross(path, (const EymHole *[]){&holes->each[first], &holes->each[second]}, transitions));
  PetscFunctionReturn(PETSC_SUCCESS);
}
