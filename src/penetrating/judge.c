/* How an evolution on penetrating slices ends. */
#include "model/equations.h"
#include "tally.h"

/* As shares of the field's mass: a defect that the grid should not have, and one that means a blow-up. */
static const double ROUGH = 1e-3, BROKEN = 0.1;

/* The field has dispersed when no more than this share of its mass is left, and the compactness is below DILUTE. Once
   the data have passed the centre, the second alone makes that certain. */
static const double LEFT_BEHIND = 1e-3, DILUTE = 0.2;

/* In flat space a black hole is at rest when the field outside it has this share of its first mass, and W at its
   horizon is this near a vacuum. */
static const double BALD = 1e-7, BALD_W = 3e-6;

/* With Lambda it is at rest when the field's motion has fallen to this share of its peak, or to this share of the
   squared defect, and has stayed there while light went to infinity and back. */
static const double STILL = 1e-12, DEFECT_NOISE = 1e-4;

/* The final vacuum is certain when W is beyond this everywhere outside the horizon. */
static const double NEAR_VACUUM = 0.7;

/* Without a limit of the user's, a run stops at these times: in flat space in units of the far layer's radius, and with
   Lambda in units of l, without and with a horizon. */
static const double FLAT_PATIENCE = 200, OSCILLATING = 40, ABSORBING = 200;

/* A solution that lingers as an unstable black hole also moves slowly, but has not come to rest. */
static PetscErrorCode IsStable(const EymCase *input, const EymSliceMeasures *measures, bool *stable)
{
  const EymSolution solution = {EYM_BLACK_HOLE, .horizon_radius = measures->r_horizon, .lambda = input->solution.lambda,
                                .w_horizon = EymKnown(measures->w_horizon)};
  EymExact         *exact;
  EymMessage        why;
  EymModeCount      count = {0};

  PetscFunctionBeginUser;
  PetscCall(EymExactCreate(solution, &exact, &why));
  if (exact) PetscCall(EymCountGrowingModes(exact, EYM_EVEN, &count));
  PetscCall(EymExactDestroy(&exact));
  PetscCallMPI(MPI_Bcast(&count.fewest, 1, MPI_INT, 0, input->comm));
  *stable = count.fewest == 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IsAtRest(const EymCase *input, const EymSliceCourse *course, double time, bool *at_rest)
{
  EymSliceTally *tally = course->tally;
  const double   l = EymCurvatureRadius(input->solution.lambda), scale = tally->field_mass;

  PetscFunctionBeginUser;
  *at_rest = course->sums.energy <= BALD * scale && fabs(fabs(course->measures.w_horizon) - 1) <= BALD_W;
  if (!course->slice->reflects) PetscFunctionReturn(PETSC_SUCCESS);

  const bool quiet = course->sums.motion <= STILL * tally->most_motion + DEFECT_NOISE * Sq(course->sums.defect) / scale;
  if (!quiet) tally->quiet_since = -1;
  else if (tally->quiet_since < 0) tally->quiet_since = time;
  *at_rest = quiet && time - tally->quiet_since >= PETSC_PI * l * fmin(1, l / course->measures.r_horizon);
  if (!*at_rest) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(IsStable(input, &course->measures, at_rest));
  tally->quiet_since = time;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeFate(const EymCase *input, const EymSliceCourse *course, EymState *state)
{
  const EymSliceMeasures *measures = &course->measures;
  const EymSliceTally    *tally = course->tally;
  const bool              has_passed = state->clock.time > tally->passing_time, was_there = tally->map.first_p > 0;
  const bool              is_early = input->until == EYM_UNTIL_FATE || input->until == EYM_UNTIL_VACUUM;
  bool                    ends = false;

  PetscFunctionBeginUser;
  if (input->until == EYM_UNTIL_LIMIT) PetscFunctionReturn(PETSC_SUCCESS);
  if (measures->horizon < 0) {
    ends = !course->slice->reflects && measures->z_max < DILUTE &&
           (course->sums.energy <= LEFT_BEHIND * tally->field_mass || (is_early && has_passed));
    if (ends) state->status = EYM_DISPERSED;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(IsAtRest(input, course, state->clock.time, &ends));
  if (input->until == EYM_UNTIL_FATE && !was_there) ends = true;
  if (is_early && has_passed && course->sums.least_W > NEAR_VACUUM) ends = true;
  if (ends) state->status = was_there ? EYM_SETTLED : EYM_COLLAPSED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StopAtDefaultTime(const EymCase *input, const EymSliceCourse *course, EymState *state)
{
  const double l = EymCurvatureRadius(input->solution.lambda), time = state->clock.time;
  const bool   has_horizon = course->measures.horizon >= 0;
  const double factor = !course->slice->reflects ? FLAT_PATIENCE : has_horizon ? ABSORBING : OSCILLATING;

  if (time < factor * (course->slice->reflects ? l : input->rmax.value)) return;
  EymEnd(state, EYM_STOPPED, "the field %s at the default end, t = %g %s; -ts_max_time sets another",
         has_horizon               ? "had not come to rest"
         : course->slice->reflects ? "was still oscillating"
                                   : "had neither dispersed nor collapsed",
         factor, course->slice->reflects ? "l" : "times -eym_rmax");
}

/* The signs of a numerical failure come first, so that none is taken for a fate. */
PetscErrorCode EymSliceJudge(const EymCase *input, bool limited, EymSliceCourse *course, EymState *state)
{
  EymSliceTally *tally = course->tally;

  PetscFunctionBeginUser;
  PetscCall(EymSliceSum(course->slice, &course->measures, &course->sums));
  const double defect = course->sums.defect / tally->field_mass;

  tally->defect = fmax(tally->defect, defect);
  tally->most_motion = fmax(tally->most_motion, course->sums.motion);
  if (tally->rough_time < 0 && defect > ROUGH) {
    tally->rough_time = state->clock.time;
    tally->rough_in_core = course->sums.core_defect > course->sums.defect / 2;
  }
  if (defect > BROKEN)
    EymEnd(state, EYM_FAILED, "the constraint's defect passed %g of the mass at t = %.4g", BROKEN, state->clock.time);
  else if (course->measures.horizon < 0 && !EymSliceHasCentre(course->slice))
    EymEnd(state, EYM_FAILED, "the horizon was lost at t = %.4g", state->clock.time);
  else PetscCall(JudgeFate(input, course, state));
  if (state->status == EYM_RUNNING && !limited) StopAtDefaultTime(input, course, state);
  PetscFunctionReturn(PETSC_SUCCESS);
}
