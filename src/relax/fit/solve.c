/* The fitted problem's steady state, by Newton's method or by marching. */
#include "fit.h"
#include "run/newton.h"
#include "run/stepper.h"

/* From the generic guess Newton's method takes under ten steps. */
enum { MOST_NEWTON_STEPS = 50 };

/* Newton's method converges quadratically, so after a step this small only rounding is left. */
static const double LAST_STEP = 1e-7;

/* The march's step, in units of -eym_cfl. There is no stability limit; with the default, BDF2 has the slowest rate to
 * 0.1 %. */
static const double STEP = 0.04;

/* The mass lags behind its limit by a sixth of the front's speed. This leaves that near the scheme's own error. */
static const double SPEED_FRACTION = 0.1;

/* The stencils have no dissipation, and also allow steady states that are rough at the front. Theirs is far beyond
 * this. */
static const double FOOT_DEFECT = 0.05;

typedef struct {
  EymRun          *run;
  EymFront        *front;
  EymFrontJacobian jacobian;
  EymFitMeasures   measures;

  /* Newton's method only */
  EymState    *state;
  EymRecorder *recorder;
  Vec          previous;
  PetscInt     max_steps;
} Solver;

static double Tolerance(const Solver *solver)
{
  return EymSteadyTolerance(solver->run->input->steady_tol, solver->front->grid->h);
}

static PetscErrorCode Measure(Solver *solver, Vec U)
{
  return EymFitMeasure(solver->front, U, EymIsInterrupted(solver->run->interrupt), &solver->measures);
}

/* From the measures: ends the run if the front has left, if it is interrupted or, if `settled` allows, is steady. */
static void Judge(const Solver *solver, PetscBool settled, EymState *state)
{
  const EymFitMeasures *measures = &solver->measures;
  const EymDomain       domain = solver->run->input->domain;
  const PetscBool       steady = settled && measures->residual <= Tolerance(solver);

  if (!isfinite(measures->residual))
    EymEnd(state, EYM_BROKE_DOWN, "W or A is not finite at step %" PetscInt_FMT, state->clock.step);
  else if (measures->x_s <= domain.xmin || measures->x_s >= domain.xmax)
    EymEnd(state, EYM_BROKE_DOWN, "the front left the domain, for x = %g", measures->x_s);
  else if (steady && !solver->front->held.known && measures->foot_defect > FOOT_DEFECT)
    EymEnd(state, EYM_BROKE_DOWN, "the steady state is an artefact of the grid, since it is not smooth at the front");
  else if (steady) state->status = EYM_STEADY;
  else if (measures->flagged) EymEndBySignal(state);
}

static PetscErrorCode FormFunction(SNES snes, Vec U, Vec F, void *front)
{
  return EymFrontResidual(front, U, NULL, F);
}

