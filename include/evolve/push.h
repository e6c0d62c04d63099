/* Whether the push, or an error, decides how an unstable static solution ends. */
#pragma once
#include "evolve/data.h"

PetscErrorCode EymWeighPush(const EymCase *input, const EymData *data, EymPush *push);

/* Warns of a push that is too weak for any grid, or that lies inside the horizon. */
PetscErrorCode EymWarnOfPush(EymRun *run);
