#include "evolve/push.h"

/* A pulse is hidden if less than this fraction of its amplitude reaches outside the horizon. Its mass there is then at
   rounding. */
static const double HIDDEN = 1e-6;

/* A pulse at the distance d arrives once any seed has grown by exp(rate d), so it counts for that much less. */
PetscErrorCode EymWeighPush(const EymCase *input, const EymData *data, EymPush *push)
{
  const double r_horizon = EymHorizonRadius(&data->solution);
  EymSpectrum  even = {0};
  EymError     error;

  PetscFunctionBeginUser;
  *push = (EymPush){.size = fabs(input->perturbation)};
  if (!data->background) PetscFunctionReturn(PETSC_SUCCESS);
  EymCatch(&error, EymPhysicalSpectrum(data->background, EYM_EVEN, NULL, &even));
  if (!EymIsNumerical(&error)) PetscCall(EymRethrow(input->comm, &error));
  push->matters = even.verdict != EYM_STABLE;
  push->rate = even.count ? sqrt(fmax(-even.modes->re, 0)) : 0;
  PetscCall(EymSpectrumDestroy(&even));
  for (int k = 0; k < data->masses.rows; k++) {
    const double r = EymRecordAt(&data->masses, k)[0];
    double       theta_r;
    double       shape = fabs(EymRadialAt(&data->field.Q, r));

    for (int i = 0; i < data->fields; i++)
      shape += fabs(EymRadialAt(&data->field.rises[i], r)) + data->size * fabs(EymRadialAt(&data->field.momenta[i], r));
    const double height =
        fabs(EymPulseAt(data->pulse, r)) + fabs(EymTwistAt(data, r, &theta_r)) + fabs(data->table_fraction) * shape;

    if (height > 0) push->size = fmax(push->size, height * exp(-push->rate * (r - r_horizon)));
  }
  PetscCallMPI(MPI_Bcast(push, sizeof *push, MPI_BYTE, 0, input->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWarnOfPush(EymRun *run)
{
  const EymPulse pulse = {fabs(run->input->pulse.amplitude) + fabs(run->input->twist), run->input->pulse.radius,
                          run->input->pulse.width};
  const EymPush  push = run->result.push;
  const double   r_horizon = EymHorizonRadius(&run->input->solution);

  PetscFunctionBeginUser;
  if (!run->input->shape[0] && pulse.radius < r_horizon &&
      fabs(EymPulseAt(pulse, r_horizon)) < HIDDEN * fabs(pulse.amplitude))
    PetscCall(EymWarn(run,
                      "the pulse lies inside the horizon, where it pushes nothing; give an -eym_pulse_radius beyond %g",
                      r_horizon));
  if (!push.matters || push.size >= EYM_WEAKEST_PUSH || !EymIsFate(run->result.state.status))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (pulse.amplitude == 0 && run->input->perturbation == 0)
    PetscCall(EymWarn(run, "nothing but the grid's own errors has pushed this unstable solution, so they have chosen "
                           "its fate; give -eym_pulse_amplitude"));
  else
    PetscCall(EymWarn(run,
                      "the push did not decide the fate: it amounts to a seed of %.0e, which the errors of this "
                      "unstable solution outgrow; make it stronger, or bring it nearer",
                      push.size));
  PetscFunctionReturn(PETSC_SUCCESS);
}
