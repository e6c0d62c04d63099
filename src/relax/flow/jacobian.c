#include "relax/flow/jacobian.h"
#include "base/error.h"
#include "base/log.h"
#include "numerics/linalg/band.h"

/* Unknown 2i is A_i and unknown 2i + 1 is W_i. The rows are the linearised
     A_i - alpha_i A_{i-1} - beta_i = 0,      shift W_i - (W_t)_i = b_i.      */
struct EymJacobian {
  EymFlow *flow;
  EymTerms terms;
  EymReach reach;
  double   shift;
  double  *diagonal, *alpha, *dA; /* of the W rows without the shift; and work space for a product */
  Mat      shifted;

  EymBand *band;
  KSP      ksp;
  Vec      b, x;

  /* Lax-Friedrichs: the viscosity, the speed at one point, adds the term `column` * d viscosity to every row.
     Sherman and Morrison's formula takes care of it, with response = (band matrix)^{-1} column. */
  Vec       column, response;
  PetscBool have_response;
  ptrdiff_t fastest; /* negative on the ranks that do not own that point */
  double    speed_W, speed_A, feedback;
};

/* Both point at the diagonal. */
static double *RowA(const EymJacobian *jacobian, ptrdiff_t i)
{
  return EymBandDiagonal(jacobian->band, 2 * i);
}

static double *RowW(const EymJacobian *jacobian, ptrdiff_t i)
{
  return EymBandDiagonal(jacobian->band, 2 * i + 1);
}

