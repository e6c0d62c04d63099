#include "io/checkpoint.h"

#include <errno.h>
#include <sys/stat.h>

static const char MAGIC[8] = {'E', 'Y', 'M', 'S', 'T', 'A', 'T', 'E'};
enum { FORMAT = 1, PREAMBLE = 16, LONGEST_HEADER = 1 << 22, MOST_FIELDS = 3, CHUNK = 4096 };

/* A file, and the CRC-32 (zlib's) of what has passed through. */
typedef struct {
  FILE    *file;
  uint32_t crc, table[256];
} Stream;

static void StartStream(Stream *stream, FILE *file)
{
  stream->file = file;
  stream->crc = 0;
  for (uint32_t byte = 0; byte < 256; byte++) {
    uint32_t remainder = byte;
    for (int bit = 0; bit < 8; bit++) remainder = remainder >> 1 ^ (remainder & 1 ? 0xEDB88320 : 0);
    stream->table[byte] = remainder;
  }
}

static void Digest(Stream *stream, const unsigned char *bytes, size_t size)
{
  uint32_t crc = ~stream->crc;

  for (size_t k = 0; k < size; k++) crc = stream->table[(crc ^ bytes[k]) & 0xFF] ^ crc >> 8;
  stream->crc = ~crc;
}

static void Put(Stream *stream, const void *bytes, size_t size)
{
  Digest(stream, bytes, size);
  (void)fwrite(bytes, 1, size, stream->file); /* EymFolderEnd looks for errors */
}

