/* -eym_threshold: the amplitude of the pulse that divides dispersal from collapse, and the critical exponents.

   Each rank evolves amplitudes of its own. The run's state, history and snapshots are those of the bracket's dispersing
   end. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_THRESHOLD_SEARCH;
