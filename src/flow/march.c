/* The march: the size of each step, and when to end. */
#include "flow/integrator.h"
#include "flow/relax.h"
#include <float.h>

/* A run has stalled when its residual has not halved in this much flow time. A settling run halves it in about 0.35. */
static const double PATIENCE = 30;

typedef struct {
  EymFlow          *flow;
  const EymControl *control;
  EymState         *state;
  EymIntegrator    *integrator;
  Vec               previous; /* the last finite state */
  EymMeasures       measures;
  double            fixed_dt; /* the user's, or 0 */
  PetscBool         adaptive; /* PETSc chooses the steps after the first */
  PetscBool         limited;  /* the user decides how long to go on */
  PetscBool         pseudo_tolerance;
} March;

/* The paper's stability limits, which the default -eym_cfl of 0.5 reproduces. */
static double StableStep(const March *march)
{
  const double cfl = march->control->cfl, h = march->flow->grid->patch.h, speed = march->measures.speed;
  const double explicit_rate = speed / h + 2 * march->measures.max_A / (h * h);

  if (march->integrator->split != EYM_EXPLICIT) return cfl * h / speed;
  return march->flow->problem.scheme.kind == EYM_WENO ? 0.6 * cfl / explicit_rate : cfl * fmin(1 / explicit_rate, 0.5);
}

/* Integrators that need no stability limit aim at a change of 0.4 * cfl in W a step, and so speed up as the flow
 * settles. */
