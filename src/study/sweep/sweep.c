#include "study/sweep/sweep.h"
#include "options/arguments.h"
#include "queue.h"
#include "study/rows.h"
#include "study/study.h"
#include "sweep_folder.h"
#include <unistd.h>

/* While the sweep runs, rank 0 spends at most this fraction of its time on keeping sweep.csv up to date. */
static const double UPDATING = 0.02;

static bool VariesGrid(const EymSweep *sweep)
{
  return EymSettingsGet(&sweep->plan.names, EymNameOf(EYM_OPT_DA_GRID_X)) ||
         EymSettingsGet(&sweep->plan.names, EymNameOf(EYM_OPT_DA_REFINE));
}

static PetscErrorCode CaseSettings(const EymSweep *sweep, int index, EymSettings *settings)
{
  PetscFunctionBeginUser;
  *settings = (EymSettings){0};
  PetscCall(EymSettingsMerge(settings, &sweep->arguments));
  PetscCall(EymSettingsMerge(settings, &sweep->plan.cases[index]));
  if (sweep->output[0])
    PetscCall(EymSettingsSet(settings, EymNameOf(EYM_OPT_OUTPUT), EymCaseFolderAt(sweep, index).path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Marks those of the options that vary which the case has read. One that is switched off has done its work. */
static void NoteUse(const EymSweep *sweep, int index, const EymSettings *read)
{
  EymForEachSetting (varied, &sweep->plan.names) {
    const char *name = !strcmp(varied->name, EYM_TIME_STEP_ALIAS) ? EYM_TIME_STEP_OPTION : varied->name;
    const char *value = EymSettingsGet(&sweep->plan.cases[index], varied->name);

    if (value && !EymViewerValue(name, value)) varied->used = true;
    if (EymSettingsUsed(read, name)) varied->used = true;
  }
}

/* A study of the grid compares with the exact solution on the whole domain. */
static PetscErrorCode Study(const EymSweep *sweep, int index, bool set_up_only, json_t **summary)
{
  const EymCaseFolder at = EymCaseFolderAt(sweep, index);
  const EymContext    context = {sweep->interrupt,
                                 true,
                                 .summary_only = sweep->plan.summary_only,
                                 .set_up_only = set_up_only,
                                 .petsc_folder = sweep->output[0] ? at.path : NULL,
                                 .petsc_name = at.name};
  char                checkpoint[sizeof at.path + 32];
  EymSettings         settings;
  EymResult           result;
  EymError            error;

  PetscFunctionBeginUser;
  PetscCall(CaseSettings(sweep, index, &settings));
  (void)snprintf(checkpoint, sizeof checkpoint, "%s/%s", at.path, EymFileName(EYM_FILE_CHECKPOINT));
  if (sweep->resumes && !set_up_only && !access(checkpoint, F_OK))
    PetscCall(EymSettingsSet(&settings, EymNameOf(EYM_OPT_RESTART), at.path));
  EymCatch(&error, EymRunStudy(PETSC_COMM_SELF, &settings, context, VariesGrid(sweep), &result));
  if (summary) NoteUse(sweep, index, &result.settings);
  if (!error.code && summary) PetscCall(EymResultToJSON(&result, summary));
  PetscCall(EymResultDestroy(&result));
  PetscCall(EymSettingsDestroy(&settings));
  PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckOptions(const EymSweep *sweep, int index)
{
  const char *initial = EymSettingsGet(&sweep->plan.cases[index], EymNameOf(EYM_OPT_INITIAL));
  EymSettings settings;
  EymCase     input;

  PetscFunctionBeginUser;
  PetscCall(CaseSettings(sweep, index, &settings));
  PetscCall(EymCheckNames(PETSC_COMM_SELF, &sweep->plan.cases[index]));
  PetscCall(EymCaseCreate(PETSC_COMM_SELF, &settings, NULL, &input));
  PetscCall(EymSettingsDestroy(&settings));
  bool sets_solver = false;
  EymForEachSetting (own, &sweep->plan.cases[index])
    sets_solver = sets_solver || (EymIsSolverOption(own->name) && sweep->plan.table);
  const bool has_own_table = (initial && EymStartsFromTable(&input)) ||
                             EymSettingsGet(&sweep->plan.cases[index], EymNameOf(EYM_OPT_PULSE_SHAPE));
  if (sets_solver || has_own_table) PetscCall(Study(sweep, index, true, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each case's options must be good, and so must a table or a solver that only it names. What only a method can object
   to is bad input if it strikes both the first case and the last; otherwise it fails the cases that it strikes. */
static PetscErrorCode CheckMyShare(const EymSweep *sweep)
{
  const EymSweepPlan *plan = &sweep->plan;
  const int           portion = (plan->count + sweep->ranks - 1) / sweep->ranks;
  EymError            error = {0};

  PetscFunctionBeginUser;
  for (int k = sweep->rank * portion; k < PetscMin((sweep->rank + 1) * portion, plan->count); k++) {
    EymCatch(&error, CheckOptions(sweep, k));
    const bool is_bad = error.code == EYM_ERR_INPUT;
    EymRequire(PETSC_COMM_SELF, !is_bad || !plan->table, "%s:%ld: %s", plan->table, plan->lines[k], error.message.text);
    EymRequire(PETSC_COMM_SELF, !is_bad || k == 0, "-eym_sweep, at %s %s: %s", plan->cases[k].items->name,
               plan->cases[k].items->value, error.message.text);
    PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  }
  if (sweep->rank == 0) EymCatch(&error, Study(sweep, 0, true, NULL));
  if (error.code == EYM_ERR_INPUT) EymCatch(&error, Study(sweep, plan->count - 1, true, NULL));
  PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasStatus(const json_t *summary, EymStatus status)
{
  const char *name = json_string_value(json_object_get(summary, "status"));
  return name && !strcmp(name, EYM_STATUS_NAMES[status]);
}

/* A summary is also written before the spectra and the estimates of errors. A case that had stopped at a limit which
   still holds stops again at once. */
static bool IsFinished(const json_t *summary)
{
  const json_t *options = json_object_get(summary, "options");

  if (!json_is_string(json_object_get(summary, "status")) || HasStatus(summary, EYM_STOPPED)) return false;
  if (HasStatus(summary, EYM_FAILED)) return true;
  if (json_object_get(options, EymNameOf(EYM_OPT_BRANCH)) && !json_object_get(options, EymNameOf(EYM_OPT_BRANCH_AT)) &&
      !json_object_get(summary, "branch"))
    return false;
  if (json_object_get(options, "-eym_convergence") && !json_object_get(summary, "uncertainty")) return false;
  return !HasStatus(summary, EYM_STEADY) || json_object_get(summary, "spectrum") ||
         !json_object_get(options, "-eym_spectrum");
}

/* Every rank prints for itself, since the others may be deep in a case. */
static void Tell(const EymSweep *sweep, int index, const json_t *summary)
{
  const json_t *warnings = json_object_get(summary, "warnings");
  char          label[400] = "";

  EymForEachSetting (own, &sweep->plan.cases[index])
    (void)snprintf(label + strlen(label), sizeof label - strlen(label), "%s%s %s", *label ? ", " : "", own->name + 1,
                   own->value);
  printf("case %d of %d, %s: %s\n", index + 1, sweep->plan.count, label, EymOutcomeOf(summary));
  (void)fflush(stdout);
  for (size_t k = 0; k < json_array_size(warnings); k++)
    (void)fprintf(stderr, "eym: warning: %s: %s\n", label, json_string_value(json_array_get(warnings, k)));
  if (HasStatus(summary, EYM_FAILED) && !json_object_get(summary, "no_solution"))
    (void)fprintf(stderr, "eym: failed: %s: %s\n", label, json_string_value(json_object_get(summary, "reason")));
}

/* The rows in order. `by_name` has those of the cases that have any. */
static json_t *Arrange(const EymSweep *sweep, const json_t *by_name)
{
  json_t *rows = json_array();

  for (int k = 0; k < sweep->plan.count; k++) {
    const EymCaseFolder at = EymCaseFolderAt(sweep, k);
    json_t             *row = EymRowOfCase(&sweep->plan.names, &sweep->plan.cases[k]);

    json_object_set_new(row, "status", json_string(EYM_STATUS_NAMES[EYM_STOPPED]));
    if (json_object_update(row, json_object_get(by_name, at.name)))
      json_object_set_new(row, "reason", json_string("the sweep has not reached this case"));
    else if (sweep->folder) json_object_set_new(row, "folder", json_string(at.name));
    json_array_append_new(rows, row);
  }
  if (VariesGrid(sweep) && sweep->plan.names.count == 1) EymAddOrders(rows);
  return rows;
}

typedef struct {
  json_t *mine, *seen; /* rows by their cases' names: this rank's own, and on rank 0 those that it has found on disk */
  double  started, next_update;
} Progress;

/* So that a sweep that is killed leaves its table. */
static PetscErrorCode Update(const EymSweep *sweep, Progress *progress)
{
  const double now = MPI_Wtime();

  PetscFunctionBeginUser;
  if (sweep->rank > 0 || !sweep->folder || now < progress->next_update) PetscFunctionReturn(PETSC_SUCCESS);
  json_object_update(progress->seen, progress->mine);
  for (int k = 0; k < sweep->plan.count; k++) {
    const EymCaseFolder at = EymCaseFolderAt(sweep, k);
    json_t *summary = json_object_get(progress->seen, at.name) ? NULL : EymLoadJSON(at.path, EYM_FILE_SUMMARY);

    if (IsFinished(summary)) json_object_set_new(progress->seen, at.name, EymRowOfSummary(summary));
    json_decref(summary);
  }

  json_t *rows = Arrange(sweep, progress->seen);
  PetscCall(EymWriteRows(sweep->folder, EYM_FILE_SWEEP_TABLE, rows));
  if (progress->next_update == 0) PetscCall(EymWriteSweepRecord(sweep, "running", 0));
  PetscCall(EymFolderCommit(sweep->folder));
  json_decref(rows);
  progress->next_update = json_object_size(progress->mine) < 3 ? now : now + (MPI_Wtime() - now) / UPDATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunCase(const EymSweep *sweep, int index, Progress *progress)
{
  const EymCaseFolder at = EymCaseFolderAt(sweep, index);
  json_t             *summary = sweep->resumes ? EymLoadJSON(at.path, EYM_FILE_SUMMARY) : NULL;
  const bool          runs = !IsFinished(summary) && !EymIsInterrupted(sweep->interrupt);
  EymError            error;

  PetscFunctionBeginUser;
  if (runs) {
    json_decref(summary);
    EymCatch(&error, Study(sweep, index, false, &summary));
    if (error.code) summary = json_pack("{ss so}", "status", "failed", "reason", EymJSONText(error.message.text));
  }
  if (json_is_string(json_object_get(summary, "status")))
    json_object_set_new(progress->mine, at.name, EymRowOfSummary(summary));
  if (runs) PetscCall(Update(sweep, progress));
  if (runs) Tell(sweep, index, summary);
  json_decref(summary);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On rank 0. After a signal, the cases that have stopped are unfinished. */
static PetscErrorCode Conclude(const EymSweep *sweep, const Progress *progress, bool interrupted, int *failed)
{
  json_t     *rows = Arrange(sweep, progress->mine);
  int         unfinished = 0, absent = 0;
  const char *why_absent = NULL;

  PetscFunctionBeginUser;
  for (size_t k = 0; k < json_array_size(rows); k++) {
    *failed += HasStatus(json_array_get(rows, k), EYM_FAILED);
    if (json_object_get(json_array_get(rows, k), "no_solution") && !absent++)
      why_absent = json_string_value(json_object_get(json_array_get(rows, k), "reason"));
    unfinished += interrupted && HasStatus(json_array_get(rows, k), EYM_STOPPED);
  }
  if (sweep->folder) {
    PetscCall(EymWriteRows(sweep->folder, EYM_FILE_SWEEP_TABLE, rows));
    PetscCall(EymWriteSweepRecord(sweep, unfinished ? "stopped" : "complete", MPI_Wtime() - progress->started));
    PetscCall(EymFolderCommit(sweep->folder));
  }
  EymPrintRows(rows, sweep->plan.names.count);
  printf("%d cases, of which %d failed and %d are unfinished\n", sweep->plan.count, *failed - absent, unfinished);
  (void)fflush(stdout);
  if (absent)
    (void)fprintf(stderr, "eym: %d of %d cases have no solution, as the column no_solution shows. In the first, %s\n",
                  absent, sweep->plan.count, why_absent);
  json_decref(rows);
  if (sweep->folder)
    printf("The files are in %s%s\n", sweep->output, unfinished ? "; the same command resumes the sweep" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An option counts as used if any rank's case has read it. */
static PetscErrorCode ReportUnused(const EymSweep *sweep, const EymSettings *given)
{
  EymSettings unused;
  PetscBool   found;

  PetscFunctionBeginUser;
  PetscCall(EymSettingsOfProgram(&unused));
  EymForEachSetting (setting, given) {
    int used = !EymSettingsGet(&unused, setting->name);

    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &used, 1, MPI_INT, MPI_MAX, sweep->comm));
    if (used) PetscCall(PetscOptionsHasName(NULL, NULL, setting->name, &found));
  }
  PetscCall(EymSettingsDestroy(&unused));
  PetscCall(EymReportUnusedOptions(sweep->comm));
  EymForEachSetting (varied, &sweep->plan.names) {
    int used = varied->used || EymStartsWith(varied->name, "-eym_") || EymStartsWith(varied->name, "-da_");

    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &used, 1, MPI_INT, MPI_MAX, sweep->comm));
    if (!used) PetscCall(EymSettingsSet(&unused, varied->name, ""));
  }
  PetscCall(EymWarnUnused(sweep->comm, &unused));
  PetscCall(EymSettingsDestroy(&unused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Execute(EymSweep *sweep, const EymSettings *given, bool *any_failed)
{
  Progress progress = {json_object(), json_object(), MPI_Wtime(), 0};
  EymQueue queue;
  EymError error;
  int      failed = 0;

  PetscFunctionBeginUser;
  EymCatch(&error, CheckMyShare(sweep));
  PetscCall(EymShareError(sweep->comm, &error));
  if (sweep->output[0]) PetscCall(EymSweepOpenFolder(sweep));
  EymCatch(&error, Update(sweep, &progress));
  PetscCall(EymShareError(sweep->comm, &error));

  PetscCall(EymQueueCreate(sweep->comm, &queue));
  for (int k; !error.code && (k = EymQueueNext(&queue)) < sweep->plan.count;)
    EymCatch(&error, RunCase(sweep, k, &progress));
  PetscCall(EymQueueDestroy(&queue));
  PetscCall(EymShareError(sweep->comm, &error));

  bool interrupted;
  PetscCall(EymIsAnyInterrupted(sweep->comm, sweep->interrupt, &interrupted));
  PetscCall(EymGatherJSON(sweep->comm, progress.mine));
  if (sweep->rank == 0) EymCatch(&error, Conclude(sweep, &progress, interrupted, &failed));
  PetscCall(EymShareError(sweep->comm, &error));
  json_decref(progress.mine);
  json_decref(progress.seen);
  if (!sweep->resumes && !interrupted) PetscCall(ReportUnused(sweep, given));
  PetscCallMPI(MPI_Bcast(&failed, 1, MPI_INT, 0, sweep->comm));
  *any_failed = failed > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRunSweep(MPI_Comm comm, const EymSettings *settings, EymInterrupt *interrupt, bool *is_sweep,
                           bool *any_failed)
{
  const char *output = EymSettingsGet(settings, EymNameOf(EYM_OPT_OUTPUT)),
             *restart = EymSettingsGet(settings, EymNameOf(EYM_OPT_RESTART));
  EymSweep sweep = {.comm = comm, .interrupt = interrupt};
  EymError error = {0};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &sweep.rank));
  PetscCallMPI(MPI_Comm_size(comm, &sweep.ranks));
  PetscCall(PetscStrncpy(sweep.output, output ? output : "", sizeof sweep.output));
  PetscCall(EymSettingsMerge(&sweep.arguments, settings));
  PetscCall(EymSettingsSet(&sweep.arguments, EymNameOf(EYM_OPT_OUTPUT), NULL));
  PetscCall(EymSettingsSet(&sweep.arguments, EymNameOf(EYM_OPT_RESTART), NULL));
  if (restart && *restart) PetscCall(EymSweepTakeOver(&sweep, restart));
  PetscCall(EymSweepPlanCreate(comm, &sweep.arguments, &sweep.plan));
  *is_sweep = sweep.plan.count > 0;
  EymRequire(comm, !*is_sweep || !restart || sweep.resumes, "-eym_restart %s: this is not the folder of a sweep",
             restart);
  EymRequire(comm, !output || *output, "-eym_output needs a value");
  if (*is_sweep) EymCatch(&error, Execute(&sweep, settings, any_failed));
  PetscCall(EymFolderClose(&sweep.folder));
  PetscCall(EymSweepPlanDestroy(&sweep.plan));
  PetscCall(EymSettingsDestroy(&sweep.arguments));
  json_decref(sweep.inputs);
  PetscCall(EymRethrow(comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
