/* The first law of static solutions, as a check of a branch. */
#pragma once
#include "theory/background.h"

/* How far the change of the mass between two near neighbours of a solution misses what the law demands. It is a
   fraction of the law's terms, and of what the mass changes by in a hundredth of their `distance` along the branch. */
PetscErrorCode EymFirstLawDefect(const EymBackground *behind, const EymBackground *at, const EymBackground *ahead,
                                 double distance, double *defect);
