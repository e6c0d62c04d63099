#include "evolve/agreement.h"

/* Both grids share the error of the static solution, and rounding. These stay below this share of a number. */
static const double SHARED_ERROR = 1e-9;

/* Ripples at the centre can make b converge unevenly. So each polar number is allowed this multiple of the largest
   relative difference in any of them. */
static const double MARGIN = 2;
/* A horizon is born at a flat peak, whose place converges unevenly, and with rmax as slowly as the time does. */
static const double BIRTH_MARGIN = 4;
/* At sixth order. */
static const double ERROR_PER_CHANGE = 0.1;

bool EymMayVaryRmax(const EymResult *result)
{
  const bool ends_at_users_time =
      result->input.slicing == EYM_POLAR && EymSettingsGet(&result->settings, "-ts_max_time");

  if (!result->input.rmax.known || result->input.chosen.rmax) return false;
  return result->state.status != EYM_STOPPED || ends_at_users_time;
}

static bool HasOtherLayer(const EymResult *a, const EymResult *b)
{
  return a->input.slicing == EYM_PENETRATING && a->input.rmax.value != b->input.rmax.value;
}

static double Change(const EymResult *a, const EymResult *b, EymQuantity quantity)
{
  if (!a->numbers[quantity].known || !b->numbers[quantity].known) return 0;
  return EymErrorPerChange(a->order_in_time) * fabs(a->numbers[quantity].value - b->numbers[quantity].value);
}

static double Difference(const EymResult *a, const EymResult *b, EymQuantity quantity)
{
  return (HasOtherLayer(a, b) ? EYM_OUTWARD_MARGIN : 1) * Change(a, b, quantity);
}

static double Share(double part, double whole)
{
  return whole > 0 ? part / whole : 0;
}

/* A run that ends at a fate before it is at rest ends at a time that depends on the grid. So does a dispersal. */
static bool HasFinalState(const EymResult *result)
{
  return result->numbers[EYM_FINAL_MASS].known && result->state.status != EYM_DISPERSED;
}

/* Two grids' errors may happen to cancel in one number. They do not in the diagnostics, which are largest values or
   sums of absolute ones. */
static double LeastError(const EymResult *result)
{
  return result->least_error + SHARED_ERROR;
}

double EymOwnError(const EymResult *result)
{
  const bool has_moved = result->state.clock.step > 0;
  return has_moved && (result->input.slicing == EYM_POLAR || HasFinalState(result)) ? LeastError(result) : 0;
}

/* The largest |b| of a collapse may be its last, which then has the error of the end. */
static bool PeaksAtEnd(const EymResult *result)
{
  return result->unseen[EYM_B_MAX] > 0;
}

/* A collapse ends on frozen slices, where the numbers converge slowly, and only mark the place where the run ended. */
static double PolarDisagreement(const EymResult *fine, const EymResult *coarse)
{
  const double b_max = fine->numbers[EYM_B_MAX].value;
  const bool   has_same_time = fine->state.status == EYM_STOPPED && Difference(fine, coarse, EYM_TIME) == 0;

  const double in_b = fmax(PeaksAtEnd(fine) || PeaksAtEnd(coarse) ? 0 : Difference(fine, coarse, EYM_B_MAX),
                           has_same_time ? Difference(fine, coarse, EYM_B) : 0);

  return fmax(Share(in_b, b_max), fine->horizon ? 0 : Difference(fine, coarse, EYM_MIN_A));
}

/* The radius counts like the final one. */
static double RadiusOfBirth(const EymResult *fine, const EymResult *coarse)
{
  return Share(Change(fine, coarse, EYM_BIRTH_RADIUS) / 2, fine->numbers[EYM_MASS].value);
}

static double TimeOfBirth(const EymResult *fine, const EymResult *coarse)
{
  return EymMayVaryRmax(fine) ? 0 : Share(Change(fine, coarse, EYM_BIRTH_TIME), fine->numbers[EYM_BIRTH_TIME].value);
}

/* Where the birth is not the run's result, its likely error counts, and not the whole change. */
static double BirthDisagreement(const EymResult *fine, const EymResult *coarse)
{
  return (HasFinalState(fine) ? ERROR_PER_CHANGE : 1) * fmax(RadiusOfBirth(fine, coarse), TimeOfBirth(fine, coarse));
}

double EymDisagreementOfSlices(const EymResult *fine, const EymResult *coarse)
{
  return HasOtherLayer(fine, coarse) ? BirthDisagreement(fine, coarse) : 0;
}

double EymDisagreement(const EymResult *fine, const EymResult *coarse)
{
  const double in_mass = fmax(Difference(fine, coarse, EYM_FINAL_MASS), Difference(fine, coarse, EYM_R_HORIZON) / 2);

  if (fine->input.slicing == EYM_POLAR) return PolarDisagreement(fine, coarse);
  return fmax(HasFinalState(fine) ? Share(in_mass, fine->numbers[EYM_MASS].value) : 0,
              HasOtherLayer(fine, coarse) ? 0 : BirthDisagreement(fine, coarse));
}

static void Bound(const EymResult *coarse, EymResult *fine, EymQuantity quantity, double least)
{
  if (!fine->numbers[quantity].known || !coarse->numbers[quantity].known) return;
  fine->bounds[quantity] =
      EymKnown(fmax(Difference(fine, coarse, quantity), least) + fine->unseen[quantity] + coarse->unseen[quantity]);
}

