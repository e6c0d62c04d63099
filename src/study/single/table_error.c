#include "base/rounding.h"
#include "table_error.h"
#include "evolve/agreement.h"
#include "timing.h"

/* A run without bounds warns of an uncertainty from this fraction on, as it does of a grid's errors. */
static const double UNCHECKED = 1e-3;
/* A table is moved by this multiple of its error, so that a fate which it nearly changes counts as open too. */
static const double MARGIN = 2;

static const char *Cure(const EymData *data, EymMessage *cure)
{
  EymMessage guess;

  EymNameGuess(data, &guess);
  if (guess.text[0]) EymSay(cure, "%.200s, so give it rows there", guess.text);
  else EymSay(cure, "give the table more rows or more digits");
  return cure->text;
}

/* The displacement is smooth, but the table's error is not. That matters at the centre, where a wave's b is its second
   derivative, and its energy its first. */
static double LeastError(const EymData *data, const EymResult *result, EymQuantity quantity)
{
  const double in_bend = EymTableBendUncertainty(data), in_slope = sqrt(EymTableUncertainty(data) * in_bend);

  switch (quantity) {
  case EYM_FINAL_MASS:
  case EYM_RADIATED: return data->mass_uncertainty;
  case EYM_BIRTH_RADIUS: return in_slope * result->numbers[EYM_BIRTH_RADIUS].value;
  case EYM_R_HORIZON: return 2 * data->mass_uncertainty;
  case EYM_B:
  case EYM_B_MAX: return in_bend * result->numbers[EYM_B_MAX].value;
  case EYM_MIN_A: return in_slope * (1 - result->numbers[EYM_MIN_A].value);
  default: return 0;
  }
}

/* What the runs with the table moved either way have shown. */
typedef struct {
  double changes[EYM_QUANTITIES], disagreement;
  bool   changes_fate, changes_pace, interrupted;
} Displacements;

static PetscErrorCode Displace(const EymCase *input, EymProblem problem, double sign, EymContext context,
                               const EymResult *coarse, Displacements *displacements)
{
  const EymContext aside = {context.interrupt, .quiet = true, .silent = true,
                            .petsc_name = sign > 0 ? "nudged" : "weakened"};
  EymResult        displaced = {0};
  EymError         error;

  PetscFunctionBeginUser;
  problem.data.displacement = sign * MARGIN;
  EymCatch(&error, EymSolveOnGrid(input, &problem, EymCaseGrid(&coarse->input), aside, &displaced));
  if (error.code != EYM_ERR_INPUT) PetscCall(EymRethrow(input->comm, &error)); /* they may lie inside a horizon */
  displacements->interrupted |= displaced.state.ending == EYM_INTERRUPTED;
  displacements->changes_fate |= error.code || !EymSameFate(coarse, &displaced);
  if (!displacements->changes_fate) {
    displacements->changes_pace |= !EymSameTiming(coarse, &displaced);
    displacements->disagreement =
        fmax(displacements->disagreement, EymDisagreementOf(coarse, &displaced).in_results / MARGIN);
  }
  for (int k = 0; k < EYM_QUANTITIES; k++)
    displacements->changes[k] =
        fmax(displacements->changes[k], fabs(displaced.numbers[k].value - coarse->numbers[k].value) / MARGIN);
  PetscCall(EymResultDestroy(&displaced));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Widen(const EymData *data, const Displacements *displacements, EymResult *fine)
{
  const double error = fmax(displacements->disagreement, data->mass_uncertainty / data->mass);
  EymMessage   cure;

  PetscFunctionBeginUser;
  for (int k = 0; k < EYM_QUANTITIES; k++)
    if (k != EYM_MASS && fine->bounds[k].known)
      fine->bounds[k].value += fmax(displacements->changes[k], LeastError(data, fine, k));
  if (error > fine->input.tolerance)
    PetscCall(EymResultWarn(fine, true,
                            "-eym_tolerance %g is not met, since the table itself leaves the results open by %.0e, "
                            "which the bounds include; %s",
                            fine->input.tolerance, error, Cure(data, &cure)));
  if (displacements->changes_pace)
    PetscCall(EymResultWarn(fine, true,
                            "the table's own error changes the pace of the run, and so may have chosen its fate; %s",
                            Cure(data, &cure)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymAddTableError(const EymCase *input, const EymProblem *problem, EymContext context,
                                const EymResult *coarse, EymResult *fine)
{
  const double  uncertainty = EymTableUncertainty(&problem->data);
  Displacements displacements = {0};
  EymMessage    cure;

  PetscFunctionBeginUser;
  if (uncertainty == 0 || problem->data.mass == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (int sign = 1; sign >= -1 && uncertainty >= EYM_NEGLIGIBLE_UNCERTAINTY && !displacements.changes_fate; sign -= 2)
    PetscCall(Displace(input, *problem, sign, context, coarse, &displacements));
  if (!displacements.changes_fate) PetscFunctionReturn(Widen(&problem->data, &displacements, fine));
  EymForgetBounds(fine);
  if (displacements.interrupted)
    PetscCall(EymResultWarn(
        fine, true, "a signal came before the table's own error, %.0e of its values, had been measured", uncertainty));
  else
    PetscCall(EymResultWarn(fine, true,
                            "the table's own error, %.0e of its values, may be enough to change the fate; %s",
                            uncertainty, Cure(&problem->data, &cure)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWarnOfUncertainty(const EymData *data, EymResult *result)
{
  const double uncertainty = EymTableUncertainty(data);
  EymMessage   cure;

  PetscFunctionBeginUser;
  if (uncertainty > 0) result->digits = EymDigitsOfFraction(uncertainty, 1, result->digits);
  if (uncertainty > UNCHECKED && !result->warnings)
    PetscCall(EymResultWarn(result, true, "the table leaves its values open by %.0e of their size; %s", uncertainty,
                            Cure(data, &cure)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
