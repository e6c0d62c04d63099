/* What two grids of penetrating slices must agree on: the final mass and half the horizon's radius, as fractions of the
   first mass, and the horizon's birth. */
#include "agreement.h"

/* Each number at the centre is allowed this multiple of the largest relative difference. */
static const double MARGIN = 2;
/* A horizon is born at a flat peak, whose place converges unevenly, and with rmax as slowly as the time does. */
static const double BIRTH_MARGIN = 4;
/* At sixth order. */
static const double ERROR_PER_CHANGE = 0.1;

/* Two runs that still ring may end at other times. Their final masses may differ by this fraction of the unsettled one.
 */
static const double OF_UNSETTLED = 0.25;

static double Unsettled(const EymResult *result)
{
  return EymValueOr(result->numbers[EYM_UNSETTLED_MASS], 0);
}

/* A run with massive fields that stops at a given time has a mass at infinity which belongs to its layer. */
static bool HasOwnMass(const EymResult *result)
{
  return result->state.status != EYM_STOPPED || !EymHasMassiveField(&result->input.solution);
}

static bool HasOtherLayer(const EymResult *a, const EymResult *b)
{
  return a->input.rmax.value != b->input.rmax.value;
}

/* A run that ends at a fate before it is at rest ends at a time that depends on the grid. So does a dispersal. */
static bool HasFinalState(const EymResult *result)
{
  return result->numbers[EYM_FINAL_MASS].known && result->state.status != EYM_DISPERSED;
}

/* A soliton's mass does not depend on the grid that has led to it. */
static bool LeavesSoliton(const EymResult *result)
{
  return result->remnant && !result->horizon;
}

static bool HasResults(const EymResult *result)
{
  return HasFinalState(result) && !LeavesSoliton(result) &&
         result->least_error * result->numbers[EYM_MASS].value >= OF_UNSETTLED * Unsettled(result);
}

/* The radius counts like the final one. */
static double RadiusOfBirth(const EymResult *fine, const EymResult *coarse)
{
  return EymFractionOf(EymChangeOf(fine, coarse, EYM_BIRTH_RADIUS) / 2, fine->numbers[EYM_MASS].value);
}

static double TimeOfBirth(const EymResult *fine, const EymResult *coarse)
{
  return EymMayVaryRmax(fine)
             ? 0
             : EymFractionOf(EymChangeOf(fine, coarse, EYM_BIRTH_TIME), fine->numbers[EYM_BIRTH_TIME].value);
}

/* Where the birth is not the run's result, its likely error counts, and not the whole change. */
static double BirthDisagreement(const EymResult *fine, const EymResult *coarse)
{
  return (HasFinalState(fine) ? ERROR_PER_CHANGE : 1) * fmax(RadiusOfBirth(fine, coarse), TimeOfBirth(fine, coarse));
}

static double DisagreementOfSlices(const EymResult *fine, const EymResult *coarse)
{
  return HasOtherLayer(fine, coarse) ? BirthDisagreement(fine, coarse) : 0;
}

static double Disagreement(const EymResult *fine, const EymResult *coarse)
{
  const double in_mass = fmax(HasOwnMass(fine) ? EymDifferenceOf(fine, coarse, EYM_FINAL_MASS) : 0,
                              EymDifferenceOf(fine, coarse, EYM_R_HORIZON) / 2) -
                         OF_UNSETTLED * Unsettled(fine);

  return fmax(HasFinalState(fine) ? EymFractionOf(in_mass, fine->numbers[EYM_MASS].value) : 0,
              HasOtherLayer(fine, coarse) ? 0 : BirthDisagreement(fine, coarse));
}

/* A theory's fields may still swing, and two grids' errors in one of them happen to agree. The radius only grows. */
static void BoundFields(const EymResult *coarse, EymResult *fine, double least)
{
  const EymScales scales = EymScalesOf(&fine->input.solution);

  if (!EymIsPure(&fine->input.solution))
    least =
        fmax(least, EymFractionOf(EymDifferenceOf(fine, coarse, EYM_R_HORIZON), fine->numbers[EYM_R_HORIZON].value));
  for (int i = 0; i < EYM_MOST_FIELDS; i++) EymBound(coarse, fine, EYM_AT_HORIZON + i, least * scales.fields[i].unit);
}

