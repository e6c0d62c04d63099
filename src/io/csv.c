#include "io/csv.h"

static void PrintRows(void *file, const double *values, int rows, int columns)
{
  for (int k = 0; k < rows * columns; k++)
    (void)fprintf(file, "%.17g%c", values[k] + 0 /* not -0 */, (k + 1) % columns ? ',' : '\n');
}

PetscErrorCode EymWriteTable(EymFolder *folder, EymFile file, const char *header, EymRows rows)
{
  FILE *stream;

  PetscFunctionBeginUser;
  PetscCall(EymFolderBegin(folder, file, &stream));
  if (stream) (void)fprintf(stream, "%s\n", header);
  PetscCall(EymStreamRows(EymFolderComm(folder), rows, PrintRows, stream));
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}
