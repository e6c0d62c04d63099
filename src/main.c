#include "cli/program.h"
#include "cli/report.h"
#include "study/single/methods.h"
#include "study/study.h"
#include "study/sweep/sweep.h"

static const char ABOUT[] = "eym finds static solutions of the spherically symmetric SU(2) Einstein-Yang-Mills "
                            "equations, with their modes, and\n"
                            "evolves them. Bare, it solves the problem of Chen, Du and Yau, \"New solution of "
                            "Einstein-Yang-Mills equations\".\n";

/* With -help, PETSc's solvers list their options as they are set up. */
static PetscErrorCode RunOnce(MPI_Comm comm, const EymSettings *settings, EymInterrupt *interrupt, bool wants_help,
                              bool *failed)
{
  EymResult result;

  PetscFunctionBeginUser;
  PetscCall(EymRunStudy(comm, settings, (EymContext){interrupt, .quiet = wants_help, .set_up_only = wants_help}, false,
                        &result));
  if (!wants_help) {
    PetscCall(EymPrintReport(&result));
    PetscCall(EymReportUnusedOptions(comm));
    *failed = result.state.status == EYM_FAILED;
  }
  PetscCall(EymResultDestroy(&result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Eym(MPI_Comm comm, EymInterrupt *interrupt, int *exit_code)
{
  EymSettings settings;
  PetscBool   wants_help;
  bool        is_sweep = false, failed = false;

  PetscFunctionBeginUser;
  PetscCall(EymRegisterAll());
  PetscCall(EymSettingsOfProgram(&settings));
  PetscCall(EymCheckNames(comm, &settings));
  PetscCall(PetscOptionsHasHelp(NULL, &wants_help));
  if (wants_help) PetscCall(EymSettingsSet(&settings, "-help", ""));
  else PetscCall(EymRunSweep(comm, &settings, interrupt, &is_sweep, &failed));
  if (!is_sweep) PetscCall(RunOnce(comm, &settings, interrupt, wants_help, &failed));
  PetscCall(EymSettingsDestroy(&settings));
  *exit_code = failed ? EYM_EXIT_FAILED : EYM_EXIT_SUCCESS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return EymRunProgram(argc, argv, ABOUT, Eym);
}
