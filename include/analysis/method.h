/* -eym_method shoot: the exact solution, sampled on the grid. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_SHOOTING;
