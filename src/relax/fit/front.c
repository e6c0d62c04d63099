/* The fitted problem's grid, stencils and residual. */
#include "pointwise.h"

/* W's stencil is central. A's reaches one point further towards the centre, where the constraint comes from. */
enum { W_BEHIND = FIT_STENCIL / 2, A_BEHIND = W_BEHIND + 1 };

PetscErrorCode EymFrontCreate(MPI_Comm comm, PetscInt cells, EymInnerEnd inner, EymFront **out)
{
  EymFront *front;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&front));
  front->inner = inner;
  PetscCall(EymGridCreate(comm, (EymDomain){-1, 0, cells}, (const char *[]){"A", "W+1", "x_s", NULL}, FIT_HALO,
                          &front->grid));
  PetscCall(DMCreateLocalVector(front->grid->da, &front->local));
  for (int place = 0; place < FIT_STENCIL; place++)
    EymDifferenceWeights(FIT_STENCIL, place, front->grid->h, front->first[place], front->second[place]);
  *out = front;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFrontDestroy(EymFront **front)
{
  PetscFunctionBeginUser;
  if (!*front) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&(*front)->local));
  PetscCall(EymGridDestroy(&(*front)->grid));
  PetscCall(PetscFree(*front));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The weights sum to zero, so taking out the point's own value changes only the rounding. */
static double Difference(const double *weights, const double *field, ptrdiff_t from)
{
  double sum = 0;

  for (ptrdiff_t k = 0; k < FIT_STENCIL; k++) sum += weights[k] * (field[(from + k) * FIT_FIELDS] - field[0]);
  return sum;
}

static EymJet JetAt(const EymFront *front, ptrdiff_t i, const double *u, const double *u_t)
{
  const ptrdiff_t cells = front->grid->domain.cells, point = front->grid->first + i;
  const ptrdiff_t A_from = EymStencilStart(FIT_STENCIL, A_BEHIND, point, cells),
                  W_from = EymStencilStart(FIT_STENCIL, W_BEHIND, point, cells);

  return (EymJet){{[JET_A] = u[FIT_A],
                   [JET_A_Y] = Difference(front->first[-A_from], u + FIT_A, A_from),
                   [JET_W] = u[FIT_W],
                   [JET_W_Y] = Difference(front->first[-W_from], u + FIT_W, W_from),
                   [JET_W_YY] = Difference(front->second[-W_from], u + FIT_W, W_from),
                   [JET_FRONT] = EymValueOr(front->held, u[FIT_FRONT]),
                   [JET_W_T] = u_t[FIT_W],
                   [JET_SPEED] = front->held.known ? u[FIT_FRONT] : u_t[FIT_FRONT]},
                  .next = point < cells ? u[FIT_FIELDS + FIT_FRONT] - u[FIT_FRONT] : 0,
                  .A_from = A_from,
                  .W_from = W_from};
}

PetscErrorCode EymFrontVisit(EymFront *front, Vec U, Vec U_t, EymJetVisitor *visit, void *context)
{
  static const double at_rest[FIT_FIELDS] = {0};
  const double       *u, *u_t = NULL;

  PetscFunctionBeginUser;
  PetscCall(EymGridExchange(front->grid, U, front->local));
  PetscCall(VecGetArrayRead(front->local, &u));
  if (U_t) PetscCall(VecGetArrayRead(U_t, &u_t));
  for (ptrdiff_t i = 0; i < front->grid->n; i++) {
    const EymJet jet = JetAt(front, i, u + (FIT_HALO + i) * FIT_FIELDS, u_t ? u_t + i * FIT_FIELDS : at_rest);
    visit(context, front, i, &jet);
  }
  if (U_t) PetscCall(VecRestoreArrayRead(U_t, &u_t));
  PetscCall(VecRestoreArrayRead(front->local, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StoreResidual(void *residual, const EymFront *front, ptrdiff_t i, const EymJet *jet)
{
  double *F = (double *)residual + i * FIT_FIELDS;

  F[FIT_FRONT] = -jet->next;
  FrontEquations(front, i, jet->values, F);
}

PetscErrorCode EymFrontResidual(EymFront *front, Vec U, Vec U_t, Vec F)
{
  double *f;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(F, &f));
  PetscCall(EymFrontVisit(front, U, U_t, StoreResidual, f));
  PetscCall(VecRestoreArrayWrite(F, &f));
  PetscCall(PetscLogFlops(POINTWISE_FLOPS * (double)front->grid->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}
