/* What two polar grids must agree on: the least A, and b and its largest size as fractions of that. */
#include "agreement.h"

/* Ripples at the centre can make b converge unevenly. So each polar number is allowed this multiple of the largest
   relative difference in any of them. */
static const double MARGIN = 2;

/* The largest |b| of a collapse may be its last, which then has the error of the end. */
static bool PeaksAtEnd(const EymResult *result)
{
  return result->unseen[EYM_B_MAX] > 0;
}

/* A collapse ends on frozen slices, where the numbers converge slowly, and only mark the place where the run ended. */
static double Disagreement(const EymResult *fine, const EymResult *coarse)
{
  const double b_max = fine->numbers[EYM_B_MAX].value;
  const bool   has_same_time = fine->state.status == EYM_STOPPED && EymDifferenceOf(fine, coarse, EYM_TIME) == 0;

  const double in_b = fmax(PeaksAtEnd(fine) || PeaksAtEnd(coarse) ? 0 : EymDifferenceOf(fine, coarse, EYM_B_MAX),
                           has_same_time ? EymDifferenceOf(fine, coarse, EYM_B) : 0);

  return fmax(EymFractionOf(in_b, b_max), fine->horizon ? 0 : EymDifferenceOf(fine, coarse, EYM_MIN_A));
}

/* A dispersal ends when the waves have left the grid. So its time is no result, and its b is 0 but for the tail. */
static void BoundNumbers(const EymResult *coarse, EymResult *fine)
{
  const EymOptional *numbers = fine->numbers;
  const double       in_data = fine->bounds[EYM_MASS].value / numbers[EYM_MASS].value;
  const double       least = fmax(fmax(EymLeastError(fine), in_data), MARGIN * Disagreement(fine, coarse));

  EymBound(coarse, fine, EYM_MIN_A, least * (1 - numbers[EYM_MIN_A].value));
  EymBound(coarse, fine, EYM_B_MAX, least * numbers[EYM_B_MAX].value);
  EymBound(coarse, fine, EYM_B, least * numbers[EYM_B_MAX].value);
  if (PeaksAtEnd(fine)) fine->bounds[EYM_B_MAX].value = fmax(fine->bounds[EYM_B_MAX].value, fine->bounds[EYM_B].value);
  if (fine->state.status == EYM_DISPERSED) {
    fine->bounds[EYM_B].value += 2 * (fabs(numbers[EYM_B].value) + fabs(coarse->numbers[EYM_B].value));
    return;
  }
  EymBound(coarse, fine, EYM_TIME_INFINITY, least * numbers[EYM_TIME_INFINITY].value);
  if (fine->horizon) EymBound(coarse, fine, EYM_TIME, least * numbers[EYM_TIME].value);
  if (fine->horizon) EymBound(coarse, fine, EYM_R_HORIZON, least * numbers[EYM_R_HORIZON].value);
}

const EymAgreementRules EYM_POLAR_AGREEMENT = {Disagreement, .bound = BoundNumbers};
