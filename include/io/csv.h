/* The tables that a run writes: one header line, then numbers with enough digits to read back exactly. */
#pragma once
#include "io/folder.h"
#include "base/record.h"

/* Writes every rank's rows, in order, but does not commit the file. */
PetscErrorCode EymWriteTable(EymFolder *folder, EymFile file, const char *header, EymRows rows);

/* The same for rank 0's record. */
PetscErrorCode EymWriteRecord(EymFolder *folder, EymFile file, const EymRecord *record);
