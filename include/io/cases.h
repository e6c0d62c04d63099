/* The table that -eym_sweep_table names, as text. */
#pragma once
#include "base/error.h"

typedef struct {
  int    rows, columns; /* the header is the first row */
  char **fields;
  long  *lines;
} EymCaseTable;

/* The header is the first line whose fields all pass `is_name`, or else the first of which one does. Rank 0 reads the
   file, and whatever is wrong with it is bad input. */
PetscErrorCode EymReadCaseTable(MPI_Comm comm, const char *path, bool (*is_name)(const char *field),
                                EymCaseTable *table);
PetscErrorCode EymCaseTableDestroy(EymCaseTable *table);
