/* -eym_slicing penetrating: evolution on slices that cross horizons and reach infinity, with or without Lambda. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_PENETRATING_EVOLUTION;
