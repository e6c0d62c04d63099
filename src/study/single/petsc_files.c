#include "petsc_files.h"
#include "base/error.h"
#include <errno.h>
#include <unistd.h>

static const char *const WRITERS[] = {
    "monitor",   "view",       "converged_r", "_error_relative", "_error_absolute", "_test_jacobian",
    "_compare_", "trajectory", NULL};

/* These take a bare path. A viewer takes type:path:format, or draw:device:path. */
static const char *const PATHS[] = {"_monitor_solution_vtk", "_trajectory_dirname", NULL};

/* Where PETSc's viewers write if they are given no path. */
static const struct {
  const char *type, *path;
} DEFAULT_PATHS[] = {{"binary", "binaryoutput"}, {"hdf5", "output.h5"}, {"matlab", "matlaboutput.mat"}};

/* PETSc splits a viewer at a colon or a comma, replaces what follows a dollar or a per cent sign, and takes a backslash
   for a slash. */
static const char SPECIAL[] = ":,$%\\";

static bool SavesDrawing(const char *name)
{
  return !strcmp(name, "-draw_save") || !strcmp(name, "-draw_save_final_image");
}

static bool IsStream(const char *path)
{
  return !strcmp(path, "stdout") || !strcmp(path, "stderr") || EymStartsWith(path, "/dev/");
}

