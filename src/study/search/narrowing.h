/* Which trials to run next, so that a bracket narrows. */
#pragma once
#include "trials.h"

/* If the user has not chosen the grid, a quarter and a half of the cells find the threshold first, to these fractions
   of the range. That is about as far as they agree with the full grid, which then needs only a few trials. */
static const double EYM_COARSE_WIDTHS[TRIAL_LEVELS] = {[1] = 4e-6, [2] = 6e-5};

/* Narrows the bracket on one level of grids to this width, as far as the trials allow. */
PetscErrorCode EymNarrow(EymSearch *search, int level, double width, bool essential);
