/* -eym_sweep and -eym_sweep_table: one study for each case. Each rank takes the next case when it is free, and solves
   it alone. */
#pragma once
#include "run/run.h"

/* Does nothing unless the options ask for a sweep, or restart from the folder of one. Bad input is raised before any
   work. A case that fails is a row that says so. */
PetscErrorCode EymRunSweep(MPI_Comm comm, const EymSettings *settings, EymInterrupt *interrupt, bool *is_sweep,
                           bool *any_failed);
