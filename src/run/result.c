#include "run/result.h"

void EymResultSet(EymResult *result, EymQuantity quantity, double value)
{
  result->numbers[quantity] = (EymOptional){isfinite(value), value};
}

PetscErrorCode EymResultDestroy(EymResult *result)
{
  PetscFunctionBeginUser;
  PetscCall(EymSettingsDestroy(&result->settings));
  PetscCall(EymProfileDestroy(&result->profile));
  for (int sector = 0; sector < EYM_SECTORS; sector++) PetscCall(EymSpectrumDestroy(&result->spectra[sector]));
  for (int file = 0; file < EYM_FILES; file++) PetscCall(EymRecordDestroy(&result->tables[file]));
  PetscCall(EymCircularOrbitsDestroy(&result->orbits));
  PetscCall(EymRecordDestroy(&result->interior.turns));
  PetscCall(EymBackgroundDestroy(&result->remnant));
  json_decref(result->branch);
  result->branch = NULL;
  free(result->functions);
  result->functions = NULL;
  PetscCall(EymStateDestroy(&result->state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymNote(EymResult *result, const char *format, ...)
{
  va_list arguments;

  if (result->note[0]) (void)PetscStrlcat(result->note, "; ", sizeof result->note);

  const size_t used = strlen(result->note);
  va_start(arguments, format);
  (void)vsnprintf(result->note + used, sizeof result->note - used, format, arguments);
  va_end(arguments);
}

void EymDescribeGrid(EymResult *result, const char *format, ...)
{
  const size_t used = strlen(result->discretisation);
  va_list      arguments;

  va_start(arguments, format);
  (void)vsnprintf(result->discretisation + used, sizeof result->discretisation - used, format, arguments);
  va_end(arguments);
}

PetscErrorCode EymResultWarn(EymResult *result, bool quiet, const char *format, ...)
{
  char    text[sizeof *result->warning];
  va_list arguments;

  PetscFunctionBeginUser;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (result->warnings < EYM_MOST_WARNINGS)
    PetscCall(PetscStrncpy(result->warning[result->warnings++], text, sizeof text));
  if (!quiet) PetscCall(PetscFPrintf(result->input.comm, stderr, "eym: warning: %s\n", text));
  PetscFunctionReturn(PETSC_SUCCESS);
}
