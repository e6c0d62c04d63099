/* Collocated solutions from others: along a path, or from a shot one. */
#include "collocation.h"
#include "theory/equations.h"

/* Newton's method has fallen onto the hole without hair if the fields at the horizon keep less than this fraction of
   their guess. */
static const double KEPT_HAIR = 0.1;
/* A shot solution is near its limit at its length, and smooth in 1 / r beyond this many. */
static const double SHOT_REACH = 2;

typedef struct {
  const EymBackground *ends[2];
  double               weights[2];
} Blend;

static void Combine(const void *context, double d, double *unknowns)
{
  const Blend *blend = context;
  double       first[MOST_UNKNOWNS], second[MOST_UNKNOWNS];

  EymUnknownsOf(blend->ends[0], d, first);
  EymUnknownsOf(blend->ends[1], d, second);
  for (int i = 0; i <= EymTheoryOf(&blend->ends[0]->solution)->field_count; i++)
    unknowns[i] = blend->weights[0] * first[i] + blend->weights[1] * (second[i] - first[i]);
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
  const Blend        guess = {{from, to}, {1, t}}, across = {{from, to}, {0, 1}};
  EymPlane           plane = {.path = path};
  EymCollocationTask task = {from->solution, .guess = {Combine, &guess}, .shape = {EymUnknownsOf, to}, .plane = &plane,
                             .across = {Combine, &across}};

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
