/* The process: how MPI and SLEPc start and end, signals, and how any error becomes one message and an exit code. */
#pragma once
#include "run/run.h"

enum { EYM_EXIT_SUCCESS, EYM_EXIT_BAD_INPUT, EYM_EXIT_FAILED };

typedef PetscErrorCode EymMain(MPI_Comm comm, EymInterrupt *interrupt, int *exit_code);

/* Runs `body` between SlepcInitialize and SlepcFinalize, and returns the exit code. SIGTERM, SIGINT and SIGUSR1 set
 *interrupt. `about` opens the help. */
int EymRunProgram(int argc, char **argv, const char *about, EymMain *body);
