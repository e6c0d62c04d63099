#include "numerics/grid/grid.h"
#include "migrations.h"
#include <errno.h>
#include <sys/stat.h>
#include <zlib.h>

static const char MAGIC[8] = {'E', 'Y', 'M', 'S', 'T', 'A', 'T', 'E'};
enum { PREAMBLE = 16 };            /* bytes before the header */
enum { LONGEST_HEADER = 1 << 22 }; /* in bytes */
enum { MOST_FIELDS = 8 };          /* at a point */
enum { CHUNK = 4096 };             /* bytes that are read at a time */

/* A state without records is still written in format 1, which earlier releases can read. */
enum { NEWEST_FORMAT = 4 };
const char *const EYM_RECORD_NAMES[EYM_RECORDS] = {"tally", "snapshots", "echoes", "signal", "trials", "inputs"};

/* A file, and the CRC-32 of what has passed through. */
typedef struct {
  FILE *file;
  uLong crc;
} Stream;

static void Put(Stream *stream, const void *bytes, size_t size)
{
  stream->crc = crc32_z(stream->crc, bytes, size);
  (void)fwrite(bytes, 1, size, stream->file); /* EymFolderEnd looks for errors */
}

/* Gives the number of bytes that it could read. */
static size_t Get(Stream *stream, void *bytes, size_t size)
{
  size = fread(bytes, 1, size, stream->file);
  stream->crc = crc32_z(stream->crc, bytes, size);
  return size;
}

double EymFileChecksum(const char *path)
{
  Stream        stream = {fopen(path, "rb"), 0};
  unsigned char buffer[CHUNK];

  if (!stream.file) return 0;
  while (Get(&stream, buffer, CHUNK) == CHUNK) continue;
  (void)fclose(stream.file);
  return (double)stream.crc;
}

/* Numbers are little-endian. */
static void PutInteger(Stream *stream, uint64_t value, size_t size)
{
  unsigned char bytes[8];

  for (size_t k = 0; k < size; k++) bytes[k] = (unsigned char)(value >> 8 * k);
  Put(stream, bytes, size);
}

static uint64_t GetInteger(Stream *stream, size_t size)
{
  unsigned char bytes[8] = {0};
  uint64_t      value = 0;

  Get(stream, bytes, size); /* the file's size is checked, and the checksum catches the rest */
  while (size--) value = value << 8 | bytes[size];
  return value;
}

typedef union {
  double   real;
  uint64_t bits;
} Bits;

static void PutReals(void *stream, const double *values, int rows, int columns)
{
  for (int k = 0; k < rows * columns; k++) PutInteger(stream, (Bits){.real = values[k]}.bits, 8);
}

static bool GetReals(Stream *stream, double *values, PetscInt count)
{
  bool finite = true;

  for (PetscInt k = 0; k < count; k++) {
    values[k] = (Bits){.bits = GetInteger(stream, 8)}.real;
    finite = finite && isfinite(values[k]);
  }
  return finite;
}

static void CopyValue(const void *source, PetscInt row, double *values)
{
  *values = ((const double *)source)[row];
}

