#include "io/cases.h"
#include "io/fields.h"

enum { MOST_BYTES = 1 << 24 };

static PetscErrorCode ShareText(MPI_Comm comm, const char *path, char **text)
{
  EymMessage  cause = {""}, why = {""};
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  char *read = rank == 0 ? EymReadText(path, MOST_BYTES, &cause) : NULL;
  int   size = read ? (int)strlen(read) + 1 : 0;

  if (rank == 0 && !read) EymSay(&why, "-eym_sweep_table: %s", cause.text);
  PetscCall(EymShareFailure(comm, &why));
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, comm));
  PetscCall(PetscMalloc1(size, text));
  if (read) memcpy(*text, read, size);
  free(read);
  PetscCallMPI(MPI_Bcast(*text, size, MPI_CHAR, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  char *text;
  bool  is_comment;
} Line;

typedef struct {
  long line; /* counted from 0 */
  char separator;
  int  names, skipped; /* pandas and R leave a first column of row labels unnamed */
  bool is_whole;
} Header;

static Header FindHeader(const Line *lines, long count, bool (*is_name)(const char *), EymFieldRow *row)
{
  Header best = {0};

  for (long k = 0; k < count && !best.is_whole; k++)
    for (const char *separator = EYM_SEPARATORS; *separator; separator++) {
      EymSplitFields(lines[k].text, *separator, row);

      Header header = {k, *separator, .skipped = row->count > 1 && !*row->fields[0]};
      for (int c = header.skipped; c < row->count; c++) header.names += is_name(row->fields[c]);
      header.is_whole = header.names && header.names == row->count - header.skipped;
      if (header.is_whole ? !best.is_whole : !best.is_whole && !lines[k].is_comment && header.names > best.names)
        best = header;
    }
  return best;
}

static PetscErrorCode AddRow(const EymFieldRow *row, int skipped, long line, EymCaseTable *table)
{
  const size_t first = (size_t)table->rows++ * table->columns;

  PetscFunctionBeginUser;
  PetscCall(PetscRealloc((first + table->columns) * sizeof *table->fields, &table->fields));
  PetscCall(PetscRealloc(table->rows * sizeof *table->lines, &table->lines));
  table->lines[table->rows - 1] = line;
  for (int c = 0; c < table->columns; c++)
    PetscCall(PetscStrallocpy(c + skipped < row->count ? row->fields[c + skipped] : "", &table->fields[first + c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymReadCaseTable(MPI_Comm comm, const char *path, bool (*is_name)(const char *), EymCaseTable *table)
{
  EymMessage   why;
  EymFieldRow *row;
  Line        *lines;
  char        *text, *rest;
  long         count = 0;

  PetscFunctionBeginUser;
  *table = (EymCaseTable){0};
  PetscCall(ShareText(comm, path, &text));
  PetscCall(PetscMalloc2(strlen(text) + 1, &lines, 1, &row));
  for (rest = text; (lines[count].text = EymNextLine(&rest)); count++)
    EymRequire(comm, EymCleanLine(path, count + 1, lines[count].text, &lines[count].is_comment, &why), "%s", why.text);

  const Header header = FindHeader(lines, count, is_name, row);
  EymRequire(comm, header.names,
             "%s:1: the table needs a header that names options, such as 'eym_pulse_radius,eym_pulse_width'", path);
  for (long k = header.line; k < count; k++) {
    EymSplitFields(lines[k].text, header.separator, row);
    if (k == header.line) table->columns = row->count - header.skipped;
    else if (lines[k].is_comment || !lines[k].text[strspn(lines[k].text, " \t;,|\"")]) continue;
    EymRequire(comm, row->count <= table->columns + header.skipped && row->written >= table->columns + header.skipped,
               "%s:%ld: %d columns where %d were expected", path, k + 1,
               PetscMin(row->written, PetscMax(row->count, table->columns - 1)), table->columns + header.skipped);
    PetscCall(AddRow(row, header.skipped, k + 1, table));
  }
  EymRequire(comm, table->rows > 1, "%s:%ld: the table has no case below its header", path, header.line + 1);
  PetscCall(PetscFree2(lines, row));
  PetscCall(PetscFree(text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCaseTableDestroy(EymCaseTable *table)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < table->rows * table->columns; k++) PetscCall(PetscFree(table->fields[k]));
  PetscCall(PetscFree(table->fields));
  PetscCall(PetscFree(table->lines));
  PetscFunctionReturn(PETSC_SUCCESS);
}
