/* An evolution on two grids, which are refined until they agree. */
#include "options/time.h"
#include "evolve/agreement.h"
#include "course.h"
#include "evolve/survey.h"
#include "penetrating/method.h"
#include "study/methods.h"
#include "study/study.h"
#include "step_error.h"
#include "table_error.h"

/* An rmax that is at fault grows by this factor, which takes its error down at least eightfold. The cells grow too, so
   that they stay as fine as they were. */
static const double RMAX_GROWTH = 2;

/* The cells are cleared of a disagreement if by themselves they cause less than this share of it. */
static const double CLEARED = 0.5;

enum { MOST_RUNS = 12 };

/* Below this seed, the errors of a grid that the user chose may well outgrow a push. Larger errors draw a warning of
   their own. */
static const double WEAK_PUSH = 1e-3;

/* A run on two thirds of the cells. */
typedef struct {
  EymResult *result;
  bool       tried, known;
} Coarse;

typedef struct {
  const EymCase    *input;
  const EymProblem *problem;
  EymContext        context;
  EymResult        *fine;
  Coarse            same_map, other_rmax;
  int               runs;
} Grids;

typedef enum { NO_FAULT, CELLS, CORE, RMAX } Fault;

/* The one that differs in all that it may. */
static Coarse *Check(Grids *grids)
{
  return EymMayVaryRmax(grids->fine) ? &grids->other_rmax : &grids->same_map;
}

/* Too few cells for the ranks are refused, and then there is no coarse result. Nor is there without the data. */
static PetscErrorCode SolveCoarse(Grids *grids, Coarse *coarse)
{
  const EymContext  context = {grids->context.interrupt, .quiet = true, .silent = true, .petsc_name = "coarse"};
  const double      inward = coarse == &grids->other_rmax ? 1 / EYM_OUTWARD : 1;
  const EymGridPlan grid = EymScaleGrid(EymCaseGrid(&grids->fine->input), 1 / EYM_GROWTH, 1, inward);
  EymError          error;

  PetscFunctionBeginUser;
  if (coarse->tried) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymResultDestroy(coarse->result));
  EymCatch(&error, EymSolveOnGrid(grids->input, grids->problem, grid, context, coarse->result));
  if (error.code != EYM_ERR_INPUT) PetscCall(EymRethrow(grids->input->comm, &error));
  *coarse = (Coarse){coarse->result, .tried = true, .known = !error.code};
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

static double Distance(const EymResult *fine, const Coarse *coarse)
{
  return coarse->known && EymSameCourse(fine, coarse->result) ? EymDisagreement(fine, coarse->result) : HUGE_VAL;
}

/* A run that blows up near the centre before any defect shows has lost what focuses there, unless a horizon has formed
   where a smaller core would not put more cells. */
static Fault CellsOrCore(const EymResult *result)
{
  const double core = result->input.core.value;
  const bool   has_blown_up = result->state.ending == EYM_BROKE_DOWN && !result->unresolved && result->r_min_A < core;
  const bool   has_wide_horizon = EymValueOr(result->numbers[EYM_BIRTH_RADIUS], 0) > EYM_CENTRAL_SHARE * core;

  if (result->input.solution.family == EYM_BLACK_HOLE || result->input.chosen.core) return CELLS;
  return result->rough_in_core || (has_blown_up && !has_wide_horizon) ? CORE : CELLS;
}

/* The check differs in both cells and rmax. If it disagrees, a run that differs in the cells alone tells which of the
   two is to blame. Neither is made once the answer is known. */
static PetscErrorCode FindFault(Grids *grids, Fault *fault)
{
  const EymResult *fine = grids->fine;
  const double     tolerance = EymUsefulTolerance(grids->input, &grids->problem->data);

  PetscFunctionBeginUser;
  *fault = CellsOrCore(fine);
  if (!IsSound(fine) || EymOwnError(fine) > tolerance) PetscFunctionReturn(PETSC_SUCCESS);
  if (grids->same_map.tried && Distance(fine, &grids->same_map) > tolerance) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolveCoarse(grids, Check(grids)));

  const double distance = Distance(fine, Check(grids));
  const bool   agrees = distance <= tolerance && EymDisagreementOfSlices(fine, Check(grids)->result) <= tolerance;
  if (!agrees) PetscCall(SolveCoarse(grids, &grids->same_map));
  if (agrees || fmax(distance, Distance(fine, &grids->same_map)) <= tolerance) *fault = NO_FAULT;
  else if (distance > tolerance && Distance(fine, &grids->same_map) < CLEARED * distance) *fault = RMAX;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double NextWork(const EymResult *result, Fault fault)
{
  return result->likely_work *
         (fault == CORE ? 1 / EYM_CENTRAL_SHARE : EYM_GROWTH * EYM_GROWTH * (fault == RMAX ? RMAX_GROWTH : 1));
}

