/* The root of a function of one variable, from a bracket. */
#pragma once
#include "base/compat.h"

/* Negative below the root and positive above it; infinite where only the side is known. */
typedef PetscErrorCode EymRootFunction(void *context, double parameter, double *value);

/* Needs no values at `low` and `high`. If a root is found, the function's last call was at the root. */
PetscErrorCode EymFindRoot(EymRootFunction *function, void *context, double low, double high, double *root,
                           PetscBool *found);
