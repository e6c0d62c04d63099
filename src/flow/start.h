/* The boundary values and the starting state that the options name. */
#pragma once
#include "options/config.h"
#include "flow/relax.h"

/* The curve refers to `config` or `exact`. */
EymCurve EymBoundaryCurve(const EymConfig *config, const EymExact *exact);

PetscErrorCode EymInitialState(const EymConfig *config, const EymExact *exact, EymFlow *flow, Vec *W);

/* Fits a checkpoint's state to this run's grid and method. A change of method starts the count of steps anew. */
PetscErrorCode EymAdoptState(const EymConfig *config, const json_t *stored, EymFlow *flow, EymState *state,
                             PetscBool *continues);

EymNewtonStart EymChooseNewtonStart(const EymConfig *config, PetscBool continues);
