/* Whether two runs of one evolution tell the same story. */
#pragma once
#include "run/result.h"

/* The same fate, at the same pace. A solution that an error of the grid drives from an unstable state may well reach
   the same fate on both grids, but it leaves later on the finer one. */
bool EymSameTiming(const EymResult *fine, const EymResult *coarse);

/* The first half of that alone: they end alike, and in the same vacuum. */
bool EymSameFate(const EymResult *one, const EymResult *other);
