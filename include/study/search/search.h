#pragma once
#include "study/single/single.h"

/* -eym_threshold. Each rank solves trials of its own. Rank 0 gets the result, which is that of one of the bracket's
   ends, with the threshold's numbers; the others get its status. Only rank 0 has the context's folder. */
PetscErrorCode EymSearchThreshold(const EymCase *input, EymContext context, EymResult *result);
