/* What the user should know of how a table was read. */
#pragma once
#include "evolve/data.h"

/* Says how the table was read, and warns if its own m or A is not that of the data. It needs their survey. */
PetscErrorCode EymWarnOfData(EymRun *run);
