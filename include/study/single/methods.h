/* The methods. Each lives in a folder of its own, and has a row in methods.c. */
#pragma once
#include "evolve/evolution.h"

const EymMethod *EymMethodFor(const EymCase *input);

/* Whether the case is an evolution on such slices. EymCrossHorizons puts an evolution on them. */
bool EymCrossesHorizons(const EymCase *input);
void EymCrossHorizons(EymCase *input);

/* Makes eym's preconditioner, integrator and log events known to PETSc. Call it once. */
PetscErrorCode EymRegisterAll(void);
