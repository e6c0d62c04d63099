/* The root of a function of one variable, from a bracket. */
#pragma once
#include "base/compat.h"

/* Negative below the root and positive above it; infinite where only the side is known. */
typedef PetscErrorCode EymRootFunction(void *context, double parameter, double *value);

typedef struct {
  bool   found;
  double parameter, mismatch; /* of the function's last call */
  double slope, scale;
} EymRoot;

/* Needs no values at `low` and `high`. The function's errors are in proportion to `scale`. If root->slope is positive,
 * the first step uses it. */
PetscErrorCode EymFindRoot(EymRootFunction *function, void *context, double low, double high, double scale,
                           EymRoot *root);