static void BoundFinalState(const EymResult *coarse, EymResult *fine)
{
  const double least = LeastError(fine);

  Bound(coarse, fine, EYM_FINAL_MASS, least * fine->numbers[EYM_MASS].value);
  const double mass = fine->bounds[EYM_FINAL_MASS].value;
  fine->bounds[EYM_RADIATED] = EymKnown(mass + fine->bounds[EYM_MASS].value);
  fine->bounds[EYM_R_HORIZON] = EymKnown(fmax(Difference(fine, coarse, EYM_R_HORIZON), 2 * mass));
  if (fine->horizon && fine->state.status != EYM_STOPPED && !EymCaseRegion(&fine->input)->reflects)
    fine->bounds[EYM_W_HORIZON] = EymKnown(2 * fabs(fabs(fine->numbers[EYM_W_HORIZON].value) - 1));
  else Bound(coarse, fine, EYM_W_HORIZON, least);
}

/* A horizon that is newer than the last step has the error of its birth, and has grown since. */
static void BoundLastHorizon(const EymResult *coarse, EymResult *fine, double least)
{
  Bound(coarse, fine, EYM_R_HORIZON, least * fine->numbers[EYM_R_HORIZON].value);
  Bound(coarse, fine, EYM_W_HORIZON, least);
  fine->bounds[EYM_R_HORIZON].value += EymValueOr(fine->bounds[EYM_BIRTH_RADIUS], 0);
}

/* The centre is more sensitive than the final state, so here too each number is allowed a multiple of the largest
   relative difference. The slices' tilt reaches out to rmax, which shifts their times by up to 2 M^2 / rmax. That falls
   so slowly that the check sees only a quarter of it. */
static void BoundPenetratingNumbers(const EymResult *coarse, EymResult *fine)
{
  const EymOptional *numbers = fine->numbers;
  const double       mass = numbers[EYM_MASS].value, in_data = fine->bounds[EYM_MASS].value / mass;
  const double       in_b = Share(Change(fine, coarse, EYM_B_MAX), numbers[EYM_B_MAX].value);
  const double       shared =
      fmax(fmax(LeastError(fine), in_data), fmax(RadiusOfBirth(fine, coarse), TimeOfBirth(fine, coarse)));
  const double least = fmax(shared, MARGIN * in_b);

  Bound(coarse, fine, EYM_B_MAX,
        (HasOtherLayer(fine, coarse) ? BIRTH_MARGIN : MARGIN) * least * numbers[EYM_B_MAX].value);
  Bound(coarse, fine, EYM_BIRTH_RADIUS, BIRTH_MARGIN * 2 * shared * mass);
  Bound(coarse, fine, EYM_BIRTH_TIME, shared * numbers[EYM_BIRTH_TIME].value);
  if (HasOtherLayer(fine, coarse))
    fine->bounds[EYM_BIRTH_TIME].value +=
        Change(fine, coarse, EYM_BIRTH_TIME) / (EYM_OUTWARD - 1) + 2 * mass * mass / fine->input.rmax.value;
  if (!fine->horizon) Bound(coarse, fine, EYM_MIN_A, least * (1 - numbers[EYM_MIN_A].value));
  if (fine->state.status == EYM_STOPPED) Bound(coarse, fine, EYM_B, MARGIN * least * numbers[EYM_B_MAX].value);
  if (fine->state.status == EYM_STOPPED || EymCaseRegion(&fine->input)->reflects)
    Bound(coarse, fine, EYM_W_INFINITY, EymCaseRegion(&fine->input)->reflects ? SHARED_ERROR : least);
  if (numbers[EYM_FINAL_MASS].known) BoundFinalState(coarse, fine);
  else BoundLastHorizon(coarse, fine, least);
}

/* A dispersal ends when the waves have left the grid. So its time is no result, and its b is 0 but for the tail. */
static void BoundPolarNumbers(const EymResult *coarse, EymResult *fine)
{
  const EymOptional *numbers = fine->numbers;
  const double       in_data = fine->bounds[EYM_MASS].value / numbers[EYM_MASS].value;
  const double       least = fmax(fmax(LeastError(fine), in_data), MARGIN * PolarDisagreement(fine, coarse));

  Bound(coarse, fine, EYM_MIN_A, least * (1 - numbers[EYM_MIN_A].value));
  Bound(coarse, fine, EYM_B_MAX, least * numbers[EYM_B_MAX].value);
  Bound(coarse, fine, EYM_B, least * numbers[EYM_B_MAX].value);
  if (PeaksAtEnd(fine)) fine->bounds[EYM_B_MAX].value = fmax(fine->bounds[EYM_B_MAX].value, fine->bounds[EYM_B].value);
  if (fine->state.status == EYM_DISPERSED) {
    fine->bounds[EYM_B].value += 2 * (fabs(numbers[EYM_B].value) + fabs(coarse->numbers[EYM_B].value));
    return;
  }
  Bound(coarse, fine, EYM_TIME_INFINITY, least * numbers[EYM_TIME_INFINITY].value);
  if (fine->horizon) Bound(coarse, fine, EYM_TIME, least * numbers[EYM_TIME].value);
  if (fine->horizon) Bound(coarse, fine, EYM_R_HORIZON, least * numbers[EYM_R_HORIZON].value);
}

void EymBoundErrors(const EymResult *coarse, EymResult *fine)
{
  if (fine->numbers[EYM_MASS].value == 0) return;
  fine->is_checked = true;
  if (fine->input.slicing == EYM_POLAR) BoundPolarNumbers(coarse, fine);
  else BoundPenetratingNumbers(coarse, fine);
}

void EymForgetBounds(EymResult *result)
{
  for (int k = 0; k < EYM_QUANTITIES; k++) result->bounds[k].known &= k == EYM_MASS;
  result->is_checked = false;
}
