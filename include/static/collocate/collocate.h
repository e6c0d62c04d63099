/* Backgrounds by collocation: those of any theory, and as a second route those that can be shot. */
#pragma once
#include "base/state.h"
#include "theory/background.h"

/* From a guess of the same solution. *background is NULL if that leads to none. */
PetscErrorCode EymCollocateFrom(const EymBackground *guess, EymBackground **background);

/* As EymSeekBackground, for any but the pure theory. */
PetscErrorCode EymSeekByCollocation(MPI_Comm comm, EymSolution solution, EymInterrupt *interrupt,
                                    EymBackground **background, EymAbsence *absence);
