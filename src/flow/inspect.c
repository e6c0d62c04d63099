/* How a run ends, for the march and for Newton's method alike. */
#include "flow/relax.h"

/* |W| <= 1 in every solution, and no transient that settles comes near this. */
static const double BLOW_UP = 10;

/* Rounding W leaves a residual of about 5e-16 / h^2. */
double EymSteadyTolerance(const EymControl *control, double h)
{
  return isnan(control->tolerance) ? fmax(1e-10, 2e-15 / (h * h)) : control->tolerance;
}

void EymEnd(EymState *state, EymStatus status, const char *format, ...)
{
  va_list arguments;

  state->status = status;
  va_start(arguments, format);
  (void)vsnprintf(state->reason, sizeof state->reason, format, arguments);
  va_end(arguments);
}

PetscErrorCode EymInspect(EymFlow *flow, const EymControl *control, PetscBool settled, EymState *state,
                          EymMeasures *measures)
{
  PetscFunctionBeginUser;
  PetscCall(EymFlowSetState(flow, state->W));
  PetscCall(EymFlowMeasure(flow, control->interrupt && *control->interrupt, measures));
  if (!isfinite(measures->residual)) {
    EymEnd(state, EYM_FAILED, "W or A is not finite at step %" PetscInt_FMT, state->clock.step);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (measures->max_W > BLOW_UP)
    EymEnd(state, EYM_FAILED, "W blew up to %.2g at step %" PetscInt_FMT, measures->max_W, state->clock.step);
  else if (settled && measures->residual <= EymSteadyTolerance(control, flow->grid->patch.h))
    state->status = EYM_STEADY;
  else if (measures->flagged) EymEnd(state, EYM_STOPPED, "a signal asked the run to stop");
  if (control->observe) PetscCall(control->observe(control->context, flow, state, measures));
  PetscFunctionReturn(PETSC_SUCCESS);
}
