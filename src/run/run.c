#include "run/run.h"
#include "io/samples.h"

void EymResultSet(EymResult *result, EymQuantity quantity, double value)
{
  result->numbers[quantity] = (EymOptional){isfinite(value), value};
}

PetscErrorCode EymResultDestroy(EymResult *result)
{
  PetscFunctionBeginUser;
  PetscCall(EymProfileDestroy(&result->profile));
  for (int sector = 0; sector < EYM_SECTORS; sector++) PetscCall(EymSpectrumDestroy(&result->spectra[sector]));
  PetscCall(VecDestroy(&result->state.U));
  json_decref(result->state.carried);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWarn(EymRun *run, const char *format, ...)
{
  EymResult *result = &run->result;
  char       text[sizeof *result->warning];
  va_list    arguments;

  PetscFunctionBeginUser;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (result->warnings < EYM_MOST_WARNINGS)
    PetscCall(PetscStrncpy(result->warning[result->warnings++], text, sizeof text));
  EymRecorderStop(&run->recorder); /* clears the progress line */
  if (!run->quiet) PetscCall(PetscFPrintf(run->input.comm, stderr, "eym: warning: %s\n", text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymProgress(const EymRun *run, const char *format, ...)
{
  char    text[400];
  va_list arguments;

  PetscFunctionBeginUser;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (!run->quiet) PetscCall(PetscPrintf(run->input.comm, "%s\n", text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSeekExact(EymRun *run)
{
  PetscFunctionBeginUser;
  if (!run->exact && !run->no_exact.text[0])
    PetscCall(EymExactCreate(run->input.solution, &run->exact, &run->no_exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymNeedExact(EymRun *run)
{
  PetscFunctionBeginUser;
  PetscCall(EymSeekExact(run));
  PetscCheck(run->exact, run->input.comm, PETSC_ERR_NOT_CONVERGED, "%s", run->no_exact.text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSetDomain(EymRun *run)
{
  double length = 1;

  PetscFunctionBeginUser;
  if (run->input.solution.family != EYM_SHOCK && run->input.solution.lambda == 0) {
    PetscCall(EymNeedExact(run));
    length = EymExactInvariants(run->exact).length;
  }
  PetscCall(EymCaseSetDomain(&run->input, length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymReadTimeOptions(const EymRun *run, EymTimeOptions *options)
{
  PetscFunctionBeginUser;
  const PetscBool has_cfl = EymCaseIsGiven(&run->input, "-eym_cfl");

  PetscCall(EymTimeOptionsPrepare(run->stored, run->method->ts_type, !has_cfl));
  PetscCall(EymTimeOptionsRead(NULL, options));
  EymRequire(run->input.comm, !has_cfl || !options->dt.known,
             "-eym_cfl has no effect beside -ts_dt, since both set the time step; give one of them");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymReadInitialTable(EymRun *run, EymTableFrame frame, EymTable *table)
{
  PetscFunctionBeginUser;
  PetscCall(EymReadTable(run->input.comm, run->input.initial, frame, table));
  if (table->flipped)
    PetscCall(EymWarn(run, "the table has the opposite sign of W, so it was read as -W; the results have eym's sign"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymAdoptCheckpoint(EymRun *run, const EymGrid *grid)
{
  PetscInt size, fields;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(run->result.state.U, &size));
  PetscCall(DMDAGetDof(grid->da, &fields));
  EymRequire(grid->comm, size == fields * (grid->domain.cells + 1),
             "-eym_restart: %s does not hold a state of this method", run->input.restart);
  Vec stored = run->result.state.U;
  PetscCall(DMCreateGlobalVector(grid->da, &run->result.state.U));
  PetscCall(EymCopyShare(stored, run->result.state.U));
  PetscCall(VecDestroy(&stored));
  PetscFunctionReturn(PETSC_SUCCESS);
}
