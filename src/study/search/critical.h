/* What the evolutions near a threshold tell of it. */
#pragma once
#include "narrowing.h"

/* The error of the finer of two grids is taken as this fraction of their difference, which holds for an order of 2. */
static const double EYM_GRID_FRACTION = 1. / 3;

/* Once the bracket is found: tells the threshold's type, and measures its exponents or notes why it cannot. */
PetscErrorCode EymExamineThreshold(EymSearch *search);
