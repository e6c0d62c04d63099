/* The files that PETSc's monitors and viewers write, in a study of many runs. */
#pragma once
#include "base/settings.h"

/* A temporary link to a folder whose own name PETSc would take apart. It begins as zeros. */
typedef struct {
  char parent[PETSC_MAX_PATH_LEN], link[PETSC_MAX_PATH_LEN + 8];
} EymAlias;

/* Moves them into the folder, which must exist, or without one puts the name before their extensions. The alias must be
 * removed once the run has ended. */
PetscErrorCode EymSeparatePetscFiles(EymSettings *settings, const char *folder, const char *name, EymAlias *alias);
void           EymRemoveAlias(const EymAlias *alias);

/* Takes out all options that print or write. */
PetscErrorCode EymSilence(EymSettings *settings);

/* A run has several solvers, and each would empty a text file that it opens. So this empties such files once, unless an
   option that has been used already writes to them, and then has the current options database append to them. */
PetscErrorCode EymShareTextFiles(MPI_Comm comm, const EymSettings *settings);
