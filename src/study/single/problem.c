/* What the runs of one case share: the solvers' options, the data, and the grid that suits those. */
#include "evolve/push.h"
#include "base/log.h"
#include "evolve/survey.h"
#include "petsc_files.h"
#include "study/single/methods.h"
#include "study/single/single.h"

PetscErrorCode EymWithOptions(const EymCase *input, EymContext context, EymSettings *settings, EymTask *task,
                              void *argument)
{
  const bool   is_silent = context.set_up_only || context.silent;
  EymSettings  before = *settings;
  EymAlias     alias = {"", ""};
  PetscOptions database;
  EymError     error;

  PetscFunctionBeginUser;
  PetscCall(EymCaseSolverSettings(input, EymMethodFor(input)->ts_type, settings));
  if (context.petsc_name)
    PetscCall(EymSeparatePetscFiles(settings, is_silent ? NULL : context.petsc_folder, context.petsc_name, &alias));
  if (is_silent) PetscCall(EymSilence(settings));
  if (context.set_up_only) PetscCall(EymSettingsSet(settings, "-ts_max_steps", "0"));
  EymForEachSetting (setting, settings) setting->used = EymSettingsUsed(&before, setting->name);
  PetscCall(EymSettingsDestroy(&before));
  PetscCall(EymSettingsPush(settings, &database));
  PetscCall(EymShareTextFiles(input->comm, settings));
  PetscCall(EymChooseMonitorRank(input->comm));
  EymCatch(&error, task(argument));
  EymRemoveAlias(&alias);
  PetscCall(EymSettingsPop(settings, &database));
  PetscCall(EymBlameOptions(input->comm, &error, settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const EymCase *input;
  EymProblem    *problem;
  bool           proposes;
  double         core_fraction;
  EymInterrupt  *interrupt;
  EymBackground *known;
} Posing;

static PetscErrorCode Pose(void *argument)
{
  const Posing  *posing = argument;
  const EymCase *input = posing->input;
  EymData       *data = &posing->problem->data;

  PetscFunctionBeginUser;
  PetscCall(EymDataCreate(input, posing->known, posing->interrupt, data));
  if (input->threshold.known && !data->outermost.known) data->option = EymNameOf(EYM_OPT_THRESHOLD);
  PetscCall(EymSurveyData(input, data));
  if (!input->threshold.known) PetscCall(EymWeighPush(input, data, &data->push)); /* a search is after weak pushes */
  posing->problem->grid.is_checked = !input->chosen.cells && !input->threshold.known;
  if (posing->proposes)
    PetscCall(EymMethodFor(input)->propose(input, data, posing->core_fraction, &posing->problem->grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymProblemCreate(const EymCase *input, EymContext context, double core_fraction, EymProblem *problem)
{
  Posing posing = {input,         problem,           .proposes = !context.checkpoint,
                   core_fraction, context.interrupt, context.background};

  PetscFunctionBeginUser;
  *problem = (EymProblem){.grid = EymCaseGrid(input)};
  if (EymMethodFor(input)->propose)
    EymCatch(&problem->failure, EymWithOptions(input, context, &problem->settings, Pose, &posing));
  if (problem->failure.code) problem->grid = EymCaseGrid(input);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymProblemDestroy(EymProblem *problem)
{
  PetscFunctionBeginUser;
  PetscCall(EymDataDestroy(&problem->data));
  PetscCall(EymSettingsDestroy(&problem->settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
