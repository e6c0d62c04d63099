/* The march: what the flow tells the time loop between two steps. */
#include "relax/flow/fbeuler.h"
#include "relax/flow/integrator.h"
#include "relax.h"
#include "run/stepper.h"

/* Integrators that need no stability limit aim at this change in W a step, times -eym_cfl. */
static const double CHANGE_A_STEP = 0.4;

/* The paper's explicit WENO scheme takes this fraction of the step that its first-order scheme may take. */
static const double WENO_FRACTION = 0.6;

typedef struct {
  EymFlow          *flow;
  const EymControl *control;
  EymIntegrator    *integrator;
} March;

/* The constraint keeps A at most 1, and above the least S, which is about -1 / r^2. A quadrature that overshoots that
   by this factor does not come back. */
static const double RUNAWAY = 1e6;
static const double EARLY_RUNAWAY = 10; /* from this factor it may, but only after very many short steps */

/* A march that settles halves its residual within about 2 units of time, even while the jump forms. */
static const double SHORT_PATIENCE = 4;

static bool HasRunAway(const March *march)
{
  const EymFlowMeasures *measures = &march->flow->measures;
  const double           deepest = fmax(1, exp(-2 * march->flow->grid->domain.xmin));

  if (!march->control->gives_up_early) return measures->max_A > RUNAWAY * deepest;
  return measures->max_A > EARLY_RUNAWAY * PetscClipInterval(-measures->min_A, 1, deepest);
}

/* The paper's stability limits, which the default -eym_cfl of 0.5 reproduces. */
static double StableStep(const March *march, double speed, double max_A)
{
  const EymFlow *flow = march->flow;
  const double   cfl = march->control->cfl, h = flow->patch.h, explicit_rate = speed / h + 2 * max_A / (h * h);

  if (march->integrator->split != EYM_EXPLICIT) return cfl * h / speed;
  return flow->problem.scheme.kind == EYM_WENO ? WENO_FRACTION * cfl / explicit_rate
                                               : cfl * fmin(1 / explicit_rate, 0.5);
}

/* Below this residual the jump has come to rest. Until then the steps are the paper's, because a grid can have several
   steady states within a cell of each other, and another step may lead to another one. */
static const double AT_REST = 1e-2;

/* A long step is this many of the paper's. With a short one after it, it multiplies a mode that decays at the rate k by
   (1 - 5 k dt)(1 - k dt). That is below 1 in size up to k dt = 1.2, but with 6 it would pass -1 at k dt = 0.5. */
static const double LONG_STEP = 5;

/* Long steps pause while the residual is this many times what it was when it last halved. */
static const double SETBACK = 2;

/* They also pause if it has not halved again in this much time. A settling flow needs about 0.35. */
static const double TIME_TO_HALVE = 0.5;

/* A march that gives up early must not do so because of long steps. */
static bool MayTakeLongSteps(const March *march, const EymState *state)
{
  return state->varies_step && march->integrator->split == EYM_FROZEN_IMEX && !march->control->gives_up_early;
}

/* What is left around a jump at rest decays slowly, and only the few cells at the jump need short steps. So every
   second step may be long. On some grids that stirs up the jump, which shows in the residual, and short steps then calm
   it. */
static bool TakesLongStep(const March *march, const EymState *state)
{
  const EymClock *clock = &state->clock;
  const double    residual = march->flow->measures.residual;

  return clock->step % 2 == 0 && residual < AT_REST && residual < SETBACK * clock->best_residual &&
         clock->time < clock->best_time + TIME_TO_HALVE;
}

/* A jump that calms slowly keeps the paper's steps from here on, and gets its full time to settle anew. */
static void EndLongStepsIfStalled(EymState *state)
{
  EymClock *clock = &state->clock;

  if (clock->best_residual >= AT_REST || clock->time <= clock->best_time + SHORT_PATIENCE) return;
  state->varies_step = false;
  clock->best_residual = 0;
}

/* A step of the default integrator ends with the constraint solved by the hook, and W_t from the callbacks. */
static PetscErrorCode Monitor(void *context, EymState *state, double last_dt, EymStepReport *report)
{
  const March *march = context;
  EymFlow     *flow = march->flow;
  const int    interrupted = EymIsInterrupted(march->control->interrupt);

  PetscFunctionBeginUser;
  if (march->integrator->is_fbeuler && last_dt > 0)
    PetscCall(EymFlowMeasure(flow, EymFBEulerDefect(march->integrator->ts), interrupted));
  else PetscCall(EymFlowEvaluate(flow, state->U, interrupted));
  EymJudge(flow, march->control, PETSC_TRUE, state);

  const EymFlowMeasures *measures = &flow->measures;
  if (!isfinite(measures->residual)) PetscFunctionReturn(PETSC_SUCCESS);
  if (state->status == EYM_RUNNING && HasRunAway(march))
    EymEnd(state, EYM_BROKE_DOWN, "A ran away to a size of %.1e at step %" PetscInt_FMT, measures->max_A,
           state->clock.step);
  if (MayTakeLongSteps(march, state)) EndLongStepsIfStalled(state);
  const double length = MayTakeLongSteps(march, state) && TakesLongStep(march, state) ? LONG_STEP : 1;
  *report = (EymStepReport){
      .finite = PETSC_TRUE,
      .dt = length * StableStep(march, measures->speed, measures->max_A),
      .is_limit = march->integrator->split != EYM_IMPLICIT,
      .usual_dt = StableStep(march, 1, 1),
      .residual = EymKnown(measures->residual),
      .time_left = EymTimeToSettle(measures->residual, EymSteadyTolerance(march->control->tolerance, flow->patch.h))};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Describe(void *context, double *columns)
{
  return EymFlowDescribe(((const March *)context)->flow, columns);
}

PetscErrorCode EymMarchCheckOptions(EymFlow *flow, const EymTimeOptions *options)
{
  EymIntegrator *integrator;

  PetscFunctionBeginUser;
  PetscCall(EymIntegratorCreate(flow, options, &integrator));
  PetscCall(TSSetFromOptions(integrator->ts));
  PetscCall(EymIntegratorDestroy(&integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymMarch(EymFlow *flow, const EymControl *control, const EymTimeOptions *options, PetscInt steps,
                        EymState *state)
{
  March march = {.flow = flow, .control = control};

  PetscFunctionBeginUser;
  PetscCall(EymIntegratorCreate(flow, options, &march.integrator));
  const EymStepper stepper = {.ts = march.integrator->ts,
                              .options = *options,
                              .max_steps = steps,
                              .cells = flow->grid->domain.cells,
                              .patience = control->gives_up_early ? SHORT_PATIENCE : 0,
                              .recorder = control->recorder,
                              .largest_change = march.integrator->damps_stiff_modes ? CHANGE_A_STEP * control->cfl : 0,
                              .monitor = Monitor,
                              .describe = Describe,
                              .context = &march};
  PetscCall(EymStep(&stepper, state));
  PetscCall(EymIntegratorDestroy(&march.integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}
