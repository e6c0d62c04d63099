/* W with a Higgs triplet H, whose vacuum value is alpha, and whose mass is beta times that of W. */
#pragma once
#include "theory/theory.h"

extern const EymTheory EYM_MONOPOLE;
