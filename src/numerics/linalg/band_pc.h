/* What the band matrix and its preconditioner know of each other. */
#pragma once
#include "numerics/linalg/band.h"

/* Under this name the matrix carries its EymBand, in a PetscContainer. */
#define EYM_BAND_KEY "EymBand"

/* Of a preconditioner of type "band" that is set up. */
PetscErrorCode EymBandPCIsNegative(PC pc, PetscBool *negative);
