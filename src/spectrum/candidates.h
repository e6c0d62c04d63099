/* Values of s that may be near a quasinormal mode. */
#pragma once
#include "pencil.h"

/* Appends rows of Re s and Im s, for so many wanted modes: one of each conjugate pair, and the purely damped ones last.
 */
PetscErrorCode EymFindCandidates(const EymPencil *pencil, int wanted, EymRecord *candidates);

/* The same for a test field, from the peaks and the wells of its potential. These find short waves that the first,
   coarse pencil misplaces. */
PetscErrorCode EymGuessFromPotential(const EymPencil *pencil, int wanted, EymRecord *candidates);

/* Appends the like from a pencil with a complex ray. Massive waves need one. Without it rounding also hides strongly
   damped modes among the artefacts. */
PetscErrorCode EymFindTurnedCandidates(const EymPencil *pencil, EymRecord *candidates);

/* Appends all finite eigenvalues of a pencil with a complex ray. */
PetscErrorCode EymFindTurnedEigenvalues(const EymPencil *pencil, EymRecord *eigenvalues);
