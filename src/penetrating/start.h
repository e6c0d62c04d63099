/* A grid that suits the data, and the data on it. */
#pragma once
#include "evolve/data.h"
#include "slice.h"

/* Gives the case its core, its far layer and its cells, unless the user has. */
PetscErrorCode EymSliceChooseGrid(const EymData *data, EymCase *input, EymSliceMap *map);

PetscErrorCode EymSliceSample(const EymRun *run, const EymData *data, EymSlice *slice, Vec U);

/* The radius within which the data are not static. */
double EymMovingRadius(const EymData *data);
