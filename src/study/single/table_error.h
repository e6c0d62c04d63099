/* What the spacing and the digits of a table cost an evolution. No grid can mend that, so it is measured apart. */
#pragma once
#include "study/single/single.h"

/* Repeats the coarse run with the table moved either way by its own error, and widens the fine one's bounds by the
 * change. */
PetscErrorCode EymAddTableError(const EymCase *input, const EymProblem *problem, EymContext context,
                                const EymResult *coarse, EymResult *fine);

/* For a run without such bounds: prints no digit that the table leaves open, and warns if it leaves much. */
PetscErrorCode EymWarnOfUncertainty(const EymData *data, EymResult *result);
