/* The monopole, and the black hole inside it. Where gravity is weak Newton's method finds it from the flat monopole's
   shape. From there a walk along its branch in alpha leads to the one that is wanted, or to an end. So the result is
   the solution that is joined to weak gravity, and that there is none is only said once the branch has ended. */
#include "base/rounding.h"
#include "collocation.h"
#include "static/branch/walk.h"
#include "theory/equations.h"

/* Up to this alpha, and this alpha times the horizon's radius, every branch is far from its end. */
static const double WEAK_VEV = 0.5, WEAK_HOLE = 0.25;
/* The walk need not be smooth, but must come near a bald end. */
static const double LONGEST_STEP = 0.4, LEAST_HAIR = 2e-4;
/* Towards an extremal end alpha changes like the root of the least A, or faster. So it goes on by less than it has
   since that was this many times as large. */
static const double THROAT_RATIO = 5;

/* W = -z / sinh z and H = alpha (coth z - 1 / z), with z = alpha r, solve the equations without gravity for beta = 0.
 */
static void FlatMonopole(const void *context, double d, double *unknowns)
{
  const EymSolution *solution = context;
  const double       z = solution->higgs_vev * (EymHorizonRadius(solution) + d), decay = exp(-fmin(z, 300));
  const double       rest = z < 1e-2 ? 1 - z / 3 + z * z * z / 45 : 1 + 1 / z - 1 / tanh(z);

  unknowns[0] = z > 0 && z < 300 ? 2 * z * decay / expm1(-2 * z) : -decay * (z < 1);
  unknowns[1] = -solution->higgs_vev * rest * exp(-fmin(solution->higgs_mass * z / 2, 300));
  unknowns[2] = 0;
}

/* Reissner and Nordstrom's black hole with a unit charge. */
static void BaldHole(const void *context, double d, double *unknowns)
{
  const EymSolution *solution = context;

  unknowns[0] = unknowns[1] = 0;
  unknowns[2] = d / (2 * solution->horizon_radius * (solution->horizon_radius + d));
}

static PetscErrorCode FromFormula(const EymSolution *solution, EymBackground **background)
{
  const EymGuess formula = {solution->w_horizon.known ? BaldHole : FlatMonopole, solution};

  return EymCollocate((EymCollocationTask){*solution, .guess = formula, .shape = formula}, background);
}

static PetscErrorCode Overshoot(const EymWalk *walk, const EymBackground *background, double share, const void *wanted,
                                double *value)
{
  *value = background->solution.higgs_vev - *(const double *)wanted;
  return PETSC_SUCCESS;
}

