#include "evolve/integrator.h"

PetscErrorCode EymReadExplicitOptions(MPI_Comm comm, EymTimeOptions *options)
{
  size_t type;

  PetscFunctionBeginUser;
  PetscCall(EymTimeOptionsRead(NULL, options));
  if (options->type[0])
    PetscCall(EymChooseType(comm, options->type, (const char *[]){TSRK, TSSSP, TSEULER, NULL}, &type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCreateExplicitTS(DM da, const EymTimeOptions *options, TS *ts)
{
  PetscFunctionBeginUser;
  PetscCall(EymCreateTS(da, NULL, options->type[0] ? options->type : TSRK, ts));
  PetscCall(TSRKSetType(*ts, options->adaptive ? TSRK5DP : TSRK4)); /* RK4 has no error estimate */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From third order on, a Runge-Kutta method is stable on a stretch of the imaginary axis. Lower orders amplify every
   wave, and need steps so short that the dissipation wins. */
PetscErrorCode EymUsualStep(TS ts, double *step, int *accuracy)
{
  static const double by_order[] = {[1] = 0.005, [2] = 0.15, [3] = 0.5, [4] = 0.8};
  TSType              type;
  PetscInt            order;

  PetscFunctionBeginUser;
  PetscCall(TSGetType(ts, &type));
  if (!strcmp(type, TSRK)) PetscCall(TSRKGetOrder(ts, &order));
  else order = !strcmp(type, TSSSP) ? 3 : 1; /* their many stages make up for an order of 2 */
  *step = by_order[order > 4 ? 3 : order];
  *accuracy = !strcmp(type, TSSSP) ? 2 : (int)order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymExplainBlowUp(const EymCase *input, const EymTimeOptions *options, EymState *state)
{
  const bool own_step = (options->dt.known && !options->adaptive) || input->cfl > EYM_USUAL_CFL;

  if (state->status == EYM_FAILED)
    EymExplain(state, ". The likely cause is %s",
               own_step ? "a time step that is too long; leave out -ts_dt, and give -eym_cfl 0.5"
                        : "a grid that is too coarse; raise -da_grid_x, or lower -eym_core if the solution shrinks "
                          "towards the centre");
}
