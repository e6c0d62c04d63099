/* JSON beyond what jansson offers. */
#pragma once
#include "io/folder.h"
#include <jansson.h>

/* A string from bytes in any encoding, such as a file name. */
json_t *EymJSONText(const char *bytes);

/* Writes rank 0's value, but does not commit the file. */
PetscErrorCode EymWriteJSON(EymFolder *folder, EymFile file, const json_t *value);
