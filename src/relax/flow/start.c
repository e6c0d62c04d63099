#include "start.h"
#include "placement.h"

/* Without Lambda, W goes from -1 to the sign that its number of zeros gives. */
static double WAtInfinity(const EymRun *run)
{
  const EymSolution *solution = &run->input->solution;

  if (!EymCaseRegion(run->input)->free_limit) return solution->nodes % 2 ? 1 : -1;
  return solution->w_infinity.known ? solution->w_infinity.value : run->exact->invariants.w_infinity;
}

static EymFields Vacuum(const void *context, double x)
{
  const EymRun *run = context;
  return (EymFields){x < (run->input->domain.xmin + run->input->domain.xmax) / 2 ? -1 : WAtInfinity(run), 1};
}

/* From -1 to the boundary value on the right. */
static EymFields Tanh(const void *context, double x)
{
  const EymRun *run = context;
  const double  W = tanh(run->input->tanh_slope * (x - run->input->tanh_center));

  return (EymFields){.W = (WAtInfinity(run) - 1) / 2 + (WAtInfinity(run) + 1) / 2 * W};
}

PetscErrorCode EymProblemOfRun(EymRun *run, EymProblem *problem)
{
  const EymCase *input = run->input;
  const double   lambda = input->solution.lambda;

  PetscFunctionBeginUser;
  if (input->boundary == EYM_EXACT_BOUNDARY || (EymCaseRegion(input)->free_limit && !input->solution.w_infinity.known))
    PetscCall(EymNeedExact(run));
  *problem = (EymProblem){input->scheme, input->domain,   {Vacuum, run}, input->boundary == EYM_REGULAR,
                          lambda,        WAtInfinity(run)};
  if (input->boundary == EYM_EXACT_BOUNDARY) problem->boundary = EymExactCurve(run);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleTable(EymRun *run, const EymFlow *flow, Vec *W)
{
  const EymDomain     domain = flow->problem.domain;
  const EymCurve      boundary = flow->problem.boundary;
  const EymTableFrame frame = {domain.xmin, domain.xmax, boundary.at(boundary.context, domain.xmin).W,
                               boundary.at(boundary.context, domain.xmax).W, .in_time = false};
  EymTable            table;

  PetscFunctionBeginUser;
  PetscCall(EymReadInitialTable(run, frame, &table));
  PetscCall(EymGridSample(flow->grid, EymTableCurve(&table), W));
  EymTableFree(&table);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Newton's method may have stopped on a coarser grid, and goes on there. */
static PetscErrorCode Adopt(const EymRun *run, EymFlow *flow, Vec *W)
{
  PetscInt points;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(run->stored, &points));
  if (run->continues && run->input->method == EYM_NEWTON && points < run->input->points) {
    PetscCall(VecDuplicate(run->stored, W));
    PetscCall(VecCopy(run->stored, *W));
  } else PetscCall(EymGridTransfer(flow->grid, run->stored, 0, W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymStartFlow(EymRun *run, EymFlow *flow)
{
  const EymCase *input = run->input;
  Vec           *W = &run->result.state.U;

  PetscFunctionBeginUser;
  if (run->stored) PetscFunctionReturn(Adopt(run, flow, W));
  if (input->start == EYM_TANH_START) PetscCall(EymGridSample(flow->grid, (EymCurve){Tanh, run}, W));
  else if (input->start == EYM_EXACT_START) {
    PetscCall(EymNeedExact(run));
    PetscCall(EymGridSample(flow->grid, EymExactCurve(run), W));
  } else PetscCall(SampleTable(run, flow, W));
  PetscCall(EymSoftenStep(flow, W));
  PetscFunctionReturn(PETSC_SUCCESS);
}
