#include "relax/flow/method.h"
#include "advice.h"
#include "relax/analysis.h"
#include "relax/flow/fbeuler.h"
#include "relax/flow/jacobian.h"
#include "relax.h"
#include "start.h"

typedef struct {
  EymFlow       *flow;
  EymTimeOptions time; /* the march's */
} Captured;

static PetscErrorCode SetUp(EymRun *run)
{
  EymProblem problem;
  Captured  *captured;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&captured));
  run->data = captured;
  if (run->input->method == EYM_MARCH) PetscCall(EymTimeOptionsRead(NULL, &captured->time));
  if (EymCaseIsGiven(run->input, EYM_OPT_QUADRATURE) && run->input->scheme.quadrature == EYM_THREE_STENCIL)
    run->result.state.quadrature_chosen = true;
  if (!run->stored || EymCaseIsGiven(run->input, EYM_OPT_CFL))
    run->result.state.varies_step = !EymCaseIsGiven(run->input, EYM_OPT_CFL);
  PetscCall(EymProblemOfRun(run, &problem));
  PetscCall(EymFlowCreate(run->input->comm, &problem, &captured->flow));
  PetscCall(EymStartFlow(run, captured->flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static EymNewtonStart ChooseNewtonStart(const EymRun *run)
{
  if (run->continues) return EYM_RESUME;
  return EymSeeksUnstable(run->input) || run->input->start == EYM_EXACT_START ? EYM_NEAR_START : EYM_FAR_START;
}

static PetscErrorCode Solve(EymRun *run)
{
  const EymCase   *input = run->input;
  const Captured  *captured = run->data;
  const EymControl control = {.cfl = input->cfl,
                              .tolerance = input->steady_tol,
                              .seeks_unstable = EymSeeksUnstable(input),
                              .recorder = &run->recorder,
                              .interrupt = run->interrupt,
                              .gives_up_early = EymMayFallBack(run) && EymIsRisky(run)};

  PetscFunctionBeginUser;
  if (EymHasSolverOptions(run, (const char *[]){"ts_", "snes_", "ksp_", "pc_", "mat_", NULL}))
    PetscCall(input->method == EYM_MARCH ? EymMarchCheckOptions(captured->flow, &captured->time)
                                         : EymNewtonCheckOptions(captured->flow));
  PetscCall(EymAdviseBeforeSolve(run, &captured->time));
  if (input->method == EYM_MARCH)
    PetscFunctionReturn(EymMarch(captured->flow, &control, &captured->time, 0, &run->result.state));
  PetscCall(EymNewton(captured->flow, &control, ChooseNewtonStart(run), &run->result.state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TurnToGauss(EymRun *run, EymCase *copy, bool *again)
{
  const EymState *state = &run->result.state;

  PetscFunctionBeginUser;
  *again = state->status == EYM_FAILED && EymShouldFallBack(run, &((const Captured *)run->data)->time);
  if (!*again) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymWarn(run, "the default quadrature failed (%.200s), so the run began again with -eym_quadrature gauss",
                    state->reason));
  EymNote(&run->result, "solved with -eym_quadrature gauss, because the default failed");
  copy->scheme.quadrature = EYM_GAUSS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Analyze(EymRun *run)
{
  const Captured *captured = run->data;
  const EymDomain domain = run->input->domain;
  EymFlow        *flow = captured->flow;
  EymResult      *result = &run->result;
  EymProfile     *profile = &result->profile;
  double          mass;
  Vec             W;

  PetscFunctionBeginUser;
  PetscCall(
      EymGridTransfer(flow->grid, result->state.U, 0, &W)); /* Newton's method may have stopped on a coarser grid */
  PetscCall(EymFlowEvaluate(flow, W, 0));
  PetscCall(VecDestroy(&W));
  if (isfinite(flow->measures.residual)) PetscCall(EymRecordRow(&run->recorder, &result->state, EymFlowDescribe, flow));

  PetscCall(EymProfileOnGrid(flow->grid, profile));
  PetscCall(PetscArraycpy(profile->W, flow->W, profile->n));
  PetscCall(PetscArraycpy(profile->A, flow->A, profile->n));
  PetscCall(EymFlowDelta(flow, profile->delta));
  PetscCall(EymFlowMass(flow, profile->m, &mass));
  EymResultSet(result, EYM_MASS, mass);
  if (EymCaseRegion(run->input)->free_limit) EymResultSet(result, EYM_W_INFINITY, flow->problem.w_infinity);
  EymResultSet(result, EYM_MIN_A, flow->measures.min_A);
  EymResultSet(result, EYM_RESIDUAL, flow->measures.residual);
  result->digits = run->input->solution.family == EYM_SHOCK ? 5 : 7; /* a grid locates the jump only roughly */
  PetscCall(PetscSNPrintf(result->discretisation, sizeof result->discretisation, "%s, %d cells on [%.6g, %.6g]",
                          run->input->scheme.kind == EYM_WENO ? "WENO" : "Lax-Friedrichs", (int)domain.cells,
                          domain.xmin, domain.xmax));

  PetscCall(EymCompareWithExact(run));
  PetscCall(EymFindFeatures(run));
  EymBoundByExact(run);
  PetscCall(EymAdviseAfterSolve(run, &captured->time));
  PetscCall(EymWarnIfUnresolved(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(void *jacobian, Vec v, Vec Jv)
{
  return EymJacobianMult(jacobian, v, Jv);
}

static PetscErrorCode Resolve(void *jacobian, double shift, Vec b, Vec x, PetscBool *solved)
{
  PetscFunctionBeginUser;
  if (shift != EymJacobianShift(jacobian)) PetscCall(EymJacobianSetShift(jacobian, shift));
  PetscCall(EymJacobianSolve(jacobian, b, x, solved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FlowSpectrum(EymRun *run, EymSpectrum *spectrum)
{
  EymFlow     *flow = ((const Captured *)run->data)->flow;
  const double h = flow->patch.h;
  const double stiffest = 6 * flow->measures.max_A / (h * h) + 3 * flow->measures.speed / h; /* the stencils' weights */
  EymJacobian *jacobian;

  PetscFunctionBeginUser;
  PetscCall(EymJacobianCreate(flow, EYM_ALL_TERMS, "st_", &jacobian));
  if (!run->set_up_only) {
    PetscCall(EymJacobianUpdate(jacobian, run->result.state.U));
    EymJacobianDampEnds(jacobian, stiffest);
    PetscCall(EymJacobianSetShift(jacobian, 0));
  }
  const EymLinearFlow linear = {.comm = run->input->comm,
                                .n = (PetscInt)flow->patch.n,
                                .stiffest = stiffest,
                                .context = jacobian,
                                .multiply = Multiply,
                                .resolve = Resolve,
                                .set_up_only = run->set_up_only};
  PetscCall(EymFlowSpectrum(&linear, spectrum));
  PetscCall(EymJacobianDestroy(&jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(EymRun *run)
{
  PetscFunctionBeginUser;
  PetscCall(EymFlowDestroy(&((Captured *)run->data)->flow));
  PetscCall(PetscFree(run->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define CAPTURED                                                                                      \
  .columns = &EYM_RELAXATION_COLUMNS, .complete = EymCompleteDomain, .set_up = SetUp, .solve = Solve, \
  .analyze = Analyze, .second_try = TurnToGauss, .flow_spectrum = FlowSpectrum, .destroy = Destroy

const EymMethod EYM_CAPTURED_MARCH = {"march", "marching", EYM_FBEULER, CAPTURED};
const EymMethod EYM_CAPTURED_NEWTON = {"newton", "Newton's method", CAPTURED};
