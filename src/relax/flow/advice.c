#include "advice.h"

/* Past about this many cells the WENO march can lock into an oscillation at the jump, or blow up there. */
enum { MARCH_CELLS = 4000 };

static bool WenoMeetsJump(const EymRun *run)
{
  const EymCase *input = run->input;

  if (input->solution.family != EYM_SHOCK || input->scheme.kind != EYM_WENO) return false;
  if (input->boundary != EYM_EXACT_BOUNDARY) return true;
  const double jump = log(run->exact->invariants.r_horizon.value);
  return input->domain.xmin < jump && jump < input->domain.xmax;
}

static bool MisplacesJump(const EymRun *run)
{
  const EymQuadrature rule = run->input->scheme.quadrature;
  return WenoMeetsJump(run) && (rule == EYM_TWO_STENCIL || rule == EYM_TWO_STENCIL_CELL || rule == EYM_LINEAR);
}

/* Whether the ARKIMEX scheme's fixed points differ from the steady states. */
static bool MovesSteadyStates(const char *scheme)
{
  return !strcmp(scheme, TSARKIMEX1BEE) || !strcmp(scheme, TSARKIMEXL2) || !strcmp(scheme, TSARKIMEXPRSSP2) ||
         !strcmp(scheme, TSARKIMEXBPR3);
}

bool EymSeeksUnstable(const EymCase *input)
{
  return input->solution.family != EYM_SHOCK && !input->solution.w_infinity.known;
}

bool EymIsRisky(const EymRun *run)
{
  const EymCase *input = run->input;
  return input->method == EYM_MARCH && WenoMeetsJump(run) && EymUsesAdams(&input->scheme) &&
         input->domain.cells > MARCH_CELLS;
}

bool EymMayFallBack(const EymRun *run)
{
  const EymScheme *scheme = &run->input->scheme;
  return scheme->kind == EYM_WENO && scheme->quadrature == EYM_THREE_STENCIL && !run->result.state.quadrature_chosen;
}

PetscErrorCode EymAdviseBeforeSolve(EymRun *run, const EymTimeOptions *time)
{
  PetscFunctionBeginUser;
  if (MisplacesJump(run))
    PetscCall(EymWarn(run, "this -eym_quadrature misplaces the jump, so the mass is wrong and the flow may never "
                           "settle; use gauss, three_stencil or scaled"));
  else if (EymIsRisky(run))
    PetscCall(EymWarn(run,
                      "past %d cells the march often does not settle with this quadrature, and -eym_quadrature gauss "
                      "is the safe choice%s",
                      MARCH_CELLS, EymMayFallBack(run) ? "; the run will turn to that if it has to" : ""));
  if (MovesSteadyStates(time->scheme))
    PetscCall(EymWarn(run,
                      "-ts_arkimex_type %s moves steady states, so the residual will not fall to zero; ars122, a2, 2c, "
                      "2d, 2e, 3, ars443, 4 and 5 keep them",
                      time->scheme));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A setting of the user's that makes any quadrature fail, or NULL. */
static const char *UsersCause(const EymRun *run, const EymTimeOptions *time)
{
  const EymCase *input = run->input;
  const double   h = EymSpacing(input->domain);

  if (time->dt.known && !time->adaptive) return "a time step -ts_dt that is too long; leave it out";
  if (input->method == EYM_MARCH && input->cfl > EYM_USUAL_CFL)
    return "a time step above the CFL limit; lower -eym_cfl to 0.5";
  if (MovesSteadyStates(time->scheme)) return "named in the warning above";
  if (EymSteadyTolerance(input->steady_tol, h) < EymSteadyTolerance((EymOptional){0}, h))
    return "an -eym_steady_tol below the rounding error";
  return run->result.state.ending == EYM_SOLVER_GAVE_UP
             ? "the choice of -ts_, -snes_, -ksp_ or -pc_ options; leave them out"
             : NULL;
}

bool EymShouldFallBack(const EymRun *run, const EymTimeOptions *time)
{
  return EymMayFallBack(run) && !UsersCause(run, time);
}

static const char *LikelyCause(const EymRun *run, const EymTimeOptions *time)
{
  const EymCase *input = run->input;
  const bool     marched = input->method == EYM_MARCH, smooth = input->solution.family != EYM_SHOCK;

  if (UsersCause(run, time)) return UsersCause(run, time);
  if (time->adaptive) return "steps that PETSc chose too long; tighten -ts_rtol, or leave the -ts_ options out";
  if (run->no_exact.message.text[0] && input->solution.w_infinity.known)
    return "that shooting finds no regular solution with this -eym_w_infinity either";
  if (marched && EymSeeksUnstable(input))
    return "that this solution is unstable under the flow; use -eym_method newton";
  if (smooth) return "a grid too coarse for this solution; raise -da_grid_x";
  if (EymUsesAdams(&input->scheme)) return "the quadrature, which can run away at a jump; use -eym_quadrature gauss";
  return marched
             ? "a solver option, the start or the grid; try -eym_method newton, a steeper start, or another -da_grid_x"
             : "a solver option, the start or the grid; try -eym_method march, or another -da_grid_x";
}

PetscErrorCode EymAdviseAfterSolve(EymRun *run, const EymTimeOptions *time)
{
  const EymCase   *input = run->input;
  const EymResult *result = &run->result;
  EymState        *state = &run->result.state;

  PetscFunctionBeginUser;
  if (state->status == EYM_STEADY && result->is_other_solution && input->method == EYM_NEWTON)
    EymEnd(state, EYM_BROKE_DOWN, "Newton's method reached another steady state than the one asked for");
  if (state->status == EYM_STEADY && !run->exact && input->solution.w_infinity.known)
    EymEnd(state, EYM_BROKE_DOWN, "the grid's steady state cannot be trusted, since shooting says: %.400s",
           run->no_exact.message.text);
  else if (state->status == EYM_FAILED) EymExplain(state, ". The likely cause is %s", LikelyCause(run, time));
  else if (result->is_other_solution)
    PetscCall(EymWarn(run, "the flow has left the unstable solution it was asked for, so this is another state; "
                           "-eym_method newton stays on it"));
  else if (state->status == EYM_STEADY && !result->horizon && input->solution.family == EYM_SHOCK &&
           input->boundary != EYM_EXACT_BOUNDARY)
    PetscCall(EymWarn(run, "no horizon formed: the front left for the boundary, so this state is a boundary layer, and "
                           "its mass means nothing"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
