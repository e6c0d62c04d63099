#include "io/samples.h"
#include "base/error.h"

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
    if (!text || !EymParseTable(path, text, frame, table, &cause)) EymSay(&why, "-eym_initial: %s", cause.text);
    free(text);
  }
  PetscCall(EymShareFailure(comm, &why));
  double facts[] = {(double)table->samples.n, table->W_left, table->W_right, table->flipped};
  PetscCallMPI(MPI_Bcast(facts, PETSC_STATIC_ARRAY_LENGTH(facts), MPI_DOUBLE, 0, comm));
  table->samples.n = (ptrdiff_t)facts[0];
  table->W_left = facts[1];
  table->W_right = facts[2];
  table->flipped = facts[3] != 0;
  if (frame.in_time) PetscCall(ShareColumn(comm, table->samples.n, &table->Pi));
  PetscCall(ShareColumn(comm, table->samples.n, &table->samples.x));
  PetscCall(ShareColumn(comm, table->samples.n, &table->samples.W));
  PetscFunctionReturn(PETSC_SUCCESS);
}
