#include "study/search/search.h"
#include "study/study.h"

typedef struct {
  EymCheckpoint *checkpoint;
  EymFolder     *folder;
  EymProblem     problem;
  EymBackground *at_branch;
} Resources;

/* A search's files are rank 0's alone. */
static PetscErrorCode OpenFolder(const EymCase *input, EymFolder **folder)
{
  PetscMPIInt rank;
  EymError    error = {0};

  PetscFunctionBeginUser;
  if (!input->threshold.known) PetscFunctionReturn(EymFolderOpen(input->comm, input->output, folder));
  PetscCallMPI(MPI_Comm_rank(input->comm, &rank));
  if (rank == 0) EymCatch(&error, EymFolderOpen(PETSC_COMM_SELF, input->output, folder));
  PetscCall(EymShareError(input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A restart on the user's own cells needs no data, unless further grids are to test a weak push or estimate its errors.
 */
static bool MayStartAnew(const EymCase *input, const EymCheckpoint *checkpoint)
{
  if (!checkpoint || !input->chosen.cells || input->convergence) return true;

  const EymRecord *diagnostics = &checkpoint->state.records[EYM_DIAGNOSTICS];
  const int        column = diagnostics->rows ? EymRecordColumn(diagnostics, "push.matters") : -1;
  return column >= 0 && diagnostics->values[column] != 0;
}

static PetscErrorCode Run(MPI_Comm comm, const EymSettings *settings, EymContext context, bool whole_errors,
                          Resources *held, EymResult *result)
{
  const char *restart = EymSettingsGet(settings, EymNameOf(EYM_OPT_RESTART));
  EymCase     input;

  PetscFunctionBeginUser;
  if (restart && *restart) PetscCall(EymCheckpointRead(comm, restart, &held->checkpoint));
  PetscCall(EymCaseCreate(comm, settings, held->checkpoint ? &held->checkpoint->options : NULL, &input));
  if (held->checkpoint) {
    const EymChosen then = held->checkpoint->chosen, now = input.chosen;
    input.chosen = (EymChosen){then.cells || now.cells, then.core || now.core, then.rmax || now.rmax};
  }
  if (whole_errors) EymCaseCompareEverywhere(&input);
  if (input.output[0] && !context.set_up_only) PetscCall(OpenFolder(&input, &held->folder));
  if (held->folder && held->checkpoint) PetscCall(EymFolderAdoptCheckpoint(held->folder, restart));
  context.checkpoint = held->checkpoint;
  context.folder = held->folder;
  if (input.threshold.known && !context.set_up_only) PetscFunctionReturn(EymSearchThreshold(&input, context, result));
  if (input.threshold.known) context.checkpoint = NULL;

  held->problem.grid = EymCaseGrid(&input);
  const double started = MPI_Wtime();
  if (input.branch_at.known) EymCatch(&held->problem.failure, EymSeekAtBranch(&input, &held->at_branch));
  context.earlier_seconds = MPI_Wtime() - started;
  context.background = held->at_branch;
  if (!held->problem.failure.code && MayStartAnew(&input, held->checkpoint))
    PetscCall(EymProblemCreate(&input, context, 1, &held->problem));
  if (!EymIsGridless(&input)) context.background = NULL; /* the data hold it now */
  PetscCall(input.method == EYM_EVOLVE && !context.set_up_only
                ? EymEvolveChecked(&input, &held->problem, context, result)
                : EymSolveOnGrid(&input, &held->problem, held->problem.grid, context, result));
  if (EymFollowsBranch(&input) && !context.set_up_only) PetscCall(EymFollowBranch(&input, context, result));
  if (!input.convergence || context.set_up_only) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymEstimateErrors(&held->problem, context, result));
  if (context.folder) PetscCall(EymWriteSummary(context.folder, result));
  if (context.folder) PetscCall(EymFolderCommit(context.folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRunStudy(MPI_Comm comm, const EymSettings *settings, EymContext context, bool whole_errors,
                           EymResult *result)
{
  Resources held = {0};
  EymError  error;

  PetscFunctionBeginUser;
  PetscCall(PetscMemzero(result, sizeof *result));
  EymCatch(&error, Run(comm, settings, context, whole_errors, &held, result));
  result->input.stored = NULL;
  PetscCall(EymProblemDestroy(&held.problem));
  PetscCall(EymBackgroundDestroy(&held.at_branch));
  PetscCall(EymFolderClose(&held.folder));
  PetscCall(EymCheckpointDestroy(&held.checkpoint));
  PetscCall(EymRethrow(comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
