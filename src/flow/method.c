#include "flow/method.h"
#include "advice.h"
#include "analysis/analysis.h"
#include "flow/fbeuler.h"
#include "flow/jacobian.h"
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
  run->recorder.columns = EYM_RELAXATION_COLUMNS;
  if (run->input.method == EYM_MARCH) PetscCall(EymReadTimeOptions(run, &captured->time));
  if (EymCaseIsGiven(&run->input, "-eym_quadrature") && run->input.scheme.quadrature == EYM_THREE_STENCIL &&
      !run->result.state.carried)
    run->result.state.carried = json_pack("{sb}", EYM_QUADRATURE_CHOSEN, true);
  PetscCall(EymSetDomain(run));
  PetscCall(EymProblemOfRun(run, &problem));
  PetscCall(EymFlowCreate(run->input.comm, &problem, &captured->flow));
  PetscCall(EymStartFlow(run, captured->flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static EymNewtonStart ChooseNewtonStart(const EymRun *run)
{
  if (run->continues) return EYM_RESUME;
  return EymSeeksUnstable(&run->input) || !strcmp(run->input.initial, "exact") ? EYM_NEAR_START : EYM_FAR_START;
}

static PetscErrorCode Relax(EymRun *run)
{
  const EymCase   *input = &run->input;
  const Captured  *captured = run->data;
  const PetscBool  gives_up_early = EymMayFallBack(run) && EymIsRisky(run);
  const EymControl control = {input->cfl,     input->steady_tol, EymSeeksUnstable(input),
                              &run->recorder, run->interrupt,    gives_up_early};

  PetscFunctionBeginUser;
  if (input->method == EYM_MARCH) PetscCall(EymMarch(captured->flow, &control, &captured->time, 0, &run->result.state));
  else PetscCall(EymNewton(captured->flow, &control, ChooseNewtonStart(run), &run->result.state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Begins again from *start, which it takes over. */
static PetscErrorCode FallBackOnGauss(EymRun *run, Vec *start)
{
  Captured  *captured = run->data;
  EymState  *state = &run->result.state;
  EymProblem problem;

  PetscFunctionBeginUser;
  PetscCall(EymWarn(run, "the default quadrature failed (%.200s), so the run began again with -eym_quadrature gauss",
                    state->reason));
  PetscCall(PetscStrncpy(run->result.note, "solved with -eym_quadrature gauss, because the default failed",
                         sizeof run->result.note));
  run->input.scheme.quadrature = EYM_GAUSS;
  PetscCall(EymProblemOfRun(run, &problem));
  PetscCall(EymFlowDestroy(&captured->flow));
  PetscCall(EymFlowCreate(run->input.comm, &problem, &captured->flow));
  PetscCall(VecDestroy(&state->U));
  *state = (EymState){.U = *start};
  *start = NULL;
  run->recorder.history.count = 0;
  PetscCall(EymRecorderStart(&run->recorder, &state->clock, !run->quiet));
  PetscCall(Relax(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(EymRun *run)
{
  const Captured *captured = run->data;
  EymState       *state = &run->result.state;
  Vec             start = NULL;

  PetscFunctionBeginUser;
  PetscCall(EymAdviseBeforeSolve(run, &captured->time));
  if (EymMayFallBack(run)) {
    PetscCall(VecDuplicate(state->U, &start));
    PetscCall(VecCopy(state->U, start));
  }
  PetscCall(Relax(run));
  if (state->status == EYM_FAILED && EymShouldFallBack(run, &captured->time)) PetscCall(FallBackOnGauss(run, &start));
  PetscCall(VecDestroy(&start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Analyze(EymRun *run)
{
  const Captured *captured = run->data;
  const EymDomain domain = run->input.domain;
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
  if (flow->problem.lambda < 0) EymResultSet(result, EYM_W_INFINITY, flow->problem.w_infinity);
  EymResultSet(result, EYM_MIN_A, flow->measures.min_A);
  EymResultSet(result, EYM_RESIDUAL, flow->measures.residual);
  result->digits = run->input.solution.lambda < 0 ? 7 : 5; /* a grid locates the horizon and the centre only roughly */
  PetscCall(PetscSNPrintf(result->discretisation, sizeof result->discretisation, "%s, %d cells on [%.6g, %.6g]",
                          run->input.scheme.kind == EYM_WENO ? "WENO" : "Lax-Friedrichs", (int)domain.cells,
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
  PetscCall(EymJacobianUpdate(jacobian, run->result.state.U));
  EymJacobianDampEnds(jacobian, stiffest);
  PetscCall(EymJacobianSetShift(jacobian, 0));
  const EymLinearFlow linear = {.comm = run->input.comm,
                                .n = (PetscInt)flow->patch.n,
                                .stiffest = stiffest,
                                .context = jacobian,
                                .multiply = Multiply,
                                .resolve = Resolve};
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

const EymMethod EYM_CAPTURED_MARCH = {"march", "marching", EYM_FBEULER,  "",      SetUp,
                                      Solve,   Analyze,    FlowSpectrum, Destroy, NULL};
const EymMethod EYM_CAPTURED_NEWTON = {"newton", "Newton's method", NULL,         "",      SetUp,
                                       Solve,    Analyze,           FlowSpectrum, Destroy, NULL};
