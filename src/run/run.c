#include "static/collocate/collocate.h"
#include "static/shoot/shoot.h"
#include "run/run.h"
#include "io/samples.h"

PetscErrorCode EymSeekBackground(MPI_Comm comm, EymSolution solution, EymInterrupt *interrupt,
                                 EymBackground **background, EymAbsence *absence)
{
  EymBackground *shot;

  PetscFunctionBeginUser;
  if (!EymIsPure(&solution))
    PetscFunctionReturn(EymSeekByCollocation(comm, solution, NULL, interrupt, background, absence));
  PetscCall(EymShoot(comm, solution, interrupt, solution.is_collocated ? &shot : background, absence));
  if (!solution.is_collocated) PetscFunctionReturn(PETSC_SUCCESS);
  *background = NULL;
  if (shot) PetscCall(EymCollocateFrom(shot, background));
  if (shot && !*background)
    *absence = (EymAbsence){PETSC_ERR_NOT_CONVERGED, {"collocation did not converge from the shot solution"}};
  PetscCall(EymBackgroundDestroy(&shot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSeekOfCase(const EymCase *input, EymInterrupt *interrupt, EymBackground **background,
                             EymAbsence *absence)
{
  EymEarlier earlier = {0};
  EymError   error;

  PetscFunctionBeginUser;
  if (EymIsPure(&input->solution) || input->start < EYM_TABLE_START)
    PetscFunctionReturn(EymSeekBackground(input->comm, input->solution, interrupt, background, absence));
  EymCatch(&error, EymReadEarlier(input->comm, input->initial, input->solution.theory, &earlier));
  if (!error.code)
    EymCatch(&error, EymSeekByCollocation(input->comm, input->solution, &earlier, interrupt, background, absence));
  json_decref(earlier.functions);
  PetscCall(EymRethrow(input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static EymFields FieldsAt(const void *background, double x)
{
  const EymPoint point = EymBackgroundAt(background, x);

  return (EymFields){point.W, point.A};
}

EymCurve EymExactCurve(const EymRun *run)
{
  return (EymCurve){FieldsAt, run->exact};
}

PetscErrorCode EymSeekExact(EymRun *run)
{
  PetscFunctionBeginUser;
  if (!run->exact && !run->no_exact.message.text[0])
    PetscCall(EymSeekOfCase(run->input, run->interrupt, &run->exact, &run->no_exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymNeedExact(EymRun *run)
{
  PetscFunctionBeginUser;
  PetscCall(EymSeekExact(run));
  PetscCheck(run->exact, run->input->comm, run->no_exact.code, "%s", run->no_exact.message.text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCompleteDomain(EymRun *run, EymCase *copy)
{
  const bool needs_length = copy->solution.family != EYM_SHOCK && !EymCaseRegion(copy)->free_limit;

  PetscFunctionBeginUser;
  if (needs_length) PetscCall(EymNeedExact(run));
  PetscCall(EymCaseSetDomain(copy, needs_length ? run->exact->invariants.length : 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool EymHasSolverOptions(const EymRun *run, const char *const parts[])
{
  EymForEachSetting (setting, &run->result.settings)
    if (EymIsSolverOption(setting->name) && EymContainsAny(setting->name, parts)) return true;
  return run->set_up_only;
}

PetscErrorCode EymReadInitialTable(EymRun *run, EymTableFrame frame, EymTable *table)
{
  PetscFunctionBeginUser;
  PetscCall(EymReadTable(run->input->comm, run->input->initial, frame, table));
  PetscCall(EymWarnOfTable(run, table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWarnOfTable(EymRun *run, const EymTable *table)
{
  PetscFunctionBeginUser;
  if (table->read[0])
    EymNote(&run->result, "columns read from the table: %s%s%s", table->read, table->ignored[0] ? "; ignored: " : "",
            table->ignored);
  if (table->flipped)
    PetscCall(EymWarn(run, "the table has the opposite sign of W, so it was read as -W; the results have eym's sign"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymAdoptCheckpoint(EymRun *run, const EymGrid *grid)
{
  PetscInt size, fields;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(run->stored, &size));
  PetscCall(DMDAGetDof(grid->da, &fields));
  EymRequire(grid->comm, size == fields * (grid->domain.cells + 1), EYM_OTHER_STATE, run->input->restart);
  PetscCall(DMCreateGlobalVector(grid->da, &run->result.state.U));
  PetscCall(EymCopyShare(run->stored, run->result.state.U));
  PetscFunctionReturn(PETSC_SUCCESS);
}