static PetscErrorCode LongStep(March *march, double last_dt, double *dt)
{
  double change;

  PetscFunctionBeginUser;
  PetscCall(VecAXPY(march->previous, -1, march->state->W));
  PetscCall(VecNorm(march->previous, NORM_INFINITY, &change));
  *dt = fmax(*dt, fmin(last_dt * fmin(0.4 * march->control->cfl / change, 1.25), 0.5));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseStep(March *march, double last_dt)
{
  const TS               ts = march->integrator->ts;
  EymClock              *clock = &march->state->clock;
  TSExactFinalTimeOption final_time;
  double                 max_time;

  PetscFunctionBeginUser;
  if (march->adaptive && last_dt > 0) {
    PetscCall(TSGetTimeStep(ts, &clock->dt));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  clock->dt = march->fixed_dt > 0 ? march->fixed_dt : StableStep(march);
  if (march->fixed_dt == 0 && last_dt > 0 && march->integrator->damps_stiff_modes)
    PetscCall(LongStep(march, last_dt, &clock->dt));
  PetscCall(TSGetMaxTime(ts, &max_time));
  PetscCall(TSGetExactFinalTime(ts, &final_time));
  const double remaining = max_time - clock->time;
  if (final_time == TS_EXACTFINALTIME_MATCHSTEP && remaining > 0 && remaining < clock->dt * (1 + 1e-6))
    clock->dt = remaining;
  PetscCall(TSSetTimeStep(ts, clock->dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CheckProgress(March *march)
{
  EymState    *state = march->state;
  EymClock    *clock = &state->clock;
  const double residual = march->measures.residual;

  if (clock->best_residual == 0 || residual < clock->best_residual / 2) {
    clock->best_residual = residual;
    clock->best_time = clock->time;
  }
  if (!march->limited && clock->time - clock->best_time > PATIENCE)
    EymEnd(state, EYM_FAILED, "the flow did not settle: max |W_t| has not fallen below %.1e since t = %.3g",
           clock->best_residual / 2, clock->best_time);
  if (clock->time + clock->dt == clock->time) EymEnd(state, EYM_FAILED, "the time step fell to %.1e", clock->dt);
}

/* Looks at the state between two steps. The terms that it computes for this are the ones that the next step needs. */
static PetscErrorCode BetweenSteps(March *march, double last_dt)
{
  EymState  *state = march->state;
  EymControl control = *march->control;

  PetscFunctionBeginUser;
  control.observe = NULL; /* it waits until the next step is known */
  PetscCall(EymInspect(march->flow, &control, PETSC_TRUE, state, &march->measures));
  if (!isfinite(march->measures.residual)) {
    if (last_dt == 0) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(VecCopy(march->previous, state->W));
    state->clock.step -= 1;
    state->clock.time -= last_dt;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ChooseStep(march, last_dt));
  if (state->status == EYM_RUNNING) CheckProgress(march);
  PetscCall(VecCopy(state->W, march->previous));
  if (march->control->observe)
    PetscCall(march->control->observe(control.context, march->flow, state, &march->measures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSPSEUDO has tolerances of its own, which only count if the user set them. */
static PetscErrorCode IgnorePseudoTolerance(TS ts, const EymClock *clock)
{
  PetscInt max_steps;
  double   max_time;

  PetscFunctionBeginUser;
  PetscCall(TSGetMaxSteps(ts, &max_steps));
  PetscCall(TSGetMaxTime(ts, &max_time));
  PetscCall(TSSetConvergedReason(ts, clock->step >= max_steps  ? TS_CONVERGED_ITS
                                     : clock->time >= max_time ? TS_CONVERGED_TIME
                                                               : TS_CONVERGED_ITERATING));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PostStep(TS ts)
{
  EymIntegrator    *integrator;
  TSConvergedReason reason;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &integrator));
  March       *march = integrator->owner;
  EymClock    *clock = &march->state->clock;
  const double last_time = clock->time;

  PetscCall(TSGetConvergedReason(ts, &reason));
  if (reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetStepNumber(ts, &clock->step));
  PetscCall(TSGetTime(ts, &clock->time));
  PetscCall(BetweenSteps(march, fmax(clock->time - last_time, DBL_MIN)));
  if (march->state->status != EYM_RUNNING) PetscCall(TSSetConvergedReason(ts, TS_CONVERGED_USER));
  else if ((reason == TS_CONVERGED_PSEUDO_FATOL || reason == TS_CONVERGED_PSEUDO_FRTOL) && !march->pseudo_tolerance)
    PetscCall(IgnorePseudoTolerance(ts, clock));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepStep(TS ts, PetscReal *dt, void *context)
{
  PetscFunctionBeginUser;
  PetscCall(TSGetTimeStep(ts, dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasAny(const char *prefix, const char *const *names, PetscBool *found)
{
  PetscFunctionBeginUser;
  for (*found = PETSC_FALSE; *names && !*found; names++) PetscCall(PetscOptionsHasName(NULL, prefix, *names, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Configure(March *march, const char *prefix, PetscInt max_steps)
{
  const TS  ts = march->integrator->ts;
  char      adapt_type[64] = "";
  PetscBool is_pseudo;
  TSAdapt   adapt;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetReal(NULL, prefix, EYM_TIME_STEP_OPTION, &march->fixed_dt, NULL));
  PetscCall(PetscOptionsGetString(NULL, prefix, "-ts_adapt_type", adapt_type, sizeof adapt_type, NULL));
  PetscCall(HasAny(
      prefix,
      (const char *[]){"-ts_adapt_type", "-ts_rtol", "-ts_atol", "-ts_pseudo_increment", "-ts_pseudo_max_dt", NULL},
      &march->adaptive));
  PetscCall(HasAny(prefix, (const char *[]){"-ts_max_time", "-ts_max_steps", NULL}, &march->limited));
  PetscCall(HasAny(prefix, (const char *[]){"-ts_pseudo_fatol", "-ts_pseudo_frtol", NULL}, &march->pseudo_tolerance));
  if (!strcmp(adapt_type, TSADAPTNONE)) march->adaptive = PETSC_FALSE;
  PetscCheck(
      !march->adaptive || march->integrator->split != EYM_FROZEN_IMEX, march->flow->grid->comm, PETSC_ERR_USER_INPUT,
      "-ts_adapt_type, -ts_rtol and -ts_atol need an integrator with an error estimate, such as -ts_arkimex_type 3");

  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSPSEUDO, &is_pseudo));
  if (!march->adaptive && is_pseudo) PetscCall(TSPseudoSetTimeStep(ts, KeepStep, NULL));
  if (!march->adaptive && !is_pseudo) {
    PetscCall(TSGetAdapt(ts, &adapt));
    PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  }
  PetscCall(TSSetMaxSteps(ts, max_steps));
  PetscCall(TSSetMaxTime(ts, 1e30));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  PetscCall(TSSetPostStep(ts, PostStep));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSetStepNumber(ts, march->state->clock.step));
  PetscCall(TSSetTime(ts, march->state->clock.time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameTheEnd(March *march)
{
  EymState         *state = march->state;
  const TS          ts = march->integrator->ts;
  TSConvergedReason reason;

  PetscFunctionBeginUser;
  PetscCall(TSGetConvergedReason(ts, &reason));
  if (reason < 0) {
    PetscCall(VecCopy(march->previous, state->W));
    EymEnd(state, EYM_FAILED, "the integrator gave up after step %" PetscInt_FMT " (%s)", state->clock.step,
           TSConvergedReasons[reason]);
  } else {
    PetscCall(TSGetSolveTime(ts, &state->clock.time));
    EymEnd(state, EYM_STOPPED, "the run reached %s",
           reason == TS_CONVERGED_TIME  ? "-ts_max_time"
           : reason == TS_CONVERGED_ITS ? "-ts_max_steps"
                                        : "a tolerance of -ts_type pseudo");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(EymFlow *flow, const EymControl *control, const char *prefix, PetscInt max_steps,
                          EymState *state)
{
  March march = {.flow = flow, .control = control, .state = state};

  PetscFunctionBeginUser;
  PetscCall(EymIntegratorCreate(flow, prefix, &march.integrator));
  march.integrator->owner = &march;
  PetscCall(Configure(&march, prefix, max_steps));
  PetscCall(VecDuplicate(state->W, &march.previous));
  state->status = EYM_RUNNING;
  PetscCall(BetweenSteps(&march, 0));
  if (state->status == EYM_RUNNING) PetscCall(TSSolve(march.integrator->ts, state->W));
  if (state->status == EYM_RUNNING) PetscCall(NameTheEnd(&march));
  PetscCall(VecDestroy(&march.previous));
  PetscCall(EymIntegratorDestroy(&march.integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymMarch(EymFlow *flow, const EymControl *control, EymState *state)
{
  PetscFunctionBeginUser;
  PetscCall(Run(flow, control, NULL, PETSC_INT_MAX - 1, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymMarchCheckOptions(EymFlow *flow)
{
  EymIntegrator *integrator;

  PetscFunctionBeginUser;
  PetscCall(EymIntegratorCreate(flow, NULL, &integrator));
  PetscCall(TSSetFromOptions(integrator->ts));
  PetscCall(EymIntegratorDestroy(&integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymMarchSteps(EymFlow *flow, const EymControl *control, PetscInt steps, EymState *state)
{
  PetscFunctionBeginUser;
  PetscCall(Run(flow, control, "fallback_", state->clock.step + steps, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}
