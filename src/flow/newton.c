/* Each SNES iteration solves (I / dt - J) step = W_t: a linearised backward Euler step, which becomes Newton's as dt
 * grows. */
#include "newton.h"
#include "flow/jacobian.h"

enum {
  STALL_STEPS = 150, /* before the march takes over for a while */
  MARCH_STEPS = 100  /* the first time; each further round doubles them */
};
static const int    ROUNDS[] = {[EYM_FINAL_GRID] = 6, [EYM_COARSE_GRID] = 2, [EYM_TRIAL_GRID] = 1};
static const double COARSE_UPDATE = 1e-3; /* ends the solve on a coarse grid */
static const double LARGEST_CHANGE = 0.2;

/* A step is taken if the next correction is at most ACCEPT times its size, and dt is set to make that share AIM. */
static const double ACCEPT = 0.7, AIM = 0.3;

typedef struct {
  EymFlow     *flow;
  EymControl   control;
  EymState    *state;
  PetscBool    is_finest;
  PetscInt     max_steps;
  EymJacobian *jacobian;
  Vec          trial, defect, correction;
  double       update; /* max norm of the last step; infinite if that was not nearly Newton's */
  PetscBool    stuck;  /* no dt gave a usable step */
} Newton;

/* Steps this small are lost in rounding errors, which grow like 1 / h. */
static double Noise(const Newton *newton)
{
  return fmax(1e-9, 1e-13 / newton->flow->grid->patch.h);
}

