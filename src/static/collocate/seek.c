/* A theory's soliton, or the black hole inside it. Newton's method finds it where the theory's guess is good. From
   there a walk along its branch leads to the one that is wanted, or to an end. So that there is none is only said once
   the branch has ended. */
#include "base/rounding.h"
#include "collocation.h"
#include "static/branch/walk.h"
#include "theory/equations.h"

static const double LONGEST_STEP = 0.4; /* the walk need not be smooth */
static const double LEAST_HAIR = 2e-4;  /* it must come near a bald end, to find the solutions beside that */

/* The bald hole is Reissner and Nordstrom's. */
static void FirstGuess(const void *context, double d, double *unknowns)
{
  const EymSolution *solution = context;
  const EymTheory   *theory = solution->theory;
  const EymScales    scales = EymScalesOf(solution);
  const double       r_horizon = EymHorizonRadius(solution);

  theory->guess(solution->parameters, r_horizon + d, unknowns);
  for (int i = 0; i < theory->field_count; i++)
    unknowns[i] = solution->is_bald ? 0 : unknowns[i] - EymOffset(&scales, i);
  unknowns[theory->field_count] =
      solution->is_bald ? EymSquaredCharge(solution) * d / (2 * r_horizon * (r_horizon + d)) : 0;
}

static PetscErrorCode FromGuess(const EymSolution *solution, EymBackground **background)
{
  const EymGuess guess = {FirstGuess, solution};

  return EymCollocate((EymCollocationTask){*solution, .guess = guess, .shape = guess}, background);
}

static PetscErrorCode Overshoot(const EymWalk *walk, const EymBackground *background, double fraction,
                                const void *wanted, double *value)
{
  *value = EymValueOn(&walk->path, background) - *(const double *)wanted;
  return PETSC_SUCCESS;
}

static PetscErrorCode Land(const EymWalk *walk, EymApproach approach, EymBackground **background)
{
  const double          wanted = approach.wanted, before = EymValueOn(&walk->path, walk->last.at);
  const EymBranchSearch search = {
      Overshoot, &wanted, {0, approach.beyond.fraction}, {before - wanted, approach.beyond.value - wanted}};
  EymBackground *near;

  PetscFunctionBeginUser;
  PetscCall(EymLocate(walk, search, &approach.beyond, &near));
  if (near) PetscCall(near->ops->shift(&walk->path, near, wanted, background));
  PetscCall(EymBackgroundDestroy(&near));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SayWhyAbsent(const EymSolution *solution, const EymWalk *walk, EymApproach approach, EymAbsence *absence)
{
  const EymTheory *theory = solution->theory;
  const char      *option = theory->parameters[0].option;
  const double     sign = copysign(1, approach.wanted - EymValueOn(&walk->path, walk->start));
  const bool       is_soliton = solution->family == EYM_SOLITON;

  if (sign * (approach.wanted - approach.reach) > approach.reach_error) {
    absence->code = EYM_ERR_NO_SOLUTION;
    EymSay(&absence->message, "there is no %s with %s %.12g: with %s other parameters its branch only reaches %.*f",
           is_soliton ? theory->soliton_name : "black hole with hair", option, approach.wanted,
           is_soliton ? "these" : "this radius and these", EymCertainPlace(approach.reach_error, 1, 8), approach.reach);
  } else
    EymSay(&absence->message,
           "eym could follow the branch up to %s %.9g, where %s; a solution with %.12g may yet exist", option,
           walk->end_point.value, walk->end == EYM_LOST_END ? "it lost it" : "it is all but at its end",
           approach.wanted);
}

static PetscErrorCode FromStart(EymSolution solution, EymInterrupt *interrupt, EymBackground **background,
                                EymAbsence *absence)
{
  const EymPath  path = {EYM_VARY_THEORY, .theory = solution.theory};
  EymWalk        walk = {path, -INFINITY, INFINITY, LONGEST_STEP, .least_hair = LEAST_HAIR};
  EymApproach    approach = {.wanted = solution.parameters[0]};
  EymBackground *start;

  PetscFunctionBeginUser;
  solution.parameters[0] = solution.theory->start(solution.parameters, EymHorizonRadius(&solution));
  PetscCall(FromGuess(&solution, &start));
  if (solution.parameters[0] == approach.wanted) *background = start;
  if (*background || !start) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymWalkTowards(start, interrupt, &walk, &approach));
  if (approach.has_passed) PetscCall(Land(&walk, approach, background));
  else if (walk.end) SayWhyAbsent(&solution, &walk, approach, absence);
  PetscCall(EymWalkDestroy(&walk));
  PetscCall(EymBackgroundDestroy(&start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSeekByCollocation(MPI_Comm comm, EymSolution solution, EymInterrupt *interrupt,
                                    EymBackground **background, EymAbsence *absence)
{
  const double charge = sqrt(EymSquaredCharge(&solution));
  bool         interrupted = false;

  PetscFunctionBeginUser;
  *background = NULL;
  *absence = (EymAbsence){PETSC_ERR_NOT_CONVERGED, {"Newton's method did not converge on the elements"}};
  if (!solution.is_bald) PetscCall(FromStart(solution, interrupt, background, absence));
  else if (solution.horizon_radius > charge) PetscCall(FromGuess(&solution, background));
  else {
    absence->code = EYM_ERR_NO_SOLUTION;
    EymSay(&absence->message,
           "there is no black hole without hair and with this radius: with its charge, the outer horizon lies beyond r "
           "= %g",
           charge);
  }
  PetscCall(EymIsAnyInterrupted(comm, interrupt, &interrupted));
  if (interrupted) *absence = (EymAbsence){PETSC_ERR_NOT_CONVERGED, {"a signal ended the search for the solution"}};
  if (interrupted) PetscCall(EymBackgroundDestroy(background));
  PetscFunctionReturn(PETSC_SUCCESS);
}
