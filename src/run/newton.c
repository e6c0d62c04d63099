#include "run/newton.h"
#include "numerics/grid/grid.h"

PetscErrorCode EymCreateSNES(DM da, const char *prefix, PetscInt max_iterations, SNES *snes)
{
  DM        dm;
  PetscBool has_test;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, prefix, "-snes_convergence_test", &has_test));
  EymRequire(PetscObjectComm((PetscObject)da), !has_test,
             "-%ssnes_convergence_test would replace the test for a steady state; use -eym_steady_tol",
             prefix ? prefix : "");
  PetscCall(SNESCreate(PetscObjectComm((PetscObject)da), snes));
  if (prefix) PetscCall(SNESSetOptionsPrefix(*snes, prefix));
  PetscCall(EymCloneDM(da, &dm));
  PetscCall(SNESSetDM(*snes, dm));
  PetscCall(DMDestroy(&dm));
  PetscCall(SNESSetTolerances(*snes, 0, 0, 0, max_iterations, PETSC_INT_MAX));
  PetscCall(SNESSetDivergenceTolerance(*snes, PETSC_UNLIMITED));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymNewtonReason(SNES snes, PetscInt iteration, double xnorm, double ynorm, double fnorm,
                               PetscBool converged, PetscInt max_steps, EymState *state, SNESConvergedReason *reason)
{
  PetscFunctionBeginUser;
  if (state->status == EYM_RUNNING && state->clock.step >= max_steps)
    EymEnd(state, EYM_OUT_OF_STEPS, "the run reached -ts_max_steps");
  if (converged) *reason = SNES_CONVERGED_SNORM_RELATIVE;
  else if (state->status == EYM_STOPPED) *reason = SNES_CONVERGED_ITS;
  else if (state->status == EYM_FAILED) *reason = SNES_DIVERGED_FUNCTION_DOMAIN;
  else PetscCall(SNESConvergedDefault(snes, iteration, xnorm, ynorm, fnorm, reason, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindLimit(SNES snes, EymNewtonEnd *end)
{
  static const struct {
    SNESConvergedReason reason;
    const char         *option;
  } limits[] = {{SNES_DIVERGED_MAX_IT, "-snes_max_it"},        {SNES_DIVERGED_FUNCTION_COUNT, "-snes_max_funcs"},
                {SNES_CONVERGED_FNORM_ABS, "-snes_atol"},      {SNES_CONVERGED_FNORM_RELATIVE, "-snes_rtol"},
                {SNES_CONVERGED_SNORM_RELATIVE, "-snes_stol"}, {SNES_DIVERGED_DTOL, "-snes_divergence_tolerance"}};
  const char *prefix;
  PetscBool   given;

  PetscFunctionBeginUser;
  PetscCall(SNESGetOptionsPrefix(snes, &prefix));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(limits); k++) {
    if (limits[k].reason != end->reason) continue;
    PetscCall(PetscOptionsHasName(NULL, prefix, limits[k].option, &given));
    if (given) end->limit = limits[k].option;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymNewtonSolve(SNES snes, Vec *previous, EymState *state, EymNewtonEnd *end)
{
  EymError error;
  double   size;

  PetscFunctionBeginUser;
  PetscCall(VecCopy(state->U, *previous));
  EymCatch(&error, SNESSolve(snes, NULL, state->U));
  PetscCall(EymEndOnError(PetscObjectComm((PetscObject)snes), &error, state));
  *end = (EymNewtonEnd){0};
  PetscCall(SNESGetConvergedReason(snes, &end->reason));
  PetscCall(FindLimit(snes, end));
  PetscCall(VecNorm(state->U, NORM_1, &size));
  if (state->status == EYM_FAILED || end->reason == SNES_DIVERGED_FUNCTION_NANORINF || !isfinite(size)) {
    const Vec broken = state->U; /* an error may have left it locked */
    state->U = *previous;
    *previous = broken;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymNewtonGiveUp(const EymNewtonEnd *end, EymState *state)
{
  if (state->status != EYM_RUNNING) return;
  if (end->limit) EymEnd(state, EYM_AT_LIMIT, "the run reached %s", end->limit);
  else
    EymEnd(state, end->reason == SNES_DIVERGED_LINEAR_SOLVE ? EYM_SOLVER_GAVE_UP : EYM_BROKE_DOWN,
           "Newton's method did not converge (%s)", SNESConvergedReasons[end->reason]);
}
