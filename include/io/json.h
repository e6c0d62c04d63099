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
