/* How an evolution on penetrating slices ends. */
#include "evolution.h"
#include "numerics/grid/curve.h"
#include "hair.h"
#include "matter.h"
#include "remnant.h"
#include "theory/equations.h"

/* A defect, as a fraction of the field's mass. A final mass is off by a twentieth of its defect or less, so from here
   on the usual tolerance is out of reach. Q has no unit, so this also serves for Gauss's law. */
static const double ROUGH = 1e-3;
static const double BROKEN = 0.1; /* at this defect not even one digit holds */

static const double LEFT_BEHIND = 1e-3; /* the field has dispersed when this fraction of its mass is left */
/* The compactness must then be below this. Once the data have passed the centre that alone makes a dispersal certain,
   since a solution near any threshold keeps it above 0.5. */
static const double DILUTE = 0.2;
/* In another theory it is only certain if no more than this fraction of the mass is still near. */
static const double LEAVING = 0.5;

/* In flat space a black hole is at rest when the field near it has this fraction of -eym_tolerance, times its first
   mass. The bounds count that twice. What is farther out is leaving, but may take thousands of masses to do so. */
static const double BALD = 0.01;
static const double BALD_W = 0.3; /* W at its horizon is then so many tolerances from a vacuum; bounds double it */

/* With Lambda it is at rest when the field's motion has stayed below this fraction of its peak while light went to
   infinity and back. Motion is a square, so W then holds to 1e-6. The odd sector changes |W| only at second order, so
   its energy need only be as small as a bald hole's. */
static const double STILL = 1e-12;
static const double DEFECT_NOISE = 1e-4; /* a grid's own ripples keep the motion at this times the squared defect */

/* The final vacuum is certain when W is beyond this everywhere outside the horizon. From 1 / sqrt 3 on the potential is
   convex, so no barrier is left between W and that vacuum. */
static const double NEAR_VACUUM = 0.7;

enum { FLAT_PATIENCE = 200 }; /* without a limit a run stops after so many rmax; a collapse takes ten */
enum { OSCILLATING = 40 };    /* with Lambda after so many l, which is a dozen bounces */
enum { ABSORBING = 200 };     /* or after so many, once a horizon absorbs them */

/* The odd ringing of a black hole with hair is weakly damped, and gets so many times as long. */
enum { ODD_PATIENCE = 5 };

/* A solution that lingers as an unstable black hole also moves slowly, but has not come to rest. */
static PetscErrorCode IsAtRest(const EymCase *input, EymPenetratingEvolution *penetrating, double time, bool *at_rest)
{
  const EymSliceSums *sums = &penetrating->sums;
  const double        tolerance = input->tolerance;
  const double        l = EymCurvatureRadius(input->solution.lambda), scale = penetrating->field_mass;

  PetscFunctionBeginUser;
  *at_rest = time > penetrating->passing_time && sums->near_energy <= BALD * tolerance * scale &&
             fabs(fabs(penetrating->measures.w_horizon) - 1) <= BALD_W * tolerance;
  if (!penetrating->slice.reflects) PetscFunctionReturn(PETSC_SUCCESS);

  const double noise = DEFECT_NOISE * Sq(sums->defect) / scale;
  const bool   quiet =
      sums->motion <= STILL * penetrating->most_motion + noise && sums->odd_energy <= BALD * tolerance * scale + noise;
  penetrating->quiet_since = (EymOptional){quiet, EymValueOr(penetrating->quiet_since, time)};
  *at_rest =
      quiet && time - penetrating->quiet_since.value >= PETSC_PI * l * fmin(1, l / penetrating->measures.r_horizon);
  if (!*at_rest) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymSliceIsStable(input, &penetrating->measures, EYM_EVEN, at_rest));
  if (*at_rest && penetrating->slice.twisted)
    PetscCall(EymSliceIsStable(input, &penetrating->measures, EYM_ODD, at_rest));
  penetrating->quiet_since = EymKnown(time);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsDilute(const EymPenetratingEvolution *penetrating)
{
  return !penetrating->slice.reflects && 1 - penetrating->common.measures.min_A < DILUTE;
}

static bool HasLeft(const EymPenetratingEvolution *penetrating)
{
  return penetrating->sums.energy <= LEFT_BEHIND * penetrating->field_mass;
}