static PetscErrorCode NameFolder(const char *folder, EymAlias *alias, const char **name)
{
  const char *temporary = getenv("TMPDIR");
  char        target[PATH_MAX];

  PetscFunctionBeginUser;
  const bool is_plain = !strpbrk(folder, SPECIAL);

  *name = is_plain ? folder : alias->link;
  if (is_plain || alias->link[0]) PetscFunctionReturn(PETSC_SUCCESS);
  if (!temporary || !*temporary || strpbrk(temporary, SPECIAL)) temporary = "/tmp";
  (void)snprintf(alias->parent, sizeof alias->parent, "%s/eym-XXXXXX", temporary);
  const bool has_parent = realpath(folder, target) && mkdtemp(alias->parent);
  if (has_parent) (void)snprintf(alias->link, sizeof alias->link, "%s/case", alias->parent);
  EymRequire(PETSC_COMM_SELF, has_parent && !symlink(target, alias->link),
             "-eym_output: PETSc cannot write to %s under that name, and a link to it in %s failed: %s", folder,
             temporary, strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymRemoveAlias(const EymAlias *alias)
{
  if (!alias->link[0]) return;
  unlink(alias->link);
  rmdir(alias->parent);
}

static PetscErrorCode Move(EymSettings *settings, const EymSetting *setting, const char *folder, const char *name,
                           EymAlias *alias)
{
  const char *value = setting->value, *colon = strchr(value, ':');
  const bool  is_path =
      SavesDrawing(setting->name) || (EymContainsAny(setting->name, PATHS) && !strstr(setting->name, "_interval"));
  const size_t type_length = strcspn(value, ":");
  char         path[PETSC_MAX_PATH_LEN], moved[3 * PETSC_MAX_PATH_LEN];

  PetscFunctionBeginUser;
  if (!is_path && EymStartsWith(value, "draw:")) colon = strchr(colon + 1, ':');
  const char *start = is_path ? value : colon ? colon + 1 : value + strlen(value);
  const char *rest = start + strcspn(start, is_path ? "" : ":");
  (void)snprintf(path, sizeof path, "%.*s", (int)(rest - start), start);
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(DEFAULT_PATHS) && !*path; k++)
    if (type_length == strlen(DEFAULT_PATHS[k].type) && EymStartsWith(value, DEFAULT_PATHS[k].type))
      PetscCall(PetscStrncpy(path, DEFAULT_PATHS[k].path, sizeof path));
  if (SavesDrawing(setting->name)) {
    /* PETSc empties the folder of a drawing's name, so a mere extension must not make that the case's own. */
    const char *last = strrchr(value, '/') ? strrchr(value, '/') + 1 : value;
    if (!*last || *last == '.') (void)snprintf(path, sizeof path, "%.*sdrawing%s", (int)(last - value), value, last);
  }
  if (!*path || IsStream(path) || EymStartsWith(value, "socket:")) PetscFunctionReturn(PETSC_SUCCESS);

  const char *base = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  const char *extension = strrchr(base, '.') ? strrchr(base, '.') : base + strlen(base);
  const int   used = snprintf(moved, sizeof moved, "%.*s%s", (int)(start - value), value, is_path || colon ? "" : ":");
  if (folder) PetscCall(NameFolder(folder, alias, &folder));
  if (folder) (void)snprintf(moved + used, sizeof moved - used, "%s/%s%s", folder, base, rest);
  else
    (void)snprintf(moved + used, sizeof moved - used, "%.*s.%s%s%s", (int)(extension - path), path, name, extension,
                   rest);
  PetscCall(EymSettingsSet(settings, setting->name, moved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSeparatePetscFiles(EymSettings *settings, const char *folder, const char *name, EymAlias *alias)
{
  const char *trajectory = EymSettingsGet(settings, "-ts_trajectory_type");
  EymSettings before = {0};

  PetscFunctionBeginUser;
  if (EymSettingsGet(settings, "-ts_save_trajectory") && !EymSettingsGet(settings, "-ts_trajectory_dirname"))
    PetscCall(EymSettingsSet(settings, "-ts_trajectory_dirname", "TS-data"));
  PetscCheck(!trajectory || strcmp(trajectory, "singlefile") != 0, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "-ts_trajectory_type singlefile has a fixed name, so the runs of a study would overwrite each other's");
  if (EymSettingsGet(settings, "-draw_save_final_image") && !EymSettingsGet(settings, "-draw_save"))
    PetscCall(EymSettingsSet(settings, "-draw_save", "")); /* PETSc then saves the other images too */
  PetscCall(EymSettingsMerge(&before, settings));
  EymForEachSetting (setting, &before)
    if (EymSettingsGet(&before, "-draw_save") && !strcmp(setting->value, "draw")) {
      /* Without a device, all cases of a rank would share one viewer, which keeps the first one's path. */
      const char *device = EymSettingsGet(&before, "-draw_type");
      char        viewer[64];

      (void)snprintf(viewer, sizeof viewer, "draw:%s", device ? device : "image");
      PetscCall(EymSettingsSet(settings, setting->name, viewer));
    } else if (SavesDrawing(setting->name) ||
               (EymContainsAny(setting->name, WRITERS) && !EymStartsWith(setting->name, "-log_")))
      PetscCall(Move(settings, setting, folder, name, alias));
  PetscCall(EymSettingsDestroy(&before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSilence(EymSettings *settings)
{
  PetscFunctionBeginUser;
  for (int k = settings->count - 1; k >= 0; k--)
    if (EymContainsAny(settings->items[k].name, WRITERS))
      PetscCall(EymSettingsSet(settings, settings->items[k].name, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The path in a viewer [ascii]:path[:format] that names no mode. It is empty for any other. */
static void TextFileOf(const EymSetting *setting, char path[PETSC_MAX_PATH_LEN])
{
  const char *start = setting->value + (EymStartsWith(setting->value, "ascii") ? strlen("ascii") : 0);
  const char *format = *start == ':' ? strchr(start + 1, ':') : NULL;

  path[0] = '\0';
  if (*start != ':' || (format && strchr(format + 1, ':')) || strpbrk(start, ",$%")) return;
  if (!EymContainsAny(setting->name, WRITERS) || EymStartsWith(setting->name, "-log_")) return;
  (void)snprintf(path, PETSC_MAX_PATH_LEN, "%.*s", (int)strcspn(start + 1, ":"), start + 1);
  if (IsStream(path)) path[0] = '\0';
}

static bool IsBegun(const EymSettings *settings, const char *path)
{
  char other[PETSC_MAX_PATH_LEN];

  EymForEachSetting (setting, settings) {
    TextFileOf(setting, other);
    if (setting->used && !strcmp(other, path)) return true;
  }
  return false;
}

PetscErrorCode EymShareTextFiles(MPI_Comm comm, const EymSettings *settings)
{
  char        path[PETSC_MAX_PATH_LEN], value[2 * PETSC_MAX_PATH_LEN];
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  EymForEachSetting (setting, settings) {
    TextFileOf(setting, path);
    if (!path[0]) continue;
    if (rank == 0 && !IsBegun(settings, path) && truncate(path, 0))
      errno = 0; /* PETSc names a file that it cannot open */
    const bool has_format = strchr(setting->value, ':') != strrchr(setting->value, ':');
    (void)snprintf(value, sizeof value, "%s%s:append", setting->value, has_format ? "" : ":");
    PetscCall(PetscOptionsSetValue(NULL, setting->name, value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
