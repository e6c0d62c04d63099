/* A theory's soliton, or the black hole inside it. Newton's method finds it where the guess is good. From there a walk
   along its branch leads to the one that is wanted, or to an end. So that there is none is only said once the branch
   has ended. */
#include "base/rounding.h"
#include "guess.h"
#include "static/branch/walk.h"
#include "static/shoot/shoot.h"
#include "theory/equations.h"
#include "theory/formulated.h"

static const double LONGEST_STEP = 0.4; /* the walk need not be smooth */
static const double LEAST_HAIR = 2e-4;  /* it must come near a bald end, to find the solutions beside that */
/* Two solutions are one if their masses, and their redshifts, agree to this fraction. */
static const double SAME = 1e-7;

/* Distinct solutions, the lightest first. */
typedef struct {
  int            count;
  EymBackground *each[EYM_MOST_FOUND];
  bool           has_met_bald; /* Newton's method has also fallen onto the vacuum or the bald hole */
} Finds;

static bool IsSame(const EymBackground *a, const EymBackground *b)
{
  const double mass = a->invariants.mass, redshift = EymRedshiftOf(a);

  return fabs(mass - b->invariants.mass) <= SAME * fabs(mass) && fabs(redshift - EymRedshiftOf(b)) <= SAME * redshift;
}

