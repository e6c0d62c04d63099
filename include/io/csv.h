/* The tables that a run writes: one header line, then numbers with enough digits to read back exactly. */
#pragma once
#include "io/folder.h"
#include <jansson.h>

/* Writes every rank's rows, in order, but does not commit the file. */
PetscErrorCode EymWriteTable(EymFolder *folder, EymFile file, const char *header, EymRows rows);

/* The same for a JSON list of rows of numbers, which rank 0 has. */
PetscErrorCode EymWriteJSONRows(EymFolder *folder, EymFile file, const char *header, const json_t *rows);
