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

PetscErrorCode EymWriteJSONRows(EymFolder *folder, EymFile file, const char *header, const json_t *rows)
{
  FILE *stream;

  PetscFunctionBeginUser;
  PetscCall(EymFolderBegin(folder, file, &stream));
  if (stream) (void)fprintf(stream, "%s\n", header);
  for (size_t i = 0; stream && i < json_array_size(rows); i++) {
    const json_t *row = json_array_get(rows, i);

    for (size_t k = 0; k < json_array_size(row); k++)
      PrintNumber(stream, json_number_value(json_array_get(row, k)), k + 1 == json_array_size(row));
  }
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}
