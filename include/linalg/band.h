/* A band matrix whose rows are split over ranks, and a direct solver for it behind KSP.

   Each rank factors its own rows. The few unknowns beside the cuts then obey a small system that every rank solves
   (the SPIKE method), so a factorisation and a solve each cost one small all-gather, whatever the matrix's size. */
#pragma once
#include "base/compat.h"

typedef struct EymBand EymBand;

/* Makes a matrix with n >= lower, upper rows on this rank, and makes its solver the default of `ksp`, which must have
   its options prefix already. If the user names a -pc_type, `mat` is an ordinary AIJ matrix, and the default is tight
   GMRES. */
PetscErrorCode EymBandCreate(KSP ksp, PetscInt n, int lower, int upper, EymBand **band, Mat *mat);
PetscErrorCode EymBandDestroy(EymBand **band);

/* This rank's rows, laid out as in band_lu.h. Entries outside the whole matrix must be finite, and are ignored. */
double *EymBandRows(EymBand *band);

/* Call after changing the rows. */
PetscErrorCode EymBandAssemble(EymBand *band);

/* Whether the matrix last solved with has a negative determinant. With the user's -pc_type this is unknown, and false.
 */
PetscErrorCode EymBandIsNegative(const EymBand *band, PetscBool *negative);
