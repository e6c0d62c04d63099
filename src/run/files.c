/* The tables that a run writes: one header line, then numbers with enough digits to read back exactly. */
#include "run/result.h"

static void PrintRows(void *file, const double *values, int rows, int columns)
{
  for (int k = 0; k < rows * columns; k++)
    (void)fprintf(file, "%.17g%c", values[k] + 0 /* not -0 */, (k + 1) % columns ? ',' : '\n');
}

typedef struct {
  const EymGrid *grid;
  int            count;
  const double **columns;
} Fields;

static void FillRow(const void *source, PetscInt row, double *values)
{
  const Fields *fields = source;

  values[0] = EymGridX(fields->grid, row);
  values[1] = exp(values[0]);
  for (int k = 0; k < fields->count; k++) values[2 + k] = fields->columns[k][row];
}

/* x, r and the fields, after the header. */
static PetscErrorCode FinishTable(EymFolder *folder, FILE *file, Fields fields)
{
  PetscFunctionBeginUser;
  PetscCall(EymStreamRows(fields.grid->comm,
                          (EymRows){(PetscInt)fields.grid->patch.n, 2 + fields.count, FillRow, &fields}, PrintRows,
                          file));
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWriteProfile(EymFolder *folder, const EymResult *result)
{
  const double *columns[] = {result->W, result->A, result->delta, result->m};
  FILE         *file;

  PetscFunctionBeginUser;
  PetscCall(EymFolderBegin(folder, EYM_FILE_PROFILE, &file));
  if (file) (void)fputs("x,r,W,A,delta,m\n", file);
  PetscCall(FinishTable(folder, file, (Fields){result->grid, PETSC_STATIC_ARRAY_LENGTH(columns), columns}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWriteHistory(EymFolder *folder, const EymHistory *history)
{
  FILE *file;

  PetscFunctionBeginUser;
  PetscCall(EymFolderBegin(folder, EYM_FILE_HISTORY, &file));
  if (file) (void)fputs(EYM_HISTORY_HEADER "\n", file);
  for (int k = 0; file && k < history->count; k++) PrintRows(file, history->rows[k], 1, EYM_HISTORY_COLUMNS);
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWriteModes(EymFolder *folder, const EymResult *result, EymSector sector)
{
  static const char *const names[EYM_SECTORS][2] = {{"re", "im"}, {"psi", NULL}, {"alpha", "beta"}};
  const EymSpectrum       *spectrum = &result->spectra[sector];
  const int                parts = names[sector][1] ? 2 : 1;
  Fields                   fields = {result->grid, parts * (int)spectrum->count, NULL};
  FILE                    *file;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(fields.count, &fields.columns));
  PetscCall(EymFolderBegin(folder, EYM_FILE_MODES + sector, &file));
  if (file) (void)fputs("x,r", file);
  for (int k = 0; k < fields.count; k++) {
    if (file) (void)fprintf(file, ",%s_%d", names[sector][k % parts], k / parts + 1);
    PetscCall(VecGetArrayRead(spectrum->modes[k / parts].parts[k % parts], &fields.columns[k]));
  }
  if (file) (void)fputs("\n", file);
  PetscCall(FinishTable(folder, file, fields));
  for (int k = 0; k < fields.count; k++)
    PetscCall(VecRestoreArrayRead(spectrum->modes[k / parts].parts[k % parts], &fields.columns[k]));
  PetscCall(PetscFree(fields.columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}
