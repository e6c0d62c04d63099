/* What the user's own time steps cost an evolution. All grids share them, so that is measured apart. */
#pragma once
#include "study/single/single.h"

/* Repeats the coarse run with half the steps, and widens the fine one's bounds for the change. */
PetscErrorCode EymAddStepError(const EymCase *input, const EymProblem *problem, EymContext context,
                               const EymResult *coarse, EymResult *fine);
