/* checkpoint.bin, whose layout docs/files.md gives. It does not depend on the number of ranks. */
#pragma once
#include "io/folder.h"
#include "io/history.h"

enum { EYM_MOST_CELLS = 1 << 24 };

/* Writes the file, but does not commit it. */
PetscErrorCode EymCheckpointWrite(EymFolder *folder, json_t *options, const EymState *state, const EymHistory *history);

/* `path` names the file or its folder. A damaged file is bad input. state->U is a new vector, split evenly, and
 * state->status is EYM_STEADY or EYM_RUNNING.
 */
PetscErrorCode EymCheckpointRead(MPI_Comm comm, const char *path, json_t **options, EymState *state,
                                 EymHistory *history);