/* The wanted alpha is passed before this point of the last step. */
static PetscErrorCode Land(const EymWalk *walk, EymBranchPoint beyond, double wanted, EymBackground **background)
{
  const EymBranchSearch search = {
      Overshoot, &wanted, {0, beyond.share}, {walk->last.at->solution.higgs_vev - wanted, beyond.value - wanted}};
  EymBackground *near;

  PetscFunctionBeginUser;
  PetscCall(EymLocate(walk, search, &beyond, &near));
  if (near) PetscCall(near->ops->shift(&walk->path, near, wanted, background));
  PetscCall(EymBackgroundDestroy(&near));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest alpha on the branch, with its error. */
typedef struct {
  double value, error;
} Reach;

static void Extend(Reach *reach, double value, double error)
{
  if (value + error > reach->value + reach->error) *reach = (Reach){value, error};
}

/* Walks until alpha has passed the wanted value, or the branch has ended. */
static PetscErrorCode Approach(EymWalk *walk, double wanted, EymInterrupt *interrupt, Reach *reach,
                               EymBackground **background)
{
  EymBranchPoint fold;
  double         before_throat = 0;
  bool           has_moved = false, has_fold = false;

  PetscFunctionBeginUser;
  while (!walk->end && !EymIsInterrupted(interrupt)) {
    PetscCall(EymWalkAdvance(walk, &has_moved));
    if (!has_moved) break;
    const EymBranchPoint next = {walk->next.at->solution.higgs_vev, .share = 1};
    PetscCall(EymFindFold(walk, &has_fold, &fold));
    if (has_fold && fold.value > wanted) PetscFunctionReturn(Land(walk, fold, wanted, background));
    if (next.value > wanted) PetscFunctionReturn(Land(walk, next, wanted, background));
    if (has_fold) Extend(reach, fold.value, fold.error);
    if (walk->next.throat > THROAT_RATIO * walk->next.at->least_throat) before_throat = next.value;
  }
  const double last = walk->end_point.value;
  if (walk->end == EYM_BALD_END) Extend(reach, last, walk->end_point.error);
  else Extend(reach, last, walk->end == EYM_EXTREMAL_END ? fmax(last - before_throat, 0) : INFINITY);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FromWeakGravity(EymSolution solution, EymInterrupt *interrupt, EymBackground **background,
                                      EymAbsence *absence)
{
  const double   wanted = solution.higgs_vev;
  EymWalk        walk = {{EYM_VARY_VEV, EYM_HOLD_W_INFINITY, 0}, 0, INFINITY, LONGEST_STEP, .least_hair = LEAST_HAIR};
  EymBackground *start;
  Reach          reach = {0};

  PetscFunctionBeginUser;
  solution.higgs_vev = fmin(wanted, fmin(WEAK_VEV, WEAK_HOLE / fmax(EymHorizonRadius(&solution), PETSC_SMALL)));
  PetscCall(FromFormula(&solution, &start));
  if (solution.higgs_vev == wanted) *background = start;
  if (*background || !start) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymWalkBegin(start, 1, &walk));
  PetscCall(Approach(&walk, wanted, interrupt, &reach, background));
  if (!*background && walk.end && reach.value > 0 && wanted > reach.value + reach.error) {
    absence->code = EYM_ERR_NO_SOLUTION;
    EymSay(&absence->message, "there is no %s with -eym_higgs_vev %.12g: with %s its branch only reaches %.*f",
           solution.family == EYM_SOLITON ? "monopole" : "black hole with hair", wanted,
           solution.family == EYM_SOLITON ? "this -eym_higgs_mass" : "this radius and -eym_higgs_mass",
           EymCertainPlace(reach.error, 1, 8), reach.value);
  } else if (!*background && walk.end)
    EymSay(&absence->message,
           "eym could follow the branch up to -eym_higgs_vev %.9g, where %s; a solution with %.12g may yet exist",
           walk.end_point.value, walk.end == EYM_LOST_END ? "it lost it" : "it is all but at its end", wanted);
  PetscCall(EymWalkDestroy(&walk));
  PetscCall(EymBackgroundDestroy(&start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSeekMonopole(MPI_Comm comm, EymSolution solution, EymInterrupt *interrupt, EymBackground **background,
                               EymAbsence *absence)
{
  bool interrupted = false;

  PetscFunctionBeginUser;
  *background = NULL;
  *absence = (EymAbsence){PETSC_ERR_NOT_CONVERGED, {"Newton's method did not converge on the elements"}};
  if (!solution.w_horizon.known) PetscCall(FromWeakGravity(solution, interrupt, background, absence));
  else if (solution.horizon_radius > 1) PetscCall(FromFormula(&solution, background));
  else
    *absence = (EymAbsence){EYM_ERR_NO_SOLUTION,
                            {"there is no black hole without hair and with this radius: with its unit charge, the "
                             "outer horizon lies beyond r = 1"}};
  PetscCall(EymIsAnyInterrupted(comm, interrupt, &interrupted));
  if (interrupted) *absence = (EymAbsence){PETSC_ERR_NOT_CONVERGED, {"a signal ended the search for the solution"}};
  if (interrupted) PetscCall(EymBackgroundDestroy(background));
  PetscFunctionReturn(PETSC_SUCCESS);
}
