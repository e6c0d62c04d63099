#include "cli/program.h"
#include "cli/report.h"
#include "study/methods.h"
#include "study/rehearsal.h"
#include "study/single.h"

static const char ABOUT[] =
    "eym finds static solutions of the spherically symmetric SU(2) Einstein-Yang-Mills equations, and tells whether\n"
    "they are stable. With x = ln r and S = 1 - (1 - W^2)^2 / r^2, it relaxes the gauge field W to a steady state "
    "of\n\n"
    "    W_t + (2A - S) W_x = max(A, 0) W_xx + W (1 - W^2),      A_x = S - (1 + 2 W_x^2 / r^2) A,\n\n"
    "or shoots for the same solutions without a grid. With no options it solves the problem of Chen, Du and Yau,\n"
    "\"New solution of Einstein-Yang-Mills equations\". See also: man eym.\n\n";

static PetscErrorCode Eym(MPI_Comm comm, EymInterrupt *interrupt, int *exit_code)
{
  EymRun   *run;
  PetscBool wants_help;

  PetscFunctionBeginUser;
  PetscCall(EymRegisterAll());
  PetscCall(EymRunCreate(comm, interrupt, &run));
  PetscCall(PetscOptionsHasHelp(NULL, &wants_help));
  if (wants_help) PetscCall(EymListSolverOptions(run));
  else {
    PetscCall(EymRehearse(run));
    PetscCall(EymRunExecute(run));
    PetscCall(EymPrintReport(run));
    PetscCall(EymReportUnusedOptions(comm));
  }
  *exit_code = run->result.state.status == EYM_FAILED ? EYM_EXIT_FAILED : EYM_EXIT_SUCCESS;
  PetscCall(EymRunDestroy(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return EymRunProgram(argc, argv, ABOUT, Eym);
}
