/* A first slice for Newton's method, taken where b passes through 0. */
#pragma once
#include "flow.h"

/* The guess is for this speed at the edge. */
static const double EYM_GUESSED_EDGE_SPEED = 0.8;

/* A rough guess, or else the slice of a real evolution that -eym_initial names. */
PetscErrorCode EymEchoStart(EymRun *run, EymEchoFlow *flow, EymEchoSlice *slice);
