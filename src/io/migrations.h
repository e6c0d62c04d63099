/* What earlier releases stored, brought to today's form. docs/files.md describes the formats. */
#pragma once
#include "io/checkpoint.h"

extern const char *const EYM_RECORD_NAMES[EYM_RECORDS];

enum { EYM_MOST_RECORD_COLUMNS = 1024 }; /* a header that claims more is damaged */

/* For formats 1 to 3, once all that follows the header has been read. */
PetscErrorCode EymMigrateCheckpoint(long format, const json_t *header, EymCheckpoint *checkpoint);
