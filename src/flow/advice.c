/* What a user has to know before trusting a number. */
#include "flow/integrator.h"
#include "run/result.h"

/* Past about this many cells the WENO march can lock into an oscillation at the jump, or blow up there. */
enum { MARCH_CELLS = 4000 };

static PetscErrorCode Warn(EymResult *result, const char *text)
{
  PetscFunctionBeginUser;
  if (result->warnings < EYM_MOST_WARNINGS)
    PetscCall(PetscStrncpy(result->warning[result->warnings++], text, sizeof *result->warning));
  PetscCall(PetscFPrintf(PETSC_COMM_WORLD, stderr, "eym: warning: %s\n", text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool WenoMeetsJump(const EymConfig *config, const EymExact *exact)
{
  if (config->solution.family != EYM_SHOCK || config->method == EYM_SHOOT || config->scheme.kind != EYM_WENO)
    return PETSC_FALSE;
  if (config->boundary == EYM_VACUUM) return PETSC_TRUE;
  const double jump = log(EymExactInvariants(exact).r_horizon);
  return config->domain.xmin < jump && jump < config->domain.xmax;
}

static PetscBool MisplacesJump(const EymConfig *config, const EymExact *exact)
{
  return WenoMeetsJump(config, exact) && config->scheme.quadrature != EYM_THREE_STENCIL &&
         config->scheme.quadrature != EYM_SCALED;
}

PetscErrorCode EymWarnBeforeSolve(const EymConfig *config, const EymExact *exact, EymResult *result)
{
  char type[64] = TSARKIMEX, scheme[64] = "", text[256];

  PetscFunctionBeginUser;
  if (MisplacesJump(config, exact))
    PetscCall(Warn(result, "this -eym_quadrature misplaces the jump, so the mass is wrong and the flow may never "
                           "settle; use three_stencil or scaled"));
  if (config->method != EYM_MARCH) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_type", type, sizeof type, NULL));
  if (!strcmp(type, TSARKIMEX))
    PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_arkimex_type", scheme, sizeof scheme, NULL));
  PetscCall(PetscSNPrintf(
      text, sizeof text,
      "-ts_arkimex_type %s moves steady states, so the residual will not fall to zero; ars122, a2, 2c, 2d, 2e, 3, "
      "ars443, 4 and 5 keep them",
      scheme));
  if (EymMovesSteadyStates(scheme)) PetscCall(Warn(result, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameLikelyCause(const EymConfig *config, const EymExact *exact, EymResult *result)
{
  const PetscBool marched = config->method == EYM_MARCH;
  const char     *cause = NULL;
  PetscBool       has_dt = PETSC_FALSE;

  PetscFunctionBeginUser;
  if (marched) PetscCall(PetscOptionsHasName(NULL, NULL, EYM_TIME_STEP_OPTION, &has_dt));
  if (has_dt) cause = "a time step -ts_dt above the CFL limit; leave it out";
  else if (marched && config->cfl > 0.5) cause = "a time step above the CFL limit; lower -eym_cfl to 0.5";
  else if (result->warnings) cause = "named in the warning above";
  else if (config->steady_tol < EymSteadyTolerance(&(EymControl){.tolerance = NAN}, EymSpacing(config->domain)))
    cause = "an -eym_steady_tol below the rounding error";
  else if (marched && config->solution.family != EYM_SHOCK)
    cause = "that this solution is unstable under the flow; use -eym_method newton";
  else if (marched && WenoMeetsJump(config, exact) && config->domain.cells > MARCH_CELLS)
    cause = "the jump, at which the WENO march is unstable on many fine grids; use -eym_method newton";
  else if (config->solution.family != EYM_SHOCK) cause = "a grid too coarse for this solution; raise -da_grid_x";
  if (!cause) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrlcat(result->state.reason, ". The likely cause is ", sizeof result->state.reason));
  PetscCall(PetscStrlcat(result->state.reason, cause, sizeof result->state.reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWarnAfterSolve(const EymConfig *config, const EymExact *exact, EymResult *result)
{
  EymState *state = &result->state;

  PetscFunctionBeginUser;
  if (state->status == EYM_STEADY && result->strayed && config->method == EYM_NEWTON)
    EymEnd(state, EYM_FAILED, "Newton's method reached another steady state than the one asked for");
  if (state->status == EYM_FAILED) PetscCall(NameLikelyCause(config, exact, result));
  else if (result->strayed)
    PetscCall(Warn(result, "the flow has left the unstable solution it was asked for, so this is another state; "
                           "-eym_method newton stays on it"));
  else if (state->status == EYM_STEADY && !result->horizon && config->solution.family == EYM_SHOCK &&
           config->boundary == EYM_VACUUM)
    PetscCall(Warn(result, "no horizon formed: the front left for the boundary, so this state is a boundary layer, and "
                           "its mass means nothing"));
  if (config->sectors && (state->status != EYM_STEADY))
    PetscCall(Warn(result, "the state is not steady, so it gets no spectrum and no verdict"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
