#include "io/csv.h"
#include "io/digits.h"

static void PrintRows(void *file, const double *values, int rows, int columns)
{
  char buffer[1 << 16], *end = buffer;

  for (int row = 0; row < rows; row++)
    for (int column = 0; column < columns; column++) {
      end = EymWriteDigits(*values++ + 0 /* not -0 */, end);
      *end++ = column + 1 < columns ? ',' : '\n';
      if (end + EYM_LONGEST_NUMBER < buffer + sizeof buffer) continue;
      (void)fwrite(buffer, 1, end - buffer, file);
      end = buffer;
    }
  (void)fwrite(buffer, 1, end - buffer, file);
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

PetscErrorCode EymWriteRecord(EymFolder *folder, EymFile file, const EymRecord *record)
{
  FILE *stream;

  PetscFunctionBeginUser;
  PetscCall(EymFolderBegin(folder, file, &stream));
  if (stream) (void)fprintf(stream, "%s\n", record->names);
  if (stream) PrintRows(stream, record->values, record->rows, record->columns);
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}
