#include "io/cases.h"
#include "io/fields.h"

enum { MOST_BYTES = 1 << 24 }; /* in a table of cases */

/* The header must be among so many lines that are not empty. */
enum { HEADER_LINES = 1000 };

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
  const char *path;
  char       *rest; /* of the text */
  long        number;
  const char *written;                   /* the line in hand, */
  char        plain[EYM_TABLE_LINE + 2]; /* and the same once it is cleaned */
  bool        is_comment;
  EymFieldRow row, written_row;
} Reader;

/* Goes to the next line that has more than separators. `written` is NULL at the end. */
static PetscErrorCode NextLine(MPI_Comm comm, Reader *reader)
{
  EymMessage why;

  PetscFunctionBeginUser;
  for (reader->written = NULL; *reader->rest && !reader->written;) {
    const char  *line = reader->rest;
    const size_t length = strcspn(line, "\n");

    reader->rest += length + (line[length] != '\0');
    reader->number++;
    const size_t copied = PetscMin(length, sizeof reader->plain - 1);
    memcpy(reader->plain, line, copied);
    reader->plain[copied] = '\0';
    EymRequire(comm, EymCleanLine(reader->path, reader->number, reader->plain, &reader->is_comment, &why), "%s",
               why.text);
    if (reader->plain[strspn(reader->plain, " \t;,|\"")]) reader->written = line;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  long line;
  char separator;
  int  names, skipped; /* pandas and R leave a first column of row labels unnamed */
  enum { NO_HEADER, SOME_NAMES, WHOLE_COMMENT, WHOLE } kind;
} Header;

static Header AsHeader(Reader *reader, char separator, bool (*is_name)(const char *))
{
  EymFieldRow *row = &reader->row;

  EymSplitFields(reader->plain, separator, row);
  Header header = {reader->number, separator, .skipped = row->count > 1 && !*row->fields[0]};
  for (int c = header.skipped; c < row->count; c++) header.names += is_name(row->fields[c]);
  if (header.names && header.names == row->count - header.skipped)
    header.kind = reader->is_comment ? WHOLE_COMMENT : WHOLE;
  else if (header.names && !reader->is_comment) header.kind = SOME_NAMES;
  return header;
}

/* A line with a mistyped name goes before a comment that names no more options than it does. */
static bool IsBetter(Header new, Header old)
{
  if (new.kind == NO_HEADER || old.kind == WHOLE) return false;
  if (new.kind == WHOLE || old.kind == NO_HEADER) return true;
  if (new.kind == old.kind) return new.kind == WHOLE_COMMENT ? new.line > old.line : new.names > old.names;
  return new.kind == SOME_NAMES ? new.names >= old.names : new.names > old.names;
}

static PetscErrorCode FindHeader(MPI_Comm comm, Reader *reader, bool (*is_name)(const char *), Header *best)
{
  PetscFunctionBeginUser;
  *best = (Header){0};
  for (int k = 0; k < HEADER_LINES && best->kind != WHOLE; k++) {
    PetscCall(NextLine(comm, reader));
    for (const char *separator = EYM_SEPARATORS; reader->written && *separator; separator++) {
      const Header header = AsHeader(reader, *separator, is_name);
      if (IsBetter(header, *best)) *best = header;
    }
  }
  EymRequire(comm, best->names,
             "%s:1: the table needs a header that names options, such as 'eym_pulse_radius,eym_pulse_width'",
             reader->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The line as it is written splits alike, unless a word processor has changed its quotation marks or its blanks. */
static const EymFieldRow *SplitAsWritten(Reader *reader, char separator)
{
  char *line = strndup(reader->written, strcspn(reader->written, "\n")), *comment = line ? EymFindComment(line) : NULL;

  if (comment) *comment = '\0';
  EymSplitFields(line ? line : "", separator, &reader->written_row);
  const bool is_alike =
      line && reader->written_row.count == reader->row.count && !strstr(line, "\u201C") && !strstr(line, "\u201E");
  free(line);
  return is_alike ? &reader->written_row : &reader->row;
}

static PetscErrorCode AddRow(Reader *reader, int skipped, EymCaseTable *table)
{
  const EymFieldRow *plain = &reader->row, *written = SplitAsWritten(reader, table->separator);
  EymCaseField      *fields = table->fields + (size_t)table->rows * table->columns;

  PetscFunctionBeginUser;
  table->lines[table->rows++] = reader->number;
  for (int c = 0, at = skipped; c < table->columns; c++, at++) {
    const bool is_empty = at >= plain->count || !strcmp(plain->fields[at], "NA");

    PetscCall(PetscStrallocpy(is_empty ? "" : plain->fields[at], &fields[c].plain));
    PetscCall(PetscStrallocpy(is_empty ? "" : written->fields[at], &fields[c].written));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* R's write.table gives each row a name, and the header none for it. The name is quoted, or else it is the row's
 * number. */
static bool HasRowName(const Reader *reader, const EymCaseTable *table)
{
  const bool is_quoted = reader->plain[strspn(reader->plain, " \t")] == '"';
  char       number[16];

  (void)snprintf(number, sizeof number, "%d", table->rows);
  return reader->row.count == table->columns + 1 &&
         (is_quoted || (table->separator != ',' && !strcmp(reader->row.fields[0], number)));
}

static PetscErrorCode ReadRows(MPI_Comm comm, Reader *reader, Header header, int most_cases, EymCaseTable *table)
{
  const EymFieldRow *row = &reader->row;
  bool               has_names = false;

  PetscFunctionBeginUser;
  while (reader->number < header.line) PetscCall(NextLine(comm, reader));
  EymSplitFields(reader->plain, header.separator, &reader->row);
  EymRequire(comm, row->count < EYM_MOST_COLUMNS, "%s:%ld: the limit is %d columns", reader->path, header.line,
             EYM_MOST_COLUMNS - 1);
  *table = (EymCaseTable){.columns = row->count - header.skipped, .separator = header.separator};
  PetscCall(PetscCalloc2((size_t)(most_cases + 1) * table->columns, &table->fields, most_cases + 1, &table->lines));
  PetscCall(AddRow(reader, header.skipped, table));
  for (;;) {
    PetscCall(NextLine(comm, reader));
    if (!reader->written) break;
    if (reader->is_comment) continue;
    EymRequire(comm, table->rows <= most_cases, "%s:%ld: the limit is %d cases", reader->path, reader->number,
               most_cases);
    EymSplitFields(reader->plain, header.separator, &reader->row);
    if (table->rows == 1) has_names = !header.skipped && HasRowName(reader, table);

    const int skipped = header.skipped || (has_names && HasRowName(reader, table)),
              expected = table->columns + (header.skipped || has_names);
    EymRequire(comm, row->count <= table->columns + skipped && row->written >= expected,
               "%s:%ld: %d columns where %d were expected", reader->path, reader->number,
               PetscMin(row->written, PetscMax(row->count, table->columns - 1)), expected);
    PetscCall(AddRow(reader, header.skipped || has_names, table));
  }
  EymRequire(comm, table->rows > 1, "%s:%ld: the table has no case below its header", reader->path, header.line);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymReadCaseTable(MPI_Comm comm, const char *path, bool (*is_name)(const char *), int most_cases,
                                EymCaseTable *table)
{
  Reader *reader;
  Header  header;
  char   *text;

  PetscFunctionBeginUser;
  PetscCall(ShareText(comm, path, &text));
  PetscCall(PetscNew(&reader));
  reader->path = path;
  reader->rest = text;
  PetscCall(FindHeader(comm, reader, is_name, &header));
  reader->rest = text;
  reader->number = 0;
  PetscCall(ReadRows(comm, reader, header, most_cases, table));
  PetscCall(PetscFree(reader));
  PetscCall(PetscFree(text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCaseTableDestroy(EymCaseTable *table)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < table->rows * table->columns; k++) {
    PetscCall(PetscFree(table->fields[k].plain));
    PetscCall(PetscFree(table->fields[k].written));
  }
  PetscCall(PetscFree2(table->fields, table->lines));
  PetscFunctionReturn(PETSC_SUCCESS);
}
