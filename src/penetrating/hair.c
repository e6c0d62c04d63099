#include "hair.h"
#include "penetrating/method.h"

static PetscErrorCode Shoot(const EymCase *input, double r_horizon, double w_horizon, EymBackground **background)
{
  const EymSolution solution = {EYM_BLACK_HOLE, .horizon_radius = r_horizon, .lambda = input->solution.lambda,
                                .w_horizon = EymKnown(-fabs(w_horizon))}; /* -W is a solution too */
  EymAbsence        absence;

  return EymSeekBackground(PETSC_COMM_SELF, solution, NULL, background, &absence);
}

PetscErrorCode EymSliceIsStable(const EymCase *input, const EymSliceMeasures *measures, EymSector sector, bool *stable)
{
  EymBackground *background;
  EymModeCount   count = {0};

  PetscFunctionBeginUser;
  PetscCall(Shoot(input, measures->r_horizon, measures->w_horizon, &background));
  if (background) PetscCall(EymCountGrowingModes(background, sector, &count));
  *stable = background && count.fewest == 0;
  PetscCall(EymBackgroundDestroy(&background));
  PetscCallMPI(MPI_Bcast(stable, 1, MPI_C_BOOL, 0, input->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymJudgeHair(EymResult *result)
{
  EymSpectrum   *spectra = result->spectra;
  EymBackground *background;
  EymError       error = {0};

  PetscFunctionBeginUser;
  PetscCall(
      Shoot(&result->input, result->numbers[EYM_R_HORIZON].value, result->numbers[EYM_W_HORIZON].value, &background));
  for (EymSector sector = EYM_EVEN; sector <= EYM_ODD; sector++) {
    if (background) EymCatch(&error, EymPhysicalSpectrum(background, sector, NULL, &spectra[sector]));
    if (!EymIsNumerical(&error)) PetscCall(EymRethrow(result->input.comm, &error));
    if (background && !error.code) continue;
    spectra[sector].verdict = EYM_UNDECIDED;
    spectra[sector].why_undecided =
        background ? "the eigensolver broke down" : "shooting does not find this black hole";
  }
  PetscCall(EymBackgroundDestroy(&background));
  EymNote(result, "the stability is that of the black hole at the end");
  if (spectra[EYM_ODD].verdict == EYM_UNSTABLE)
    EymNote(result, "it is unstable in the odd sector, and only stays because this run holds that sector at "
                    "zero; -eym_pulse_twist frees it");
  PetscFunctionReturn(PETSC_SUCCESS);
}
