#include "io/samples.h"
#include "base/error.h"
#include "io/checkpoint.h"
#include <sys/stat.h>

static PetscErrorCode ShareColumn(MPI_Comm comm, ptrdiff_t n, double **column)
{
  PetscFunctionBeginUser;
  if (!*column) *column = malloc(n * sizeof **column);
  PetscCheck(*column, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for the table");
  PetscCallMPI(MPI_Bcast(*column, (int)n, MPI_DOUBLE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymReadTable(MPI_Comm comm, const char *path, EymTableFrame frame, EymTable *table)
{
  EymMessage  cause = {""}, why = {""};
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  *table = (EymTable){0};
  if (rank == 0) {
    char *text = EymReadText(path, EYM_TABLE_BYTES, &cause);
    if (!text || !EymParseTable(path, text, frame, table, &cause))
      EymSay(&why, "%s: %s", frame.is_shape ? "-eym_pulse_shape" : "-eym_initial", cause.text);
    free(text);
  }
  PetscCall(EymShareFailure(comm, &why));

  /* The other ranks learn from rank 0's pointers which columns there are. */
  EymTable first = *table;
  PetscCallMPI(MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, comm));
  if (rank > 0) {
    *table = first;
    table->samples.x = table->samples.W = NULL;
    for (int k = 0; k < EYM_TABLE_COLUMNS; k++) table->values[k] = table->rounding[k] = NULL;
  }
  for (int k = 0; k < EYM_TABLE_COLUMNS; k++) {
    if (first.values[k]) PetscCall(ShareColumn(comm, table->samples.n, &table->values[k]));
    if (first.values[k]) PetscCall(ShareColumn(comm, table->samples.n, &table->rounding[k]));
  }
  PetscCall(ShareColumn(comm, table->samples.n, &table->samples.x));
  PetscCall(ShareColumn(comm, table->samples.n, &table->samples.W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymShareChecksum(MPI_Comm comm, const char *path, double *checksum)
{
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  *checksum = rank == 0 && path ? EymFileChecksum(path) : 0;
  PetscCallMPI(MPI_Bcast(checksum, 1, MPI_DOUBLE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymShapeHasCharge(MPI_Comm comm, const char *path, bool *has_charge)
{
  EymMessage  unused;
  EymTable    table = {0};
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  char      *text = rank == 0 ? EymReadText(path, EYM_TABLE_BYTES, &unused) : NULL;
  const bool is_read =
      text && EymParseTable(path, text, (EymTableFrame){-1, 1, .in_time = true, .is_shape = true}, &table, &unused);

  *has_charge = false;
  for (ptrdiff_t i = 0; is_read && table.values[EYM_TABLE_Q] && i < table.samples.n; i++)
    *has_charge |= table.values[EYM_TABLE_Q][i] != 0;
  EymTableFree(&table);
  free(text);
  PetscCallMPI(MPI_Bcast(has_charge, 1, MPI_C_BOOL, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymIsPlainFile(MPI_Comm comm, const char *path, bool *is_plain)
{
  const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  char        functions[2 * PETSC_MAX_PATH_LEN];
  struct stat status;

  PetscFunctionBeginUser;
  (void)snprintf(functions, sizeof functions, "%.*s%s", (int)(name - path), path, EymFileName(EYM_FILE_FUNCTIONS));
  const bool is_own = !strcmp(name, EymFileName(EYM_FILE_PROFILE)) || !strcmp(name, EymFileName(EYM_FILE_FUNCTIONS));
  *is_plain = !stat(path, &status) && !S_ISDIR(status.st_mode) && (!is_own || stat(functions, &status));
  PetscCallMPI(MPI_Bcast(is_plain, 1, MPI_C_BOOL, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
