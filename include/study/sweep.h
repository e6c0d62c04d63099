/* -eym_sweep: one run for each value of an option. The ranks take turns at the cases, and solve each alone. */
#pragma once
#include "run/run.h"

typedef struct EymSweep EymSweep;

/* *sweep is NULL unless the options ask for one, or restart from the folder of one. */
PetscErrorCode EymSweepCreate(MPI_Comm comm, EymInterrupt *interrupt, EymSweep **sweep);
PetscErrorCode EymSweepDestroy(EymSweep **sweep);

/* Bad input is raised before anything is created. A case that fails is a row that says so. */
PetscErrorCode EymSweepExecute(EymSweep *sweep, PetscBool *any_failed);