static PetscErrorCode FormJacobian(SNES snes, Vec U, Mat J, Mat P, void *jacobian)
{
  PetscFunctionBeginUser;
  PetscCall(EymFrontJacobianUpdate(jacobian, U, NULL, 0));
  PetscCall(EymFinishJacobian(J, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Converged(SNES snes, PetscInt iteration, PetscReal xnorm, PetscReal ynorm, PetscReal fnorm,
                                SNESConvergedReason *reason, void *context)
{
  Solver   *solver = context;
  EymState *state = solver->state;
  double    step = INFINITY;

  PetscFunctionBeginUser;
  if (iteration > 0) {
    state->clock.step++;
    PetscCall(VecAXPY(solver->previous, -1, state->U));
    PetscCall(VecNorm(solver->previous, NORM_INFINITY, &step));
  }
  PetscCall(VecCopy(state->U, solver->previous)); /* SNES does not come here with a residual that is not finite */
  PetscCall(Measure(solver, state->U));
  Judge(solver, step <= LAST_STEP, state);
  PetscCall(EymRecordStep(solver->recorder, state,
                          (EymProgressLine){EymFitDescribe, &solver->measures, solver->front->grid->domain.cells, 0}));
  PetscCall(EymNewtonReason(snes, iteration, xnorm, ynorm, fnorm, state->status == EYM_STEADY, solver->max_steps, state,
                            reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rows' scales differ by h^2 and more, so the damping looks at the size of the next correction, not at the
   residual. It also keeps a time step from leaping to the jump condition's other root. */
static PetscErrorCode Damp(SNES snes)
{
  SNESLineSearch search;

  PetscFunctionBeginUser;
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNLEQERR));
  PetscCall(SNESSetTolerances(snes, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, MOST_NEWTON_STEPS, PETSC_CURRENT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunNewton(Solver *solver, const char *prefix)
{
  EymState    *state = solver->state;
  SNES         snes;
  KSP          ksp;
  EymNewtonEnd end;

  PetscFunctionBeginUser;
  PetscCall(EymCreateSNES(solver->front->grid->da, prefix, MOST_NEWTON_STEPS, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(EymFrontJacobianCreate(solver->front, ksp, &solver->jacobian));
  PetscCall(SNESSetFunction(snes, NULL, FormFunction, solver->front));
  PetscCall(
      SNESSetJacobian(snes, solver->jacobian.band->mat, solver->jacobian.band->mat, FormJacobian, &solver->jacobian));
  PetscCall(SNESSetConvergenceTest(snes, Converged, solver, NULL));
  PetscCall(Damp(snes));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(VecDuplicate(state->U, &solver->previous));

  PetscCall(EymNewtonSolve(snes, &solver->previous, state, &end));
  if (state->status == EYM_RUNNING) { /* the SNES ended on its own terms, so the residual alone decides */
    PetscCall(Measure(solver, state->U));
    Judge(solver, PETSC_TRUE, state);
  }
  EymNewtonGiveUp(&end, state);
  PetscCall(VecDestroy(&solver->previous));
  PetscCall(SNESDestroy(&snes));
  PetscCall(EymFrontJacobianDestroy(&solver->jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFitNewton(EymRun *run, EymFront *front)
{
  EymState       *state = &run->result.state;
  Solver          solver = {run, front, .state = state, .recorder = &run->recorder};
  const PetscBool was_steady = state->status == EYM_STEADY;

  PetscFunctionBeginUser;
  PetscCall(EymReadStepLimit(&solver.max_steps));
  state->status = EYM_RUNNING;
  if (was_steady) {
    PetscCall(Measure(&solver, state->U));
    Judge(&solver, PETSC_TRUE, state);
  }
  if (state->status == EYM_RUNNING) PetscCall(RunNewton(&solver, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The two conditions on A at the front bind W as a whole, so a guess is no state of the flow. This holds the front
   where the guess has it, and finds a smooth W and A that meet them. */
static PetscErrorCode MakeConsistent(EymRun *run, EymFront *front, EymState *state)
{
  EymState held = {.U = state->U};
  Solver   solver = {run, front, .state = &held, .max_steps = PETSC_INT_MAX};

  PetscFunctionBeginUser;
  PetscCall(Measure(&solver, state->U));
  front->held = EymKnown(solver.measures.x_s);
  PetscCall(VecStrideSet(held.U, FIT_FRONT, solver.measures.speed));
  PetscCall(RunNewton(&solver, "start_"));
  state->U = held.U;
  PetscCall(VecStrideSet(state->U, FIT_FRONT, front->held.value));
  if (held.status != EYM_STEADY && !solver.measures.flagged)
    EymEnd(state, EYM_BROKE_DOWN, "no state of the flow was found with its front at x = %g: %.300s", front->held.value,
           held.reason);
  front->held.known = false;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormIFunction(TS ts, PetscReal t, Vec U, Vec U_t, Vec F, void *front)
{
  return EymFrontResidual(front, U, U_t, F);
}

static PetscErrorCode FormIJacobian(TS ts, PetscReal t, Vec U, Vec U_t, PetscReal shift, Mat J, Mat P, void *jacobian)
{
  PetscFunctionBeginUser;
  PetscCall(EymFrontJacobianUpdate(jacobian, U, U_t, shift));
  PetscCall(EymFinishJacobian(J, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Monitor(void *context, EymState *state, double last_dt, EymStepReport *report)
{
  Solver               *solver = context;
  const EymFitMeasures *measures = &solver->measures;
  const double          slowest =
      SPEED_FRACTION * EymValueOr(solver->run->input->steady_tol, EymSteadyTolerance((EymOptional){0}, 1));

  PetscFunctionBeginUser;
  PetscCall(Measure(solver, state->U));
  if (!isfinite(measures->residual)) PetscFunctionReturn(PETSC_SUCCESS);
  Judge(solver, fabs(measures->speed) <= slowest, state);
  *report = (EymStepReport){.finite = PETSC_TRUE,
                            .dt = STEP * solver->run->input->cfl,
                            .residual = EymKnown(measures->residual),
                            .time_left = EymTimeToSettle(fabs(measures->speed), slowest)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Describe(void *solver, double *columns)
{
  return EymFitDescribe(&((Solver *)solver)->measures, columns);
}

PetscErrorCode EymFitMarch(EymRun *run, EymFront *front, const EymTimeOptions *options)
{
  EymState  *state = &run->result.state;
  Solver     solver = {run, front, .state = state};
  EymStepper stepper = {.options = *options,
                        .cells = front->grid->domain.cells,
                        .recorder = &run->recorder,
                        .monitor = Monitor,
                        .describe = Describe,
                        .context = &solver};
  SNES       snes;
  KSP        ksp;

  PetscFunctionBeginUser;
  if (state->clock.step == 0 && state->status != EYM_STEADY) PetscCall(MakeConsistent(run, front, state));
  if (state->status == EYM_FAILED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymCreateTS(front->grid->da, NULL, options->type[0] ? options->type : run->method->ts_type, &stepper.ts));
  PetscCall(TSSetEquationType(stepper.ts, TS_EQ_DAE_IMPLICIT_INDEX1));
  PetscCall(TSGetSNES(stepper.ts, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(EymFrontJacobianCreate(front, ksp, &solver.jacobian));
  PetscCall(TSSetIFunction(stepper.ts, NULL, FormIFunction, front));
  PetscCall(TSSetIJacobian(stepper.ts, solver.jacobian.band->mat, solver.jacobian.band->mat, FormIJacobian,
                           &solver.jacobian));
  PetscCall(EymSetUpImplicitStages(stepper.ts, options));
  PetscCall(Damp(snes));
  PetscCall(EymStep(&stepper, state));
  PetscCall(TSDestroy(&stepper.ts));
  PetscCall(EymFrontJacobianDestroy(&solver.jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}
