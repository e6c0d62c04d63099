/* The versions of eym and of the libraries that it runs on. */
#pragma once

#define EYM_VERSION "1.5.0"

typedef struct {
  char petsc[32], slepc[32], mpi[96];
} EymVersions;

EymVersions EymGetVersions(void);
