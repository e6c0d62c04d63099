#include "step_error.h"
#include "evolve/agreement.h"
#include "timing.h"
#include "options/time.h"

/* Half the step takes away at least half of its error, so twice the change would do. */
static const double ERROR_PER_CHANGE = 3;

/* The step's error may happen to vanish in one number, so none gets less than the largest relative one. */
static void Widen(const EymResult *coarse, const EymResult *shorter, double fraction, EymResult *fine)
{
  for (int k = 0; k < EYM_QUANTITIES; k++) {
    const double change = fabs(shorter->numbers[k].value - coarse->numbers[k].value);
    const double size = fabs(fine->numbers[k == EYM_B ? EYM_B_MAX : k].value);

    if (k != EYM_MASS && fine->bounds[k].known)
      fine->bounds[k].value += fmax(ERROR_PER_CHANGE * change, fraction * size);
  }
}

PetscErrorCode EymAddStepError(const EymCase *input, const EymProblem *problem, EymContext context,
                               const EymResult *coarse, EymResult *fine)
{
  const EymContext aside = {context.interrupt, .quiet = true, .silent = true, .petsc_name = "shorter"};
  EymCase          other = *input;
  EymSettings      settings = {0};
  EymResult        shorter = {0};

  PetscFunctionBeginUser;
  if (!EymHasOwnSteps(&fine->settings) || !fine->is_checked) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymSettingsMerge(&settings, input->settings));
  PetscCall(EymScaleSteps(&fine->settings, 0.5, &settings));
  other.settings = &settings;
  PetscCall(EymSolveOnGrid(&other, problem, EymCaseGrid(&coarse->input), aside, &shorter));

  const double error = ERROR_PER_CHANGE * EymDisagreementOf(coarse, &shorter).in_results;
  if (shorter.state.ending == EYM_INTERRUPTED || !EymSameTiming(coarse, &shorter)) {
    EymForgetBounds(fine);
    PetscCall(
        EymResultWarn(fine, true, "there are no bounds, because %s",
                      shorter.state.ending == EYM_INTERRUPTED
                          ? "a signal came before the error of your time step had been measured"
                          : "a run with half of your time step takes another course; shorten it, or leave it to eym"));
  } else {
    Widen(coarse, &shorter, error, fine);
    if (error > fine->input.tolerance)
      PetscCall(
          EymResultWarn(fine, true,
                        "-eym_tolerance %g is not met, since your time step leaves the results open by %.0e, which "
                        "the bounds include; shorten it, or leave it to eym",
                        fine->input.tolerance, error));
  }
  PetscCall(EymResultDestroy(&shorter));
  PetscCall(EymSettingsDestroy(&settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
