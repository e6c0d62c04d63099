#include "start.h"
#include "placement.h"

/* W goes from -1 to the sign that its number of zeros gives. */
static EymFields Vacuum(const void *context, double x)
{
  const EymConfig *config = context;
  const bool       inner = x < (config->domain.xmin + config->domain.xmax) / 2;

  return (EymFields){inner || config->solution.nodes % 2 == 0 ? -1 : 1, 1};
}

static EymFields Tanh(const void *context, double x)
{
  const EymConfig *config = context;
  return (EymFields){.W = tanh(config->tanh_slope * (x - config->tanh_center))};
}

PetscErrorCode EymProblemOfRun(EymRun *run, EymProblem *problem)
{
  const EymConfig *config = &run->config;

  PetscFunctionBeginUser;
  *problem = (EymProblem){config->scheme, config->domain, {Vacuum, config}, config->boundary == EYM_REGULAR};
  if (config->boundary != EYM_EXACT_BOUNDARY) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymNeedExact(run));
  problem->boundary = EymExactCurve(run->exact);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleTable(EymRun *run, const EymFlow *flow, Vec *W)
{
  const EymDomain     domain = flow->problem.domain;
  const EymCurve      boundary = flow->problem.boundary;
  const EymTableFrame frame = {domain.xmin, domain.xmax, boundary.at(boundary.context, domain.xmin).W,
                               boundary.at(boundary.context, domain.xmax).W, false};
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
  Vec      stored = *W;
  PetscInt points;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(stored, &points));
  if (run->continues && run->config.method == EYM_NEWTON && points < run->config.points)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymGridTransfer(flow->grid, stored, 0, W));
  PetscCall(VecDestroy(&stored));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymStartFlow(EymRun *run, EymFlow *flow)
{
  const EymConfig *config = &run->config;
  Vec             *W = &run->result.state.U;

  PetscFunctionBeginUser;
  if (run->stored) PetscFunctionReturn(Adopt(run, flow, W));
  if (!strcmp(config->initial, "tanh")) PetscCall(EymGridSample(flow->grid, (EymCurve){Tanh, config}, W));
  else if (!strcmp(config->initial, "exact")) {
    PetscCall(EymNeedExact(run));
    PetscCall(EymGridSample(flow->grid, EymExactCurve(run->exact), W));
  } else PetscCall(SampleTable(run, flow, W));
  PetscCall(EymSoftenStep(flow, W));
  PetscFunctionReturn(PETSC_SUCCESS);
}
