#include "exits.h"
#include "base/error.h"
#include "cli/program.h"
#include <unistd.h>

/* An exit handler and MPI_Abort get no context. */
static const EymArguments *watched;
static bool                aborts_alone;

/* LAPACK's error handler, for one, stops the process with the exit code 0. */
static void ReportExit(void)
{
  const char *before = "; the likely cause is ";

  if (!watched) return;
  (void)fflush(NULL);
  (void)fputs("eym: failed: a library, such as LAPACK, gave up and ended the program", stderr);
  for (const char *name = NULL, *value; EymNextArgument(watched, &name, &value);) {
    if (!EymIsSolverOption(name)) continue;
    (void)fprintf(stderr, "%s%s%s%s", before, name, *value ? " " : "", value);
    before = " ";
  }
  (void)fputs("\n", stderr);
  _exit(EYM_EXIT_FAILED);
}

void EymWatchExits(const EymArguments *arguments)
{
  if (arguments) (void)atexit(ReportExit);
  watched = arguments;
}

void EymAbortAlone(void)
{
  aborts_alone = true;
}

/* MPI lets a program replace its functions, and offers the originals under the prefix PMPI. PETSc calls this one after
   a crash, of which it has already told. */
int MPI_Abort(MPI_Comm comm, int code)
{
  const int exit_code = code % 256 ? code : EYM_EXIT_FAILED;

  watched = NULL;
  if (aborts_alone) _exit(exit_code);
  return PMPI_Abort(comm, exit_code);
}
