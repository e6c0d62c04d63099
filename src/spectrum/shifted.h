/* K - shift M of the finite elements, factored as the band matrix that it is. */
#pragma once
#include "elements.h"
#include <slepcst.h>

/* Sylvester's law: K - shift M has as many negative pivots as there are eigenvalues below the shift. */
PetscErrorCode EymCountBelow(const Elements *elements, double shift, PetscInt *count);

/* Makes the same factors the preconditioner of a spectral transformation of K and M. */
PetscErrorCode EymUseBandFactors(const Elements *elements, PC pc);
