/* The table that an option names, on every rank. */
#pragma once
#include "base/compat.h"
#include "io/table.h"

/* Rank 0 reads the file. Whatever is wrong with it is bad input. */
PetscErrorCode EymReadTable(MPI_Comm comm, const char *path, EymTableFrame frame, EymTable *table);

/* Whether a shape's table has a column Q that is not all zeros. A table that cannot be read has none. */
PetscErrorCode EymShapeHasCharge(MPI_Comm comm, const char *path, bool *has_charge);

/* That of the file as rank 0 sees it, or 0 if the path is NULL. */
PetscErrorCode EymShareChecksum(MPI_Comm comm, const char *path, double *checksum);

/* Whether rank 0 sees a file there that is not the profile or the functions of a static solution's folder. */
PetscErrorCode EymIsPlainFile(MPI_Comm comm, const char *path, bool *is_plain);
