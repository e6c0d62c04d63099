/* -eym_front fitted: the paper's solution on a grid that ends at its jump. It uses nothing from shooting, unless asked
 * to. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_FITTED_MARCH, EYM_FITTED_NEWTON;
