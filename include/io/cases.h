/* The table that -eym_sweep_table names, as text. */
#pragma once
#include "base/error.h"

typedef struct {
  char *plain;   /* without a word processor's dashes and the like, and empty for R's NA */
  char *written; /* as it stands in the file, for the name of another */
} EymCaseField;

typedef struct {
  int           rows, columns; /* the header is the first row */
  char          separator;
  EymCaseField *fields;
  long         *lines;
} EymCaseTable;

/* The header is the first line whose fields all pass `is_name`, or else the last such comment, or else the first line
   of which most do. Rank 0 reads the file, and whatever is wrong with it is bad input. */
PetscErrorCode EymReadCaseTable(MPI_Comm comm, const char *path, bool (*is_name)(const char *field), int most_cases,
                                EymCaseTable *table);
PetscErrorCode EymCaseTableDestroy(EymCaseTable *table);
