/* checkpoint.bin, whose layout docs/files.md gives. It does not depend on the number of ranks. */
#pragma once
#include "numerics/grid/plan.h"
#include "io/history.h"
#include "io/json.h"

typedef struct {
  EymSettings options;
  EymChosen   chosen;
  EymState    state; /* U is split evenly, or NULL; the status is EYM_STEADY or EYM_RUNNING */
  EymHistory  history;
} EymCheckpoint;

/* Writes the file, but does not commit it. */
PetscErrorCode EymCheckpointWrite(EymFolder *folder, json_t *options, EymChosen chosen, const EymState *state,
                                  const EymHistory *history);

/* `path` names the file or its folder. A damaged file is bad input. */
PetscErrorCode EymCheckpointRead(MPI_Comm comm, const char *path, EymCheckpoint **checkpoint);
PetscErrorCode EymCheckpointDestroy(EymCheckpoint **checkpoint);

/* The CRC-32 of an input file, which tells whether it has changed; 0 if it cannot be read. */
double EymFileChecksum(const char *path);
