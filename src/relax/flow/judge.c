/* How a run ends, for the march and for Newton's method alike. */
#include "relax.h"

/* |W| <= 1 in every solution, and no transient that settles comes near this. */
static const double BLOW_UP = 10;

void EymJudge(const EymFlow *flow, const EymControl *control, PetscBool settled, EymState *state)
{
  const EymFlowMeasures *measures = &flow->measures;
  const PetscInt         step = state->clock.step;

  if (!isfinite(measures->residual)) EymEnd(state, EYM_BROKE_DOWN, "W or A is not finite at step %" PetscInt_FMT, step);
  else if (measures->max_W > BLOW_UP)
    EymEnd(state, EYM_BROKE_DOWN, "W blew up to %.2g at step %" PetscInt_FMT, measures->max_W, step);
  else if (settled && measures->residual <= EymSteadyTolerance(control->tolerance, flow->patch.h))
    state->status = EYM_STEADY;
  else if (measures->flagged) EymEndBySignal(state);
}
