/* An evolution on two grids, which are refined until they agree. */
#include "options/time.h"
#include "evolve/agreement.h"
#include "timing.h"
#include "evolve/survey.h"
#include "evolve/penetrating/method.h"
#include "study/single/methods.h"
#include "study/single/single.h"
#include "step_error.h"
#include "table_error.h"

/* An rmax that is at fault grows by this factor, which takes its error down at least eightfold. The cells grow too, so
   that they stay as fine as they were. */
static const double RMAX_GROWTH = 2;

/* The cells are cleared of a disagreement if by themselves they cause less than this fraction of it. */
static const double CLEARED = 0.5;

enum { MOST_RUNS = 12 }; /* on ever better grids */

/* Below this seed, the errors of a grid that the user chose may well outgrow a push. Larger errors draw a warning of
   their own. */
static const double WEAK_PUSH = 1e-3;

/* The runs on two thirds of the cells that check a grid: one differs in its cells alone, and one in its rmax too. */
typedef enum { SAME_RMAX, OTHER_RMAX, CHECKS } Check;

typedef struct {
  EymResult result;
  enum { UNTRIED, REFUSED, SOLVED } stage;
} Coarse;

typedef struct {
  const EymCase    *input;
  const EymProblem *problem;
  EymContext        context;
  EymResult        *fine;
  Coarse            coarse[CHECKS];
  int               runs;
} Grids;

typedef enum { NO_FAULT, CELLS, CORE, RMAX } Fault;

/* The one that differs in all that it may. */
static Check FullCheck(const Grids *grids)
{
  return EymMayVaryRmax(grids->fine) ? OTHER_RMAX : SAME_RMAX;
}

