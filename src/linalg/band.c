#include "linalg/band.h"
#include "band_lu.h"

struct EymBand {
  MPI_Comm    comm;
  PetscMPIInt rank, size;
  PetscInt    n;
  int         lower, upper;
  double     *rows;
  Mat         mat;
  PetscBool   is_aij;

  EymBandLU local;
  EymSpike  left, right;

  /* A rank's tips are its first `upper` and last `lower` unknowns, which are all that its neighbours see. */
  int       tips;
  EymBandLU cuts;
  double   *cut_rows, *spike_tips, *solution_tips;

  PetscLogEvent solve, communicate;
};

static PetscErrorCode AllocateLU(ptrdiff_t n, int lower, int upper, EymBandLU *lu)
{
  PetscFunctionBeginUser;
  *lu = (EymBandLU){.n = n, .lower = lower, .upper = upper};
  PetscCall(PetscMalloc2(n * (lower + 1), &lu->L, n * upper, &lu->U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt TipRow(const EymBand *band, int tip)
{
  return tip < band->upper ? tip : band->n - band->tips + tip;
}

static PetscErrorCode ShareTips(EymBand *band, int count, double *all)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(band->communicate, 0, 0, 0, 0));
  PetscCallMPI(MPI_Allgather(MPI_IN_PLACE, 0, MPI_DOUBLE, all, count, MPI_DOUBLE, band->comm));
  PetscCall(PetscLogEventEnd(band->communicate, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* tip + left spike * (last unknowns of the rank before) + right spike * (first unknowns of the rank after) = local
 * solution */
static PetscErrorCode FactorCuts(EymBand *band)
{
  const ptrdiff_t tips = band->tips, width = band->cuts.lower + 1 + band->cuts.upper;

  PetscFunctionBeginUser;
  for (int t = 0; t < tips; t++) {
    double *mine = band->spike_tips + (band->rank * tips + t) * tips;
    EymSpikeRow(&band->left, TipRow(band, t), band->lower, mine);
    EymSpikeRow(&band->right, TipRow(band, t), band->upper, mine + band->lower);
  }
  PetscCall(ShareTips(band, band->tips * band->tips, band->spike_tips));
  for (ptrdiff_t i = 0; i < band->cuts.n; i++) {
    double *diagonal = band->cut_rows + i * width + band->cuts.lower, *first_tip = diagonal - i % tips;
    *diagonal = 1;
    PetscCall(PetscArraycpy(first_tip - band->lower, band->spike_tips + i * tips, band->lower));
    PetscCall(PetscArraycpy(first_tip + tips, band->spike_tips + i * tips + band->lower, band->upper));
  }
  EymBandLUFactor(&band->cuts, band->cut_rows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Factor(PC pc)
{
  EymBand *band;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &band));
  PetscCall(PetscLogEventBegin(band->solve, 0, 0, 0, 0));
  EymBandLUFactor(&band->local, band->rows);
  if (band->rank > 0) EymBandLULeftSpike(&band->local, band->rows, &band->left);
  if (band->rank < band->size - 1) EymBandLURightSpike(&band->local, band->rows, &band->right);
  PetscCall(PetscLogEventEnd(band->solve, 0, 0, 0, 0));
  if (band->size > 1) PetscCall(FactorCuts(band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(PC pc, Vec B, Vec X)
{
  EymBand      *band;
  const double *b;
  double       *x;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &band));
  PetscCall(VecGetArrayRead(B, &b));
  PetscCall(VecGetArrayWrite(X, &x));
  PetscCall(PetscLogEventBegin(band->solve, 0, 0, 0, 0));
  EymBandLUSolve(&band->local, b, x);
  PetscCall(PetscLogEventEnd(band->solve, 0, 0, 0, 0));
  if (band->size > 1) {
    double *mine = band->solution_tips + (ptrdiff_t)band->rank * band->tips;
    for (int t = 0; t < band->tips; t++) mine[t] = x[TipRow(band, t)];
    PetscCall(ShareTips(band, band->tips, band->solution_tips));
    PetscCall(PetscLogEventBegin(band->solve, 0, 0, 0, 0));
    EymBandLUSolve(&band->cuts, band->solution_tips, band->solution_tips);
    if (band->rank > 0) EymSpikeSubtract(&band->left, mine - band->lower, x);
    if (band->rank < band->size - 1) EymSpikeSubtract(&band->right, mine + band->tips, x);
    PetscCall(PetscLogEventEnd(band->solve, 0, 0, 0, 0));
  }
  PetscCall(VecRestoreArrayWrite(X, &x));
  PetscCall(VecRestoreArrayRead(B, &b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only Krylov methods and monitors multiply; the direct solve does not. */
static PetscErrorCode Multiply(Mat mat, Vec X, Vec Y)
{
  EymBand      *band;
  const double *x;
  double       *y, *padded;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(mat, &band));
  const int         lower = band->lower, upper = band->upper, width = lower + 1 + upper;
  const PetscMPIInt before = band->rank > 0 ? band->rank - 1 : MPI_PROC_NULL,
                    after = band->rank < band->size - 1 ? band->rank + 1 : MPI_PROC_NULL;
  PetscMPIInt tag;

  PetscCall(PetscObjectGetNewTag((PetscObject)mat, &tag));
  const MPI_Comm comm = PetscObjectComm((PetscObject)mat);
  PetscCall(PetscCalloc1(band->n + lower + upper, &padded));
  PetscCall(VecGetArrayRead(X, &x));
  PetscCall(PetscArraycpy(padded + lower, x, band->n));
  PetscCallMPI(MPI_Sendrecv(x + band->n - lower, lower, MPI_DOUBLE, after, tag, padded, lower, MPI_DOUBLE, before, tag,
                            comm, MPI_STATUS_IGNORE));
  PetscCallMPI(MPI_Sendrecv(x, upper, MPI_DOUBLE, before, tag, padded + lower + band->n, upper, MPI_DOUBLE, after, tag,
                            comm, MPI_STATUS_IGNORE));
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscCall(VecGetArrayWrite(Y, &y));
  for (ptrdiff_t i = 0; i < band->n; i++) {
    y[i] = 0;
    for (int k = 0; k < width; k++) y[i] += band->rows[i * width + k] * padded[i + k];
  }
  PetscCall(VecRestoreArrayWrite(Y, &y));
  PetscCall(PetscFree(padded));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpDirectSolver(EymBand *band, KSP ksp)
{
  const ptrdiff_t n = band->n, tips = band->tips, all_tips = tips * band->size;
  PC              pc;

  PetscFunctionBeginUser;
  PetscCall(AllocateLU(n, band->lower, band->upper, &band->local));
  if (band->rank > 0) PetscCall(PetscMalloc1(n * band->lower, &band->left.values));
  if (band->rank < band->size - 1) PetscCall(PetscMalloc1(n * band->upper, &band->right.values));
  PetscCall(AllocateLU(all_tips, band->tips - 1 + band->lower, band->tips - 1 + band->upper, &band->cuts));
  PetscCall(PetscCalloc3(all_tips * (3 * tips - 1), &band->cut_rows, all_tips * tips, &band->spike_tips, all_tips,
                         &band->solution_tips));

  PetscCall(MatCreateShell(band->comm, band->n, band->n, PETSC_DETERMINE, PETSC_DETERMINE, band, &band->mat));
  PetscCall(MatShellSetOperation(band->mat, MATOP_MULT, EYM_MAT_OPERATION(Multiply)));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "partitioned band LU"));
  PetscCall(PCShellSetContext(pc, band));
  PetscCall(PCShellSetSetUp(pc, Factor));
  PetscCall(PCShellSetApply(pc, Solve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBandCreate(KSP ksp, PetscInt n, int lower, int upper, EymBand **out, Mat *mat)
{
  EymBand    *band;
  const char *prefix;
  char        pc_type[64] = PCSHELL;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&band));
  *band = (EymBand){
      .comm = PetscObjectComm((PetscObject)ksp), .n = n, .lower = lower, .upper = upper, .tips = lower + upper};
  PetscCallMPI(MPI_Comm_rank(band->comm, &band->rank));
  PetscCallMPI(MPI_Comm_size(band->comm, &band->size));
  PetscCall(PetscLogEventRegister("EymSolve", PC_CLASSID, &band->solve));
  PetscCall(PetscLogEventRegister("EymCommunicate", DM_CLASSID, &band->communicate));
  PetscCall(PetscCalloc1((size_t)n * (lower + 1 + upper), &band->rows));

  PetscCall(KSPGetOptionsPrefix(ksp, &prefix));
  PetscCall(PetscOptionsGetString(NULL, prefix, "-pc_type", pc_type, sizeof pc_type, NULL));
  band->is_aij = strcmp(pc_type, PCSHELL) != 0;
  if (band->is_aij) {
    PetscCall(MatCreateAIJ(band->comm, n, n, PETSC_DETERMINE, PETSC_DETERMINE, band->tips + 1, NULL, band->tips, NULL,
                           &band->mat));
    PetscCall(KSPSetType(ksp, KSPGMRES));
  } else PetscCall(SetUpDirectSolver(band, ksp));
  /* PETSc's default tolerance would leave errors near 5e-5. */
  PetscCall(KSPSetTolerances(ksp, 1e-12, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  *out = band;
  *mat = band->mat;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBandDestroy(EymBand **pointer)
{
  EymBand *band = *pointer;

  PetscFunctionBeginUser;
  if (!band) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatDestroy(&band->mat));
  PetscCall(PetscFree2(band->local.L, band->local.U));
  PetscCall(PetscFree2(band->cuts.L, band->cuts.U));
  PetscCall(PetscFree3(band->cut_rows, band->spike_tips, band->solution_tips));
  PetscCall(PetscFree(band->left.values));
  PetscCall(PetscFree(band->right.values));
  PetscCall(PetscFree(band->rows));
  PetscCall(PetscFree(*pointer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double *EymBandRows(EymBand *band)
{
  return band->rows;
}

static PetscErrorCode CopyToAIJ(EymBand *band)
{
  const int width = band->tips + 1;
  PetscInt  first, size, *columns;

  PetscFunctionBeginUser;
  PetscCall(MatGetOwnershipRange(band->mat, &first, NULL));
  PetscCall(MatGetSize(band->mat, &size, NULL));
  PetscCall(PetscMalloc1(width, &columns));
  for (PetscInt i = 0; i < band->n; i++) {
    const PetscInt row = first + i;
    /* PETSc ignores negative columns. */
    for (int k = 0; k < width; k++) columns[k] = row + k - band->lower < size ? row + k - band->lower : -1;
    PetscCall(MatSetValues(band->mat, 1, &row, width, columns, band->rows + (ptrdiff_t)i * width, INSERT_VALUES));
  }
  PetscCall(PetscFree(columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBandAssemble(EymBand *band)
{
  PetscFunctionBeginUser;
  if (band->is_aij) PetscCall(CopyToAIJ(band));
  PetscCall(MatAssemblyBegin(band->mat, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(band->mat, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBandIsNegative(const EymBand *band, PetscBool *negative)
{
  int pivots = EymBandLUNegativePivots(&band->local);

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &pivots, 1, MPI_INT, MPI_SUM, band->comm));
  if (band->size > 1) pivots += EymBandLUNegativePivots(&band->cuts);
  *negative = pivots % 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}
