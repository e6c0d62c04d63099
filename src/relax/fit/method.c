#include "relax/fit/method.h"
#include "relax/analysis.h"
#include "fit.h"
#include "theory/equations.h"
#include "run/stepper.h"

/* The scheme's error meets the rounding error near 1000 cells. From this count on, the errors in W and the modes
 * visibly grow. */
enum { ROUNDING_CELLS = 4096 };

typedef struct {
  EymFront      *front;
  EymTimeOptions time; /* the march's */
} Fitted;

static PetscErrorCode InnerEnd(EymRun *run, EymInnerEnd *inner)
{
  const EymCase *input = run->input;

  PetscFunctionBeginUser;
  *inner = (EymInnerEnd){input->domain.xmin, input->boundary == EYM_REGULAR, .w = 0, .A = 1};
  if (input->boundary != EYM_EXACT_BOUNDARY) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymNeedExact(run));
  const EymPoint point = EymBackgroundAt(run->exact, inner->xmin);
  inner->w = point.W + 1;
  inner->A = point.A;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(EymRun *run)
{
  static const char *const types[] = {TSBDF, TSBEULER,
                                      NULL}; /* stiffly accurate, and content with a singular dF/dU_t */
  EymInnerEnd              inner;
  Fitted                  *fitted;
  size_t                   type;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&fitted));
  run->data = fitted;
  if (run->input->method == EYM_MARCH) PetscCall(EymTimeOptionsRead(NULL, &fitted->time));
  if (fitted->time.type[0]) PetscCall(EymChooseType(run->input->comm, fitted->time.type, types, &type));
  PetscCall(InnerEnd(run, &inner));
  PetscCall(EymFrontCreate(run->input->comm, run->input->domain.cells, inner, &fitted->front));
  if (run->stored) PetscCall(EymAdoptCheckpoint(run, fitted->front->grid));
  else PetscCall(EymFitStart(run, fitted->front, &run->result.state.U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(EymRun *run)
{
  const Fitted *fitted = run->data;

  PetscFunctionBeginUser;
  if (run->input->domain.cells > ROUNDING_CELLS)
    PetscCall(EymWarn(
        run, "past %d cells rounding errors outweigh the fitted scheme's own, so a coarser grid is more accurate",
        ROUNDING_CELLS));
  if (run->input->method == EYM_MARCH) PetscCall(EymFitMarch(run, fitted->front, &fitted->time));
  else PetscCall(EymFitNewton(run, fitted->front));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Analyze(EymRun *run)
{
  const EymCase *input = run->input;
  EymFront      *front = ((const Fitted *)run->data)->front;
  EymResult     *result = &run->result;
  EymFitMeasures measures;

  PetscFunctionBeginUser;
  PetscCall(EymFitMeasure(front, result->state.U, 0, &measures));
  if (isfinite(measures.residual)) PetscCall(EymRecordRow(&run->recorder, &result->state, EymFitDescribe, &measures));
  PetscCall(EymFitProfile(input, front, result->state.U, measures.x_s, &result->profile));
  result->horizon = PETSC_TRUE;
  EymResultSet(result, EYM_MASS, EymMassFunction(0, exp(measures.x_s), 0));
  EymResultSet(result, EYM_R_HORIZON, exp(measures.x_s));
  EymResultSet(result, EYM_W_HORIZON, measures.W_front);
  EymResultSet(result, EYM_MIN_A, measures.min_A);
  EymResultSet(result, EYM_RESIDUAL, measures.residual);
  result->digits = input->boundary == EYM_VACUUM ? 6 : 9; /* the boundary limits b */
  PetscCall(PetscSNPrintf(result->discretisation, sizeof result->discretisation, "fitted front, %d cells inside it",
                          (int)input->domain.cells));

  PetscCall(EymCompareWithExact(run));
  PetscCall(EymFitCentre(run));
  EymBoundByExact(run);
  PetscCall(EymWarnIfUnresolved(run));
  if (result->state.status == EYM_FAILED)
    EymExplain(&result->state, ". The likely cause is a start too far from the solution, or a solver option; try the "
                               "defaults, or the profile.csv of a captured run as -eym_initial");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FlowSpectrum(EymRun *run, EymSpectrum *spectrum)
{
  return EymFitSpectrum(run, ((const Fitted *)run->data)->front, spectrum);
}

static PetscErrorCode Destroy(EymRun *run)
{
  PetscFunctionBeginUser;
  PetscCall(EymFrontDestroy(&((Fitted *)run->data)->front));
  PetscCall(PetscFree(run->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define FITTED                                                                                        \
  .columns = &EYM_RELAXATION_COLUMNS, .complete = EymCompleteDomain, .set_up = SetUp, .solve = Solve, \
  .analyze = Analyze, .flow_spectrum = FlowSpectrum, .destroy = Destroy

const EymMethod EYM_FITTED_MARCH = {"march", "marching", TSBDF, FITTED};
const EymMethod EYM_FITTED_NEWTON = {"newton", "Newton's method", FITTED};
