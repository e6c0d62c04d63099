/* How a theory's evolution ends, and the static solution that it leaves. */
#include "base/rounding.h"
#include "evolution.h"
#include "matter.h"
#include "remnant.h"

/* A run without massive fields is at rest when its distance from a stable solution is this fraction of -eym_tolerance,
   times the fields' first mass. The bounds count that twice. */
static const double AT_REST = 0.01;
/* A stable solution is certain to stay once the distance is this fraction of the mass of its own hair. */
static const double CERTAIN = 0.01;
/* After a look that has found no rest, the next comes when the run is so many times as old. */
static const double NEXT_LOOK = 1.1;

/* With massive fields the first look comes when light has crossed the near part so often, and each next one when the
   run is twice as old. */
static const double FIRST_WAIT = 8;
/* Waiting is of little use if the last half of the run has settled less than this fraction of the unsettled mass, or
 * less than the tolerance. */
static const double LITTLE_USE = 0.1;
/* The field must then be nearer to a solution with hair than this fraction of that hair. */
static const double HOLDS_HAIR = 0.1;
/* Matter without a horizon is still drawing together if its largest compactness has risen by this fraction. */
static const double CONTRACTS = 0.01;

static double UnsettledMass(const EymPenetratingEvolution *penetrating, const EymRemnant *remnant)
{
  return fmax(penetrating->common.measures.mass - remnant->mass, 0);
}

static double RestingDistance(const EymCase *input, const EymPenetratingEvolution *penetrating)
{
  return AT_REST * input->tolerance * penetrating->field_mass;
}

