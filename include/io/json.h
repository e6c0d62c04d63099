/* JSON beyond what jansson offers. */
#pragma once
#include "base/settings.h"
#include "io/folder.h"
#include <jansson.h>

/* A string from bytes in any encoding, such as a file name. */
json_t *EymJSONText(const char *bytes);

/* Writes rank 0's value, but does not commit the file. */
PetscErrorCode EymWriteJSON(EymFolder *folder, EymFile file, const json_t *value);

/* Settings from an object whose keys lack the `prefix`, and whose values are texts, numbers, lists of these, or true.
 */
PetscErrorCode EymSettingsFromJSON(const json_t *object, const char *prefix, EymSettings *settings);

/* What is in one of a folder's files, read by this rank; NULL if that is missing or broken. */
json_t *EymLoadJSON(const char *folder, EymFile file);

/* Gives all ranks a copy of rank 0's object, which may be NULL. */
PetscErrorCode EymShareJSON(MPI_Comm comm, json_t **object);

/* Adds the members of the other ranks' objects to rank 0's. */
PetscErrorCode EymGatherJSON(MPI_Comm comm, json_t *object);
