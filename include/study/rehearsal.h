/* A few steps of a run's method on a small standard problem, with the user's solver options but without any output. */
#pragma once
#include "run/run.h"

/* Makes PETSc list the options of the solvers that the run would use, as -help asks. */
PetscErrorCode EymListSolverOptions(const EymRun *run);

/* PETSc objects to many options only once it has to use them, which may be after a long solve. This finds out first,
   and raises the objection as bad input. It costs nothing unless the user gave solver options. */
PetscErrorCode EymRehearse(const EymRun *run);
