/* Many runs for the price of one start. The Python package uses this; it is no public interface. */
#pragma once
#include <stdbool.h>

/* Whether the command line asks for it. */
bool EymIsServer(int argc, char **argv);

/* After MPI_Init: makes a copy of this process for each request on stdin, until that ends. Only a copy returns true,
   and then has the request's command line. It must end with _exit, since MPI's threads are not copied. */
bool EymServe(int *argc, char ***argv);
