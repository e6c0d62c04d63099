/* The table that -eym_initial names, on every rank. */
#pragma once
#include "base/compat.h"
#include "io/table.h"

/* Rank 0 reads the file. Whatever is wrong with it is bad input. */
PetscErrorCode EymReadTable(MPI_Comm comm, const char *path, EymTableFrame frame, EymTable *table);
