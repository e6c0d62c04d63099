#include "shifted.h"
#include "numerics/linalg/band_lu.h"

/* One block holds the rows, and then their factors. */
static PetscErrorCode Allocate(const Elements *elements, EymBandLU *lu, double **rows)
{
  const int    bands = elements->bands;
  const size_t entries = (size_t)elements->size * (2 * bands + 1);

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(entries + EymBandLUSize(elements->size, bands, bands), rows));
  *lu = EymBandLUIn(*rows + entries, elements->size, bands, bands);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCountBelow(const Elements *elements, double shift, PetscInt *count)
{
  EymBandLU lu;
  double   *rows;

  PetscFunctionBeginUser;
  PetscCall(Allocate(elements, &lu, &rows));
  for (ptrdiff_t k = 0; k < lu.n * (2 * lu.lower + 1); k++) rows[k] = elements->K_rows[k] - shift * elements->M_rows[k];
  const bool factored = EymBandLUFactor(&lu, rows);
  *count = lu.negative_pivots;
  PetscCall(PetscFree(rows));
  PetscCheck(factored, PETSC_COMM_SELF, PETSC_ERR_MAT_LU_ZRPVT, "an eigenvalue lies on the end of a slice");
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  EymBandLU lu;
  double   *rows;
} Factors;

static PetscErrorCode SetUp(PC pc)
{
  Factors *factors;
  Mat      matrix;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &factors));
  PetscCall(PCGetOperators(pc, NULL, &matrix));
  const ptrdiff_t bands = factors->lu.lower;

  PetscCall(PetscArrayzero(factors->rows, factors->lu.n * (2 * bands + 1)));
  for (PetscInt i = 0; i < factors->lu.n; i++) {
    const PetscInt *columns;
    const double   *values;
    PetscInt        count;

    PetscCall(MatGetRow(matrix, i, &count, &columns, &values));
    for (PetscInt k = 0; k < count; k++) factors->rows[i * (2 * bands + 1) + bands + columns[k] - i] = values[k];
    PetscCall(MatRestoreRow(matrix, i, &count, &columns, &values));
  }
  PetscCall(
      PCSetFailedReason(pc, EymBandLUFactor(&factors->lu, factors->rows) ? PC_NOERROR : PC_FACTOR_NUMERIC_ZEROPIVOT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec B, Vec X)
{
  Factors      *factors;
  const double *b;
  double       *x;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &factors));
  PetscCall(VecGetArrayRead(B, &b));
  PetscCall(VecGetArrayWrite(X, &x));
  EymBandLUSolve(&factors->lu, b, x);
  PetscCall(VecRestoreArrayWrite(X, &x));
  PetscCall(VecRestoreArrayRead(B, &b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc)
{
  Factors *factors;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &factors));
  PetscCall(PetscFree(factors->rows));
  PetscCall(PetscFree(factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymUseBandFactors(const Elements *elements, PC pc)
{
  Factors *factors;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&factors));
  PetscCall(Allocate(elements, &factors->lu, &factors->rows));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "band LU"));
  PetscCall(PCShellSetContext(pc, factors));
  PetscCall(PCShellSetSetUp(pc, SetUp));
  PetscCall(PCShellSetApply(pc, Apply));
  PetscCall(PCShellSetApplyTranspose(pc, Apply));
  PetscCall(PCShellSetDestroy(pc, Destroy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
