#include "evolve/agreement.h"
#include "evolve/evolution.h"

/* What the layer has absorbed slows the clocks by a fraction that falls only like 1 / rmax, so four times its change is
   left. A bound at a given time is this many times the change. */
static const double ABSORBING_MARGIN = 6;

bool EymMayVaryRmax(const EymResult *result)
{
  if (!result->slicing || !result->input.rmax.known || result->input.chosen.rmax) return false;
  return result->state.status != EYM_STOPPED || EymHasMassiveField(&result->input.solution) ||
         (!result->slicing->reaches_infinity && EymSettingsGet(&result->settings, "-ts_max_time"));
}

double EymChangeOf(const EymResult *a, const EymResult *b, EymQuantity quantity)
{
  if (!a->numbers[quantity].known || !b->numbers[quantity].known) return 0;
  return EymErrorPerChange(a->order_in_time) * fabs(a->numbers[quantity].value - b->numbers[quantity].value);
}

double EymDifferenceOf(const EymResult *a, const EymResult *b, EymQuantity quantity)
{
  const bool has_other_layer = a->slicing->reaches_infinity && a->input.rmax.value != b->input.rmax.value;

  const double margin = a->state.status == EYM_STOPPED ? ABSORBING_MARGIN : EYM_OUTWARD_MARGIN;

  return (has_other_layer ? margin : 1) * EymChangeOf(a, b, quantity);
}

void EymBound(const EymResult *coarse, EymResult *fine, EymQuantity quantity, double least)
{
  if (!fine->numbers[quantity].known || !coarse->numbers[quantity].known) return;
  fine->bounds[quantity] = EymKnown(fmax(EymDifferenceOf(fine, coarse, quantity), least) + fine->unseen[quantity] +
                                    coarse->unseen[quantity]);
}

double EymOwnError(const EymResult *result)
{
  const EymAgreementRules *rules = result->slicing->agreement;

  return result->state.clock.step > 0 && (!rules->has_results || rules->has_results(result)) ? EymLeastError(result)
                                                                                             : 0;
}

EymDisagreement EymDisagreementOf(const EymResult *fine, const EymResult *coarse)
{
  const EymAgreementRules *rules = fine->slicing->agreement;

  return (EymDisagreement){rules->in_results(fine, coarse), rules->in_slices ? rules->in_slices(fine, coarse) : 0};
}

void EymBoundErrors(const EymResult *coarse, EymResult *fine)
{
  fine->is_checked = fine->numbers[EYM_MASS].value != 0;
  if (fine->is_checked) fine->slicing->agreement->bound(coarse, fine);
}

void EymForgetBounds(EymResult *result)
{
  for (int k = 0; k < EYM_QUANTITIES; k++) result->bounds[k].known &= k == EYM_MASS;
  result->is_checked = false;
}
