#include "continuation.h"

/* A tenth of W's range: a longer step leaves the region in which the WENO weights are about what they were. */
static const double LARGEST_CHANGE = 0.2;

static const double ACCEPT = 0.7; /* a step is taken if the next correction is at most this fraction of it */
static const double AIM = 0.3;    /* dt is set to make it this fraction */

static const double LINEAR = 0.01;       /* below this fraction the step was as good as linear */
static const double GROWTH = 8;          /* of dt, at most */
static const double LINEAR_GROWTH = 100; /* after a linear step */
static const double NOISE_GROWTH = 1e3;  /* after a step that is noise */

static const double CUT = 4;               /* a refused step is tried again with a dt this much shorter */
static const double TIME_SCALE = 1;        /* the flow's own, above which that search does not begin */
static const double SLOW_TIME_SCALE = 1e3; /* or this, if the step only ran against a mode that may be slow */

/* In units of h. This is far below the explicit limit of the convection, so a step that still fails has another cause.
 */
static const double SHORTEST_DT = 1e-4;

/* What the same matrix would add to the step from W to W - Y. It measures how far from linear that step is. */
static PetscErrorCode NextCorrection(EymContinuation *control, Vec W, Vec Y, double *size)
{
  PetscBool solved;
  Vec       rate;

  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(control->trial, -1, Y, W));
  PetscCall(EymFlowRate(control->flow, control->trial, &rate));
  PetscCall(VecWAXPY(control->defect, 1 / *control->dt, Y, rate));
  PetscCall(VecNorm(control->defect, NORM_1, size));
  if (!isfinite(*size)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymJacobianSolve(control->jacobian, control->defect, control->correction, &solved));
  PetscCall(VecNorm(control->correction, NORM_INFINITY, size));
  if (!solved) *size = INFINITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Growth(double size, double correction)
{
  const double most = fmin(ACCEPT * LARGEST_CHANGE / size, correction < LINEAR * size ? LINEAR_GROWTH : GROWTH);

  return fmax(AIM * size < most * correction ? AIM * size / correction : most, 1);
}

static PetscErrorCode ControlStep(SNESLineSearch search, Vec W, Vec Y, PetscBool *changed, void *context)
{
  EymContinuation *control = context;
  double          *dt = control->dt;
  Vec              F;

  PetscFunctionBeginUser;
  *changed = PETSC_TRUE;
  PetscCall(SNESLineSearchGetVecs(search, NULL, &F, NULL, NULL, NULL));
  while (*dt > SHORTEST_DT * control->flow->patch.h) {
    double    size, correction = INFINITY;
    PetscBool solved = PETSC_TRUE, backward = PETSC_FALSE;

    if (EymJacobianShift(control->jacobian) != 1 / *dt) {
      PetscCall(EymJacobianSetShift(control->jacobian, 1 / *dt));
      PetscCall(EymJacobianSolve(control->jacobian, F, Y, &solved));
    }
    PetscCall(VecNorm(Y, NORM_INFINITY, &size));
    /* A step longer than a mode's growth time runs against the flow, towards the saddle between two steady states. */
    if (!control->seeks_unstable) PetscCall(EymJacobianOutgrowsShift(control->jacobian, &backward));
    if (solved && !backward && size <= LARGEST_CHANGE) PetscCall(NextCorrection(control, W, Y, &correction));
    const PetscBool is_noise = isfinite(correction) && size <= EymNewtonNoise(control->flow);
    if (is_noise || (isfinite(correction) && correction <= ACCEPT * size)) {
      *dt = fmin(*dt * (is_noise ? NOISE_GROWTH : Growth(size, correction)), EYM_LARGEST_DT);
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    *dt = fmin(*dt, backward ? SLOW_TIME_SCALE : TIME_SCALE) / CUT;
  }
  control->stuck = PETSC_TRUE;
  PetscCall(VecZeroEntries(Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymContinuationAttach(EymContinuation *control, SNES snes)
{
  SNESLineSearch search;

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(control->flow->grid->da, &control->trial));
  PetscCall(VecDuplicate(control->trial, &control->defect));
  PetscCall(VecDuplicate(control->trial, &control->correction));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNONE));
  PetscCall(SNESLineSearchSetPreCheck(search, ControlStep, control));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymContinuationDestroy(EymContinuation *control)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&control->trial));
  PetscCall(VecDestroy(&control->defect));
  PetscCall(VecDestroy(&control->correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}
