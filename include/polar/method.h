/* -eym_method evolve: a soliton, a pulse or a table, left to itself in physical time. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_POLAR_EVOLUTION;

/* In a threshold search the state carries b against time under this key, as rows that hold each of its extrema. */
#define EYM_ECHOES "echoes"
