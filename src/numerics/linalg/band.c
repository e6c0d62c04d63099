/* The band matrix as a PETSc Mat. */
#include "band_pc.h"

/* PETSc's default tolerance would leave errors near 5e-5 in a steady state. */
static const double KRYLOV_TOLERANCE = 1e-12;

/* Sends `count` numbers one rank up (1) or down (-1), and receives as many from the other side. */
static PetscErrorCode Pass(Mat mat, int direction, int count, const double *out, double *in)
{
  const MPI_Comm comm = PetscObjectComm((PetscObject)mat);
  PetscMPIInt    rank, size, tag;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscObjectGetNewTag((PetscObject)mat, &tag));
  const PetscMPIInt to = rank + direction, from = rank - direction;
  PetscCallMPI(MPI_Sendrecv(out, count, MPI_DOUBLE, to >= 0 && to < size ? to : MPI_PROC_NULL, tag, in, count,
                            MPI_DOUBLE, from >= 0 && from < size ? from : MPI_PROC_NULL, tag, comm, MPI_STATUS_IGNORE));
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
  const int lower = band->lower, upper = band->upper, width = lower + 1 + upper;

  PetscCall(PetscCalloc1(band->n + lower + upper, &padded));
  PetscCall(VecGetArrayRead(X, &x));
  PetscCall(PetscArraycpy(padded + lower, x, band->n));
  PetscCall(Pass(mat, 1, lower, x + band->n - lower, padded));
  PetscCall(Pass(mat, -1, upper, x, padded + lower + band->n));
  PetscCall(VecRestoreArrayRead(X, &x));

  PetscCall(VecGetArrayWrite(Y, &y));
  for (ptrdiff_t i = 0; i < band->n; i++) {
    y[i] = 0;
    for (int k = 0; k < width; k++) y[i] += band->rows[i * width + k] * padded[i + k];
  }
  PetscCall(VecRestoreArrayWrite(Y, &y));
  PetscCall(PetscFree(padded));
  PetscCall(PetscLogFlops(2. * width * (double)band->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A trust region needs it for the gradient. */
static PetscErrorCode MultiplyTransposed(Mat mat, Vec X, Vec Y)
{
  EymBand      *band;
  const double *x;
  double       *y, *padded, *theirs;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(mat, &band));
  const int lower = band->lower, upper = band->upper, width = lower + 1 + upper;

  PetscCall(PetscCalloc2(band->n + lower + upper, &padded, lower + upper, &theirs));
  PetscCall(VecGetArrayRead(X, &x));
  for (ptrdiff_t i = 0; i < band->n; i++)
    for (int k = 0; k < width; k++) padded[i + k] += band->rows[i * width + k] * x[i];
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscCall(Pass(mat, -1, lower, padded, theirs + upper));
  PetscCall(Pass(mat, 1, upper, padded + lower + band->n, theirs));

  PetscCall(VecGetArrayWrite(Y, &y));
  PetscCall(PetscArraycpy(y, padded + lower, band->n));
  for (int k = 0; k < lower + upper; k++) y[k < upper ? k : band->n - lower - upper + k] += theirs[k];
  PetscCall(VecRestoreArrayWrite(Y, &y));
  PetscCall(PetscFree2(padded, theirs));
  PetscCall(PetscLogFlops(2. * width * (double)band->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateAIJ(MPI_Comm comm, const EymBand *band, Mat *aij)
{
  const PetscInt n = band->n, outside = band->lower + band->upper;

  return MatCreateAIJ(comm, n, n, PETSC_DETERMINE, PETSC_DETERMINE, PetscMin(outside + 1, n), NULL, outside, NULL, aij);
}

static PetscErrorCode CopyToAIJ(const EymBand *band, Mat aij)
{
  const int width = band->lower + 1 + band->upper;
  PetscInt  first, size, *columns;

  PetscFunctionBeginUser;
  PetscCall(MatGetOwnershipRange(aij, &first, NULL));
  PetscCall(MatGetSize(aij, &size, NULL));
  PetscCall(PetscMalloc1(width, &columns));
  for (PetscInt i = 0; i < band->n; i++) {
    const PetscInt row = first + i;
    /* PETSc ignores negative columns. */
    for (int k = 0; k < width; k++) columns[k] = row + k - band->lower < size ? row + k - band->lower : -1;
    PetscCall(MatSetValues(aij, 1, &row, width, columns, band->rows + (ptrdiff_t)i * width, INSERT_VALUES));
  }
  PetscCall(PetscFree(columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's viewers get a copy in its usual sparse form, unless they only ask what kind of matrix this is. */
static PetscErrorCode View(Mat mat, PetscViewer viewer)
{
  EymBand          *band;
  Mat               aij;
  PetscViewerFormat format;

  PetscFunctionBeginUser;
  PetscCall(PetscViewerGetFormat(viewer, &format));
  if (format == PETSC_VIEWER_ASCII_INFO || format == PETSC_VIEWER_ASCII_INFO_DETAIL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatShellGetContext(mat, &band));
  PetscCall(CreateAIJ(PetscObjectComm((PetscObject)mat), band, &aij));
  PetscCall(CopyToAIJ(band, aij));
  PetscCall(MatAssemblyBegin(aij, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(aij, MAT_FINAL_ASSEMBLY));
  PetscCall(MatView(aij, viewer));
  PetscCall(MatDestroy(&aij));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMat(MPI_Comm comm, EymBand *band)
{
  const PetscInt n = band->n;
  PetscContainer container;

  PetscFunctionBeginUser;
  if (band->is_aij) PetscCall(CreateAIJ(comm, band, &band->mat));
  else {
    PetscCall(MatCreateShell(comm, n, n, PETSC_DETERMINE, PETSC_DETERMINE, band, &band->mat));
    PetscCall(MatShellSetOperation(band->mat, MATOP_MULT, EYM_MAT_OPERATION(Multiply)));
    PetscCall(MatShellSetOperation(band->mat, MATOP_MULT_TRANSPOSE, EYM_MAT_OPERATION(MultiplyTransposed)));
    PetscCall(MatShellSetOperation(band->mat, MATOP_VIEW, EYM_MAT_OPERATION(View)));
  }
  PetscCall(PetscContainerCreate(comm, &container));
  PetscCall(PetscContainerSetPointer(container, band));
  PetscCall(PetscObjectCompose((PetscObject)band->mat, EYM_BAND_KEY, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A zero on the diagonal is only filled in if the rows before it come first. */
static PetscErrorCode KeepOrder(PC pc, const char *type)
{
  KSP inner;

  PetscFunctionBeginUser;
  if (strcmp(type, PCLU) != 0 && strcmp(type, PCREDUNDANT) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCSetType(pc, type));
  if (!strcmp(type, PCREDUNDANT)) {
    PetscCall(PCRedundantGetKSP(pc, &inner));
    PetscCall(KSPGetPC(inner, &pc));
  }
  PetscCall(PCFactorSetMatOrderingType(pc, MATORDERINGNATURAL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBandCreate(KSP ksp, PetscInt n, int lower, int upper, EymBand **out)
{
  EymBand    *band;
  const char *prefix;
  char        pc_type[64] = EYM_PCBAND;
  PC          pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetOptionsPrefix(ksp, &prefix));
  PetscCall(PetscOptionsGetString(NULL, prefix, "-pc_type", pc_type, sizeof pc_type, NULL));
  PetscCall(PetscNew(&band));
  *band = (EymBand){.n = n, .lower = lower, .upper = upper, .ksp = ksp, .is_aij = strcmp(pc_type, EYM_PCBAND) != 0};
  PetscCall(PetscCalloc1((size_t)n * (lower + 1 + upper), &band->rows));
  for (ptrdiff_t i = 0; i < n; i++) *EymBandDiagonal(band, i) = 1;
  PetscCall(CreateMat(PetscObjectComm((PetscObject)ksp), band));
  PetscCall(EymBandAssemble(band));

  PetscCall(KSPSetOperators(ksp, band->mat, band->mat));
  PetscCall(KSPSetType(ksp, band->is_aij ? KSPGMRES : KSPPREONLY));
  PetscCall(KSPSetTolerances(ksp, KRYLOV_TOLERANCE, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, EYM_PCBAND));
  PetscCall(KeepOrder(pc, pc_type));
  *out = band;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBandDestroy(EymBand **band)
{
  PetscFunctionBeginUser;
  if (!*band) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCDestroy(&(*band)->determinant_pc));
  PetscCall(MatDestroy(&(*band)->mat));
  PetscCall(PetscFree((*band)->rows));
  PetscCall(PetscFree(*band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBandAssemble(EymBand *band)
{
  PetscFunctionBeginUser;
  if (band->is_aij) PetscCall(CopyToAIJ(band, band->mat));
  PetscCall(MatAssemblyBegin(band->mat, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(band->mat, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBandIsNegative(EymBand *band, PetscBool *negative)
{
  PC pc;

  PetscFunctionBeginUser;
  if (band->is_aij && !band->determinant_pc) {
    PetscCall(PCCreate(PetscObjectComm((PetscObject)band->mat), &band->determinant_pc));
    PetscCall(PCSetType(band->determinant_pc, EYM_PCBAND));
    PetscCall(PCSetOperators(band->determinant_pc, band->mat, band->mat));
  }
  if (band->is_aij) pc = band->determinant_pc;
  else PetscCall(KSPGetPC(band->ksp, &pc));
  PetscCall(PCSetUp(pc));
  PetscCall(EymBandPCIsNegative(pc, negative));
  PetscFunctionReturn(PETSC_SUCCESS);
}
