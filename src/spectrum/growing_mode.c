/* A mode e^{st} psi is e^{sh} psi on the slice t = h. So it is carried from the pencil's slice to another by the factor
   exp(s (h - h_pencil)), whose exponent is regular at the horizon since both slices enter it. */
#include "pencil.h"

/* Enough points for ten digits. The last element stays on the real axis, since a growing mode is far from the cut. */
static const EymCollocation COLLOCATION = {.points = 22, .last_points = 40, .scale = 1, .angle = 0};

/* The pencil has found another mode if its rate is off by this fraction. */
static const double OTHER_RATE = 1e-3;

static double Lead(const EymTortoise *tortoise, const EymPencil *pencil, EymBoost *boost, double from, double to)
{
  double sum = 0;

  for (int k = 0; k < EYM_GAUSS_POINTS; k++) {
    const double   distance = from + EYM_GAUSS_PLACES[k] * (to - from);
    const EymLocal local = EymTortoiseAtDistance(tortoise, distance);

    sum += EYM_GAUSS_WEIGHTS[k] * (boost(tortoise->background, local.point) - EymPencilBoost(pencil, distance)) /
           (local.sigma * local.point.A);
  }
  return sum * (to - from);
}

PetscErrorCode EymGrowingMode(const EymBackground *background, double rate, EymBoost *boost, int count,
                              const double *distances, double *mode)
{
  const EymTortoise tortoise = EymTortoiseOf(background);
  EymPencil         pencil;
  double complex    s = rate;
  double            lead = 0;

  PetscFunctionBeginUser;
  PetscCall(EymPencilCreate(&tortoise, (EymPerturbation){.sector = EYM_EVEN}, COLLOCATION, &pencil));
  const bool is_found = EymPencilPolish(&pencil, &s) + cabs(s - rate) < OTHER_RATE * rate;
  for (int i = 0; is_found && i < count; i++) {
    if (i) lead += Lead(&tortoise, &pencil, boost, distances[i - 1], distances[i]);
    mode[i] = creal(EymPencilMode(&pencil, 0, distances[i])) * exp(creal(s) * lead);
  }
  PetscCall(EymPencilDestroy(&pencil));
  PetscCheck(is_found, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
             "the growing mode was not found on slices that enter the horizon");
  PetscFunctionReturn(PETSC_SUCCESS);
}