static void BoundFinalState(const EymResult *coarse, EymResult *fine)
{
  const double least = EymLeastError(fine);

  EymBound(coarse, fine, EYM_FINAL_MASS,
           (LeavesSoliton(fine) ? EYM_SHARED_ERROR : least) * fine->numbers[EYM_MASS].value);
  const double mass = HasOwnMass(fine) ? fine->bounds[EYM_FINAL_MASS].value : least * fine->numbers[EYM_MASS].value;
  fine->bounds[EYM_FINAL_MASS].value += Unsettled(fine);
  fine->bounds[EYM_RADIATED] = EymKnown(fine->bounds[EYM_FINAL_MASS].value + fine->bounds[EYM_MASS].value);
  fine->bounds[EYM_R_HORIZON] = EymKnown(fmax(EymDifferenceOf(fine, coarse, EYM_R_HORIZON), 2 * mass));
  if (fine->remnant) return; /* its own numbers follow from its radius */
  if (fine->horizon && fine->state.status != EYM_STOPPED && !EymCaseRegion(&fine->input)->reflects)
    fine->bounds[EYM_W_HORIZON] = EymKnown(2 * fabs(fabs(fine->numbers[EYM_W_HORIZON].value) - 1));
  else BoundFields(coarse, fine, least);
}

/* A horizon that is newer than the last step has the error of its birth, and has grown since. */
static void BoundLastHorizon(const EymResult *coarse, EymResult *fine, double least)
{
  EymBound(coarse, fine, EYM_R_HORIZON, least * fine->numbers[EYM_R_HORIZON].value);
  BoundFields(coarse, fine, least);
  fine->bounds[EYM_R_HORIZON].value += EymValueOr(fine->bounds[EYM_BIRTH_RADIUS], 0);
}

/*  The slices' tilt reaches out to rmax, which shifts their times by up to 2 M^2 / rmax. That falls
   so slowly that the check sees only a quarter of it. */
static void BoundNumbers(const EymResult *coarse, EymResult *fine)
{
  const EymOptional *numbers = fine->numbers;
  const double       mass = numbers[EYM_MASS].value, in_data = fine->bounds[EYM_MASS].value / mass;
  const double       in_b = EymFractionOf(EymChangeOf(fine, coarse, EYM_B_MAX), numbers[EYM_B_MAX].value);
  const double       shared =
      fmax(fmax(EymLeastError(fine), in_data), fmax(RadiusOfBirth(fine, coarse), TimeOfBirth(fine, coarse)));
  const double least = fmax(shared, MARGIN * in_b);

  EymBound(coarse, fine, EYM_B_MAX,
           (HasOtherLayer(fine, coarse) ? BIRTH_MARGIN : MARGIN) * least * numbers[EYM_B_MAX].value);
  EymBound(coarse, fine, EYM_BIRTH_RADIUS, BIRTH_MARGIN * 2 * shared * mass);
  EymBound(coarse, fine, EYM_BIRTH_TIME, shared * numbers[EYM_BIRTH_TIME].value);
  if (HasOtherLayer(fine, coarse))
    fine->bounds[EYM_BIRTH_TIME].value +=
        EymChangeOf(fine, coarse, EYM_BIRTH_TIME) / (EYM_OUTWARD - 1) + 2 * mass * mass / fine->input.rmax.value;
  if (!fine->horizon) EymBound(coarse, fine, EYM_MIN_A, least * (1 - numbers[EYM_MIN_A].value));
  if (fine->state.status == EYM_STOPPED) EymBound(coarse, fine, EYM_B, MARGIN * least * numbers[EYM_B_MAX].value);
  if (fine->state.status == EYM_STOPPED || EymCaseRegion(&fine->input)->reflects)
    EymBound(coarse, fine, EYM_W_INFINITY, EymCaseRegion(&fine->input)->reflects ? EYM_SHARED_ERROR : least);
  if (fine->state.status == EYM_RINGING && !fine->horizon) /* a longer run might go beyond these */
    fine->bounds[EYM_B_MAX].known = fine->bounds[EYM_MIN_A].known = false;
  if (numbers[EYM_FINAL_MASS].known) BoundFinalState(coarse, fine);
  else BoundLastHorizon(coarse, fine, least);
}

const EymAgreementRules EYM_PENETRATING_AGREEMENT = {Disagreement, DisagreementOfSlices, HasResults, BoundNumbers};
