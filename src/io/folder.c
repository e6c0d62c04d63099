#include "io/folder.h"
#include "base/error.h"
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <dirent.h>

static const char *const NAMES[EYM_FILES] = {
    "checkpoint.bin",     "profile.csv",      "history.csv",       "modes_flow.csv", "modes_even.csv", "modes_odd.csv",
    "modes_ringdown.csv", "modes_scalar.csv", "modes_maxwell.csv", "snapshots.csv",  "signal.csv",     "threshold.csv",
    "echoes.csv",         "orbit.csv",        "geometry.csv",      "interior.csv",   "functions.json", "branch.csv",
    "sweep.csv",          "sweep.json",       "eym-plot.png",      "summary.json"};

/* The lock is a file of its own, because NFS only locks what is open for writing. */
static const char LOCK[] = ".eym-lock";

/* A temporary name is .NAME.HOST.PROCESS.part, so runs keep apart even where there are no locks. */
static const char TEMPORARY_END[] = ".part";

struct EymFolder {
  MPI_Comm   comm;
  char       path[PETSC_MAX_PATH_LEN], temporary[EYM_FILES][160];
  int        descriptor, lock; /* negative except on rank 0 */
  bool       written[EYM_FILES], owned, created, has_checkpoint;
  EymFile    current;
  FILE      *stream;
  EymMessage why;
};

const char *EymFileName(EymFile file)
{
  return NAMES[file];
}

static bool Fail(EymFolder *folder, const char *action, const char *name)
{
  if (folder->why.text[0]) return false;
  return EymFail(&folder->why, "-eym_output: cannot %s %s%s%s: %s", action, folder->path, *name ? "/" : "", name,
                 strerror(errno ? errno : EIO));
}

static void Discard(EymFolder *folder)
{
  for (int k = 0; k < EYM_FILES; k++) {
    unlinkat(folder->descriptor, folder->temporary[k], 0);
    folder->written[k] = false;
  }
}