/* The motion is part of the distance, and costs far less. */
static PetscErrorCode JudgeRest(const EymCase *input, EymPenetratingEvolution *penetrating, EymState *state)
{
  const bool   is_early = input->until != EYM_UNTIL_REST;
  const double resting = RestingDistance(input, penetrating);
  const double allowed = is_early ? fmax(resting, CERTAIN * CERTAIN * penetrating->field_mass) : resting;
  EymRemnant   remnant;

  PetscFunctionBeginUser;
  if (penetrating->sums.near_motion > allowed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymFindRemnant(&penetrating->slice, &penetrating->measures, resting, &remnant));
  penetrating->is_beside_unstable = remnant.background && !remnant.is_stable;
  if (remnant.background && remnant.is_stable &&
      remnant.distance <= fmax(resting, is_early ? CERTAIN * CERTAIN * remnant.hair : 0))
    state->status =
        penetrating->measures.horizon >= 0 && penetrating->slice.map.first_p == 0 ? EYM_COLLAPSED : EYM_SETTLED;
  else penetrating->next_look = NEXT_LOOK * state->clock.time;
  PetscCall(EymBackgroundDestroy(&remnant.background));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A run that ends here keeps what the look before has seen, so that a restart ends alike. */
static PetscErrorCode JudgeRinging(const EymCase *input, EymPenetratingEvolution *penetrating, EymState *state)
{
  const double wait = FIRST_WAIT * EymSliceRadius(&penetrating->slice.map, penetrating->slice.map.near_p);
  const double compactness = 1 - penetrating->common.diagnostics.min_A;
  EymRemnant   remnant;

  PetscFunctionBeginUser;
  if (state->clock.time < wait) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymFindRemnant(&penetrating->slice, &penetrating->measures, 0, &remnant));
  const double unsettled = UnsettledMass(penetrating, &remnant);
  const double little = LITTLE_USE * unsettled + input->tolerance * penetrating->common.diagnostics.mass;
  const bool   holds = remnant.is_stable && (remnant.hair == 0 || remnant.distance <= HOLDS_HAIR * remnant.hair);
  const bool   contracts =
      penetrating->measures.horizon < 0 && compactness > (1 + CONTRACTS) * penetrating->last_compactness;

  PetscCall(PetscInfo(
      NULL,
      "at t = %g the nearest static solution has the mass %g and the hair %g, is %s, and is %g away; %g is unsettled\n",
      state->clock.time, remnant.mass, remnant.hair, remnant.is_stable ? "stable" : "not stable", remnant.distance,
      unsettled));
  penetrating->is_beside_unstable = remnant.background && !remnant.is_stable;
  PetscCall(EymBackgroundDestroy(&remnant.background));
  if (holds && !contracts && penetrating->last_unsettled.known &&
      fabs(penetrating->last_unsettled.value - unsettled) <= little) {
    state->status = EYM_RINGING;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  penetrating->last_unsettled = (EymOptional){holds, unsettled};
  penetrating->last_compactness = compactness;
  penetrating->next_look = ldexp(wait, ilogb(state->clock.time / wait) + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymJudgeRemnant(const EymCase *input, EymPenetratingEvolution *penetrating, EymState *state)
{
  PetscFunctionBeginUser;
  if (state->clock.step % EYM_JUDGING_STEPS ||
      state->clock.time < fmax(penetrating->passing_time, penetrating->next_look))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall((penetrating->slice.matter->is_massive ? JudgeRinging : JudgeRest)(input, penetrating, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If no potential holds a field far out, its new limit is only where the run has left it. */
static bool Drifts(const EymBackground *background, int field)
{
  const EymPoint far = EymBackgroundAtDistance(background, background->far_radius);

  return background->solution.limits[field].known &&
         EymMatterAt(&background->solution, &far).U.second[field][field] == 0;
}

static void SetNumbers(const EymRemnant *remnant, EymResult *result)
{
  const EymInvariants found = remnant->background ? remnant->background->invariants : (EymInvariants){0};

  EymResultSet(result, EYM_FINAL_MASS, remnant->mass);
  EymResultSet(result, EYM_RADIATED, result->numbers[EYM_MASS].value - remnant->mass);
  result->numbers[EYM_TEMPERATURE] = found.temperature;
  for (int i = 0; i < EYM_MOST_FIELDS; i++) {
    result->numbers[EYM_AT_HORIZON + i] = found.at_horizon[i];
    if (remnant->hair == 0) result->numbers[EYM_AT_HORIZON + i].value = found.at_infinity[i]; /* without its rounding */
    result->numbers[EYM_AT_CENTRE + i] = found.at_centre[i];
    if (remnant->background && Drifts(remnant->background, i))
      result->numbers[EYM_AT_HORIZON + i].known = result->numbers[EYM_AT_CENTRE + i].known = false;
  }
}

PetscErrorCode EymConcludeRemnant(const EymPenetratingEvolution *penetrating, EymResult *result)
{
  const bool rings = result->state.status == EYM_RINGING;
  const bool ends_at_birth = result->state.status == EYM_COLLAPSED && result->input.until == EYM_UNTIL_FATE;
  EymRemnant remnant;

  PetscFunctionBeginUser;
  if (result->state.status == EYM_STOPPED && penetrating->is_beside_unstable)
    EymNote(result, "the field was last seen beside an unstable static solution; a push in another field may move it");
  if (!EymIsFate(result->state.status) || result->state.status == EYM_DISPERSED || ends_at_birth)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymFindRemnant(&penetrating->slice, &penetrating->measures,
                           rings ? 0 : RestingDistance(&result->input, penetrating), &remnant));
  result->remnant = remnant.background;
  SetNumbers(&remnant, result);
  if (rings) EymResultSet(result, EYM_UNSETTLED_MASS, UnsettledMass(penetrating, &remnant));
  if (rings) EymResultSet(result, EYM_RADIATED, penetrating->escaped.value);
  result->unseen[EYM_FINAL_MASS] = result->unseen[EYM_RADIATED] = rings || !result->horizon ? 0 : remnant.distance;
  for (int k = EYM_R_HORIZON; k < EYM_AT_CENTRE; k++) result->unseen[k] = 0;

  const double open = rings ? UnsettledMass(penetrating, &remnant) : result->unseen[EYM_FINAL_MASS];
  result->digits = EymDigitsOfFraction(EymFractionOf(open, remnant.mass), 1, result->digits);
  EymNote(result, "%s %s",
          rings ? "massive fields keep it from coming to rest; the final mass is that of" : "what is left is",
          !remnant.background ? "the vacuum"
          : !result->horizon  ? "a soliton"
          : remnant.hair > 0  ? "a black hole with hair"
                              : "a black hole without hair");
  if (rings) EymNote(result, "any part of the unsettled mass may yet join it");
  PetscFunctionReturn(PETSC_SUCCESS);
}
