/* -eym_method shoot and collocate: a background with its numbers, and sampled on the grid. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_SHOOTING, EYM_COLLOCATION;
