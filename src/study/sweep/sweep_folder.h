/* A sweep, and its folder: sweep.json, the cases' folders, and what makes a sweep the same as an earlier one. */
#pragma once
#include "options/sweep.h"
#include "run/run.h"

typedef struct {
  MPI_Comm      comm;
  PetscMPIInt   rank, ranks;
  EymInterrupt *interrupt;
  EymSettings   arguments; /* the options that define the sweep, without its folder */
  EymSweepPlan  plan;
  char          output[PETSC_MAX_PATH_LEN];
  EymFolder    *folder;
  json_t       *inputs; /* the checksum of each table that it reads */
  bool          resumes;
} EymSweep;

typedef struct {
  char name[32], path[PETSC_MAX_PATH_LEN + 32];
} EymCaseFolder;

EymCaseFolder EymCaseFolderAt(const EymSweep *sweep, int index);

/* If `restart` is a sweep's folder, takes the options from there, and goes on in it. Only the limits may change. */
PetscErrorCode EymSweepTakeOver(EymSweep *sweep, const char *restart);

/* The same options resume an unfinished sweep, and higher limits also a finished one. Any other's cases go first, so
   that none is ever taken for this one's. */
PetscErrorCode EymSweepOpenFolder(EymSweep *sweep);

/* Writes sweep.json, but does not commit it. Only rank 0 has the folder. */
PetscErrorCode EymWriteSweepRecord(const EymSweep *sweep, const char *status, double seconds);
