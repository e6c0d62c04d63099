#include "base/rounding.h"
#include "table_error.h"
#include "evolve/agreement.h"
#include "course.h"

/* A run without bounds warns of a doubt from this share on, as it does of a grid's errors. */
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

/* The nudge is smooth, but the table's error is not. That matters at the centre, where a wave's b is its second
   derivative, and its energy its first. */
static double LeastError(const EymData *data, const EymResult *result, EymQuantity quantity)
{
  const double in_bend = EymTableBendDoubt(data), in_slope = sqrt(EymTableDoubt(data) * in_bend);

  switch (quantity) {
  case EYM_FINAL_MASS:
  case EYM_RADIATED: return data->mass_doubt;
  case EYM_BIRTH_RADIUS: return in_slope * result->numbers[EYM_BIRTH_RADIUS].value;
  case EYM_R_HORIZON: return 2 * data->mass_doubt;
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
} Nudges;

static PetscErrorCode Nudge(const EymCase *input, EymProblem problem, double sign, EymContext context,
                            const EymResult *coarse, Nudges *nudges)
{
  const EymContext aside = {context.interrupt, .quiet = true, .silent = true,
                            .petsc_name = sign > 0 ? "nudged" : "weakened"};
  EymResult        nudged = {0};
  EymError         error;

  PetscFunctionBeginUser;
  problem.data.nudge = sign * MARGIN;
  EymCatch(&error, EymSolveOnGrid(input, &problem, EymCaseGrid(&coarse->input), aside, &nudged));
  if (error.code != EYM_ERR_INPUT) PetscCall(EymRethrow(input->comm, &error)); /* they may lie inside a horizon */
  nudges->interrupted |= nudged.state.ending == EYM_INTERRUPTED;
  nudges->changes_fate |= error.code || !EymSameFate(coarse, &nudged);
  if (!nudges->changes_fate) {
    nudges->changes_pace |= !EymSameCourse(coarse, &nudged);
    nudges->disagreement = fmax(nudges->disagreement, EymDisagreementOf(coarse, &nudged).in_results / MARGIN);
  }
  for (int k = 0; k < EYM_QUANTITIES; k++)
    nudges->changes[k] = fmax(nudges->changes[k], fabs(nudged.numbers[k].value - coarse->numbers[k].value) / MARGIN);
  PetscCall(EymResultDestroy(&nudged));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Widen(const EymData *data, const Nudges *nudges, EymResult *fine)
{
  const double error = fmax(nudges->disagreement, data->mass_doubt / data->mass);
  EymMessage   cure;

  PetscFunctionBeginUser;
  for (int k = 0; k < EYM_QUANTITIES; k++)
    if (k != EYM_MASS && fine->bounds[k].known)
      fine->bounds[k].value += fmax(nudges->changes[k], LeastError(data, fine, k));
  if (error > fine->input.tolerance)
    PetscCall(EymResultWarn(fine, true,
                            "-eym_tolerance %g is not met, since the table itself leaves the results open by %.0e, "
                            "which the bounds include; %s",
                            fine->input.tolerance, error, Cure(data, &cure)));
  if (nudges->changes_pace)
    PetscCall(EymResultWarn(fine, true,
                            "the table's own error changes the pace of the run, and so may have chosen its fate; %s",
                            Cure(data, &cure)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymAddTableError(const EymCase *input, const EymProblem *problem, EymContext context,
                                const EymResult *coarse, EymResult *fine)
{
  const double doubt = EymTableDoubt(&problem->data);
  Nudges       nudges = {0};
  EymMessage   cure;

  PetscFunctionBeginUser;
  if (doubt == 0 || problem->data.mass == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (int sign = 1; sign >= -1 && doubt >= EYM_NEGLIGIBLE_DOUBT && !nudges.changes_fate; sign -= 2)
    PetscCall(Nudge(input, *problem, sign, context, coarse, &nudges));
  if (!nudges.changes_fate) PetscFunctionReturn(Widen(&problem->data, &nudges, fine));
  EymForgetBounds(fine);
  if (nudges.interrupted)
    PetscCall(EymResultWarn(
        fine, true, "a signal came before the table's own error, %.0e of its values, had been measured", doubt));
  else
    PetscCall(EymResultWarn(fine, true,
                            "the table's own error, %.0e of its values, may be enough to change the fate; %s", doubt,
                            Cure(&problem->data, &cure)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWarnOfDoubt(const EymData *data, EymResult *result)
{
  const double doubt = EymTableDoubt(data);
  EymMessage   cure;

  PetscFunctionBeginUser;
  if (doubt > 0) result->digits = EymDigitsOfShare(doubt, 1, result->digits);
  if (doubt > UNCHECKED && !result->warnings)
    PetscCall(EymResultWarn(result, true, "the table leaves its values open by %.0e of their size; %s", doubt,
                            Cure(data, &cure)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
