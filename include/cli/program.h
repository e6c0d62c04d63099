/* The process: how MPI and SLEPc start and end, signals, and how any error becomes one message and an exit code. */
#pragma once
#include "options/arguments.h"
#include "base/compat.h"
#include <signal.h>

#define EYM_VERSION "1.0.0"

enum { EYM_EXIT_SUCCESS, EYM_EXIT_BAD_INPUT, EYM_EXIT_FAILED };

typedef struct {
  char petsc[32], slepc[32], mpi[96];
} EymVersions;

typedef PetscErrorCode EymMain(const volatile sig_atomic_t *interrupt, int *exit_code);

/* Runs `body` between SlepcInitialize and SlepcFinalize, and returns the exit code. SIGTERM, SIGINT and SIGUSR1 set
 * *interrupt. */
int EymRunProgram(int argc, char **argv, const char *help, EymMain *body);

EymVersions EymGetVersions(void);

/* For work that only rank 0 does: if it has written `why`, all ranks raise that as bad input. */
PetscErrorCode EymShareFailure(MPI_Comm comm, EymMessage *why);
