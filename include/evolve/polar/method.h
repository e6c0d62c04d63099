/* -eym_slicing polar: evolution on slices that have a regular centre, end at a finite radius, and never enter a
 * horizon. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_POLAR_EVOLUTION;
