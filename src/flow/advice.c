#include "advice.h"

/* Past about this many cells the WENO march can lock into an oscillation at the jump, or blow up there. */
enum { MARCH_CELLS = 4000 };

static const double PAPERS_CFL = 0.5;

static bool WenoMeetsJump(const EymRun *run)
{
  const EymConfig *config = &run->config;

  if (config->solution.family != EYM_SHOCK || config->scheme.kind != EYM_WENO) return false;
  if (config->boundary != EYM_EXACT_BOUNDARY) return true;
  const double jump = log(EymExactInvariants(run->exact).r_horizon.value);
  return config->domain.xmin < jump && jump < config->domain.xmax;
}

static bool MisplacesJump(const EymRun *run)
{
  const EymQuadrature rule = run->config.scheme.quadrature;
  return WenoMeetsJump(run) && (rule == EYM_TWO_STENCIL || rule == EYM_TWO_STENCIL_CELL || rule == EYM_LINEAR);
}

/* Whether the ARKIMEX scheme's fixed points differ from the steady states. */
static bool MovesSteadyStates(const char *scheme)
{
  return !strcmp(scheme, TSARKIMEX1BEE) || !strcmp(scheme, TSARKIMEXL2) || !strcmp(scheme, TSARKIMEXPRSSP2) ||
         !strcmp(scheme, TSARKIMEXBPR3);
}

PetscErrorCode EymAdviseBeforeSolve(EymRun *run, const EymTimeOptions *time)
{
  PetscFunctionBeginUser;
  if (MisplacesJump(run))
    PetscCall(EymWarn(run, "this -eym_quadrature misplaces the jump, so the mass is wrong and the flow may never "
                           "settle; use three_stencil or scaled"));
  if (MovesSteadyStates(time->scheme))
    PetscCall(EymWarn(run,
                      "-ts_arkimex_type %s moves steady states, so the residual will not fall to zero; ars122, a2, 2c, "
                      "2d, 2e, 3, ars443, 4 and 5 keep them",
                      time->scheme));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *LikelyCause(const EymRun *run, const EymTimeOptions *time)
{
  const EymConfig *config = &run->config;
  const bool       marched = config->method == EYM_MARCH, smooth = config->solution.family != EYM_SHOCK;
  const double     h = EymSpacing(config->domain);

  if (time->dt.known) return "a time step -ts_dt that is too long; leave it out";
  if (marched && config->cfl > PAPERS_CFL) return "a time step above the CFL limit; lower -eym_cfl to 0.5";
  if (MisplacesJump(run) || MovesSteadyStates(time->scheme)) return "named in the warning above";
  if (EymSteadyTolerance(config->steady_tol, h) < EymSteadyTolerance((EymOptional){0}, h))
    return "an -eym_steady_tol below the rounding error";
  if (marched && smooth) return "that this solution is unstable under the flow; use -eym_method newton";
  if (marched && WenoMeetsJump(run) && config->domain.cells > MARCH_CELLS)
    return "the jump, at which the WENO march is unstable on many fine grids; use -eym_method newton";
  return smooth ? "a grid too coarse for this solution; raise -da_grid_x" : NULL;
}

PetscErrorCode EymAdviseAfterSolve(EymRun *run, const EymTimeOptions *time)
{
  const EymConfig *config = &run->config;
  const EymResult *result = &run->result;
  EymState        *state = &run->result.state;

  PetscFunctionBeginUser;
  if (state->status == EYM_STEADY && result->strayed && config->method == EYM_NEWTON)
    EymEnd(state, EYM_FAILED, "Newton's method reached another steady state than the one asked for");
  if (state->status == EYM_FAILED) {
    if (LikelyCause(run, time)) EymExplain(state, ". The likely cause is %s", LikelyCause(run, time));
  } else if (result->strayed)
    PetscCall(EymWarn(run, "the flow has left the unstable solution it was asked for, so this is another state; "
                           "-eym_method newton stays on it"));
  else if (state->status == EYM_STEADY && !result->horizon && config->solution.family == EYM_SHOCK &&
           config->boundary != EYM_EXACT_BOUNDARY)
    PetscCall(EymWarn(run, "no horizon formed: the front left for the boundary, so this state is a boundary layer, and "
                           "its mass means nothing"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
