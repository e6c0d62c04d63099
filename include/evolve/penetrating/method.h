/* -eym_slicing penetrating: evolution on slices that cross horizons and reach infinity, with or without Lambda. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_PENETRATING_EVOLUTION;

/* Gives a result the spectra of the static solution that it has become, and a note on them: with Lambda a black hole at
 * rest, and in a theory its remnant. That also gets the bounds of its numbers. */
PetscErrorCode EymJudgeHair(EymResult *result);
