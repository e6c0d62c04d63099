/* Collocated solutions from others: along a path, or from a shot one. */
#include "collocation.h"
#include "theory/equations.h"

/* Newton's method has fallen onto the hole without hair if the fields at the horizon keep less than this fraction of
   their guess. */
static const double KEPT_HAIR = 0.1;
/* A shot solution is near its limit at its length, and smooth in 1 / r beyond this many. */
static const double SHOT_REACH = 2;

typedef struct {
  const EymBackground *from, *to;
  double               t;
} Line;

static void Difference(const void *context, double d, double *unknowns)
{
  const Line *line = context;
  double      first[MOST_UNKNOWNS];

  EymUnknownsOf(line->from, d, first);
  EymUnknownsOf(line->to, d, unknowns);
  for (int i = 0; i <= line->from->solution.theory->field_count; i++) unknowns[i] -= first[i];
}

/* The mass follows a line in ln A, since near an extremal horizon A falls by a factor in each step. rA is d - 2 gain.
 */
static void Predict(const void *context, double d, double *unknowns)
{
  const Line *line = context;
  const int   mass = line->from->solution.theory->field_count;
  double      first[MOST_UNKNOWNS];

  EymUnknownsOf(line->from, d, first);
  EymUnknownsOf(line->to, d, unknowns);
  for (int i = 0; i < mass; i++) unknowns[i] = first[i] + line->t * (unknowns[i] - first[i]);
  if (d == 0) return;

  const double ln_first = log1p(-2 * first[mass] / d), ln_second = log1p(-2 * unknowns[mass] / d);
  unknowns[mass] = -d / 2 * expm1(ln_first + line->t * (ln_second - ln_first));
}

static bool KeepsHair(EymGuess guess, const EymBackground *next)
{
  double guessed[MOST_UNKNOWNS], found[MOST_UNKNOWNS], square = 0, product = 0;

  if (next->solution.is_bald) return true;
  if (next->solution.family == EYM_SOLITON) return EymHasHair(next);
  guess.at(guess.context, 0, guessed);
  EymUnknownsOf(next, 0, found);
  for (int i = 0; i < next->solution.theory->field_count; i++) {
    const double unit = next->scales.fields[i].unit;

    square += Sq(guessed[i] / unit);
    product += guessed[i] * found[i] / Sq(unit);
  }
  return product > KEPT_HAIR * square;
}

static bool KeepsSign(const EymPath *path, const EymSolution *solution)
{
  return path->sign * EymParameterOf(path->parameter, solution, &(EymInvariants){0}) >= 0;
}

static PetscErrorCode SolveOnPath(const EymPath *path, EymCollocationTask task, EymBackground **next)
{
  PetscFunctionBeginUser;
  *next = NULL;
  if (KeepsSign(path, &task.solution)) PetscCall(EymCollocate(task, next));
  if (*next && !(KeepsSign(path, &(*next)->solution) && KeepsHair(task.guess, *next)))
    PetscCall(EymBackgroundDestroy(next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCollocatedStep(const EymPath *path, const EymBackground *from, const EymBackground *to, double t,
                                 EymBackground **next)
{
  const Line         line = {from, to, t};
  EymPlane           plane = {.path = path};
  EymCollocationTask task = {from->solution, .guess = {Predict, &line}, .shape = {EymUnknownsOf, to}, .plane = &plane,
                             .across = {Difference, &line}};

  PetscFunctionBeginUser;
  *next = NULL;
  if (!to) PetscFunctionReturn(PETSC_SUCCESS);
  const double first = EymCoordinateOf(path, EymValueOn(path, from));
  plane.coordinate_normal = EymCoordinateOf(path, EymValueOn(path, to)) - first;
  plane.coordinate = first + t * plane.coordinate_normal;
  EymSetParameter(path->parameter, EymValueOf(path, plane.coordinate), &task.solution);
  PetscCall(SolveOnPath(path, task, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCollocatedShift(const EymPath *path, const EymBackground *from, double value, EymBackground **next)
{
  EymCollocationTask task = {from->solution, .guess = {EymUnknownsOf, from}, .shape = {EymUnknownsOf, from}};

  EymSetParameter(path->parameter, value, &task.solution);
  return SolveOnPath(path, task, next);
}

PetscErrorCode EymCollocateFrom(const EymBackground *guess, EymBackground **background)
{
  const EymGuess      shot = {EymUnknownsOf, guess};
  const EymInvariants found = guess->invariants;

  PetscFunctionBeginUser;
  PetscCall(EymCollocate((EymCollocationTask){guess->solution, EymValueOr(guess->solution.w_infinity, found.w_infinity),
                                              2 * guess->inner_scale, SHOT_REACH * found.length, shot, .shape = shot},
                         background));
  if (!*background) PetscFunctionReturn(PETSC_SUCCESS);
  (*background)->invariants.nodes = found.nodes;
  (*background)->invariants.length = found.length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCollocateNear(EymSolution solution, EymGuess guess, EymBackground **background)
{
  return EymCollocate((EymCollocationTask){solution, .guess = guess}, background);
}
