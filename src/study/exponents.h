/* The critical exponents, from evolutions just below the threshold. */
#pragma once
#include "base/optional.h"
#include <jansson.h>

/* The columns of a search's rows. */
enum { TRIAL_AMPLITUDE, TRIAL_COLLAPSED, TRIAL_B_MAX, TRIAL_TIME, TRIAL_MIN_A, TRIAL_RESOLVED, TRIAL_COLUMNS };

/* max |b| grows like (threshold - amplitude)^-gamma. This fits the rows from `first` on. */
EymOptional EymFitGamma(const json_t *trials, size_t first, double threshold);

/* The extrema of b alternate in sign, and every second one is e^Delta times as large. `echoes` has rows of t and b. */
EymOptional EymFitDelta(const json_t *echoes);
