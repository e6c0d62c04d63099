#include "sweep_folder.h"
#include "base/version.h"
#include <sys/stat.h>
#include <unistd.h>

enum { FORMAT = 1 }; /* of sweep.json */

static const char *const LIMITS[] = {"-ts_max_time", "-ts_max_steps", NULL};

EymCaseFolder EymCaseFolderAt(const EymSweep *sweep, int index)
{
  EymCaseFolder at;

  (void)snprintf(at.name, sizeof at.name, "case_%04d", index + 1);
  (void)snprintf(at.path, sizeof at.path, "%s/%s", sweep->output, at.name);
  return at;
}

static PetscErrorCode LoadRecord(const EymSweep *sweep, const char *folder, json_t **record, EymSettings *arguments)
{
  PetscFunctionBeginUser;
  *record = sweep->rank == 0 ? EymLoadJSON(folder, EYM_FILE_SWEEP) : NULL;
  PetscCall(EymShareJSON(sweep->comm, record));
  PetscCall(EymSettingsFromJSON(json_object_get(*record, "arguments"), "-", arguments));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsSameFolder(const char *one, const char *other)
{
  struct stat a, b;
  return !stat(one, &a) && !stat(other, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/* The first of `these`, other than a limit, that `those` lack or have with another value; or NULL. */
static const char *FirstDifference(const EymSettings *these, const EymSettings *those)
{
  EymForEachSetting (setting, these) {
    const char *other = EymSettingsGet(those, setting->name);
    if (!EymContainsAny(setting->name, LIMITS) && (!other || strcmp(other, setting->value) != 0)) return setting->name;
  }
  return NULL;
}

/* 1 if a limit has risen or gone, -1 if one has fallen, and otherwise 0. */
static int LimitChange(const EymSettings *now, const EymSettings *before)
{
  int change = 0;

  for (const char *const *name = LIMITS; *name; name++) {
    const char *texts[] = {EymSettingsGet(now, *name), EymSettingsGet(before, *name)};
    const double new = texts[0] ? strtod(texts[0], NULL) : INFINITY, old = texts[1] ? strtod(texts[1], NULL) : INFINITY;

    if (new < old) return -1;
    change = change || new > old;
  }
  return change;
}

PetscErrorCode EymSweepTakeOver(EymSweep *sweep, const char *restart)
{
  EymSettings stored = {0};
  json_t     *record;

  PetscFunctionBeginUser;
  PetscCall(LoadRecord(sweep, restart, &record, &stored));
  if (!record) PetscFunctionReturn(PETSC_SUCCESS);
  EymRequire(sweep->comm,
             json_integer_value(json_object_get(record, "format")) == FORMAT &&
                 (EymSettingsGet(&stored, EymNameOf(EYM_OPT_SWEEP)) ||
                  EymSettingsGet(&stored, EymNameOf(EYM_OPT_SWEEP_TABLE))),
             "-eym_restart: %s/%s is newer than this eym, or corrupted", restart, EymFileName(EYM_FILE_SWEEP));
  json_decref(record);

  const char *conflict = FirstDifference(&sweep->arguments, &stored);
  EymRequire(sweep->comm, !conflict,
             "%s conflicts with the sweep in %s, whose options a restart cannot change, but for -ts_max_time and "
             "-ts_max_steps",
             conflict, restart);
  EymRequire(sweep->comm, !sweep->output[0] || IsSameFolder(sweep->output, restart),
             "-eym_output: a sweep goes on in its own folder, %s", restart);
  PetscCall(EymSettingsMerge(&stored, &sweep->arguments));
  PetscCall(EymSettingsDestroy(&sweep->arguments));
  sweep->arguments = stored;
  PetscCall(PetscStrncpy(sweep->output, restart, sizeof sweep->output));
  sweep->resumes = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWriteSweepRecord(const EymSweep *sweep, const char *status, double seconds)
{
  json_t *arguments = json_object(), *names = json_array();

  PetscFunctionBeginUser;
  EymForEachSetting (setting, &sweep->arguments)
    json_object_set_new(arguments, setting->name + 1, EymJSONText(setting->value));
  EymForEachSetting (varied, &sweep->plan.names) json_array_append_new(names, EymJSONText(varied->name + 1));

  json_t *record =
      json_pack("{si ss sO so si ss si sf so sO}", "format", FORMAT, "version", EYM_VERSION, "name",
                json_array_get(names, 0), "names", names, "cases", sweep->plan.count, "status", status, "ranks",
                sweep->ranks, "seconds", seconds, "arguments", arguments, "inputs", sweep->inputs);
  PetscCall(EymWriteJSON(sweep->folder, EYM_FILE_SWEEP, record));
  json_decref(record);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddInput(json_t *inputs, const char *path)
{
  json_t *name = EymJSONText(path ? path : "");

  if (path && EymStartNamed(path) == EYM_TABLE_START && !json_object_get(inputs, json_string_value(name)))
    json_object_set_new(inputs, json_string_value(name), json_integer((json_int_t)EymFileChecksum(path)));
  json_decref(name);
}

static PetscErrorCode RequireSameInputs(EymSweep *sweep, const json_t *record)
{
  const char *path;
  json_t     *checksum;

  PetscFunctionBeginUser;
  sweep->inputs = json_object();
  if (sweep->rank == 0) {
    AddInput(sweep->inputs, sweep->plan.table);
    for (int k = -1; k < sweep->plan.count; k++)
      EymForEachSetting (setting, k < 0 ? &sweep->arguments : &sweep->plan.cases[k])
        if (EymNamesInput(setting->name)) AddInput(sweep->inputs, setting->value);
  }
  PetscCall(EymShareJSON(sweep->comm, &sweep->inputs));
  json_object_foreach (sweep->resumes ? json_object_get(record, "inputs") : NULL, path, checksum)
    EymRequire(sweep->comm, json_equal(checksum, json_object_get(sweep->inputs, path)),
               "%s has changed since the sweep in %s began, so its cases would mix two inputs; put it back, or choose "
               "another -eym_output",
               path, sweep->output);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes an earlier run's files out of a case's folder. */
static PetscErrorCode Clear(EymCaseFolder at)
{
  EymFolder *folder;

  PetscFunctionBeginUser;
  if (access(at.path, F_OK)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymFolderOpen(PETSC_COMM_SELF, at.path, &folder));
  PetscCall(EymFolderCommit(folder));
  PetscCall(EymFolderClose(&folder));
  rmdir(at.path); /* it stays if the user keeps something there */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSweepOpenFolder(EymSweep *sweep)
{
  EymSettings stored = {0};
  json_t     *record;

  PetscFunctionBeginUser;
  PetscCall(EymFolderOpen(sweep->comm, sweep->output, &sweep->folder));
  PetscCall(EymFolderRequireShared(sweep->folder));
  EymFolderLeaveToFirst(sweep->folder);
  PetscCall(LoadRecord(sweep, sweep->output, &record, &stored));

  const char *status = json_string_value(json_object_get(record, "status"));
  const int   old = (int)PetscMin(json_integer_value(json_object_get(record, "cases")), EYM_MOST_CASES),
            limits = LimitChange(&sweep->arguments, &stored);
  if (status && !FirstDifference(&stored, &sweep->arguments) && !FirstDifference(&sweep->arguments, &stored))
    sweep->resumes = sweep->resumes || limits > 0 || (limits == 0 && strcmp(status, "complete") != 0);
  PetscCall(RequireSameInputs(sweep, record));
  PetscCall(EymSettingsDestroy(&stored));
  json_decref(record);
  for (int k = sweep->rank; !sweep->resumes && k < PetscMax(old, sweep->plan.count); k += sweep->ranks)
    PetscCall(Clear(EymCaseFolderAt(sweep, k)));
  PetscCallMPI(MPI_Barrier(sweep->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
