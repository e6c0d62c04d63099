/* One run from its options to its files, by whichever method they name. */
#pragma once
#include "run/run.h"

/* Reads the options, and the checkpoint that they may name, and looks the method up. */
PetscErrorCode EymRunCreate(MPI_Comm comm, EymInterrupt *interrupt, EymRun **run);
PetscErrorCode EymRunDestroy(EymRun **run);

/* Sets up, solves, takes the spectra and writes the files. Bad input is raised before anything is created. */
PetscErrorCode EymRunExecute(EymRun *run);

/* The parts of that, without files, for a caller that wants them one by one. */
PetscErrorCode EymRunSolve(EymRun *run);
PetscErrorCode EymRunSpectra(EymRun *run);
