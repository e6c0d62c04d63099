/* The first even mode of a static solution as a push, with a largest value of 1. */
#pragma once
#include "evolve/data.h"

/* It is at rest. The soliton has about this size. */
PetscErrorCode EymSolitonMode(MPI_Comm comm, const EymBackground *background, double size, EymRadialField *mode);

/* A mode at rest would be singular at the horizon. So this one is already growing, on the black hole's first slice. A
   black hole without a growing mode is refused. */
PetscErrorCode EymBlackHoleMode(MPI_Comm comm, const EymBackground *background, EymRadialField *mode);
