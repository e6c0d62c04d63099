/* The ways in which a library can end the program behind its back. */
#pragma once
#include "options/arguments.h"

/* Until the next call, an exit from inside a library is a failure, and its message names the solver options among
   `arguments`. NULL ends the watch. */
void EymWatchExits(const EymArguments *arguments);

/* For a copy that the server has made: MPI_Abort then ends this process without MPI's help. */
void EymAbortAlone(void);
