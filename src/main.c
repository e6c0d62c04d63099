#include "cli/program.h"
#include "cli/report.h"
#include "study/methods.h"
#include "study/rehearsal.h"
#include "study/single.h"
#include "study/sweep.h"

static const char ABOUT[] =
    "eym finds static solutions of the spherically symmetric SU(2) Einstein-Yang-Mills equations, tells whether they\n"
    "are stable, and evolves them in time. With no options it solves the problem of Chen, Du and Yau, \"New solution\n"
    "of Einstein-Yang-Mills equations\". It relaxes the gauge field W to a steady state of\n\n"
    "    W_t + (2A - S) W_x = max(A, 0) W_xx + W (1 - W^2),      A_x = S - (1 + 2 W_x^2 / r^2) A,\n\n"
    "with x = ln r and S = 1 - (1 - W^2)^2 / r^2. See also: man eym.\n\n";

static PetscErrorCode RunOnce(MPI_Comm comm, EymInterrupt *interrupt, PetscBool wants_help, PetscBool *failed)
{
  EymRun *run;

  PetscFunctionBeginUser;
  PetscCall(EymRunCreate(comm, interrupt, &run));
  if (wants_help) PetscCall(EymListSolverOptions(run));
  else {
    PetscCall(EymRehearse(run));
    PetscCall(EymRunExecute(run));
    PetscCall(EymPrintReport(run));
    PetscCall(EymReportUnusedOptions(comm));
  }
  *failed = run->result.state.status == EYM_FAILED;
  PetscCall(EymRunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Eym(MPI_Comm comm, EymInterrupt *interrupt, int *exit_code)
{
  EymSweep *sweep = NULL;
  PetscBool wants_help, failed = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(EymRegisterAll());
  PetscCall(PetscOptionsHasHelp(NULL, &wants_help));
  if (!wants_help) PetscCall(EymSweepCreate(comm, interrupt, &sweep));
  PetscCall(sweep ? EymSweepExecute(sweep, &failed) : RunOnce(comm, interrupt, wants_help, &failed));
  if (sweep) PetscCall(EymSweepDestroy(&sweep));
  *exit_code = failed ? EYM_EXIT_FAILED : EYM_EXIT_SUCCESS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return EymRunProgram(argc, argv, ABOUT, Eym);
}
