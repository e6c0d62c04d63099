/* A grid that suits the data, and the data on it. */
#pragma once
#include "slice.h"

PetscErrorCode EymSlicePropose(const EymCase *input, const EymData *data, double core_fraction, EymGridPlan *grid);
EymSliceMap    EymSliceMapFor(const EymData *data, EymGridPlan grid);
PetscErrorCode EymSliceSample(const EymData *data, EymSlice *slice, Vec U);

/* The radius within which the data are not static. */
double EymMovingRadius(const EymData *data);
double EymSliceDuration(const EymCase *input, double rmax);
