#pragma once
#include "evolve/polar/wave.h"

PetscErrorCode EymPolarPropose(const EymCase *input, const EymData *data, double core_fraction, EymGridPlan *grid);
PetscErrorCode EymPolarSample(const EymData *data, const EymWave *wave, Vec U);
double         EymPolarDuration(const EymCase *input, double rmax);