/* Each is solved once. Too few cells for the ranks are refused, and so is a run without the data. */
static PetscErrorCode SolveCoarse(Grids *grids, Check check)
{
  const EymContext  context = {grids->context.interrupt, .quiet = true, .silent = true, .petsc_name = "coarse"};
  const EymGridPlan grid =
      EymScaleGrid(EymCaseGrid(&grids->fine->input), 1 / EYM_GROWTH, 1, check == OTHER_RMAX ? 1 / EYM_OUTWARD : 1);
  Coarse  *coarse = &grids->coarse[check];
  EymError error;

  PetscFunctionBeginUser;
  if (coarse->stage != UNTRIED) PetscFunctionReturn(PETSC_SUCCESS);
  EymCatch(&error, EymSolveOnGrid(grids->input, grids->problem, grid, context, &coarse->result));
  if (error.code != EYM_ERR_INPUT) PetscCall(EymRethrow(grids->input->comm, &error));
  coarse->stage = error.code ? REFUSED : SOLVED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(Grids *grids, Check check, EymDisagreement *disagreement)
{
  const Coarse *coarse = &grids->coarse[check];

  PetscFunctionBeginUser;
  PetscCall(SolveCoarse(grids, check));
  if (coarse->stage == SOLVED && EymSameTiming(grids->fine, &coarse->result))
    *disagreement = EymDisagreementOf(grids->fine, &coarse->result);
  else *disagreement = (EymDisagreement){HUGE_VAL, HUGE_VAL};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ForgetChecks(Grids *grids)
{
  PetscFunctionBeginUser;
  for (Check check = 0; check < CHECKS; check++) PetscCall(EymResultDestroy(&grids->coarse[check].result));
  PetscCall(PetscMemzero(grids->coarse, sizeof grids->coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Another grid would reach a limit on the steps at another time. */
static bool IsComparable(const EymResult *result)
{
  const bool is_unpushed =
      result->push.matters && result->push.size < EYM_WEAKEST_PUSH && EymIsFate(result->state.status);

  if (result->state.status == EYM_FAILED) /* no grid can mend a step of the user's that is too long */
    return !EymHasOwnSteps(&result->settings) && result->input.cfl <= EYM_USUAL_CFL;
  return !is_unpushed && result->state.ending != EYM_OUT_OF_STEPS;
}

static bool IsSound(const EymResult *result)
{
  return result->state.status != EYM_FAILED && !result->unresolved;
}

/* A run that blows up near the centre before any defect shows has lost what focuses there, unless a horizon has formed
   where a smaller core would not put more cells. */
static Fault CellsOrCore(const EymResult *result)
{
  const double core = result->input.core.value;
  const bool   has_blown_up = result->state.ending == EYM_BROKE_DOWN && !result->unresolved && result->r_min_A < core;
  const bool   has_wide_horizon = EymValueOr(result->numbers[EYM_BIRTH_RADIUS], 0) > EYM_CENTRAL_FRACTION * core;

  if (result->input.solution.family == EYM_BLACK_HOLE || result->input.chosen.core) return CELLS;
  return result->rough_in_core || (has_blown_up && !has_wide_horizon) ? CORE : CELLS;
}

/* What the next grid must improve. The questions that need no further run come first:
     1. Do the run's own diagnostics fail? Then it is the cells or the core.
     2. Does the last grid disagree, which differs in its cells alone? Likewise.
     3. Does a grid with other cells and another rmax agree? Then there is no fault.
     4. Do other cells alone explain that disagreement? If not, it is rmax. */
static PetscErrorCode FindFault(Grids *grids, Fault *fault)
{
  const double    tolerance = EymUsefulTolerance(grids->input, &grids->problem->data);
  const bool      fails_by_itself = !IsSound(grids->fine) || EymOwnError(grids->fine) > tolerance;
  EymDisagreement of_cells = {0}, of_all = {0};

  PetscFunctionBeginUser;
  *fault = CellsOrCore(grids->fine);
  if (!fails_by_itself && grids->coarse[SAME_RMAX].stage != UNTRIED) PetscCall(Compare(grids, SAME_RMAX, &of_cells));
  if (fails_by_itself || of_cells.in_results > tolerance) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Compare(grids, FullCheck(grids), &of_all));
  if (fmax(of_all.in_results, of_all.in_slices) > tolerance) PetscCall(Compare(grids, SAME_RMAX, &of_cells));
  if (fmax(of_all.in_results, of_cells.in_results) <= tolerance) *fault = NO_FAULT;
  else if (of_all.in_results > tolerance && of_cells.in_results < CLEARED * of_all.in_results) *fault = RMAX;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double NextWork(const EymResult *result, Fault fault)
{
  return result->likely_work *
         (fault == CORE ? 1 / EYM_CENTRAL_FRACTION : EYM_GROWTH * EYM_GROWTH * (fault == RMAX ? RMAX_GROWTH : 1));
}

static bool IsAffordable(const EymResult *result, Fault fault)
{
  const double cells = (fault == CORE ? 1 : EYM_GROWTH) * (double)result->input.domain.cells;

  return cells <= EYM_MOST_DEFAULT_CELLS && NextWork(result, fault) <= EYM_MOST_WORK;
}

static PetscErrorCode SolveFiner(Grids *grids, Fault fault)
{
  EymGridPlan grid = EymScaleGrid(EymCaseGrid(&grids->fine->input), fault == CORE ? 1 : EYM_GROWTH,
                                  fault == CORE ? EYM_CENTRAL_FRACTION : 1, fault == RMAX ? RMAX_GROWTH : 1);

  PetscFunctionBeginUser;
  if (fault != CELLS) /* some cells are now wider, and the data may need more */
    PetscCall(EymMethodFor(grids->input)->propose(grids->input, &grids->problem->data, 1, &grid));
  if (++grids->runs == MOST_RUNS) grids->context.budget = 0;
  PetscCall(ForgetChecks(grids));
  if (fault == CELLS && IsSound(grids->fine))
    grids->coarse[SAME_RMAX] = (Coarse){*grids->fine, SOLVED}; /* it checks the next */
  else PetscCall(EymResultDestroy(grids->fine));
  grids->context.checkpoint = NULL;
  PetscCall(PetscMemzero(grids->fine, sizeof *grids->fine));
  PetscCall(EymSolveOnGrid(grids->input, grids->problem, grid, grids->context, grids->fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfTiming(EymResult *fine, const EymResult *coarse)
{
  const char *cause =
      fine->push.matters
          ? "the grid's errors may have outgrown the push, so that the push did not decide the fate; make it stronger"
          : "the grid's errors may have chosen the fate; move away from the threshold";

  if (coarse->state.status == EYM_FAILED)
    return EymResultWarn(fine, true,
                         "the run on %d cells failed, so no second grid has checked that on %d; raise -da_grid_x",
                         (int)coarse->input.domain.cells, (int)fine->input.domain.cells);
  return EymResultWarn(fine, true, "the runs on %d and %d cells take different courses: %s, or raise -da_grid_x",
                       (int)coarse->input.domain.cells, (int)fine->input.domain.cells, cause);
}

/* Gives the finer result its bounds, or says what the grids have reached. */
static PetscErrorCode Conclude(Grids *grids)
{
  EymResult       *fine = grids->fine;
  const EymResult *coarse = &grids->coarse[FullCheck(grids)].result;

  PetscFunctionBeginUser;
  if (!IsSound(fine)) {
    EymNote(fine,
            "eym has not refined this grid, since it takes at most %d cells and about %.0e cells times steps unasked",
            EYM_MOST_DEFAULT_CELLS, EYM_MOST_WORK);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (grids->coarse[FullCheck(grids)].stage != SOLVED)
    PetscFunctionReturn(EymResultWarn(fine, true, "no second grid could check this run"));
  if (!EymSameTiming(fine, coarse)) {
    fine->digits = PetscMin(fine->digits, 2);
    PetscFunctionReturn(WarnOfTiming(fine, coarse));
  }
  EymBoundErrors(coarse, fine);
  EymDescribeGrid(fine, "; checked on %d", (int)coarse->input.domain.cells);
  if (EymMayVaryRmax(fine)) EymDescribeGrid(fine, " with rmax %.3g", coarse->input.rmax.value);
  else if (fine->input.rmax.known && !fine->input.chosen.rmax)
    EymNote(fine, "the state at this time belongs to this -eym_rmax, which the check has kept");

  const double reached = fmax(EymDisagreementOf(fine, coarse).in_results, EymOwnError(fine));
  if (reached > EymUsefulTolerance(grids->input, &grids->problem->data))
    PetscCall(EymResultWarn(fine, true,
                            "-eym_tolerance %g is not met at a reasonable cost: the runs on %d and %d cells agree to "
                            "%.1e; -da_grid_x gives a finer grid",
                            fine->input.tolerance, (int)coarse->input.domain.cells, (int)fine->input.domain.cells,
                            reached));
  PetscCall(EymAddStepError(grids->input, grids->problem, grids->context, coarse, fine));
  PetscCall(EymAddTableError(grids->input, grids->problem, grids->context, coarse, fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Refine(Grids *grids)
{
  EymResult *fine = grids->fine;
  bool       interrupted = false;
  Fault      fault = NO_FAULT;

  PetscFunctionBeginUser;
  for (;;) {
    PetscCall(EymIsAnyInterrupted(fine->input.comm, grids->context.interrupt, &interrupted));
    if (interrupted || grids->problem->failure.code || !IsComparable(fine)) break;
    PetscCall(FindFault(grids, &fault));

    const bool is_last = fault == NO_FAULT || grids->runs == MOST_RUNS || !IsAffordable(fine, fault);
    if (is_last && IsSound(fine)) PetscCall(SolveCoarse(grids, FullCheck(grids)));
    PetscCall(EymIsAnyInterrupted(fine->input.comm, grids->context.interrupt, &interrupted));
    if (interrupted) break;
    if (is_last) PetscFunctionReturn(Conclude(grids));
    PetscCall(SolveFiner(grids, fault));
  }
  if (interrupted && EymIsFate(fine->state.status))
    EymEnd(&fine->state, EYM_INTERRUPTED, "a signal came before a second grid had checked the fate");
  if (grids->problem->failure.code && fine->profile.x)
    PetscCall(
        EymResultWarn(fine, true, "no second grid has checked this run: %.300s", grids->problem->failure.message.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckPush(Grids *grids)
{
  EymResult *fine = grids->fine;
  bool       interrupted = false;

  PetscFunctionBeginUser;
  if (!fine->push.matters || fine->push.size > WEAK_PUSH || !EymIsFate(fine->state.status) || !IsComparable(fine))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolveCoarse(grids, SAME_RMAX));
  PetscCall(EymIsAnyInterrupted(fine->input.comm, grids->context.interrupt, &interrupted));
  if (interrupted || grids->coarse[SAME_RMAX].stage != SOLVED)
    PetscCall(EymResultWarn(fine, true, "no second grid has shown that this weak push decided the fate"));
  else if (!EymSameTiming(fine, &grids->coarse[SAME_RMAX].result))
    PetscCall(WarnOfTiming(fine, &grids->coarse[SAME_RMAX].result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeHair(void *result)
{
  return EymJudgeHair(result);
}

static PetscErrorCode Evolve(Grids *grids)
{
  const EymCase *input = grids->input;
  EymResult     *fine = grids->fine;
  const double   started = MPI_Wtime();
  const bool     refines = !input->chosen.cells;

  PetscFunctionBeginUser;
  if (refines && !grids->problem->failure.code) grids->context.budget = EYM_CENTRAL_FRACTION * EYM_MOST_WORK;
  PetscCall(EymSolveOnGrid(input, grids->problem, grids->problem->grid, grids->context, fine));
  PetscCall(refines ? Refine(grids) : CheckPush(grids));
  if (EymIsFate(fine->state.status) &&
      (fine->remnant || (EymCaseRegion(input)->reflects && input->until == EYM_UNTIL_REST)))
    PetscCall(EymWithOptions(input, grids->context, &fine->settings, JudgeHair, fine));
  if (!fine->is_checked) PetscCall(EymWarnOfUncertainty(&grids->problem->data, fine));
  if (!refines && EymCaseIsGiven(input, EYM_OPT_TOLERANCE))
    EymNote(fine, "the cells were chosen, so -eym_tolerance did not set them");
  EymResultSet(fine, EYM_SOLVE_SECONDS, MPI_Wtime() - started);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEvolveChecked(const EymCase *input, const EymProblem *problem, EymContext context, EymResult *result)
{
  Grids    grids = {input, problem, context, result, .runs = 1};
  EymError error;

  PetscFunctionBeginUser;
  grids.context.provisional = true;
  EymCatch(&error, Evolve(&grids));
  PetscCall(ForgetChecks(&grids));
  PetscCall(EymRethrow(input->comm, &error));
  PetscCall(EymPublish(context, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}
