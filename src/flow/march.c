/* The march: what the flow tells the time loop between two steps. */
#include "flow/fbeuler.h"
#include "flow/integrator.h"
#include "relax.h"
#include "run/stepper.h"

/* Integrators that need no stability limit aim at this change in W a step, times -eym_cfl. */
static const double CHANGE_A_STEP = 0.4;

/* The paper's explicit WENO scheme takes this share of the step that its first-order scheme may take. */
static const double WENO_SHARE = 0.6;

typedef struct {
  EymFlow          *flow;
  const EymControl *control;
  EymIntegrator    *integrator;
} March;

/* The constraint keeps A at most 1, and above the least S, which is about -1 / r^2. A quadrature that overshoots that
   by the first factor does not come back. From the second it may, but only after very many short steps. */
static const double RUNAWAY = 1e6, EARLY_RUNAWAY = 10;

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
  return flow->problem.scheme.kind == EYM_WENO ? WENO_SHARE * cfl / explicit_rate : cfl * fmin(1 / explicit_rate, 0.5);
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
  *report = (EymStepReport){
      .finite = PETSC_TRUE,
      .dt = StableStep(march, measures->speed, measures->max_A),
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
