/* A background as piecewise polynomials, in the form of functions.json that docs/files.md describes. */
#pragma once
#include "theory/background.h"

/* The text comes from malloc. */
PetscErrorCode EymFunctionsText(const EymBackground *background, char **text);
