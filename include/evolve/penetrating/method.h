/* -eym_slicing penetrating: evolution on slices that cross horizons and reach infinity, with or without Lambda. */
#pragma once
#include "run/run.h"

extern const EymMethod EYM_PENETRATING_EVOLUTION;

/* With Lambda: gives a black hole at rest the spectra of the static one that it has become, and a note on them. */
PetscErrorCode EymJudgeHair(EymResult *result);