/* Another theory may hold its fields together while they are dilute, and massive ones may always come back. */
static PetscErrorCode JudgeTheory(const EymCase *input, EymPenetratingEvolution *penetrating, EymState *state)
{
  const bool has_horizon = penetrating->measures.horizon >= 0, is_early = input->until != EYM_UNTIL_REST;
  const bool is_leaving = is_early && state->clock.time > penetrating->passing_time &&
                          penetrating->sums.near_energy <= LEAVING * penetrating->field_mass;

  PetscFunctionBeginUser;
  if (has_horizon && input->until == EYM_UNTIL_FATE && penetrating->slice.map.first_p == 0)
    state->status = EYM_COLLAPSED;
  else if (!has_horizon && !penetrating->slice.matter->is_massive && IsDilute(penetrating) &&
           (HasLeft(penetrating) || is_leaving) && EymHasVacuum(&penetrating->slice, &penetrating->measures))
    state->status = EYM_DISPERSED;
  else PetscCall(EymJudgeRemnant(input, penetrating, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeFate(const EymCase *input, EymPenetratingEvolution *penetrating, EymState *state)
{
  const bool has_passed = state->clock.time > penetrating->passing_time, was_there = penetrating->slice.map.first_p > 0;
  const bool is_early = input->until == EYM_UNTIL_FATE || input->until == EYM_UNTIL_VACUUM;
  bool       ends = false;

  PetscFunctionBeginUser;
  if (input->until == EYM_UNTIL_LIMIT) PetscFunctionReturn(PETSC_SUCCESS);
  if (penetrating->slice.matter) PetscFunctionReturn(JudgeTheory(input, penetrating, state));
  if (penetrating->measures.horizon < 0) {
    if (IsDilute(penetrating) && (HasLeft(penetrating) || (is_early && has_passed))) state->status = EYM_DISPERSED;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(IsAtRest(input, penetrating, state->clock.time, &ends));
  if (input->until == EYM_UNTIL_FATE && !was_there) ends = true;
  if (is_early && has_passed && penetrating->sums.least_W > NEAR_VACUUM) ends = true;
  if (ends) state->status = was_there ? EYM_SETTLED : EYM_COLLAPSED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StopAtDefaultTime(const EymCase *input, const EymPenetratingEvolution *penetrating, EymState *state)
{
  static const struct {
    double      factor;
    const char *unit, *finding;
  } ends[EYM_REGIONS][2] = {
      [EYM_FLAT] = {{FLAT_PATIENCE, "times -eym_rmax", "had neither dispersed nor collapsed"},
                    {FLAT_PATIENCE, "times -eym_rmax", "had not come to rest"}},
      [EYM_ANTI_DE_SITTER] = {{OSCILLATING, "l", "was still oscillating"}, {ABSORBING, "l", "had not come to rest"}}};
  const double unit = penetrating->slice.reflects ? EymCurvatureRadius(input->solution.lambda) : input->rmax.value;
  const int    region = EymCaseRegion(input)->kind, has_horizon = penetrating->measures.horizon >= 0;

  const bool   rings_long = penetrating->slice.twisted && penetrating->slice.reflects && has_horizon;
  const double factor = ends[region][has_horizon].factor * (rings_long ? ODD_PATIENCE : 1);

  if (state->clock.time < factor * unit) return;
  EymEnd(state, EYM_AT_LIMIT, "the field %s at the default end, t = %g %s; -ts_max_time sets another",
         ends[region][has_horizon || penetrating->slice.matter].finding, factor, ends[region][has_horizon].unit);
}

/* A theory's echoes can leave as waves that are far too short for the outer grid. A search only asks for the peak at
   the centre, so that loss does not count while b is below this fraction of it. */
static const double BOUNCED = 0.1;
/* The peak itself has the size 1 / b, which must be so many cells. */
static const double PEAK_CELLS = 10;

static bool IsRough(const EymCase *input, EymPenetratingEvolution *penetrating, double defect)
{
  const double b_max = penetrating->common.diagnostics.b_max;
  const bool   seeks_peak = input->threshold.known && penetrating->slice.matter && penetrating->measures.horizon < 0;

  if (seeks_peak && PEAK_CELLS * b_max * EymSliceRadius(&penetrating->slice.map, penetrating->slice.grid->h) > 1)
    return penetrating->rough_in_core = true;
  return fmax(defect, penetrating->sums.gauss_defect) > ROUGH &&
         !(seeks_peak && penetrating->common.measures.b < BOUNCED * b_max);
}

/* The signs of a numerical failure come first, so that none is taken for a fate. */
static PetscErrorCode JudgeSums(const EymCase *input, EymPenetratingEvolution *penetrating, EymState *state)
{
  EymDiagnostics *diagnostics = &penetrating->common.diagnostics;

  PetscFunctionBeginUser;
  PetscCall(EymSliceSum(&penetrating->slice, &penetrating->measures, &penetrating->sums));
  const double defect = penetrating->sums.defect / penetrating->field_mass;

  if (defect > penetrating->defect && !diagnostics->rough_time.known)
    penetrating->rough_in_core = penetrating->sums.core_defect > penetrating->sums.defect / 2;
  penetrating->defect = fmax(penetrating->defect, defect);
  penetrating->most_motion = fmax(penetrating->most_motion, penetrating->sums.motion);
  penetrating->gauss_defect = fmax(penetrating->gauss_defect, penetrating->sums.gauss_defect);
  if (!diagnostics->rough_time.known && IsRough(input, penetrating, defect))
    diagnostics->rough_time = EymKnown(state->clock.time);
  if (defect > BROKEN)
    EymEnd(state, EYM_BROKE_DOWN, "the constraint's defect passed %g of the mass at t = %.4g", BROKEN,
           state->clock.time);
  else if (penetrating->measures.horizon < 0 && !EymHasCentre(&penetrating->slice.unknowns))
    EymEnd(state, EYM_BROKE_DOWN, "the horizon was lost at t = %.4g", state->clock.time);
  else PetscCall(JudgeFate(input, penetrating, state));
  if (state->status == EYM_RUNNING && !penetrating->common.time.limited) StopAtDefaultTime(input, penetrating, state);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One peak of the compactness moves by less than a cell in a step, so a place that has moved by this fraction is
   another peak's. */
static const double LEAP = 0.1;

/* How many of the last steps have followed the peak that is now the highest. */
static int CountFollowing(const EymDiagnostics *diagnostics)
{
  int count = 1;

  for (const EymMoment *now = &diagnostics->recent[EYM_PEAK_POINTS - 1]; count < EYM_PEAK_POINTS; count++, now--)
    if (now[-1].min_A <= now->min_A || fabs(now->r_min_A - now[-1].r_min_A) > LEAP * now->r_min_A) break;
  return count;
}

/* A horizon is born where the least A passes 0. That is between two steps, so all is interpolated as a function of A.
 */
static void NoteBirth(EymPenetratingEvolution *penetrating)
{
  EymDiagnostics  *diagnostics = &penetrating->common.diagnostics;
  const int        count = CountFollowing(diagnostics);
  const EymMoment *moments = diagnostics->recent + EYM_PEAK_POINTS - count;
  double           A[EYM_PEAK_POINTS] = {0}, weights[EYM_PEAK_POINTS], unused[EYM_PEAK_POINTS], strength = 0;

  for (int k = 0; k < count; k++) A[k] = moments[k].min_A;
  EymLagrangeBasis(count, A, 0, weights, unused, unused);
  for (int k = 0; k < count; k++) {
    penetrating->birth_time += weights[k] * moments[k].time;
    penetrating->birth_radius += weights[k] * moments[k].r_min_A;
    strength += weights[k] * moments[k].strength;
  }
  diagnostics->b_max = fmax(diagnostics->b_max, strength);
}

PetscErrorCode EymSliceJudge(EymEvolution *evolution, double dt, bool risky, EymState *state)
{
  EymPenetratingEvolution *penetrating = (EymPenetratingEvolution *)evolution;
  const EymCase           *input = evolution->run->input;
  const bool               is_dilute =
      IsDilute(penetrating) && state->clock.time > penetrating->passing_time && !penetrating->slice.matter;
  const bool is_decided = input->until == EYM_UNTIL_FATE && (penetrating->measures.horizon >= 0 || is_dilute);

  PetscFunctionBeginUser;
  if (dt > 0 && EymAwaitsBirth(penetrating) && evolution->measures.min_A <= 0) NoteBirth(penetrating);
  EymIntegrate(evolution, &penetrating->escaped, penetrating->measures.luminosity, dt);
  EymCountEscaped(penetrating);
  PetscCall(EymSliceKeepSignal(penetrating, dt, state));
  if (state->clock.step % EYM_JUDGING_STEPS == 0 || risky || is_decided || dt == 0)
    PetscCall(JudgeSums(input, penetrating, state));
  if (evolution->diagnostics.rough_time.known && risky)
    EymEnd(state, EYM_BROKE_DOWN, "the constraint's defect had grown by t = %.4g", state->clock.time);
  PetscFunctionReturn(PETSC_SUCCESS);
}
