#include "relax/flow/fbeuler.h"
#include <petsc/private/tsimpl.h>
#include "base/stamp.h"

typedef struct {
  Vec         start, U_dot, zero;
  Vec         G, defect; /* at the stage. The latter is the SNES's own vector, which saves a copy */
  EymVecStamp stage;
} Scheme;

static PetscErrorCode EvaluateStage(TS ts)
{
  Scheme   *scheme = ts->data;
  const Vec U = ts->vec_sol;
  bool      unmoved = false;

  PetscFunctionBeginUser;
  PetscCall(TSPreStage(ts, ts->ptime));
  PetscCall(EymIsAsStamped(scheme->stage, U, &unmoved));
  if (unmoved) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSComputeRHSFunction(ts, ts->ptime, U, scheme->G));
  PetscCall(TSComputeIFunction(ts, ts->ptime, U, scheme->zero, scheme->defect, PETSC_TRUE));
  PetscCall(VecAXPY(scheme->defect, -1, scheme->G));
  PetscCall(EymStamp(U, &scheme->stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As in PETSc's own types, the adaptor decides whether a failed solve is tried again with a shorter step. */
static PetscErrorCode Step(TS ts)
{
  Scheme   *scheme = ts->data;
  PetscInt  iterations, linear_iterations;
  PetscBool accepted = PETSC_FALSE;

  PetscFunctionBeginUser;
  for (PetscInt rejections = 0;; rejections++) {
    PetscCall(EvaluateStage(ts));
    PetscCall(VecCopy(ts->vec_sol, scheme->start));
    PetscCall(SNESSetInitialFunction(ts->snes, scheme->defect));
    PetscCall(SNESSolve(ts->snes, NULL, ts->vec_sol));
    PetscCall(SNESGetIterationNumber(ts->snes, &iterations));
    PetscCall(SNESGetLinearSolveIterations(ts->snes, &linear_iterations));
    ts->snes_its += iterations;
    ts->ksp_its += linear_iterations;
    PetscCall(TSAdaptCheckStage(ts->adapt, ts, ts->ptime + ts->time_step, ts->vec_sol, &accepted));
    if (accepted) break;
    PetscCall(VecCopy(scheme->start, ts->vec_sol));
    ts->reject++;
    if (!ts->reason && ts->max_reject >= 0 && rejections >= ts->max_reject) ts->reason = TS_DIVERGED_STEP_REJECTED;
    if (ts->reason) PetscFunctionReturn(PETSC_SUCCESS);
  }
  ts->ptime += ts->time_step;
  PetscCall(TSPostStage(ts, ts->ptime, 0, &ts->vec_sol));
  PetscCall(EvaluateStage(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormSlope(TS ts, Vec U)
{
  Scheme *scheme = ts->data;

  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(scheme->U_dot, -1, scheme->start, U));
  PetscCall(VecScale(scheme->U_dot, 1 / ts->time_step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormFunction(SNES snes, Vec U, Vec F, TS ts)
{
  Scheme *scheme = ts->data;

  PetscFunctionBeginUser;
  PetscCall(FormSlope(ts, U));
  PetscCall(TSComputeIFunction(ts, ts->ptime + ts->time_step, U, scheme->U_dot, F, PETSC_TRUE));
  PetscCall(VecAXPY(F, -1, scheme->G));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormJacobian(SNES snes, Vec U, Mat J, Mat P, TS ts)
{
  Scheme *scheme = ts->data;
  bool    unmoved = false;

  PetscFunctionBeginUser;
  PetscCall(EymIsAsStamped(scheme->stage, U, &unmoved));
  if (!unmoved) PetscCall(FormSlope(ts, U));
  PetscCall(TSComputeIJacobian(ts, ts->ptime + ts->time_step, U, unmoved ? scheme->zero : scheme->U_dot,
                               1 / ts->time_step, J, P, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Interpolate(TS ts, PetscReal t, Vec U)
{
  const double back = (ts->ptime - t) / (ts->ptime - ts->ptime_prev);

  PetscFunctionBeginUser;
  PetscCall(VecCopy(ts->vec_sol, U));
  PetscCall(VecAXPBY(U, back, 1 - back, ((Scheme *)ts->data)->start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(TS ts)
{
  Scheme    *scheme = ts->data;
  Vec *const vectors[] = {&scheme->start, &scheme->U_dot, &scheme->zero, &scheme->G};
  SNES       snes;

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(vectors); k++) PetscCall(VecDuplicate(ts->vec_sol, vectors[k]));
  PetscCall(VecZeroEntries(scheme->zero));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESGetFunction(snes, &scheme->defect, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(TS ts)
{
  Scheme    *scheme = ts->data;
  Vec *const vectors[] = {&scheme->start, &scheme->U_dot, &scheme->zero, &scheme->G};

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(vectors); k++) PetscCall(VecDestroy(vectors[k]));
  scheme->stage = (EymVecStamp){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(TS ts)
{
  PetscFunctionBeginUser;
  PetscCall(Reset(ts));
  PetscCall(PetscFree(ts->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(TS ts)
{
  Scheme *scheme;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&scheme));
  ts->data = scheme;
  ts->usessnes = PETSC_TRUE;
  ts->default_adapt_type = TSADAPTNONE;
  ts->ops->setup = SetUp;
  ts->ops->step = Step;
  ts->ops->snesfunction = FormFunction;
  ts->ops->snesjacobian = FormJacobian;
  ts->ops->interpolate = Interpolate;
  ts->ops->reset = Reset;
  ts->ops->destroy = Destroy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFBEulerRegister(void)
{
  /* Stage 0 is the step's start and gives the explicit slope; stage 1 is the implicit solve. */
  static const PetscReal implicit_A[] = {0, 0, 0, 1}, implicit_b[] = {0, 1};
  static const PetscReal explicit_A[] = {0, 0, 1, 0}, explicit_b[] = {1, 0};

  PetscFunctionBeginUser;
  PetscCall(TSRegister(EYM_FBEULER, Create));
  PetscCall(TSARKIMEXRegister(EYM_FBEULER, 1, 2, implicit_A, implicit_b, NULL, explicit_A, explicit_b, NULL, NULL, NULL,
                              1, implicit_b, explicit_b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

Vec EymFBEulerDefect(TS ts)
{
  return ((Scheme *)ts->data)->defect;
}
