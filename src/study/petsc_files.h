/* The files that PETSc's viewers, monitors and trajectories write. */
#pragma once
#include "base/settings.h"

/* Moves each of them into `folder`, or if that is NULL puts `name` before its extension. */
PetscErrorCode EymSeparatePetscFiles(EymSettings *settings, const char *folder, const char *name);

/* Removes the options that would print or write anything. */
PetscErrorCode EymSilence(EymSettings *settings);
