/* -eym_method march and newton, with the jump captured on a uniform grid in x. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_CAPTURED_MARCH, EYM_CAPTURED_NEWTON;
