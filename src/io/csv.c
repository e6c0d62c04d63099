#include "io/csv.h"

static void PrintNumber(FILE *file, double value, bool is_last)
{
  (void)fprintf(file, "%.17g%c", value + 0 /* not -0 */, is_last ? '\n' : ',');
}

static void PrintRows(void *file, const double *values, int rows, int columns)
{
  for (int k = 0; k < rows * columns; k++) PrintNumber(file, values[k], (k + 1) % columns == 0);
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

PetscErrorCode EymWriteRecord(EymFolder *folder, EymFile file, const char *header, const EymRecord *record)
{
  FILE *stream;

  PetscFunctionBeginUser;
  PetscCall(EymFolderBegin(folder, file, &stream));
  if (stream) (void)fprintf(stream, "%s\n", header);
  if (stream) PrintRows(stream, record->values, record->rows, record->columns);
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}
