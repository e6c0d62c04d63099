/* Options that are mistyped or were not used, and the name that was probably meant. */
#include "options.h"
#include <ctype.h>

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

static void ToOptionName(const char *word, char name[256])
{
  (void)snprintf(name, 256, "-%s", word);
  for (char *c = name; *c; c++) *c = (char)tolower((unsigned char)*c);
}

PetscErrorCode EymCaseCheckNames(MPI_Comm comm, char restart[PETSC_MAX_PATH_LEN])
{
  EymCase     scratch = {.comm = comm};
  const char *text;
  char      **names, **values, name[256];
  PetscInt    count;
  int         distance;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt k = 0; k < count; k++) {
    ToOptionName(names[k], name);
    const Option *option = EymOptionFind(name);
    const char   *nearest = Nearest(name, &distance);
    const bool    is_typo =
        !strncmp(nearest, "-eym_", 5) && name[1] == 'e' && strncmp(name, "-eps_", 5) != 0 && distance <= TYPO_EDITS;
    EymRequire(comm, option || (!strstr(name, "eym") && !is_typo), "%s is not an option of eym; the nearest is %s",
               name, nearest);
    const char *value = values[k] ? values[k] : "", *reason = EymWhyUnsuitable(name, value);
    EymRequire(comm, !reason, "%s%s%.80s cannot work in eym: %s", name, *value ? " " : "", value, reason);

    /* Looking these up would hide that no solver used them. */
    if (option && option->role == OF_PETSC) PetscCall(EymOptionParse(option, value, &scratch));
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscCall(EymOptionText("-eym_restart", &text));
  PetscCall(PetscStrncpy(restart, text ? text : "", PETSC_MAX_PATH_LEN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymReportUnusedOptions(MPI_Comm comm)
{
  /* PETSc reads these when it finalises, or only if it is about to draw. */
  static const char *const late[] = {"-options_",  "-log_",    "-malloc_",         "-memory_view", "-objects_dump",
                                     "-citations", "-mpidump", "-get_total_flops", "-nox"};
  char                   **names, **values, name[256];
  PetscInt                 count;
  int                      distance;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt k = 0; k < count; k++) {
    bool is_late = false;
    ToOptionName(names[k], name);
    for (size_t j = 0; j < PETSC_STATIC_ARRAY_LENGTH(late); j++)
      is_late = is_late || !strncmp(name, late[j], strlen(late[j]));
    if (is_late) continue;
    const char *nearest = Nearest(name, &distance);
    const bool  is_typo = distance <= TYPO_EDITS && 3 * (size_t)distance < strlen(name) && !EymOptionFind(name);
    PetscCall(PetscFPrintf(comm, stderr, "eym: warning: the option %s was not used%s%s\n", name,
                           is_typo ? "; the nearest is " : "", is_typo ? nearest : ""));
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
