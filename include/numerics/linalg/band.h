/* A band matrix of any width whose rows are split over ranks, and the preconditioner "band", which solves with it.

   Each rank factors its own rows. The few unknowns beside the interfaces then obey a small system (the SPIKE method),
   which is reduced along a tree. A solve costs log2 P small messages, whatever the matrix's size, and a factorisation
   none. There is no pivoting: a zero or non-finite pivot is reported through PCSetFailedReason. */
#pragma once
#include "base/compat.h"

#define EYM_PCBAND "band"

typedef struct {
  PetscInt n;
  int      lower, upper;
  double  *rows; /* this rank's: n rows of lower + 1 + upper numbers. Those outside the matrix must be finite. */
  Mat      mat;  /* the same for PETSc */

  PetscBool is_aij; /* as it is for any preconditioner but "band" */

  /* The rest is private. */
  KSP ksp;
  PC  determinant_pc; /* factors the matrix for its determinant, if the user's preconditioner does not */
} EymBand;

/* Makes the preconditioner known to PETSc. Call it once. */
PetscErrorCode EymBandRegister(void);

/* Makes a matrix with n >= lower, upper rows on this rank, and makes the direct solve the default of `ksp`, which must
   have its options prefix already. If the user names another -pc_type, band->mat is an ordinary AIJ matrix, and the
   default is tight GMRES. The matrix starts as the identity. */
PetscErrorCode EymBandCreate(KSP ksp, PetscInt n, int lower, int upper, EymBand **band);
PetscErrorCode EymBandDestroy(EymBand **band);

/* Row i's entry on the diagonal; the others lie beside it. */
static inline double *EymBandDiagonal(const EymBand *band, ptrdiff_t i)
{
  return band->rows + i * (band->lower + 1 + band->upper) + band->lower;
}

/* Call after changing the rows. */
PetscErrorCode EymBandAssemble(EymBand *band);

/* Whether the determinant is negative. The answer does not depend on the user's choice of solver. */
PetscErrorCode EymBandIsNegative(EymBand *band, PetscBool *negative);