static bool IsAffordable(const EymResult *result, Fault fault)
{
  const double cells = (fault == CORE ? 1 : EYM_GROWTH) * (double)result->input.domain.cells;

  return cells <= EYM_MOST_DEFAULT_CELLS && NextWork(result, fault) <= EYM_MOST_WORK;
}

static PetscErrorCode SolveFiner(Grids *grids, Fault fault)
{
  EymGridPlan grid = EymScaleGrid(EymCaseGrid(&grids->fine->input), fault == CORE ? 1 : EYM_GROWTH,
                                  fault == CORE ? EYM_CENTRAL_SHARE : 1, fault == RMAX ? RMAX_GROWTH : 1);
  const bool  stays_useful = fault == CELLS && IsSound(grids->fine);

  PetscFunctionBeginUser;
  if (fault != CELLS) /* some cells are now wider, and the data may need more */
    PetscCall(EymMethodFor(grids->input)->propose(grids->input, &grids->problem->data, 1, &grid));
  if (++grids->runs == MOST_RUNS) grids->context.budget = 0;
  PetscCall(EymResultDestroy(grids->same_map.result));
  *grids->same_map.result = *grids->fine;
  grids->same_map.tried = grids->same_map.known = stays_useful;
  grids->other_rmax.tried = grids->other_rmax.known = false;
  grids->context.checkpoint = NULL;
  PetscCall(PetscMemzero(grids->fine, sizeof *grids->fine));
  PetscCall(EymSolveOnGrid(grids->input, grids->problem, grid, grids->context, grids->fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfCourse(EymResult *fine, const EymResult *coarse)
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
  const EymResult *coarse = Check(grids)->result;

  PetscFunctionBeginUser;
  if (!IsSound(fine)) {
    EymNote(fine,
            "eym has not refined this grid, since it takes at most %d cells and about %.0e cells times steps unasked",
            EYM_MOST_DEFAULT_CELLS, EYM_MOST_WORK);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!Check(grids)->known) PetscFunctionReturn(EymResultWarn(fine, true, "no second grid could check this run"));
  if (!EymSameCourse(fine, coarse)) {
    fine->digits = PetscMin(fine->digits, 2);
    PetscFunctionReturn(WarnOfCourse(fine, coarse));
  }
  EymBoundErrors(coarse, fine);
  EymDescribeGrid(fine, "; checked on %d", (int)coarse->input.domain.cells);
  if (EymMayVaryRmax(fine)) EymDescribeGrid(fine, " with rmax %.3g", coarse->input.rmax.value);
  else if (fine->input.rmax.known && !fine->input.chosen.rmax)
    EymNote(fine, "the state at this time belongs to this -eym_rmax, which the check has kept");

  const double reached = fmax(EymDisagreement(fine, coarse), EymOwnError(fine));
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
    if (is_last && IsSound(fine)) PetscCall(SolveCoarse(grids, Check(grids)));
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
  PetscCall(SolveCoarse(grids, &grids->same_map));
  PetscCall(EymIsAnyInterrupted(fine->input.comm, grids->context.interrupt, &interrupted));
  if (interrupted || !grids->same_map.known)
    PetscCall(EymResultWarn(fine, true, "no second grid has shown that this weak push decided the fate"));
  else if (!EymSameCourse(fine, grids->same_map.result)) PetscCall(WarnOfCourse(fine, grids->same_map.result));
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
  if (refines && !grids->problem->failure.code) grids->context.budget = EYM_CENTRAL_SHARE * EYM_MOST_WORK;
  PetscCall(EymSolveOnGrid(input, grids->problem, grids->problem->grid, grids->context, fine));
  PetscCall(refines ? Refine(grids) : CheckPush(grids));
  if (EymCaseRegion(input)->reflects && EymIsFate(fine->state.status) && input->until == EYM_UNTIL_REST)
    PetscCall(EymWithOptions(input, grids->context, &fine->settings, JudgeHair, fine));
  if (!fine->is_checked) PetscCall(EymWarnOfDoubt(&grids->problem->data, fine));
  if (!refines && EymCaseIsGiven(input, EYM_OPT_TOLERANCE))
    EymNote(fine, "the cells were chosen, so -eym_tolerance did not set them");
  EymResultSet(fine, EYM_SOLVE_SECONDS, MPI_Wtime() - started);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEvolveChecked(const EymCase *input, const EymProblem *problem, EymContext context, EymResult *result)
{
  EymResult coarse[2] = {0};
  Grids     grids = {input, problem, context, result, {.result = &coarse[0]}, {.result = &coarse[1]}, .runs = 1};
  EymError  error;

  PetscFunctionBeginUser;
  grids.context.provisional = true;
  EymCatch(&error, Evolve(&grids));
  for (int k = 0; k < 2; k++) PetscCall(EymResultDestroy(&coarse[k]));
  PetscCall(EymRethrow(input->comm, &error));
  PetscCall(EymPublish(context, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}