static PetscErrorCode FormFunction(SNES snes, Vec W, Vec F, void *context)
{
  Newton *newton = context;

  PetscFunctionBeginUser;
  PetscCall(EymFlowSetState(newton->flow, W));
  PetscCall(EymFlowRate(newton->flow, -1, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormJacobian(SNES snes, Vec W, Mat J, Mat P, void *context)
{
  Newton *newton = context;

  PetscFunctionBeginUser;
  PetscCall(EymJacobianUpdate(newton->jacobian, W));
  PetscCall(EymJacobianSetShift(newton->jacobian, 1 / newton->state->clock.dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the same matrix would add to the step from W to W - Y. It measures how far from linear that step is. */
static PetscErrorCode NextCorrection(Newton *newton, Vec W, Vec Y, double *size)
{
  PetscBool solved;

  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(newton->trial, -1, Y, W));
  PetscCall(FormFunction(NULL, newton->trial, newton->defect, newton));
  PetscCall(VecAXPY(newton->defect, -1 / newton->state->clock.dt, Y));
  PetscCall(VecNorm(newton->defect, NORM_1, size));
  if (!isfinite(*size)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymJacobianSolve(newton->jacobian, newton->defect, newton->correction, &solved));
  PetscCall(VecNorm(newton->correction, NORM_INFINITY, size));
  if (!solved) *size = INFINITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In place of a line search: shortens dt until the step Y is usable, and chooses the next dt. */
static PetscErrorCode ControlStep(SNESLineSearch search, Vec W, Vec Y, PetscBool *changed, void *context)
{
  Newton   *newton = context;
  double   *dt = &newton->state->clock.dt;
  PetscBool solved = PETSC_TRUE;
  Vec       F;

  PetscFunctionBeginUser;
  *changed = PETSC_TRUE;
  PetscCall(SNESLineSearchGetVecs(search, NULL, &F, NULL, NULL, NULL));
  while (*dt > 1e-4 * newton->flow->grid->patch.h) {
    double    size, correction = INFINITY;
    PetscBool backward = PETSC_FALSE;

    PetscCall(VecNorm(Y, NORM_INFINITY, &size));
    /* A step longer than a mode's growth time runs against the flow, towards the saddle between two steady states. */
    if (!newton->control.seeks_unstable) PetscCall(EymJacobianOutgrowsShift(newton->jacobian, &backward));
    if (solved && !backward && size <= LARGEST_CHANGE) PetscCall(NextCorrection(newton, W, Y, &correction));
    const PetscBool is_noise = isfinite(correction) && size <= Noise(newton);
    if (is_noise || correction <= ACCEPT * size) {
      const double growth =
          fmin(fmin(AIM * size / correction, 0.7 * LARGEST_CHANGE / size), correction < size / 100 ? 100 : 8);
      newton->update = *dt >= (newton->is_finest ? 1e3 : 10) ? size : INFINITY;
      *dt = fmin(*dt * (is_noise ? 1e3 : fmax(growth, 1)), EYM_LARGEST_DT);
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    *dt = fmin(*dt, backward ? 1e3 : 1) / 4;
    PetscCall(EymJacobianSetShift(newton->jacobian, 1 / *dt));
    PetscCall(EymJacobianSolve(newton->jacobian, F, Y, &solved));
  }
  newton->stuck = PETSC_TRUE;
  newton->update = INFINITY;
  PetscCall(VecZeroEntries(Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Converged(SNES snes, PetscInt iteration, PetscReal xnorm, PetscReal ynorm, PetscReal fnorm,
                                SNESConvergedReason *reason, void *context)
{
  Newton     *newton = context;
  EymState   *state = newton->state;
  EymMeasures measures;

  PetscFunctionBeginUser;
  if (iteration > 0) state->clock.step++;
  PetscCall(EymInspect(newton->flow, &newton->control, newton->is_finest && newton->update <= Noise(newton), state,
                       &measures));
  if (state->status == EYM_RUNNING && state->clock.step >= newton->max_steps)
    EymEnd(state, EYM_STOPPED, "the run reached -ts_max_steps");

  if (state->status == EYM_STEADY || (!newton->is_finest && newton->update <= COARSE_UPDATE))
    *reason = SNES_CONVERGED_SNORM_RELATIVE;
  else if (state->status == EYM_STOPPED) *reason = SNES_CONVERGED_ITS;
  else *reason = state->status == EYM_FAILED || newton->stuck ? SNES_DIVERGED_LINE_SEARCH : SNES_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(Newton *newton, const char *prefix, SNES *snes)
{
  SNESLineSearch search;
  KSP            ksp;
  Mat            J;

  PetscFunctionBeginUser;
  PetscCall(SNESCreate(newton->flow->grid->comm, snes));
  if (prefix) PetscCall(SNESSetOptionsPrefix(*snes, prefix));
  PetscCall(SNESGetKSP(*snes, &ksp));
  PetscCall(EymJacobianCreate(newton->flow, EYM_ALL_TERMS, prefix, &newton->jacobian));
  PetscCall(EymJacobianServe(newton->jacobian, ksp, &J));
  PetscCall(SNESSetFunction(*snes, NULL, FormFunction, newton));
  PetscCall(SNESSetJacobian(*snes, J, J, FormJacobian, newton));
  PetscCall(SNESSetConvergenceTest(*snes, Converged, newton, NULL));
  PetscCall(SNESGetLineSearch(*snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNONE));
  PetscCall(SNESLineSearchSetPreCheck(search, ControlStep, newton));
  PetscCall(SNESSetTolerances(*snes, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, STALL_STEPS, PETSC_INT_MAX));
  PetscCall(SNESSetFromOptions(*snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The march's steps count as one of Newton's. If it blows up, Newton's method goes on from where it was. */
static PetscErrorCode MarchAWhile(Newton *newton, PetscInt steps)
{
  const EymControl control = {.cfl = newton->control.cfl, .interrupt = newton->control.interrupt};
  EymState         marched = {.W = newton->trial};

  PetscFunctionBeginUser;
  PetscCall(PetscInfo(NULL, "Newton's method stalled; marching %" PetscInt_FMT " steps\n", steps));
  PetscCall(VecCopy(newton->state->W, marched.W));
  PetscCall(EymMarchSteps(newton->flow, &control, steps, &marched));
  if (marched.status != EYM_FAILED) PetscCall(VecCopy(marched.W, newton->state->W));
  newton->state->clock.step++;
  newton->state->clock.dt = EymFirstNewtonDt(newton->flow);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymNewtonOnGrid(EymFlow *flow, const EymNewtonTask *task, EymState *state, PetscBool *converged)
{
  Newton              newton = {.flow = flow,
                                .control = task->control,
                                .state = state,
                                .is_finest = task->role == EYM_FINAL_GRID,
                                .max_steps = task->max_steps};
  const char         *prefix = newton.is_finest ? NULL : "coarse_";
  SNES                snes;
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  PetscBool           limited;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(state->W, &newton.trial));
  PetscCall(VecDuplicate(state->W, &newton.defect));
  PetscCall(VecDuplicate(state->W, &newton.correction));
  PetscCall(CreateSolver(&newton, prefix, &snes));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-snes_max_it", &limited));
  for (int round = 0; round < ROUNDS[task->role]; round++) {
    if (round > 0) PetscCall(MarchAWhile(&newton, MARCH_STEPS << (round - 1)));
    newton.update = INFINITY;
    newton.stuck = PETSC_FALSE;
    PetscCall(SNESSolve(snes, NULL, state->W));
    PetscCall(SNESGetConvergedReason(snes, &reason));
    if (reason > 0 || state->status != EYM_RUNNING || (limited && reason == SNES_DIVERGED_MAX_IT)) break;
  }
  if (newton.is_finest && state->status == EYM_RUNNING) {
    if (limited && reason == SNES_DIVERGED_MAX_IT) EymEnd(state, EYM_STOPPED, "the run reached -snes_max_it");
    else
      EymEnd(state, EYM_FAILED, "Newton's method did not converge (%s), even with marching in between",
             SNESConvergedReasons[reason]);
  }
  if (converged) *converged = reason == SNES_CONVERGED_SNORM_RELATIVE;
  PetscCall(SNESDestroy(&snes));
  PetscCall(EymJacobianDestroy(&newton.jacobian));
  PetscCall(VecDestroy(&newton.trial));
  PetscCall(VecDestroy(&newton.defect));
  PetscCall(VecDestroy(&newton.correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}
