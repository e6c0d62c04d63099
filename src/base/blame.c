/* Which of the user's options an error of PETSc's is about. */
#include "base/error.h"
#include <ctype.h>

bool EymIsSolverOption(const char *name)
{
  return !EymContainsAny(
      name, (const char *[]){"-eym_", "-da_", "-options_", "-log_", "-malloc_", "-ts_max_steps", "-ts_max_time", NULL});
}

static bool Mentions(const char *text, const char *word)
{
  for (const char *at = text; *word && (at = strstr(at, word)); at++)
    if ((at == text || !isalnum((unsigned char)at[-1])) && !isalnum((unsigned char)at[strlen(word)])) return true;
  return false;
}

static bool IsNamed(const EymError *error, const EymSetting *setting)
{
  return Mentions(error->message.text, setting->name);
}

static bool HasNamedValue(const EymError *error, const EymSetting *setting)
{
  const bool  is_about_a_name = error->code == PETSC_ERR_ARG_UNKNOWN_TYPE || error->code == PETSC_ERR_FILE_OPEN;
  const char *colon = strchr(setting->value, ':'); /* a viewer's type comes before its file */

  return is_about_a_name &&
         (Mentions(error->message.text, setting->value) || (colon && Mentions(error->message.text, colon + 1)));
}

/* The objection comes from the source of an object that this option sets up, or of one that this object drives. An
   option that only watches a solver can upset nothing but a viewer. */
static bool SetsUpObjector(const EymError *error, const EymSetting *setting)
{
  /* clang-format off */
  static const struct {
    const char *words[8], *sources[8];
  } kinds[] = {
    {{"monitor", "view", "converged_reason", "draw"},    {"/sys/classes/", "/sys/objects/", "/sys/fileio/", "mon", "view"}},
    {{"eps_", "pep_", "st_", "bv_", "ds_", "rg_"},       {"/eps/", "/pep/", "/slepc/private/", "/sys/classes/", "/ksp/", "/mat/", "/sys/objects/"}},
    {{"ksp_", "pc_", "mat_"},                            {"/ksp/", "/mat/", "/dm/", "/eps/", "/sys/objects/", "linalg/"}},
    {{"snes_"},                                          {"/snes/", "/ksp/", "/mat/", "/dm/", "/sys/objects/"}},
    {{"ts_"},                                            {"/ts/", "/snes/", "/mat/", "/sys/"}},
    {{"dm_", "vec_"},                                    {"/dm/", "/vec/", "/mat/", "/sys/objects/"}}};
  /* clang-format on */

  for (size_t k = 0; setting->used && error->file && k < PETSC_STATIC_ARRAY_LENGTH(kinds); k++)
    if (EymContainsAny(setting->name, kinds[k].words)) return EymContainsAny(error->file, kinds[k].sources);
  return false;
}

PetscErrorCode EymBlameOptions(MPI_Comm comm, const EymError *error, const EymSettings *settings)
{
  static bool (*const evidence[])(const EymError *, const EymSetting *) = {IsNamed, HasNamedValue, SetsUpObjector};
  const bool objects =
      error->code && error->code != EYM_ERR_INPUT && error->code != PETSC_ERR_MEM && !EymIsNumerical(error);
  char suspects[2000] = "";

  PetscFunctionBeginUser;
  for (size_t k = 0; objects && k < PETSC_STATIC_ARRAY_LENGTH(evidence) && !suspects[0]; k++)
    EymForEachSetting (setting, settings) {
      const size_t used = strlen(suspects);

      if (!EymIsSolverOption(setting->name) || !evidence[k](error, setting)) continue;
      (void)snprintf(suspects + used, sizeof suspects - used, "%s%s%s%s", used ? " " : "", setting->name,
                     *setting->value ? " " : "", setting->value);
    }
  EymRequire(comm, !suspects[0], "%s: %s", suspects, error->message.text);
  PetscCall(EymRethrow(comm, error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
