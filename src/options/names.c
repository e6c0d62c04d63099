/* Options that are mistyped or were not used, and the name that was probably meant. */
#include "options.h"

/* A name this few edits from one of eym's is taken for a slip of the hand. */
enum { TYPO_EDITS = 2 };

/* The fewest insertions, deletions and replacements that turn one into the other. */
static int EditDistance(const char *a, const char *b)
{
  const int n = (int)PetscMin(strlen(b), 63);
  int       row[64];

  for (int j = 0; j <= n; j++) row[j] = j;
  for (; *a; a++) {
    int diagonal = row[0]++;
    for (int j = 1; j <= n; j++) {
      const int replaced = diagonal + (*a != b[j - 1]);
      diagonal = row[j];
      row[j] = PetscMin(replaced, PetscMin(row[j], row[j - 1]) + 1);
    }
  }
  return row[n];
}

static const char *Nearest(const char *name, int *distance)
{
  const char *own = strstr(name, "eym_"), *nearest = EYM_OPTIONS->name;

  *distance = INT_MAX;
  for (const Option *option = EYM_OPTIONS; option->name; option++) {
    /* The prefix may be missing, misplaced, or put before one of PETSc's names; the rest may be cut short. */
    const char *stem = own ? own + 4 : name + 1, *tail = strchr(option->name, '_') + 1;
    int         d = PetscMin(EditDistance(name, option->name),
                             PetscMin(EditDistance(stem, tail), EditDistance(stem, option->name + 1)));
    if (strlen(stem) >= 3 && strstr(tail, stem)) d = PetscMin(d, 1);
    if (d >= *distance) continue;
    *distance = d;
    nearest = option->name;
  }
  return nearest;
}

PetscErrorCode EymCheckNames(MPI_Comm comm, const EymSettings *settings)
{
  EymCase   scratch = {.comm = comm};
  PetscBool found;
  int       distance;

  PetscFunctionBeginUser;
  EymForEachSetting (setting, settings) {
    const char *name = setting->name, *value = setting->value,
               *reason = EymStartsWith(name, "-eym_") ? NULL : EymWhyUnsuitable(name, value);
    const Option *option = EymOptionFind(name);
    const char   *nearest = option ? name : Nearest(name, &distance);
    const bool    is_typo = !option && EymStartsWith(nearest, "-eym_") && name[1] == 'e' &&
                         !EymStartsWith(name, "-eps_") && distance <= TYPO_EDITS;

    EymRequire(comm, option || (!strstr(name, "eym") && !is_typo), "%s is not an option of eym; the nearest is %s",
               name, nearest);
    EymRequire(comm, !reason, "%s%s%.80s cannot work in eym: %s", name, *value ? " " : "", value, reason);
    if (option && option->role == OF_PETSC) PetscCall(EymOptionParse(option, value, &scratch));
    else if (option) PetscCall(PetscOptionsHasName(NULL, NULL, name, &found)); /* so that PETSc counts it as used */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's options have no table, so any of a solver's counts as numeric. */
bool EymIsNumericOption(const char *name, bool *whole)
{
  const Option *option = EymOptionFind(name);

  *whole = option && option->kind == KIND_INTEGER;
  if (option) return *whole || option->kind == KIND_REAL || option->kind == KIND_OPTIONAL;
  return !EymStartsWith(name, "-eym_") &&
         EymContainsAny(
             name, (const char *[]){"ts_", "snes_", "ksp_", "pc_", "mat_", "eps_", "pep_", "st_", "bv_", "ds_", NULL});
}

PetscErrorCode EymWarnUnused(MPI_Comm comm, const EymSettings *unused)
{
  /* PETSc reads these when it finalises, or only if it is about to draw. */
  static const char *const late[] = {"-options_",  "-log_",    "-malloc_",         "-memory_view", "-objects_dump",
                                     "-citations", "-mpidump", "-get_total_flops", "-nox",         NULL};
  int                      distance;

  PetscFunctionBeginUser;
  EymForEachSetting (setting, unused) {
    const char *name = setting->name, *nearest = Nearest(name, &distance);
    const bool  is_typo = distance <= TYPO_EDITS && 3 * (size_t)distance < strlen(name) && !EymOptionFind(name);

    if (EymContainsAny(name, late)) continue;
    PetscCall(PetscFPrintf(comm, stderr, "eym: warning: the option %s was not used%s%s\n", name,
                           is_typo ? "; the nearest is " : "", is_typo ? nearest : ""));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymReportUnusedOptions(MPI_Comm comm)
{
  EymSettings unused;

  PetscFunctionBeginUser;
  PetscCall(EymSettingsOfProgram(&unused));
  PetscCall(EymWarnUnused(comm, &unused));
  PetscCall(EymSettingsDestroy(&unused));
  PetscFunctionReturn(PETSC_SUCCESS);
}
