#pragma once
#include "evolve/data.h"
#include "wave.h"

/* Gives the case its core, its outer end and its cells, unless the user has. */
PetscErrorCode EymPolarChooseGrid(const EymData *data, EymCase *input);

PetscErrorCode EymPolarSample(const EymData *data, const EymWave *wave, Vec U);