static bool Get(Stream *stream, void *bytes, size_t size)
{
  if (fread(bytes, 1, size, stream->file) != size) return false;
  Digest(stream, bytes, size);
  return true;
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

PetscErrorCode EymCheckpointWrite(EymFolder *folder, json_t *options, const EymState *state, const EymHistory *history)
{
  const EymClock *clock = &state->clock;
  const double   *W;
  PetscInt        size, n, fields;
  FILE           *file;
  Stream          stream;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(state->U, &size));
  PetscCall(VecGetBlockSize(state->U, &fields));
  PetscCall(VecGetLocalSize(state->U, &n));
  PetscCall(EymFolderBegin(folder, EYM_FILE_CHECKPOINT, &file));
  StartStream(&stream, file);
  if (file) {
    json_t *header =
        json_pack("{sO sI si sb sI sf sf sf sf}", "options", options, "points", (json_int_t)(size / fields),
                  "history_rows", history->count, "steady", state->status == EYM_STEADY, "step",
                  (json_int_t)clock->step, "time", clock->time, "dt", isfinite(clock->dt) ? clock->dt : 0.,
                  "best_residual", clock->best_residual, "best_time", clock->best_time);
    if (fields > 1) json_object_set_new(header, "fields", json_integer(fields));
    if (state->carried) json_object_set(header, "carried", state->carried);
    char *text = json_dumps(header, JSON_COMPACT);
    PetscCheck(text, PETSC_COMM_SELF, PETSC_ERR_MEM, "cannot format the checkpoint's header");
    Put(&stream, MAGIC, sizeof MAGIC);
    PutInteger(&stream, FORMAT, 4);
    PutInteger(&stream, strlen(text), 4);
    Put(&stream, text, strlen(text));
    for (int k = 0; k < history->count; k++) PutReals(&stream, history->rows[k], 1, EYM_HISTORY_COLUMNS);
    free(text);
    json_decref(header);
  }
  PetscCall(VecGetArrayRead(state->U, &W));
  PetscCall(EymStreamRows(PetscObjectComm((PetscObject)state->U), (EymRows){n, 1, CopyValue, W}, PutReals, &stream));
  PetscCall(VecRestoreArrayRead(state->U, &W));
  if (file) PutInteger(&stream, stream.crc, 4);
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Checks the whole file before anything in it is believed, and leaves the stream at the header. */
static bool Verify(const char *path, Stream *stream, long sizes[2], EymMessage *why)
{
  unsigned char buffer[CHUNK];
  struct stat   status;
  char          inside[PETSC_MAX_PATH_LEN + 20];

  (void)snprintf(inside, sizeof inside, "%s/%s", path, EymFileName(EYM_FILE_CHECKPOINT));
  if (!stat(path, &status) && S_ISDIR(status.st_mode)) path = inside;
  StartStream(stream, fopen(path, "rb"));
  if (!stream->file || fstat(fileno(stream->file), &status))
    return EymFail(why, "-eym_restart: cannot open %s: %s", path, strerror(errno));
  if (!S_ISREG(status.st_mode) || !Get(stream, buffer, sizeof MAGIC) || memcmp(buffer, MAGIC, sizeof MAGIC) != 0)
    return EymFail(why, "-eym_restart: %s is not a checkpoint of eym", path);
  const uint64_t format = GetInteger(stream, 4);
  sizes[0] = (long)GetInteger(stream, 4);
  sizes[1] = (long)status.st_size - PREAMBLE - sizes[0] - 4;
  if (format != FORMAT && !feof(stream->file))
    return EymFail(why,
                   "-eym_restart: %s has format version %lu, and this eym reads version %d; it is newer or corrupted",
                   path, (unsigned long)format, FORMAT);
  if (sizes[0] > LONGEST_HEADER || sizes[1] < 0 || sizes[1] > 8L * (MOST_FIELDS + 1) * EYM_MOST_CELLS)
    return EymFail(why, "-eym_restart: %s is truncated or corrupted", path);
  for (long left = sizes[0] + sizes[1]; left > 0; left -= CHUNK) Get(stream, buffer, (size_t)PetscMin(left, CHUNK));
  const uint32_t crc = stream->crc;
  if (GetInteger(stream, 4) != crc)
    return EymFail(why, "-eym_restart: %s is truncated or corrupted: its checksum is wrong", path);
  return !fseek(stream->file, PREAMBLE, SEEK_SET) ||
         EymFail(why, "-eym_restart: cannot read %s: %s", path, strerror(errno));
}

/* `size` gets the number of unknowns. */
static bool ParseHeader(const char *text, const long sizes[2], json_t **options, PetscInt *size, EymState *state,
                        EymHistory *history)
{
  json_t    *header = json_loadb(text, (size_t)sizes[0], 0, NULL);
  EymClock  *clock = &state->clock;
  json_int_t points = 0, step = 0;
  int        steady = 0, fields = 1;
  const int  failed = json_unpack(header, "{sO sI si sb sI sF sF sF sF s?i s?O}", "options", options, "points", &points,
                                  "history_rows", &history->count, "steady", &steady, "step", &step, "time",
                                  &clock->time, "dt", &clock->dt, "best_residual", &clock->best_residual, "best_time",
                                  &clock->best_time, "fields", &fields, "carried", &state->carried);

  json_decref(header);
  if (failed || points < 2 || points > EYM_MOST_CELLS + 1 || fields < 1 || fields > MOST_FIELDS) return false;
  *size = (PetscInt)(points * fields);
  clock->step = (PetscInt)step;
  state->status = steady ? EYM_STEADY : EYM_RUNNING;
  return points <= json_integer_value(json_object_get(*options, "-da_grid_x")) && step >= 0 && step < PETSC_INT_MAX &&
         history->count >= 0 && history->count <= EYM_HISTORY_ROWS &&
         sizes[1] == 8 * (*size + (long)history->count * EYM_HISTORY_COLUMNS);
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

PetscErrorCode EymCheckpointRead(MPI_Comm comm, const char *path, json_t **options, EymState *state,
                                 EymHistory *history)
{
  EymMessage  why = {""};
  Stream      stream = {0};
  long        sizes[2] = {0}; /* of the header and of the numbers */
  bool        finite = true;
  char       *text;
  PetscInt    size = 0;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) Verify(path, &stream, sizes, &why);
  PetscCall(EymShareFailure(comm, &why));
  PetscCallMPI(MPI_Bcast(sizes, 2, MPI_LONG, 0, comm));
  PetscCall(PetscCalloc1(sizes[0] + 1, &text));
  if (rank == 0) Get(&stream, text, (size_t)sizes[0]);
  PetscCallMPI(MPI_Bcast(text, (PetscMPIInt)sizes[0], MPI_CHAR, 0, comm));
  PetscCheck(ParseHeader(text, sizes, options, &size, state, history), comm, PETSC_ERR_USER_INPUT,
             "-eym_restart: %s has a corrupted header", path);
  PetscCall(PetscFree(text));

  for (int k = 0; rank == 0 && k < history->count; k++) GetReals(&stream, history->rows[k], EYM_HISTORY_COLUMNS);
  PetscCallMPI(MPI_Bcast(history->rows, history->count * EYM_HISTORY_COLUMNS, MPI_DOUBLE, 0, comm));
  PetscCall(VecCreateMPI(comm, PETSC_DECIDE, size, &state->U));
  PetscCall(ReadVector(&stream, state->U, &finite));
  if (!finite) EymSay(&why, "-eym_restart: %s is corrupted: W is not finite", path);
  if (stream.file) (void)fclose(stream.file);
  PetscCall(EymShareFailure(comm, &why));
  PetscFunctionReturn(PETSC_SUCCESS);
}
