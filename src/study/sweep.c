#include "study/sweep.h"
#include "base/version.h"
#include "options/sweep.h"
#include "rows.h"
#include "study/rehearsal.h"
#include "study/single.h"
#include <unistd.h>
#include <sys/stat.h>

enum { FORMAT = 1 };

struct EymSweep {
  MPI_Comm      comm;
  PetscMPIInt   rank, ranks;
  EymInterrupt *interrupt;
  EymSweepPlan  plan;
  json_t       *arguments; /* the options that define the sweep, as they were given */
  char          output[PETSC_MAX_PATH_LEN];
  EymFolder    *folder;
  bool          resumes;
};

/* No solver has read any yet, so the unused options are all of them. */
static PetscErrorCode ListArguments(json_t **arguments)
{
  PetscInt count;
  char   **names, **values;

  PetscFunctionBeginUser;
  *arguments = json_object();
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt k = 0; k < count; k++)
    if (strcmp(names[k], "eym_output") != 0 && strcmp(names[k], "eym_restart") != 0)
      json_object_set_new(*arguments, names[k], EymJSONText(values[k] ? values[k] : ""));
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadRecord(const EymSweep *sweep, const char *folder, json_t **record)
{
  PetscFunctionBeginUser;
  *record = sweep->rank == 0 && *folder ? EymLoadJSON(folder, EYM_FILE_SWEEP) : NULL;
  PetscCall(EymShareJSON(sweep->comm, record));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsSameFolder(const char *one, const char *other)
{
  struct stat a, b;
  return !stat(one, &a) && !stat(other, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/* A restart from a sweep's folder takes all options from there, and goes on in that folder. */
static PetscErrorCode TakeOver(EymSweep *sweep, const char *restart, json_t *record)
{
  json_t     *stored = json_object_get(record, "arguments"), *value;
  const char *name;
  char        option[256];

  PetscFunctionBeginUser;
  EymRequire(sweep->comm,
             json_integer_value(json_object_get(record, "format")) == FORMAT && json_object_get(stored, "eym_sweep"),
             "-eym_restart: %s/%s is newer than this eym, or corrupted", restart, EymFileName(EYM_FILE_SWEEP));
  json_object_foreach (sweep->arguments, name, value)
    EymRequire(sweep->comm, json_equal(value, json_object_get(stored, name)),
               "-%s conflicts with the sweep in %s, whose options a restart cannot change", name, restart);
  EymRequire(sweep->comm, !sweep->output[0] || IsSameFolder(sweep->output, restart),
             "-eym_output: a sweep goes on in its own folder, %s", restart);
  json_object_foreach (stored, name, value) {
    (void)snprintf(option, sizeof option, "-%s", name);
    PetscCall(PetscOptionsSetValue(NULL, option, json_string_length(value) ? json_string_value(value) : NULL));
  }
  json_object_update(sweep->arguments, stored);
  PetscCall(PetscStrncpy(sweep->output, restart, sizeof sweep->output));
  sweep->resumes = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSweepCreate(MPI_Comm comm, EymInterrupt *interrupt, EymSweep **out)
{
  char      restart[PETSC_MAX_PATH_LEN];
  EymSweep *sweep;
  json_t   *record;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(out));
  sweep = *out;
  *sweep = (EymSweep){.comm = comm, .interrupt = interrupt};
  PetscCallMPI(MPI_Comm_rank(comm, &sweep->rank));
  PetscCallMPI(MPI_Comm_size(comm, &sweep->ranks));
  PetscCall(ListArguments(&sweep->arguments));
  PetscCall(EymCaseCheckNames(comm, restart));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-eym_output", sweep->output, sizeof sweep->output, NULL));
  PetscCall(LoadRecord(sweep, restart, &record));
  if (record) PetscCall(TakeOver(sweep, restart, record));
  json_decref(record);
  PetscCall(EymSweepPlanFromOptions(comm, &sweep->plan));
  EymRequire(comm, !sweep->plan.count || !restart[0] || sweep->resumes,
             "-eym_restart %s: this is not the folder of a sweep", restart);
  if (!sweep->plan.count) PetscCall(EymSweepDestroy(out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSweepDestroy(EymSweep **sweep)
{
  PetscFunctionBeginUser;
  json_decref((*sweep)->arguments);
  PetscCall(PetscFree((*sweep)->plan.values));
  PetscCall(PetscFree(*sweep));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  char value[32], name[32], path[PETSC_MAX_PATH_LEN + 32];
} Case;

static Case CaseAt(const EymSweep *sweep, int index)
{
  Case at = {.value = ""};

  if (index < sweep->plan.count) EymFormatNumber(sweep->plan.values[index], at.value);
  (void)snprintf(at.name, sizeof at.name, "case_%04d", index + 1);
  (void)snprintf(at.path, sizeof at.path, "%s/%s", sweep->output, at.name);
  return at;
}

/* A study of the grid compares with the exact solution on the whole domain, unless the user names a range. */
static PetscErrorCode CreateRun(const EymSweep *sweep, const Case *at, bool restarts, EymRun **run)
{
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsSetValue(NULL, sweep->plan.option, at->value));
  if (sweep->output[0]) PetscCall(PetscOptionsSetValue(NULL, "-eym_output", at->path));
  PetscCall(restarts ? PetscOptionsSetValue(NULL, "-eym_restart", at->path)
                     : PetscOptionsClearValue(NULL, "-eym_restart"));
  PetscCall(EymRunCreate(PETSC_COMM_SELF, sweep->interrupt, run));
  (*run)->quiet = PETSC_TRUE;
  if (!strncmp(sweep->plan.option, "-da_", 4)) EymCaseCompareEverywhere(&(*run)->input);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TrySetUp(const EymSweep *sweep, int index, EymError *error)
{
  const Case at = CaseAt(sweep, index);
  EymRun    *run;

  PetscFunctionBeginUser;
  PetscCall(CreateRun(sweep, &at, false, &run));
  PetscCall(EymRehearse(run));
  EymCatch(error, run->method->set_up(run));
  PetscCall(EymRunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each case's options must be good. What only a method can object to is bad input if it strikes both the first case and
   the last; otherwise it fails the cases that it strikes. */
static PetscErrorCode Check(const EymSweep *sweep)
{
  EymError error = {0};

  PetscFunctionBeginUser;
  for (int k = 0; k < sweep->plan.count; k++) {
    const Case at = CaseAt(sweep, k);
    EymRun    *run = NULL;

    EymCatch(&error, CreateRun(sweep, &at, false, &run));
    EymRequire(sweep->comm, error.code != PETSC_ERR_USER_INPUT || k == 0, "-eym_sweep, at %s %s: %s",
               sweep->plan.option, at.value, error.message.text);
    PetscCall(EymRethrow(sweep->comm, &error));
    PetscCall(EymRunDestroy(&run));
  }
  PetscCall(TrySetUp(sweep, 0, &error));
  if (error.code == PETSC_ERR_USER_INPUT) PetscCall(TrySetUp(sweep, sweep->plan.count - 1, &error));
  if (!EymIsNumerical(&error)) PetscCall(EymRethrow(sweep->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteRecord(const EymSweep *sweep, const char *status, double seconds)
{
  json_t *record = json_pack("{si ss ss si ss si sf sO}", "format", FORMAT, "version", EYM_VERSION, "name",
                             sweep->plan.option + 1, "cases", sweep->plan.count, "status", status, "ranks",
                             sweep->ranks, "seconds", seconds, "arguments", sweep->arguments);

  PetscFunctionBeginUser;
  PetscCall(EymWriteJSON(sweep->folder, EYM_FILE_SWEEP, record));
  json_decref(record);
  PetscCall(EymFolderCommit(sweep->folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes an earlier run's files out of a case's folder. */
static PetscErrorCode Clear(const Case *at)
{
  EymFolder *folder;

  PetscFunctionBeginUser;
  if (access(at->path, F_OK)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymFolderOpen(PETSC_COMM_SELF, at->path, &folder));
  PetscCall(EymFolderCommit(folder));
  PetscCall(EymFolderClose(&folder));
  rmdir(at->path); /* it stays if the user keeps something there */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same options resume an unfinished sweep. Any other's cases go first, so that none is ever taken for this one's.
 */
static PetscErrorCode OpenFolder(EymSweep *sweep)
{
  json_t *record;

  PetscFunctionBeginUser;
  PetscCall(EymFolderOpen(sweep->comm, sweep->output, &sweep->folder));
  PetscCall(LoadRecord(sweep, sweep->output, &record));

  const char *status = json_string_value(json_object_get(record, "status"));
  const int   old = (int)PetscMin(json_integer_value(json_object_get(record, "cases")), EYM_MOST_CASES);
  if (status && strcmp(status, "complete") != 0 && json_equal(json_object_get(record, "arguments"), sweep->arguments))
    sweep->resumes = true;
  json_decref(record);
  for (int k = sweep->rank; !sweep->resumes && k < PetscMax(old, sweep->plan.count); k += sweep->ranks) {
    const Case at = CaseAt(sweep, k);

    PetscCall(Clear(&at));
  }
  PetscCallMPI(MPI_Barrier(sweep->comm));
  PetscCall(WriteRecord(sweep, "running", 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A summary is also written before the spectra. */
static bool IsFinished(const json_t *summary)
{
  const char *status = json_string_value(json_object_get(summary, "status")),
             *reason = json_string_value(json_object_get(summary, "reason"));

  if (!status || (reason && strstr(reason, EYM_SIGNAL_REASON))) return false;
  return strcmp(status, "steady") != 0 || json_object_get(summary, "stability") ||
         !json_object_get(json_object_get(summary, "options"), "-eym_spectrum");
}

static PetscErrorCode Solve(const EymSweep *sweep, const Case *at, EymRun **run, json_t **summary)
{
  char checkpoint[sizeof at->path + 32];

  PetscFunctionBeginUser;
  (void)snprintf(checkpoint, sizeof checkpoint, "%s/%s", at->path, EymFileName(EYM_FILE_CHECKPOINT));
  PetscCall(CreateRun(sweep, at, sweep->resumes && !access(checkpoint, F_OK), run));
  PetscCall(EymRunExecute(*run));
  PetscCall(EymResultToJSON(&(*run)->input, &(*run)->result, summary));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank speaks for itself, since the others may be deep in a case. */
static void Tell(const EymSweep *sweep, int index, const Case *at, const json_t *summary)
{
  const json_t *warnings = json_object_get(summary, "warnings");
  const char   *status = json_string_value(json_object_get(summary, "status")), *name = sweep->plan.option + 1;

  printf("case %d of %d, %s %s: %s\n", index + 1, sweep->plan.count, name, at->value, status);
  (void)fflush(stdout);
  for (size_t k = 0; k < json_array_size(warnings); k++)
    (void)fprintf(stderr, "eym: warning: %s %s: %s\n", name, at->value, json_string_value(json_array_get(warnings, k)));
  if (!strcmp(status, "failed"))
    (void)fprintf(stderr, "eym: failed: %s %s: %s\n", name, at->value,
                  json_string_value(json_object_get(summary, "reason")));
}

/* Adds the case's row under its name. */
static PetscErrorCode RunCase(const EymSweep *sweep, int index, json_t *rows)
{
  const Case at = CaseAt(sweep, index);
  json_t    *summary = sweep->resumes ? EymLoadJSON(at.path, EYM_FILE_SUMMARY) : NULL;
  EymRun    *run = NULL;
  EymError   error;

  PetscFunctionBeginUser;
  if (!IsFinished(summary) && !EymIsInterrupted(sweep->interrupt)) {
    json_decref(summary);
    EymCatch(&error, Solve(sweep, &at, &run, &summary));
    if (error.code) summary = json_pack("{ss so}", "status", "failed", "reason", EymJSONText(error.message.text));
    PetscCall(EymRunDestroy(&run));
    Tell(sweep, index, &at, summary);
  }
  if (json_is_string(json_object_get(summary, "status"))) json_object_set_new(rows, at.name, EymRowOfSummary(summary));
  json_decref(summary);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On rank 0: the rows in order, and how many have failed or are unfinished. */
static json_t *Arrange(const EymSweep *sweep, const json_t *by_name, int *failed, int *unfinished)
{
  json_t *rows = json_array();

  for (int k = 0; sweep->rank == 0 && k < sweep->plan.count; k++) {
    const Case at = CaseAt(sweep, k);
    json_t    *row = json_pack("{sf ss}", sweep->plan.option + 1, sweep->plan.values[k], "status", "stopped");

    if (json_object_update(row, json_object_get(by_name, at.name)))
      json_object_set_new(row, "reason", json_string(EYM_SIGNAL_REASON));
    else if (sweep->folder) json_object_set_new(row, "folder", json_string(at.name));
    *failed += !strcmp(json_string_value(json_object_get(row, "status")), "failed");
    *unfinished += !IsFinished(row);
    json_array_append_new(rows, row);
  }
  if (!strncmp(sweep->plan.option, "-da_", 4)) EymAddOrders(rows);
  return rows;
}

static PetscErrorCode Execute(EymSweep *sweep, PetscBool *any_failed)
{
  const double started = MPI_Wtime();
  json_t      *by_name = json_object();
  int          failed = 0, unfinished = 0;

  PetscFunctionBeginUser;
  PetscCall(Check(sweep));
  if (sweep->output[0]) PetscCall(OpenFolder(sweep));
  for (int k = sweep->rank; k < sweep->plan.count; k += sweep->ranks) PetscCall(RunCase(sweep, k, by_name));
  PetscCall(EymGatherJSON(sweep->comm, by_name));

  json_t *rows = Arrange(sweep, by_name, &failed, &unfinished);
  if (sweep->folder) {
    PetscCall(EymWriteRows(sweep->folder, rows));
    PetscCall(WriteRecord(sweep, unfinished ? "stopped" : "complete", MPI_Wtime() - started));
  }
  if (sweep->rank == 0) EymPrintRows(rows);
  PetscCall(PetscPrintf(sweep->comm, "%d cases, of which %d failed and %d are unfinished\n", sweep->plan.count, failed,
                        unfinished));
  if (sweep->folder)
    PetscCall(PetscPrintf(sweep->comm, "The files are in %s%s\n", sweep->output,
                          unfinished ? "; the same command resumes the sweep" : ""));
  json_decref(rows);
  json_decref(by_name);
  if (!sweep->resumes && !unfinished && sweep->rank == 0) PetscCall(EymReportUnusedOptions(PETSC_COMM_SELF));
  PetscCallMPI(MPI_Bcast(&failed, 1, MPI_INT, 0, sweep->comm));
  *any_failed = failed > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSweepExecute(EymSweep *sweep, PetscBool *any_failed)
{
  EymError error;

  PetscFunctionBeginUser;
  EymCatch(&error, Execute(sweep, any_failed));
  PetscCall(EymFolderClose(&sweep->folder));
  PetscCall(EymRethrow(sweep->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
