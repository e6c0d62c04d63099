/* The output folder. Files are written under temporary names and put in place together, so a failed write leaves
   earlier files whole. A run's first commit removes what an earlier run left, so two runs' results never mix. Only rank
   0 touches the disk. All calls are collective. */
#pragma once
#include "base/compat.h"
#include "theory/sectors.h"

typedef enum {
  EYM_FILE_CHECKPOINT,
  EYM_FILE_PROFILE,
  EYM_FILE_HISTORY,
  EYM_FILE_MODES, /* one for each EymSector */
  EYM_FILE_SNAPSHOTS = EYM_FILE_MODES + EYM_SECTORS,
  EYM_FILE_SIGNAL,
  EYM_FILE_TRIALS,
  EYM_FILE_ECHOES,
  EYM_FILE_ORBIT,
  EYM_FILE_GEOMETRY,
  EYM_FILE_INTERIOR,
  EYM_FILE_FUNCTIONS,
  EYM_FILE_BRANCH,
  EYM_FILE_SWEEP_TABLE,
  EYM_FILE_SWEEP,
  EYM_FILE_PLOT,
  EYM_FILE_SUMMARY, /* comes last and goes first, so that it vouches for the others */
  EYM_FILES
} EymFile;

const char *EymFileName(EymFile file);

typedef struct EymFolder EymFolder;

/* Creates the folder, locks it against other runs, and makes sure that it takes files. It must be closed, also after an
 * error, which removes a new folder that has stayed empty. */
PetscErrorCode EymFolderOpen(MPI_Comm comm, const char *path, EymFolder **folder);
PetscErrorCode EymFolderClose(EymFolder **folder); /* need not be collective */
MPI_Comm       EymFolderComm(const EymFolder *folder);

/* Counts the checkpoint that is in the folder as this run's, if it is the file at `path`. */
PetscErrorCode EymFolderAdoptCheckpoint(EymFolder *folder, const char *path);

/* Whether this run has put a checkpoint in place, or adopted one. */
bool EymFolderHasCheckpoint(const EymFolder *folder);

/* From now on rank 0 alone uses the folder, so calls on it are no longer collective. */
void EymFolderLeaveToFirst(EymFolder *folder);

/* Refuses a folder that some rank cannot see. */
PetscErrorCode EymFolderRequireShared(EymFolder *folder);

/* The stream is NULL except on rank 0. EymFolderEnd reports any error in between, and then discards all uncommitted
 * files. */
PetscErrorCode EymFolderBegin(EymFolder *folder, EymFile file, FILE **stream);
PetscErrorCode EymFolderEnd(EymFolder *folder);
PetscErrorCode EymFolderCommit(EymFolder *folder);

/* Passes every rank's rows to `sink` on rank 0, in order, some thousand at a time. `fill` makes one row on its own
 * rank. */
typedef struct {
  PetscInt rows;
  int      columns;
  void (*fill)(const void *source, PetscInt row, double *values);
  const void *source;
} EymRows;
typedef void   EymRowSink(void *context, const double *values, int rows, int columns);
PetscErrorCode EymStreamRows(MPI_Comm comm, EymRows rows, EymRowSink *sink, void *context);
