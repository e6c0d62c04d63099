/* The pointwise equations with complex numbers give their exact derivatives by each entry of the jet. The stencils'
   weights then spread these over the row. */
#define EYM_COMPLEX_STEP
#include "base/log.h"
#include "pointwise.h"

enum { BANDS = FIT_HALO * FIT_FIELDS + 1 };

PetscErrorCode EymFrontJacobianCreate(EymFront *front, KSP ksp, EymFrontJacobian *jacobian)
{
  const ptrdiff_t n = front->grid->n;

  PetscFunctionBeginUser;
  *jacobian = (EymFrontJacobian){.front = front};
  PetscCall(EymBandCreate(ksp, (PetscInt)n * FIT_FIELDS, BANDS, BANDS, &jacobian->band));
  PetscCall(PetscCalloc2(n, &jacobian->weights, n, &jacobian->unshifted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFrontJacobianDestroy(EymFrontJacobian *jacobian)
{
  PetscFunctionBeginUser;
  PetscCall(EymBandDestroy(&jacobian->band));
  PetscCall(PetscFree2(jacobian->weights, jacobian->unshifted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A field's row at point i, such that entry k belongs to that point's unknown k. */
static double *Row(const EymFrontJacobian *jacobian, ptrdiff_t i, int field)
{
  return EymBandDiagonal(jacobian->band, i * FIT_FIELDS + field) - field;
}

static void Spread(double slope, const double *weights, ptrdiff_t from, double *entries)
{
  for (ptrdiff_t k = 0; slope != 0 && k < FIT_STENCIL; k++) entries[(from + k) * FIT_FIELDS] += slope * weights[k];
}

static void StoreRows(void *context, const EymFront *front, ptrdiff_t i, const EymJet *jet)
{
  EymFrontJacobian *jacobian = context;
  Scalar            values[JET_SIZE];
  double            slopes[FIT_FIELDS][JET_SIZE];

  for (int k = 0; k < JET_SIZE; k++) values[k] = jet->values[k];
  for (int k = 0; k < JET_SIZE; k++) {
    Scalar F[FIT_FIELDS] = {0};
    values[k] = Perturbed(jet->values[k]);
    FrontEquations(front, i, values, F);
    values[k] = jet->values[k];
    for (int field = 0; field < FIT_FIELDS; field++) slopes[field][k] = Slope(F[field]);
  }
  for (int field = 0; field < FIT_FIELDS; field++) {
    double       *row = Row(jacobian, i, field);
    const double *slope = slopes[field];

    memset(row + field - BANDS, 0, (2 * BANDS + 1) * sizeof *row);
    row[FIT_A] = slope[JET_A];
    row[FIT_W] = slope[JET_W];
    row[FIT_FRONT] = slope[front->held.known ? JET_SPEED : JET_FRONT];
    Spread(slope[JET_A_Y], front->first[-jet->A_from], jet->A_from, row + FIT_A);
    Spread(slope[JET_W_Y], front->first[-jet->W_from], jet->W_from, row + FIT_W);
    Spread(slope[JET_W_YY], front->second[-jet->W_from], jet->W_from, row + FIT_W);
  }
  if (front->grid->first + i < front->grid->domain.cells) {
    Row(jacobian, i, FIT_FRONT)[FIT_FRONT] = 1;
    Row(jacobian, i, FIT_FRONT)[FIT_FIELDS + FIT_FRONT] = -1;
  }
  for (int k = 0; k < 2; k++) {
    jacobian->weights[i][k] = slopes[FIT_W][JET_W_T + k];
    jacobian->unshifted[i][k] = Row(jacobian, i, FIT_W)[FIT_W + k];
  }
}

PetscErrorCode EymFrontJacobianUpdate(EymFrontJacobian *jacobian, Vec U, Vec U_t, double shift)
{
  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_JACOBIAN));
  PetscCall(EymFrontVisit(jacobian->front, U, U_t, StoreRows, jacobian));
  PetscCall(EymLogEnd(EYM_LOG_JACOBIAN, (1 + JET_SIZE) * POINTWISE_FLOPS * (double)jacobian->front->grid->n));
  PetscCall(EymFrontJacobianSetShift(jacobian, shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFrontJacobianSetShift(EymFrontJacobian *jacobian, double shift)
{
  PetscFunctionBeginUser;
  jacobian->shift = shift;
  for (ptrdiff_t i = 0; i < jacobian->front->grid->n; i++)
    for (int k = 0; k < 2; k++)
      Row(jacobian, i, FIT_W)[FIT_W + k] = jacobian->unshifted[i][k] + shift * jacobian->weights[i][k];
  PetscCall(EymBandAssemble(jacobian->band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFrontJacobianWeigh(const EymFrontJacobian *jacobian, Vec V, Vec OUT)
{
  const double *v;
  double       *out;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(V, &v));
  PetscCall(VecGetArrayWrite(OUT, &out));
  for (ptrdiff_t i = 0, k = 0; i < jacobian->front->grid->n; i++, k += FIT_FIELDS) {
    out[k + FIT_A] = out[k + FIT_FRONT] = 0;
    out[k + FIT_W] = jacobian->weights[i][0] * v[k + FIT_W] + jacobian->weights[i][1] * v[k + FIT_FRONT];
  }
  PetscCall(VecRestoreArrayWrite(OUT, &out));
  PetscCall(VecRestoreArrayRead(V, &v));
  PetscFunctionReturn(PETSC_SUCCESS);
}