static PetscErrorCode ViscosityChange(const EymJacobian *jacobian, const double *dA, const double *dW, ptrdiff_t stride,
                                      double *change)
{
  const ptrdiff_t i = jacobian->fastest;

  PetscFunctionBeginUser;
  *change = i < 0 ? 0 : jacobian->speed_A * dA[i * stride] + jacobian->speed_W * dW[i * stride];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, change, 1, MPI_DOUBLE, MPI_SUM, jacobian->flow->grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymJacobianMult(EymJacobian *jacobian, Vec V, Vec JV)
{
  const EymPatch *patch = &jacobian->flow->patch;
  double         *dA = jacobian->dA + 1, *out, change = 0;
  const double   *dW, *v;

  PetscFunctionBeginUser;
  PetscCall(EymFlowHalo(jacobian->flow, V, EYM_HALO_ZERO, &dW));
  for (ptrdiff_t i = 0; i < patch->n; i++) {
    const double *row = RowA(jacobian, i);
    jacobian->alpha[i] = -row[-2];
    dA[i] = 0;
    for (ptrdiff_t k = -jacobian->reach.left; k <= jacobian->reach.right; k++) dA[i] -= row[2 * k + 1] * dW[i + k];
  }
  PetscCall(EymGridScan(jacobian->flow->grid, 0, jacobian->alpha, dA));
  if (jacobian->column) PetscCall(ViscosityChange(jacobian, dA, dW, 1, &change));

  PetscCall(VecGetArrayRead(V, &v));
  PetscCall(VecGetArrayWrite(JV, &out));
  for (ptrdiff_t i = 0; i < patch->n; i++) {
    const double *row = RowW(jacobian, i);
    double        sum = row[-1] * dA[i] + jacobian->diagonal[i] * v[i];
    for (ptrdiff_t k = 1; k <= EYM_REACH; k++) sum += row[-2 * k] * dW[i - k] + row[2 * k] * dW[i + k];
    out[i] = -sum;
  }
  PetscCall(VecRestoreArrayWrite(JV, &out));
  PetscCall(VecRestoreArrayRead(V, &v));
  if (jacobian->column) PetscCall(VecAXPY(JV, change, jacobian->column));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One solve with the band matrix. `change`, if not NULL, gets the viscosity's change that goes with the solution. */
static PetscErrorCode SolveBand(EymJacobian *jacobian, Vec B, Vec X, double *change, PetscBool *solved)
{
  const ptrdiff_t    n = jacobian->flow->patch.n;
  const double      *in;
  double            *out;
  KSPConvergedReason reason;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(B, &in));
  PetscCall(VecGetArrayWrite(jacobian->b, &out));
  for (ptrdiff_t i = 0; i < n; i++) {
    out[2 * i] = 0;
    out[2 * i + 1] = in[i];
  }
  PetscCall(VecRestoreArrayWrite(jacobian->b, &out));
  PetscCall(VecRestoreArrayRead(B, &in));

  PetscCall(KSPSolve(jacobian->ksp, jacobian->b, jacobian->x));
  PetscCall(KSPGetConvergedReason(jacobian->ksp, &reason));
  if (reason < 0) *solved = PETSC_FALSE;

  PetscCall(VecGetArrayRead(jacobian->x, &in));
  PetscCall(VecGetArrayWrite(X, &out));
  for (ptrdiff_t i = 0; i < n; i++) out[i] = in[2 * i + 1];
  if (change) PetscCall(ViscosityChange(jacobian, in, in + 1, 2, change));
  PetscCall(VecRestoreArrayWrite(X, &out));
  PetscCall(VecRestoreArrayRead(jacobian->x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymJacobianSolve(EymJacobian *jacobian, Vec b, Vec x, PetscBool *solved)
{
  double change = 0;

  PetscFunctionBeginUser;
  *solved = PETSC_TRUE;
  PetscCall(SolveBand(jacobian, b, x, jacobian->column ? &change : NULL, solved));
  if (!jacobian->column) PetscFunctionReturn(PETSC_SUCCESS);
  if (!jacobian->have_response)
    PetscCall(SolveBand(jacobian, jacobian->column, jacobian->response, &jacobian->feedback, solved));
  jacobian->have_response = *solved;
  PetscCall(VecAXPY(x, change / (1 - jacobian->feedback), jacobian->response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymJacobianOutgrowsShift(const EymJacobian *jacobian, PetscBool *outgrows)
{
  PetscFunctionBeginUser;
  PetscCall(EymBandIsNegative(jacobian->band, outgrows));
  if (jacobian->feedback > 1) *outgrows = !*outgrows;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShiftedMult(Mat mat, Vec v, Vec out)
{
  EymJacobian *jacobian;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(mat, &jacobian));
  PetscCall(EymJacobianMult(jacobian, v, out));
  PetscCall(VecAXPBY(out, jacobian->shift, -1, v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves with the transpose of the constraint's chain, in the A entries of `z`. The ranks take turns, the last first.
 */
static PetscErrorCode ChainBackward(const EymJacobian *jacobian, double *z)
{
  const MPI_Comm comm = PetscObjectComm((PetscObject)jacobian->shifted);
  const EymGrid *grid = jacobian->flow->grid;
  PetscMPIInt    rank, tag;
  double         carried = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscObjectGetNewTag((PetscObject)jacobian->shifted, &tag));
  if (!EymGridOwnsEnd(grid)) PetscCallMPI(MPI_Recv(&carried, 1, MPI_DOUBLE, rank + 1, tag, comm, MPI_STATUS_IGNORE));
  for (ptrdiff_t i = grid->n - 1; i >= 0; i--) carried = -RowA(jacobian, i)[-2] * (z[2 * i] += carried);
  if (rank > 0) PetscCallMPI(MPI_Send(&carried, 1, MPI_DOUBLE, rank - 1, tag, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only a trust region needs this. The transposed band matrix takes (0, v) to a pair whose A part, solved for and
   taken through once more, corrects its W part. */
static PetscErrorCode ShiftedMultTranspose(Mat mat, Vec v, Vec out)
{
  EymJacobian *jacobian;
  double      *pair, viscous = 0;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(mat, &jacobian));
  if (jacobian->column) PetscCall(VecDot(jacobian->column, v, &viscous));
  PetscCall(VecZeroEntries(jacobian->b));
  PetscCall(VecStrideScatter(v, 1, jacobian->b, INSERT_VALUES));
  PetscCall(MatMultTranspose(jacobian->band->mat, jacobian->b, jacobian->x));

  PetscCall(VecGetArray(jacobian->x, &pair));
  if (jacobian->column && jacobian->fastest >= 0) {
    pair[2 * jacobian->fastest] -= viscous * jacobian->speed_A;
    pair[2 * jacobian->fastest + 1] -= viscous * jacobian->speed_W;
  }
  PetscCall(ChainBackward(jacobian, pair));
  PetscCall(VecRestoreArray(jacobian->x, &pair));

  PetscCall(VecStrideGather(jacobian->x, 1, out, INSERT_VALUES));
  PetscCall(VecStrideSet(jacobian->x, 1, 0));
  PetscCall(VecScale(jacobian->x, -1));
  PetscCall(MatMultTranspose(jacobian->band->mat, jacobian->x, jacobian->b));
  PetscCall(VecStrideGather(jacobian->b, 1, out, ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShiftedSolve(PC pc, Vec b, Vec x)
{
  EymJacobian *jacobian;
  PetscBool    solved;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &jacobian));
  PetscCall(EymJacobianSolve(jacobian, b, x, &solved));
  PetscCall(PCSetFailedReason(pc, solved ? PC_NOERROR : PC_SUBPC_ERROR));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewBandSolver(PC pc, PetscViewer viewer)
{
  EymJacobian *jacobian;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &jacobian));
  PetscCall(KSPView(jacobian->ksp, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymJacobianCreate(EymFlow *flow, EymTerms terms, const char *prefix, EymJacobian **out)
{
  const PetscInt n = (PetscInt)flow->patch.n;
  EymJacobian   *jacobian;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&jacobian));
  jacobian->flow = flow;
  jacobian->terms = terms;
  jacobian->reach = EymConstraintReach(&flow->problem.scheme);
  PetscCall(PetscMalloc3(n, &jacobian->diagonal, n, &jacobian->alpha, n + 1, &jacobian->dA));
  if (flow->problem.scheme.kind == EYM_LAX_FRIEDRICHS && terms == EYM_ALL_TERMS) {
    PetscCall(DMCreateGlobalVector(flow->grid->da, &jacobian->column));
    PetscCall(VecDuplicate(jacobian->column, &jacobian->response));
  }

  PetscCall(KSPCreate(flow->grid->comm, &jacobian->ksp));
  PetscCall(KSPSetOptionsPrefix(jacobian->ksp, prefix));
  const int lower = PetscMax(2 * jacobian->reach.left - 1, 2 * EYM_REACH),
            upper = PetscMax(2 * jacobian->reach.right + 1, 2 * EYM_REACH);
  PetscCall(EymBandCreate(jacobian->ksp, 2 * n, lower, upper, &jacobian->band));
  PetscCall(KSPSetFromOptions(jacobian->ksp));
  if (jacobian->band->is_aij) PetscCall(KSPSetUp(jacobian->ksp)); /* the user's solver may not exist for this matrix */
  PetscCall(VecCreateMPI(flow->grid->comm, 2 * n, PETSC_DETERMINE, &jacobian->b));
  PetscCall(VecSetBlockSize(jacobian->b, 2));
  PetscCall(VecDuplicate(jacobian->b, &jacobian->x));

  PetscCall(MatCreateShell(flow->grid->comm, n, n, PETSC_DETERMINE, PETSC_DETERMINE, jacobian, &jacobian->shifted));
  PetscCall(MatShellSetOperation(jacobian->shifted, MATOP_MULT, EYM_MAT_OPERATION(ShiftedMult)));
  PetscCall(MatShellSetOperation(jacobian->shifted, MATOP_MULT_TRANSPOSE, EYM_MAT_OPERATION(ShiftedMultTranspose)));
  *out = jacobian;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymJacobianDestroy(EymJacobian **pointer)
{
  EymJacobian *jacobian = *pointer;

  PetscFunctionBeginUser;
  if (!jacobian) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatDestroy(&jacobian->shifted));
  PetscCall(KSPDestroy(&jacobian->ksp));
  PetscCall(EymBandDestroy(&jacobian->band));
  PetscCall(VecDestroy(&jacobian->b));
  PetscCall(VecDestroy(&jacobian->x));
  PetscCall(VecDestroy(&jacobian->column));
  PetscCall(VecDestroy(&jacobian->response));
  PetscCall(PetscFree3(jacobian->diagonal, jacobian->alpha, jacobian->dA));
  PetscCall(PetscFree(*pointer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymJacobianServe(EymJacobian *jacobian, KSP ksp, Mat *shifted)
{
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPAppendOptionsPrefix(ksp, "schur_"));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "exact inverse through the band system in (A, W)"));
  PetscCall(PCShellSetContext(pc, jacobian));
  PetscCall(PCShellSetApply(pc, ShiftedSolve));
  PetscCall(PCShellSetView(pc, ViewBandSolver));
  *shifted = jacobian->shifted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StoreRows(EymJacobian *jacobian, ptrdiff_t offset, ptrdiff_t n, const EymDerivatives *d)
{
  for (ptrdiff_t i = 0; i < n; i++) {
    double *row_A = RowA(jacobian, offset + i), *row_W = RowW(jacobian, offset + i);

    row_A[0] = 1;
    row_A[-2] = -d->A_A[i];
    for (ptrdiff_t k = -jacobian->reach.left; k <= jacobian->reach.right; k++)
      row_A[2 * k + 1] = -d->A_W[k + EYM_HALO][i];
    row_W[-1] = -d->rate_A[i];
    for (ptrdiff_t k = -EYM_REACH; k <= EYM_REACH; k++) row_W[2 * k] = -d->rate_W[k + EYM_REACH][i];
    jacobian->diagonal[offset + i] = row_W[0];
  }
}

static PetscErrorCode LinearizeViscosity(EymJacobian *jacobian)
{
  const EymFlow  *flow = jacobian->flow;
  const EymPatch *patch = &flow->patch;
  const ptrdiff_t i = EymFastestPoint(patch, flow->W, flow->A);
  struct {
    double speed;
    int    point;
  } fastest = {EymMaxSpeed(patch, flow->W, flow->A), (int)(patch->first + i)};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fastest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, flow->grid->comm));
  jacobian->fastest = fastest.point == patch->first + i ? i : -1;
  EymLinearizeSpeed(patch, i, flow->W[i], flow->A[i], &jacobian->speed_W, &jacobian->speed_A);
  if (fastest.point == 0 || fastest.point == patch->cells) jacobian->speed_W = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymJacobianUpdate(EymJacobian *jacobian, Vec W)
{
  EymFlow        *flow = jacobian->flow;
  const EymPatch *patch = &flow->patch;
  double         *column = NULL;
  EymDerivatives  d;

  PetscFunctionBeginUser;
  PetscCall(EymFlowSolveConstraint(flow, W));
  PetscCall(EymLogBegin(EYM_LOG_JACOBIAN));
  if (jacobian->column) PetscCall(VecGetArrayWrite(jacobian->column, &column));
  for (ptrdiff_t i = 0; i < patch->n; i += EYM_TANGENT_TILE) {
    const EymPatch tile = EymSubpatch(patch, i, EYM_TANGENT_TILE);
    EymLinearizePatch(&flow->problem.scheme, &tile, jacobian->terms, flow->W + i, flow->A + i, flow->viscosity, &d);
    StoreRows(jacobian, i, tile.n, &d);
    if (column) PetscCall(PetscArraycpy(column + i, d.rate_viscosity, tile.n));
  }
  if (jacobian->column) PetscCall(VecRestoreArrayWrite(jacobian->column, &column));
  PetscCall(EymLogEnd(EYM_LOG_JACOBIAN, EymSchemeFlops(&flow->problem.scheme).jacobian * (double)patch->n));
  if (jacobian->column) PetscCall(LinearizeViscosity(jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymJacobianDampEnds(EymJacobian *jacobian, double rate)
{
  const EymPatch *patch = &jacobian->flow->patch;

  if (patch->first == 0) jacobian->diagonal[0] = rate;
  if (patch->first + patch->n > patch->cells) jacobian->diagonal[patch->n - 1] = rate;
}

PetscErrorCode EymJacobianSetShift(EymJacobian *jacobian, double shift)
{
  PetscFunctionBeginUser;
  jacobian->shift = shift;
  jacobian->have_response = PETSC_FALSE;
  for (ptrdiff_t i = 0; i < jacobian->flow->patch.n; i++) *RowW(jacobian, i) = jacobian->diagonal[i] + shift;
  PetscCall(EymBandAssemble(jacobian->band));
  PetscCall(MatAssemblyBegin(jacobian->shifted, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(jacobian->shifted, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double EymJacobianShift(const EymJacobian *jacobian)
{
  return jacobian->shift;
}
