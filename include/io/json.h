/* JSON beyond what jansson offers. */
#pragma once
#include "io/folder.h"
#include <jansson.h>

/* A string from bytes in any encoding, such as a file name. */
json_t *EymJSONText(const char *bytes);

/* Writes rank 0's value, but does not commit the file. */
PetscErrorCode EymWriteJSON(EymFolder *folder, EymFile file, const json_t *value);

/* The list of that name in an object. It is made on first use. */
json_t *EymJSONList(json_t *object, const char *name);

/* One number of a list of rows; 0 if there is none. */
double EymJSONEntry(const json_t *rows, size_t row, size_t column);

/* What is in one of a folder's files, read by this rank; NULL if that is missing or broken. */
json_t *EymLoadJSON(const char *folder, EymFile file);

/* Gives all ranks a copy of rank 0's object, which may be NULL. */
PetscErrorCode EymShareJSON(MPI_Comm comm, json_t **object);

/* Adds the members of the other ranks' objects to rank 0's. */
PetscErrorCode EymGatherJSON(MPI_Comm comm, json_t *object);
