/* Collocated solutions from others: along a path, or from a shot one. */
#include "collocation.h"

/* Newton's method has fallen onto the hole without hair if the first field at the horizon keeps less than this fraction
 * of its guess. */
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

static PetscErrorCode SolveKeepingHair(EymCollocationTask task, EymBackground **next)
{
  double guessed[MOST_UNKNOWNS], found[MOST_UNKNOWNS] = {0};

  PetscFunctionBeginUser;
  PetscCall(EymCollocate(task, next));
  task.guess.at(task.guess.context, 0, guessed);
  if (*next) EymUnknownsOf(*next, 0, found);
  if (guessed[0] != 0 && !(found[0] / guessed[0] > KEPT_HAIR)) PetscCall(EymBackgroundDestroy(next));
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
  PetscCall(SolveKeepingHair(task, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCollocatedShift(const EymPath *path, const EymBackground *from, double value, EymBackground **next)
{
  EymCollocationTask task = {from->solution, .guess = {EymUnknownsOf, from}, .shape = {EymUnknownsOf, from}};

  EymSetParameter(path->parameter, value, &task.solution);
  return SolveKeepingHair(task, next);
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
