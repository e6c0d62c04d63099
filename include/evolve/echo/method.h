/* The solutions at the threshold of type II: the echo as a periodic orbit, and the spiral as a steady state. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_ECHO_NEWTON;
