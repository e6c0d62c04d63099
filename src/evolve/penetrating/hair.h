/* With Lambda, the static black hole that has an evolution's horizon radius and its W there. */
#pragma once
#include "slice.h"

/* True only if shooting finds it, and none of its modes in that sector grows. */
PetscErrorCode EymSliceIsStable(const EymCase *input, const EymSliceMeasures *measures, EymSector sector, bool *stable);
