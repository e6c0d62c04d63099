/* The SNES of one grid, its convergence test, and what happens when it stalls. */
#include "newton.h"
#include "run/newton.h"
#include "run/stepper.h"

enum {
  STALL_STEPS = 150, /* before the march takes over for a while; a solve that converges takes a third of that */
  MARCH_STEPS = 100  /* the first time; each further round doubles them */
};
static const int ROUNDS[] = {[EYM_FINAL_GRID] = 6, [EYM_COARSE_GRID] = 2, [EYM_TRIAL_GRID] = 1};

/* The size of a step tells the distance to the steady state only if its dt was far above the decay time of about 1. */
static const double CONVINCING_DT = 1e3;
static const double COARSE_CONVINCING_DT = 10; /* a coarse grid needs less care */
static const double COARSE_TOLERANCE = 1e-3;   /* the next grid's error of interpolation is larger */

typedef struct {
  EymFlow             *flow;
  const EymNewtonTask *task;
  EymState            *state;
  EymContinuation      continuation;
  Vec                  previous; /* the last finite iterate */
  PetscBool            converged;
} Newton;

static PetscErrorCode FormFunction(SNES snes, Vec W, Vec F, void *flow)
{
  Vec rate;

  PetscFunctionBeginUser;
  PetscCall(EymFlowRate(flow, W, &rate));
  PetscCall(VecAXPBY(F, -1, 0, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormJacobian(SNES snes, Vec W, Mat J, Mat P, void *context)
{
  const EymContinuation *continuation = context;

  PetscFunctionBeginUser;
  PetscCall(EymJacobianUpdate(continuation->jacobian, W));
  PetscCall(EymJacobianSetShift(continuation->jacobian, 1 / *continuation->dt));
  PetscCall(EymFinishJacobian(J, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the step from the previous iterate was Newton's, and small. */
static PetscErrorCode HasSettled(Newton *newton, PetscBool *settled)
{
  const PetscBool is_final = newton->task->role == EYM_FINAL_GRID;
  const double    shift = EymJacobianShift(newton->continuation.jacobian);
  double          step;

  PetscFunctionBeginUser;
  PetscCall(VecAXPY(newton->previous, -1, newton->state->U));
  PetscCall(VecNorm(newton->previous, NORM_INFINITY, &step));
  *settled = shift <= 1 / (is_final ? CONVINCING_DT : COARSE_CONVINCING_DT) &&
             step <= (is_final ? EymNewtonNoise(newton->flow) : COARSE_TOLERANCE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Converged(SNES snes, PetscInt iteration, PetscReal xnorm, PetscReal ynorm, PetscReal fnorm,
                                SNESConvergedReason *reason, void *context)
{
  Newton              *newton = context;
  const EymNewtonTask *task = newton->task;
  const PetscBool      is_final = task->role == EYM_FINAL_GRID;
  EymState            *state = newton->state;
  PetscBool            settled = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(EymFlowEvaluate(newton->flow, state->U, EymIsInterrupted(task->control.interrupt)));
  const PetscBool finite = isfinite(newton->flow->measures.residual);
  if (iteration > 0) state->clock.step++;
  if (iteration > 0 && finite && !newton->continuation.stuck) PetscCall(HasSettled(newton, &settled));
  EymJudge(newton->flow, &task->control, is_final && settled, state);
  if (finite) {
    PetscCall(VecCopy(state->U, newton->previous));
    PetscCall(EymRecordStep(
        task->control.recorder, state,
        (EymProgressLine){EymFlowDescribe, newton->flow, newton->flow->grid->domain.cells, task->work_left}));
  }
  newton->converged = is_final ? state->status == EYM_STEADY : settled;
  PetscCall(EymNewtonReason(snes, iteration, xnorm, ynorm, fnorm, newton->converged, task->max_steps, state, reason));
  if (!*reason && newton->continuation.stuck) *reason = SNES_DIVERGED_LINE_SEARCH;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(Newton *newton, const char *prefix, SNES *snes)
{
  EymContinuation *continuation = &newton->continuation;
  KSP              ksp;
  Mat              J;

  PetscFunctionBeginUser;
  PetscCall(EymCreateSNES(newton->flow->grid->da, prefix, STALL_STEPS, snes));
  PetscCall(SNESGetKSP(*snes, &ksp));
  PetscCall(EymJacobianCreate(newton->flow, EYM_ALL_TERMS, prefix, &continuation->jacobian));
  PetscCall(EymJacobianServe(continuation->jacobian, ksp, &J));
  PetscCall(SNESSetFunction(*snes, NULL, FormFunction, newton->flow));
  PetscCall(SNESSetJacobian(*snes, J, J, FormJacobian, continuation));
  PetscCall(SNESSetConvergenceTest(*snes, Converged, newton, NULL));
  PetscCall(EymContinuationAttach(continuation, *snes));
  PetscCall(SNESSetFromOptions(*snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroySolver(Newton *newton, SNES *snes)
{
  PetscFunctionBeginUser;
  PetscCall(SNESDestroy(snes));
  PetscCall(EymJacobianDestroy(&newton->continuation.jacobian));
  PetscCall(EymContinuationDestroy(&newton->continuation));
  PetscCall(VecDestroy(&newton->previous));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymNewtonCheckOptions(EymFlow *flow)
{
  Newton newton = {flow, .continuation = {.flow = flow}};
  SNES   snes;

  PetscFunctionBeginUser;
  PetscCall(CreateSolver(&newton, NULL, &snes));
  PetscCall(SNESSetUp(snes));
  PetscCall(DestroySolver(&newton, &snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The march's steps count as one of Newton's. If it blows up, Newton's method goes on from where it was. */
static PetscErrorCode MarchAWhile(Newton *newton, PetscInt steps)
{
  const EymControl control = {.cfl = newton->task->control.cfl, .interrupt = newton->task->control.interrupt};
  EymState         marched = {0};
  EymTimeOptions   options;

  PetscFunctionBeginUser;
  PetscCall(PetscInfo(NULL, "Newton's method stalled; marching %" PetscInt_FMT " steps\n", steps));
  PetscCall(VecDuplicate(newton->state->U, &marched.U));
  PetscCall(VecCopy(newton->state->U, marched.U));
  PetscCall(EymTimeOptionsRead("fallback_", &options));
  PetscCall(EymMarch(newton->flow, &control, &options, steps, &marched));
  if (marched.status != EYM_FAILED) PetscCall(VecCopy(marched.U, newton->state->U));
  PetscCall(VecDestroy(&marched.U));
  newton->state->clock.step++;
  newton->state->clock.dt = EymFirstNewtonDt(newton->flow);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only newtonls lets the continuation choose its steps. Any other -snes_type gets the true Jacobian, and a start that
   is close enough for that. */
static PetscErrorCode PrepareForPlainSteps(Newton *newton) /* NOLINT(misc-no-recursion): the inner task is not final */
{
  EymNewtonTask task = *newton->task;

  PetscFunctionBeginUser;
  task.role = EYM_COARSE_GRID;
  PetscCall(EymNewtonOnGrid(newton->flow, &task, newton->state, NULL));
  newton->state->clock.dt = EYM_LARGEST_DT;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
PetscErrorCode EymNewtonOnGrid(EymFlow *flow, const EymNewtonTask *task, EymState *state, PetscBool *converged)
{
  const PetscBool is_final = task->role == EYM_FINAL_GRID;
  Newton          newton = {flow, task, state, .continuation = {flow, .dt = &state->clock.dt}};
  SNES            snes;
  EymNewtonEnd    end = {0};
  PetscBool       continues;

  PetscFunctionBeginUser;
  newton.continuation.seeks_unstable = task->control.seeks_unstable;
  PetscCall(VecDuplicate(state->U, &newton.previous));
  PetscCall(CreateSolver(&newton, is_final ? NULL : "coarse_", &snes));
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESNEWTONLS, &continues));
  for (int round = 0; round < ROUNDS[task->role] && state->status == EYM_RUNNING && !newton.converged && !end.limit;
       round++) {
    if (round > 0) PetscCall(MarchAWhile(&newton, MARCH_STEPS << (round - 1)));
    if (is_final && !continues) PetscCall(PrepareForPlainSteps(&newton));
    if (state->status != EYM_RUNNING) break;
    newton.continuation.stuck = PETSC_FALSE;
    PetscCall(EymNewtonSolve(snes, &newton.previous, state, &end));
    if (!is_final || state->status != EYM_RUNNING || (continues && !end.limit && end.reason <= 0)) continue;
    PetscCall(EymFlowEvaluate(flow, state->U, 0)); /* the SNES ended on its own terms, so the residual alone decides */
    EymJudge(flow, &task->control, PETSC_TRUE, state);
  }
  if (is_final) EymNewtonGiveUp(&end, state);
  if (converged) *converged = newton.converged;
  PetscCall(DestroySolver(&newton, &snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