static PetscErrorCode Agree(EymFolder *folder)
{
  PetscFunctionBeginUser;
  if (folder->why.text[0] && folder->descriptor >= 0) Discard(folder);
  PetscCall(EymShareFailure(folder->comm, &folder->why));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Removes what a killed run left. */
static void Tidy(const EymFolder *folder)
{
  DIR *listing = opendir(folder->path);

  for (const struct dirent *entry; listing && (entry = readdir(listing));) {
    const char *name = entry->d_name, *end = strrchr(name, '.');

    for (int k = 0; *name == '.' && !strcmp(end, TEMPORARY_END) && k < EYM_FILES; k++)
      if (!strncmp(name + 1, NAMES[k], strlen(NAMES[k]))) unlinkat(folder->descriptor, name, 0);
  }
  if (listing) closedir(listing);
}

static bool Lock(EymFolder *folder)
{
  struct stat held = {0}, named = {0};

  do { /* the run before may remove the file between our opening and locking it */
    if (folder->lock >= 0) close(folder->lock);
    folder->lock = openat(folder->descriptor, LOCK, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (folder->lock < 0) return Fail(folder, "write in", "");
    if (flock(folder->lock, LOCK_EX | LOCK_NB)) {
      if (errno != EWOULDBLOCK) return true; /* some file systems have no locks; that is no reason to refuse them */
      close(folder->lock);
      folder->lock = -1;
      return EymFail(&folder->why, "-eym_output: another run is writing to %s", folder->path);
    }
  } while (!fstat(folder->lock, &held) &&
           (fstatat(folder->descriptor, LOCK, &named, 0) || held.st_ino != named.st_ino));
  Tidy(folder);
  return true;
}

static bool MakeAndLock(EymFolder *folder)
{
  char host[65] = "";

  for (char *slash = folder->path; (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    mkdir(folder->path, 0777); /* what matters shows in the last one */
    *slash = '/';
  }
  folder->created = !mkdir(folder->path, 0777);
  if (!folder->created && errno != EEXIST) return Fail(folder, "create", "");
  const int descriptor = folder->descriptor = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return Fail(folder, "open the folder", "");
  gethostname(host, sizeof host - 1);
  for (int k = 0; k < EYM_FILES; k++)
    (void)snprintf(folder->temporary[k], sizeof *folder->temporary, ".%s.%s.%ld%s", NAMES[k], host, (long)getpid(),
                   TEMPORARY_END);
  if (!Lock(folder)) return false;
  for (int k = 0; k < EYM_FILES; k++) {
    struct stat status;
    const bool  exists = !fstatat(descriptor, NAMES[k], &status, AT_SYMLINK_NOFOLLOW);
    errno = EISDIR;
    if (exists && S_ISDIR(status.st_mode)) return Fail(folder, "write", NAMES[k]);
  }
  return true;
}

PetscErrorCode EymFolderOpen(MPI_Comm comm, const char *path, EymFolder **out)
{
  EymFolder  *folder;
  FILE       *probe;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(out));
  folder = *out;
  folder->comm = comm;
  folder->descriptor = folder->lock = -1;
  PetscCall(PetscStrncpy(folder->path, path, sizeof folder->path));
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) MakeAndLock(folder);
  PetscCall(Agree(folder));
  PetscCall(EymFolderBegin(folder, EYM_FILE_SUMMARY, &probe));
  if (probe) (void)fputs("{}\n", probe);
  if (probe && fclose(probe)) Fail(folder, "write", NAMES[EYM_FILE_SUMMARY]);
  PetscCall(Agree(folder));
  if (rank == 0) unlinkat(folder->descriptor, folder->temporary[EYM_FILE_SUMMARY], 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFolderClose(EymFolder **folder)
{
  PetscFunctionBeginUser;
  if (*folder && (*folder)->lock >= 0) {
    unlinkat((*folder)->descriptor, LOCK, 0);
    close((*folder)->lock);
  }
  if (*folder && (*folder)->descriptor >= 0) close((*folder)->descriptor);
  if (*folder && (*folder)->created) rmdir((*folder)->path);
  PetscCall(PetscFree(*folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

MPI_Comm EymFolderComm(const EymFolder *folder)
{
  return folder->comm;
}

PetscErrorCode EymFolderAdoptCheckpoint(EymFolder *folder, const char *path)
{
  struct stat named, own;
  int         same = folder->descriptor >= 0 && !stat(path, &named) &&
             !fstatat(folder->descriptor, S_ISDIR(named.st_mode) ? "." : NAMES[EYM_FILE_CHECKPOINT], &own, 0) &&
             named.st_dev == own.st_dev && named.st_ino == own.st_ino;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Bcast(&same, 1, MPI_INT, 0, folder->comm));
  folder->has_checkpoint = same;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymFolderLeaveToFirst(EymFolder *folder)
{
  folder->comm = PETSC_COMM_SELF;
}

bool EymFolderHasCheckpoint(const EymFolder *folder)
{
  return folder->has_checkpoint;
}

/* Each rank looks for a file whose name no other run has. A network file system may take a moment to show it. */
PetscErrorCode EymFolderRequireShared(EymFolder *folder)
{
  enum { TRIES = 30, MICROSECONDS = 100000 };
  char  path[sizeof folder->path + sizeof *folder->temporary + 1];
  FILE *probe;
  int   seen = 0;

  PetscFunctionBeginUser;
  PetscCall(EymFolderBegin(folder, EYM_FILE_SUMMARY, &probe));
  if (probe) (void)fclose(probe);
  PetscCallMPI(MPI_Bcast(folder->temporary[EYM_FILE_SUMMARY], sizeof *folder->temporary, MPI_CHAR, 0, folder->comm));
  (void)snprintf(path, sizeof path, "%s/%s", folder->path, folder->temporary[EYM_FILE_SUMMARY]);
  for (int k = 0; k < TRIES && !(seen = !access(path, F_OK)); k++) usleep(MICROSECONDS);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &seen, 1, MPI_INT, MPI_MIN, folder->comm));
  if (probe) unlink(path);
  EymRequire(folder->comm, seen,
             "-eym_output: not every rank sees the same folder %s, and in a sweep each writes its own cases; choose "
             "one on a shared file system",
             folder->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFolderBegin(EymFolder *folder, EymFile file, FILE **stream)
{
  PetscFunctionBeginUser;
  folder->has_checkpoint = folder->has_checkpoint || file == EYM_FILE_CHECKPOINT;
  folder->current = file;
  folder->stream = NULL;
  if (folder->descriptor >= 0) {
    const int descriptor =
        openat(folder->descriptor, folder->temporary[file], O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor < 0 || !(folder->stream = fdopen(descriptor, "wb"))) Fail(folder, "write", NAMES[file]);
  }
  PetscCall(Agree(folder));
  *stream = folder->stream;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool ReachesDisk(const EymFolder *folder, int file)
{
  const int  descriptor = openat(folder->descriptor, folder->temporary[file], O_RDONLY);
  const bool is_safe = descriptor >= 0 && (!fsync(descriptor) || errno == EINVAL);
  const int  cause = errno;

  if (descriptor >= 0) (void)close(descriptor);
  errno = cause;
  return is_safe;
}

PetscErrorCode EymFolderEnd(EymFolder *folder)
{
  FILE *stream = folder->stream;

  PetscFunctionBeginUser;
  if (stream) {
    if (fflush(stream) || ferror(stream)) Fail(folder, "write", NAMES[folder->current]);
    (void)posix_fadvise(fileno(stream), 0, 0, POSIX_FADV_DONTNEED); /* the disk may begin while the next file is made */
    if (fclose(stream)) Fail(folder, "write", NAMES[folder->current]);
    folder->written[folder->current] = true;
  }
  PetscCall(Agree(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The checkpoint is replaced in one step, so there is one at every moment. */
static bool PutInPlace(EymFolder *folder)
{
  for (int k = 0; k < EYM_FILES; k++)
    if (folder->written[k] && !ReachesDisk(folder, k)) return Fail(folder, "write", NAMES[k]);
  for (int k = EYM_FILES - 1; !folder->owned && k >= 0; k--) {
    if (k == EYM_FILE_CHECKPOINT && folder->has_checkpoint) continue;
    if (unlinkat(folder->descriptor, NAMES[k], 0) && errno != ENOENT) return Fail(folder, "replace", NAMES[k]);
  }
  folder->owned = true;
  for (int k = 0; k < EYM_FILES; k++) {
    if (folder->written[k] && renameat(folder->descriptor, folder->temporary[k], folder->descriptor, NAMES[k]))
      return Fail(folder, "replace", NAMES[k]);
    folder->written[k] = false;
  }
  fsync(folder->descriptor);
  return true;
}

PetscErrorCode EymFolderCommit(EymFolder *folder)
{
  PetscFunctionBeginUser;
  if (folder->descriptor >= 0) PutInPlace(folder);
  PetscCall(Agree(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A message shorter than CHUNK rows ends a rank's turn. Synchronous sends keep rank 0 from being flooded. */
PetscErrorCode EymStreamRows(MPI_Comm outer, EymRows rows, EymRowSink *sink, void *context)
{
  enum { CHUNK = 4096 };
  MPI_Comm    comm;
  MPI_Status  status;
  PetscMPIInt rank, size, tag, count = CHUNK;
  double     *buffer;

  PetscFunctionBeginUser;
  PetscCall(PetscCommDuplicate(outer, &comm, &tag));
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscMalloc1((size_t)CHUNK * rows.columns, &buffer));
  for (PetscInt first = 0; count == CHUNK; first += count) {
    count = (PetscMPIInt)PetscMin(rows.rows - first, CHUNK);
    for (ptrdiff_t i = 0; i < count; i++) rows.fill(rows.source, first + (PetscInt)i, buffer + i * rows.columns);
    if (rank == 0) sink(context, buffer, count, rows.columns);
    else PetscCallMPI(MPI_Ssend(buffer, count * rows.columns, MPI_DOUBLE, 0, tag, comm));
  }
  for (PetscMPIInt from = 1; rank == 0 && from < size; from += count < CHUNK) {
    PetscCallMPI(MPI_Recv(buffer, CHUNK * rows.columns, MPI_DOUBLE, from, tag, comm, &status));
    PetscCallMPI(MPI_Get_count(&status, MPI_DOUBLE, &count));
    count /= rows.columns;
    sink(context, buffer, count, rows.columns);
  }
  PetscCall(PetscFree(buffer));
  PetscCall(PetscCommDestroy(&comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
