/* A grid solution against the exact one. */
#include "analysis/analysis.h"

/* A grid solution this far from the exact W is another solution. */
static const double STRAYED = 0.25;

typedef struct {
  double l1[2], max[2]; /* of W and of A */
} Errors;

static PetscErrorCode Measure(const EymProfile *profile, const EymExact *exact, double low, double high, Errors *errors)
{
  PetscFunctionBeginUser;
  *errors = (Errors){0};
  for (ptrdiff_t i = 0; i < profile->n; i++) {
    const double x = profile->x[i], slack = 1e-6 * profile->width[i];
    if (x < low - slack || x > high + slack) continue;
    const EymPoint point = EymExactAt(exact, x);
    const double   error[] = {fabs(profile->W[i] - point.W), fabs(profile->A[i] - point.A)};
    for (int k = 0; k < 2; k++) {
      errors->l1[k] += profile->width[i] * error[k];
      errors->max[k] = fmax(errors->max[k], error[k]);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, errors->l1, 2, MPI_DOUBLE, MPI_SUM, profile->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, errors->max, 2, MPI_DOUBLE, MPI_MAX, profile->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCompareWithExact(EymRun *run)
{
  const EymRange range = run->config.error_range;
  EymResult     *result = &run->result;
  Errors         errors;

  PetscFunctionBeginUser;
  if (run->config.solution.family != EYM_SHOCK) {
    PetscCall(Measure(&result->profile, run->exact, -INFINITY, INFINITY, &errors));
    result->strayed = errors.max[0] > STRAYED;
  }
  if (!range.known) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymNeedExact(run));
  PetscCall(Measure(&result->profile, run->exact, range.low, range.high, &errors));
  EymResultSet(result, EYM_ERROR_W_L1, errors.l1[0]);
  EymResultSet(result, EYM_ERROR_W_MAX, errors.max[0]);
  EymResultSet(result, EYM_ERROR_A_L1, errors.l1[1]);
  EymResultSet(result, EYM_ERROR_A_MAX, errors.max[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