/* Takes the solution over, which may be NULL. */
static PetscErrorCode Keep(EymBackground *found, Finds *finds, bool *is_new)
{
  int place = finds->count;

  PetscFunctionBeginUser;
  *is_new = found && (found->solution.is_bald || EymHasHair(found));
  finds->has_met_bald |= found && !*is_new;
  for (int k = 0; k < finds->count && *is_new; k++) *is_new = !IsSame(found, finds->each[k]);
  if (!*is_new) PetscFunctionReturn(EymBackgroundDestroy(&found));
  for (finds->count++; place > 0 && finds->each[place - 1]->invariants.mass > found->invariants.mass; place--)
    finds->each[place] = finds->each[place - 1];
  finds->each[place] = found;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Forget(Finds *finds)
{
  PetscFunctionBeginUser;
  while (finds->count) PetscCall(EymBackgroundDestroy(&finds->each[--finds->count]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TaskOf(EymFirstGuess *guess, EymCollocationTask *task)
{
  PetscFunctionBeginUser;
  EymRequire(PETSC_COMM_SELF, EymTaskOfGuess(guess, task),
             "the guess, or the potential or a weight along it, is not a finite number at every radius; check each "
             "-eym_field_NAME_guess");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each of eym's own shapes is first solved with a low degree, all on one mesh. Only what is new there is resolved. */
static PetscErrorCode TryOwnShapes(EymFirstGuess *guess, Finds *finds, EymMessage *tried)
{
  double    sizes[MOST_TRIALS], heights[MOST_TRIALS];
  const int trials = EymPlanTrials(guess, sizes, heights);
  Finds     sketches = {0};

  PetscFunctionBeginUser;
  for (int k = 0; k < trials; k++) {
    EymCollocationTask task;
    EymBackground     *sketch, *found;
    bool               is_new = false;

    guess->size = sizes[k];
    guess->height = heights[k];
    PetscCall(TaskOf(guess, &task));
    PetscCall(EymSketch(task, sizes[0], sizes[trials - 1], &sketch));
    PetscCall(Keep(sketch, &sketches, &is_new));
    if (!is_new) continue;
    PetscCall(EymCollocate((EymCollocationTask){guess->solution, .guess = {EymUnknownsOf, sketch}}, &found));
    PetscCall(Keep(found, finds, &is_new));
  }
  finds->has_met_bald |= sketches.has_met_bald;
  PetscCall(Forget(&sketches));
  if (heights[0] > 0) EymSay(tried, "bumps of %d heights from %g to %g", trials, heights[0], heights[trials - 1]);
  else EymSay(tried, "steps of %d sizes from %g to %g", trials, sizes[0], sizes[trials - 1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SayWhatWasTried(const EymSolution *start, const Finds *finds, const char *tried, EymAbsence *absence)
{
  const bool has_horizon = start->family == EYM_BLACK_HOLE;

  EymSay(&absence->message,
         "eym has found no %s, though there may be one. From %s, Newton's method %s. You can give a guess in "
         "-eym_field_NAME_guess, an easier value of a parameter in -eym_parameter_NAME_start, or an earlier solution "
         "in -eym_initial",
         start->is_bald ? "black hole"
         : has_horizon  ? "black hole with hair"
                        : "soliton",
         tried,
         !finds->has_met_bald ? "did not converge"
         : has_horizon        ? "only reached the hole without hair, which -eym_bald gives"
                              : "only reached the vacuum");
}

static PetscErrorCode FromGuesses(EymSolution start, const EymEarlier *earlier, Finds *finds, bool *is_own,
                                  EymAbsence *absence)
{
  EymFirstGuess      guess = {start, EymScalesOf(&start), earlier, .size = 1};
  EymMessage         tried;
  EymCollocationTask task;
  EymBackground     *hair = NULL, *found;
  bool               has_steps, is_new, is_guessed = earlier;

  PetscFunctionBeginUser;
  for (int i = 0; i < start.theory->field_count; i++) is_guessed |= EymHasGuess(start.theory, i);
  *is_own = EymHasOwnShapes(&guess, &has_steps) && (has_steps || !is_guessed);
  if (EymUsesHair(start.theory) && start.nodes > 0 && !start.is_bald && !earlier) {
    PetscCall(EymShoot(PETSC_COMM_SELF,
                       (EymSolution){start.family, start.nodes, .horizon_radius = start.horizon_radius}, NULL, &hair,
                       absence));
    absence->code = PETSC_ERR_NOT_CONVERGED;
    if (!hair) PetscFunctionReturn(PETSC_SUCCESS);
  }
  guess.hair = hair;
  if (*is_own) PetscCall(TryOwnShapes(&guess, finds, &tried));
  else {
    PetscCall(TaskOf(&guess, &task));
    PetscCall(EymCollocate(task, &found));
    PetscCall(Keep(found, finds, &is_new));
    EymSay(&tried, earlier ? "the earlier solution" : "the guess");
  }
  if (!finds->count) SayWhatWasTried(&start, finds, tried.text, absence);
  PetscCall(EymBackgroundDestroy(&hair));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An end only proves something if the other parameters have their wanted values. */
static void SayWhyAbsent(const EymWalk *walk, EymApproach approach, bool is_last_leg, EymAbsence *absence)
{
  const EymSolution *solution = &walk->start->solution;
  const char        *name = solution->theory->parameters[walk->path.parameter - EYM_VARY_THEORY].name;
  const double       sign = copysign(1, approach.wanted - EymValueOn(&walk->path, walk->start));
  const bool         is_soliton = solution->family == EYM_SOLITON;

  if (is_last_leg && sign * (approach.wanted - approach.reach) > approach.reach_error) {
    absence->code = EYM_ERR_NO_SOLUTION;
    EymSay(&absence->message, "there is no %s with %s = %.12g: with %s other parameters its branch only reaches %.*f",
           is_soliton ? EymSolitonName(solution) : "black hole with hair", name, approach.wanted,
           is_soliton ? "these" : "this radius and these", EymCertainPlace(approach.reach_error, 1, 8), approach.reach);
  } else
    EymSay(&absence->message,
           "eym could follow the branch up to %s = %.9g, where %s; a solution with %.12g may yet exist", name,
           EymValueOn(&walk->path, walk->next.at),
           walk->end == EYM_LOST_END ? "it lost it"
           : is_last_leg             ? "the solutions have all but lost their hair or formed an extremal horizon"
                                     : "it ends while other parameters are still at their starts",
           approach.wanted);
}

/* Replaces the solution by the one with the wanted value of a parameter, or by NULL. */
static PetscErrorCode Follow(const EymSolution *wanted, int parameter, EymInterrupt *interrupt,
                             EymBackground **background, EymAbsence *absence)
{
  EymBackground *start = *background;
  EymWalk        walk = {EymPathAlong(wanted, EYM_VARY_THEORY + parameter), -INFINITY, INFINITY, LONGEST_STEP,
                         .least_hair = LEAST_HAIR};
  EymApproach    approach = {.wanted = wanted->parameters[parameter]};
  bool           is_last_leg = true;

  PetscFunctionBeginUser;
  for (int k = parameter + 1; k < EYM_MOST_PARAMETERS; k++)
    is_last_leg &= start->solution.parameters[k] == wanted->parameters[k];
  if (start->solution.parameters[parameter] * walk.path.sign < 0) walk.path.sign = walk.path.is_scale = 0;
  *background = NULL;
  EymSay(&absence->message, "Newton's method did not converge on the way along the branch");
  PetscCall(EymWalkTowards(start, interrupt, &walk, &approach));
  if (approach.has_passed)
    PetscCall(EymLand(&walk, (EymBranchPlace){.value = EymValueOn(&walk.path, walk.last.at)}, approach.beyond,
                      approach.wanted, background));
  else if (walk.end) SayWhyAbsent(&walk, approach, is_last_leg, absence);
  PetscCall(EymWalkDestroy(&walk));
  PetscCall(EymBackgroundDestroy(&start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One parameter after another goes from its start to its value. There is no solution only if every branch has ended. */
static PetscErrorCode FollowAll(const EymSolution *wanted, EymInterrupt *interrupt, Finds *finds, EymAbsence *absence)
{
  Finds arrived = {0};
  bool  is_new;

  PetscFunctionBeginUser;
  for (int n = 0; n < finds->count; n++) {
    EymAbsence own = {.code = PETSC_ERR_NOT_CONVERGED};

    for (int k = 0; k < EYM_MOST_PARAMETERS && finds->each[n]; k++)
      if (finds->each[n]->solution.parameters[k] != wanted->parameters[k])
        PetscCall(Follow(wanted, k, interrupt, &finds->each[n], &own));
    if (n == 0 || (absence->code == EYM_ERR_NO_SOLUTION && own.code != absence->code)) *absence = own;
    PetscCall(Keep(finds->each[n], &arrived, &is_new));
  }
  *finds = arrived;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasOuterHorizon(const EymSolution *bald, EymAbsence *absence)
{
  const EymScales scales = EymScalesOf(bald);
  EymPoint        horizon = {.r = bald->horizon_radius};

  for (int i = 0; i < bald->theory->field_count; i++) horizon.phi[i] = EymOffset(&scales, i);
  const double U = EymMatterAt(bald, &horizon).U.value;
  if (2 * U < 1) return true;
  absence->code = EYM_ERR_NO_SOLUTION;
  return EymFail(&absence->message,
                 "there is no black hole without hair and with this radius: an outer horizon needs a potential below "
                 "1/2, but it is %g there",
                 U);
}

PetscErrorCode EymSeekByCollocation(MPI_Comm comm, EymSolution solution, const EymEarlier *earlier,
                                    EymInterrupt *interrupt, EymBackground **background, EymAbsence *absence)
{
  Finds finds = {0};
  bool  interrupted = false, is_own = false;

  PetscFunctionBeginUser;
  *background = NULL;
  *absence = (EymAbsence){.code = PETSC_ERR_NOT_CONVERGED};
  if (!solution.is_bald || HasOuterHorizon(&solution, absence))
    PetscCall(FromGuesses(solution.is_bald ? solution : EymStartOf(&solution), earlier, &finds, &is_own, absence));
  if (finds.count) PetscCall(FollowAll(&solution, interrupt, &finds, absence));
  for (int k = 0; k < finds.count && is_own; k++)
    finds.each[0]->found.masses[finds.each[0]->found.count++] = finds.each[k]->invariants.mass;
  if (finds.count) *background = finds.each[0], finds.each[0] = NULL;
  PetscCall(Forget(&finds));
  if (*background && solution.theory->has_gauge_field && !solution.is_bald &&
      (*background)->invariants.nodes != solution.nodes) {
    *absence = (EymAbsence){.code = PETSC_ERR_NOT_CONVERGED};
    EymSay(&absence->message, "the solution that eym found has %d zeros of W, and not the %d of -eym_nodes",
           (*background)->invariants.nodes, solution.nodes);
    PetscCall(EymBackgroundDestroy(background));
  }
  PetscCall(EymIsAnyInterrupted(comm, interrupt, &interrupted));
  if (interrupted) *absence = (EymAbsence){PETSC_ERR_NOT_CONVERGED, {"a signal ended the search for the solution"}};
  if (interrupted) PetscCall(EymBackgroundDestroy(background));
  PetscFunctionReturn(PETSC_SUCCESS);
}
