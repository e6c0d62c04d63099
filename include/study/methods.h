/* The methods. Each lives in a folder of its own, and has a row in methods.c. */
#pragma once
#include "run/run.h"

const EymMethod *EymMethodFor(const EymCase *input);

/* Makes eym's preconditioner, integrator and log events known to PETSc. Call it once. */
PetscErrorCode EymRegisterAll(void);