static PetscErrorCode PutAllButVector(Stream *stream, json_t *options, EymChosen chosen, const EymState *state,
                                      const EymHistory *history, PetscInt points, PetscInt fields)
{
  const EymClock *clock = &state->clock;
  json_t         *shapes = json_object(), *columns = json_object(), *carried = json_object();
  json_t         *header = json_pack("{sO sI si sb sI sf sf sf sf}", "options", options, "points", (json_int_t)points,
                                     "history_rows", history->count, "steady", state->status == EYM_STEADY, "step",
                                     (json_int_t)clock->step, "time", clock->time, "dt", isfinite(clock->dt) ? clock->dt : 0.,
                                     "best_residual", clock->best_residual, "best_time", clock->best_time);

  PetscFunctionBeginUser;
  if (state->fields[0]) json_object_set_new(columns, "fields", json_string(state->fields));
  for (int k = 0; k < EYM_RECORDS; k++) {
    const EymRecord *record = &state->records[k];

    if (!record->rows) continue;
    json_object_set_new(shapes, EYM_RECORD_NAMES[k], json_pack("[ii]", record->rows, record->columns));
    json_object_set_new(columns, EYM_RECORD_NAMES[k], json_string(record->names));
  }
  const bool has_records = json_object_size(shapes) || !points;
  if (fields > 1) json_object_set_new(header, "fields", json_integer(fields));
  if (state->quadrature_chosen) json_object_set_new(carried, "quadrature_chosen", json_true());
  if (state->varies_step) json_object_set_new(carried, "varies_step", json_true());
  if (json_object_size(carried)) json_object_set(header, "carried", carried);
  if (has_records) json_object_set(header, "records", shapes);
  if (has_records) json_object_set(header, "columns", columns);
  if (has_records)
    json_object_set_new(header, "chosen",
                        json_pack("{sb sb sb}", "cells", chosen.cells, "core", chosen.core, "rmax", chosen.rmax));

  char *text = json_dumps(header, JSON_COMPACT);
  PetscCheck(text, PETSC_COMM_SELF, PETSC_ERR_MEM, "cannot format the checkpoint's header");
  Put(stream, MAGIC, sizeof MAGIC);
  PutInteger(stream, has_records ? NEWEST_FORMAT : 1, 4);
  PutInteger(stream, strlen(text), 4);
  Put(stream, text, strlen(text));
  for (int k = 0; k < history->count; k++) PutReals(stream, history->rows[k], 1, EYM_HISTORY_COLUMNS);
  for (int k = 0; k < EYM_RECORDS; k++)
    PutReals(stream, state->records[k].values, state->records[k].rows, state->records[k].columns);
  free(text);
  json_decref(shapes);
  json_decref(columns);
  json_decref(carried);
  json_decref(header);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCheckpointWrite(EymFolder *folder, json_t *options, EymChosen chosen, const EymState *state,
                                  const EymHistory *history)
{
  const double *u;
  PetscInt      size = 0, n, fields = 1;
  Stream        stream = {0};

  PetscFunctionBeginUser;
  if (state->U) PetscCall(VecGetSize(state->U, &size));
  if (state->U) PetscCall(VecGetBlockSize(state->U, &fields));
  PetscCall(EymFolderBegin(folder, EYM_FILE_CHECKPOINT, &stream.file));
  if (stream.file) PetscCall(PutAllButVector(&stream, options, chosen, state, history, size / fields, fields));
  if (state->U) {
    PetscCall(VecGetLocalSize(state->U, &n));
    PetscCall(VecGetArrayRead(state->U, &u));
    PetscCall(EymStreamRows(PetscObjectComm((PetscObject)state->U), (EymRows){n, 1, CopyValue, u}, PutReals, &stream));
    PetscCall(VecRestoreArrayRead(state->U, &u));
  }
  if (stream.file) PutInteger(&stream, stream.crc, 4);
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  long format, header, numbers; /* the last two in bytes */
} Layout;

/* Checks the whole file before anything in it is believed, and leaves the stream at the header. */
static bool Verify(const char *path, Stream *stream, Layout *layout, EymMessage *why)
{
  unsigned char buffer[CHUNK];
  struct stat   status;
  char          inside[PETSC_MAX_PATH_LEN + 20];

  (void)snprintf(inside, sizeof inside, "%s/%s", path, EymFileName(EYM_FILE_CHECKPOINT));
  if (!stat(path, &status) && S_ISDIR(status.st_mode)) path = inside;
  stream->file = fopen(path, "rb");
  if (!stream->file || fstat(fileno(stream->file), &status))
    return EymFail(why, "-eym_restart: cannot open %s: %s", path, strerror(errno));
  if (!S_ISREG(status.st_mode) || Get(stream, buffer, sizeof MAGIC) < sizeof MAGIC ||
      memcmp(buffer, MAGIC, sizeof MAGIC) != 0)
    return EymFail(why, "-eym_restart: %s is not a checkpoint of eym", path);
  layout->format = (long)GetInteger(stream, 4);
  layout->header = (long)GetInteger(stream, 4);
  layout->numbers = (long)status.st_size - PREAMBLE - layout->header - 4;
  if ((layout->format < 1 || layout->format > NEWEST_FORMAT) && !feof(stream->file))
    return EymFail(
        why, "-eym_restart: %s has format version %ld, and this eym reads those up to %d; it is newer or corrupted",
        path, layout->format, NEWEST_FORMAT);
  if (layout->header > LONGEST_HEADER || layout->numbers < 0 ||
      layout->numbers > 8L * (MOST_FIELDS + 1) * EYM_MOST_CELLS)
    return EymFail(why, "-eym_restart: %s is truncated or corrupted", path);
  for (long left = layout->header + layout->numbers; left > 0; left -= CHUNK)
    Get(stream, buffer, (size_t)PetscMin(left, CHUNK));
  const uLong crc = stream->crc;
  if (GetInteger(stream, 4) != crc)
    return EymFail(why, "-eym_restart: %s is truncated or corrupted: its checksum is wrong", path);
  return !fseek(stream->file, PREAMBLE, SEEK_SET) ||
         EymFail(why, "-eym_restart: cannot read %s: %s", path, strerror(errno));
}

/* The names of the unknowns and of each record's columns, and who chose the grid. Older formats lack some. */
static PetscErrorCode ReadNames(const json_t *header, EymCheckpoint *checkpoint)
{
  const json_t *columns = json_object_get(header, "columns"), *chosen = json_object_get(header, "chosen");
  EymState     *state = &checkpoint->state;

  PetscFunctionBeginUser;
  checkpoint->chosen =
      (EymChosen){json_is_true(json_object_get(chosen, "cells")), json_is_true(json_object_get(chosen, "core")),
                  json_is_true(json_object_get(chosen, "rmax"))};
  PetscCall(PetscStrncpy(state->fields, json_string_value(json_object_get(columns, "fields")), sizeof state->fields));
  for (int k = 0; k < EYM_RECORDS; k++) {
    const char *names = json_string_value(json_object_get(columns, EYM_RECORD_NAMES[k]));
    if (names) PetscCall(EymRecordAddNames(&state->records[k], names));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `size` gets the number of unknowns, and `shapes` each record's rows and columns. */
static bool ParseHeader(json_t *header, Layout layout, EymCheckpoint *checkpoint, PetscInt *size, int shapes[][2])
{
  EymClock  *clock = &checkpoint->state.clock;
  json_t    *options, *records = NULL;
  json_int_t points = 0, step = 0;
  int        steady = 0, fields = 1, *history_rows = &checkpoint->history.count;

  if (json_unpack(header, "{so sI si sb sI sF sF sF sF s?i s?o}", "options", &options, "points", &points,
                  "history_rows", history_rows, "steady", &steady, "step", &step, "time", &clock->time, "dt",
                  &clock->dt, "best_residual", &clock->best_residual, "best_time", &clock->best_time, "fields", &fields,
                  "records", &records))
    return false;
  if ((layout.format > 1) != json_is_object(records) || (points < 2 && (points != 0 || !records)) ||
      points > EYM_MOST_CELLS + 1 || fields < 1 || fields > MOST_FIELDS)
    return false;
  *size = (PetscInt)(points * fields);
  clock->step = (PetscInt)step;
  checkpoint->state.status = steady ? EYM_STEADY : EYM_RUNNING;

  long numbers = *size + (long)*history_rows * EYM_HISTORY_COLUMNS;
  for (int k = 0; k < EYM_RECORDS; k++) {
    json_t *shape = json_object_get(records, EYM_RECORD_NAMES[k]);

    if (shape && (json_unpack(shape, "[ii]", &shapes[k][0], &shapes[k][1]) || shapes[k][0] < 0 || shapes[k][1] < 1 ||
                  shapes[k][1] > EYM_MOST_RECORD_COLUMNS))
      return false;
    numbers += (long)shapes[k][0] * shapes[k][1];
  }
  return points <= json_integer_value(json_object_get(options, "-da_grid_x")) && step >= 0 && step < PETSC_INT_MAX &&
         *history_rows >= 0 && *history_rows <= EYM_HISTORY_ROWS && layout.numbers == 8 * numbers;
}

static PetscErrorCode ShareRow(MPI_Comm comm, Stream *stream, int columns, double *row)
{
  PetscFunctionBeginUser;
  if (stream->file) GetReals(stream, row, columns);
  PetscCallMPI(MPI_Bcast(row, columns, MPI_DOUBLE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rank 0 reads for all, so the others need not see the file. */
static PetscErrorCode ReadVector(Stream *stream, Vec W, bool *finite)
{
  const MPI_Comm  comm = PetscObjectComm((PetscObject)W);
  const PetscInt *ranges;
  PetscMPIInt     rank, size, tag;
  double         *w, buffer[CHUNK];

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscObjectGetNewTag((PetscObject)W, &tag));
  PetscCall(VecGetOwnershipRanges(W, &ranges));
  PetscCall(VecGetArrayWrite(W, &w));
  if (rank == 0) *finite = GetReals(stream, w, ranges[1]);
  for (PetscMPIInt owner = 1; owner < size; owner++)
    for (PetscInt first = ranges[owner]; (rank == 0 || rank == owner) && first < ranges[owner + 1]; first += CHUNK) {
      const PetscMPIInt count = (PetscMPIInt)PetscMin(ranges[owner + 1] - first, CHUNK);
      if (rank == 0) {
        *finite = GetReals(stream, buffer, count) && *finite;
        PetscCallMPI(MPI_Send(buffer, count, MPI_DOUBLE, owner, tag, comm));
      } else PetscCallMPI(MPI_Recv(w + first - ranges[owner], count, MPI_DOUBLE, 0, tag, comm, MPI_STATUS_IGNORE));
    }
  PetscCall(VecRestoreArrayWrite(W, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCheckpointRead(MPI_Comm comm, const char *path, EymCheckpoint **out)
{
  EymMessage  why = {""};
  Stream      stream = {0};
  Layout      layout = {0};
  bool        finite = true;
  char       *text;
  int         shapes[EYM_RECORDS][2] = {{0}};
  double      row[EYM_MOST_RECORD_COLUMNS];
  PetscInt    size = 0;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(out));
  EymState   *state = &(*out)->state;
  EymHistory *history = &(*out)->history;

  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) Verify(path, &stream, &layout, &why);
  PetscCall(EymShareFailure(comm, &why));
  PetscCallMPI(MPI_Bcast(&layout, sizeof layout, MPI_BYTE, 0, comm));
  PetscCall(PetscCalloc1(layout.header + 1, &text));
  if (rank == 0) Get(&stream, text, (size_t)layout.header);
  PetscCallMPI(MPI_Bcast(text, (PetscMPIInt)layout.header, MPI_CHAR, 0, comm));

  json_t *header = json_loadb(text, (size_t)layout.header, 0, NULL);
  EymRequire(comm, ParseHeader(header, layout, *out, &size, shapes),
             "-eym_restart: %s has a corrupted header for its format version %ld", path, layout.format);
  PetscCall(EymSettingsFromJSON(json_object_get(header, "options"), "", &(*out)->options));
  state->quadrature_chosen = json_object_get(json_object_get(header, "carried"), "quadrature_chosen");
  state->varies_step = json_object_get(json_object_get(header, "carried"), "varies_step");
  PetscCall(PetscFree(text));

  PetscCall(ShareRow(comm, &stream, history->count * EYM_HISTORY_COLUMNS, (double *)history->rows));
  for (int k = 0; k < EYM_RECORDS; k++)
    for (int i = 0; i < shapes[k][0]; i++) {
      PetscCall(ShareRow(comm, &stream, shapes[k][1], row));
      PetscCall(EymRecordAppend(&state->records[k], shapes[k][1], row));
    }
  PetscCall(ReadNames(header, *out));
  if (layout.format < NEWEST_FORMAT) PetscCall(EymMigrateCheckpoint(layout.format, header, *out));
  json_decref(header);
  if (size) PetscCall(VecCreateMPI(comm, PETSC_DECIDE, size, &state->U));
  if (size) PetscCall(ReadVector(&stream, state->U, &finite));
  if (!finite) EymSay(&why, "-eym_restart: %s is corrupted: W is not finite", path);
  if (stream.file) (void)fclose(stream.file);
  PetscCall(EymShareFailure(comm, &why));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCheckpointDestroy(EymCheckpoint **checkpoint)
{
  PetscFunctionBeginUser;
  if (!*checkpoint) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymSettingsDestroy(&(*checkpoint)->options));
  PetscCall(EymStateDestroy(&(*checkpoint)->state));
  PetscCall(PetscFree(*checkpoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}
