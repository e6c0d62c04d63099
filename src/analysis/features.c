/* The numbers that describe a solution. */
#include "run/result.h"

/* A grid solution this far from the exact W is another solution. */
static const double STRAYED = 0.25;

static PetscErrorCode Allocate(const EymGrid *grid, EymResult *result)
{
  const ptrdiff_t n = grid->patch.n;

  PetscFunctionBeginUser;
  result->grid = grid;
  result->invariants = (EymInvariants){NAN, NAN, NAN, NAN, NAN, NAN};
  result->residual = result->error.W_l1 = result->error.W_max = result->error.A_l1 = result->error.A_max = NAN;
  PetscCall(PetscMalloc4(n, &result->W, n, &result->A, n, &result->delta, n, &result->m));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymResultDestroy(EymResult *result)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree4(result->W, result->A, result->delta, result->m));
  for (int sector = 0; sector < EYM_SECTORS; sector++) PetscCall(EymSpectrumDestroy(&result->spectra[sector]));
  PetscCall(VecDestroy(&result->state.W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Combine(const EymGrid *grid, MPI_Op op, double *value)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, value, 1, MPI_DOUBLE, op, grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* values[point], where the point is counted over the whole grid. */
static PetscErrorCode ValueAt(const EymGrid *grid, const double *values, double point, double *value)
{
  const ptrdiff_t i = (ptrdiff_t)point - grid->patch.first;

  PetscFunctionBeginUser;
  *value = i >= 0 && i < grid->patch.n ? values[i] : 0;
  PetscCall(Combine(grid, MPI_SUM, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FirstAtMost(const EymGrid *grid, const double *values, double bound, double *point)
{
  ptrdiff_t i = 0;

  PetscFunctionBeginUser;
  while (i < grid->patch.n && !(values[i] <= bound)) i++;
  *point = (double)(i < grid->patch.n ? grid->patch.first + i : grid->patch.cells);
  PetscCall(Combine(grid, MPI_MIN, point));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymAnalyzeExactSolution(const EymGrid *grid, const EymExact *exact, EymResult *result)
{
  PetscFunctionBeginUser;
  PetscCall(Allocate(grid, result));
  result->state.status = EYM_STEADY;
  result->invariants = EymExactInvariants(exact);
  result->horizon = !isnan(result->invariants.r_horizon);
  result->min_A = result->horizon ? 0 : INFINITY;
  for (ptrdiff_t i = 0; i < grid->patch.n; i++) {
    const EymPoint point = EymExactAt(exact, EymGridX(grid, i));
    result->W[i] = point.W;
    result->A[i] = point.A;
    result->delta[i] = point.delta;
    result->m[i] = point.m;
    result->min_A = fmin(result->min_A, point.A);
  }
  PetscCall(Combine(grid, MPI_MIN, &result->min_A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* errors: W_l1, W_max, A_l1, A_max on a <= x <= b. */
static PetscErrorCode Compare(const EymResult *result, const EymExact *exact, double a, double b, double errors[4])
{
  const EymGrid *grid = result->grid;
  const double   h = grid->patch.h;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(errors, 4));
  for (ptrdiff_t i = 0; i < grid->patch.n; i++) {
    const double x = EymGridX(grid, i);
    if (x < a - 1e-6 * h || x > b + 1e-6 * h) continue;
    const EymPoint point = EymExactAt(exact, x);
    const double   dW = fabs(result->W[i] - point.W), dA = fabs(result->A[i] - point.A);
    errors[0] += h * dW;
    errors[1] = fmax(errors[1], dW);
    errors[2] += h * dA;
    errors[3] = fmax(errors[3], dA);
  }
  for (int k = 0; k < 4; k++) PetscCall(Combine(grid, k % 2 ? MPI_MAX : MPI_SUM, &errors[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A has a slope of about 1 beside a horizon, so a grid cannot tell a value below h / 2 from zero. */
static PetscErrorCode FindHorizon(EymResult *result)
{
  const EymGrid *grid = result->grid;
  const double   zero = fmin(grid->patch.h / 2, 0.02);
  double         lowest, foot;

  PetscFunctionBeginUser;
  result->horizon = result->min_A <= zero;
  if (!result->horizon) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FirstAtMost(grid, result->A, result->min_A, &lowest));
  PetscCall(FirstAtMost(grid, result->A, zero, &foot));
  result->invariants.r_horizon = exp(grid->domain.xmin + lowest * grid->patch.h);
  PetscCall(ValueAt(grid, result->W, foot, &result->invariants.w_horizon));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 1 + W = b r^2 + (4b^3/5 - 3b^2/10) r^4 + O(r^6) at r = 0.05. Holding W = -1 at r_0 adds -b r_0^3 / r. */
static PetscErrorCode FitCentre(const EymConfig *config, EymResult *result)
{
  const EymGrid *grid = result->grid;
  const double   point = round((log(0.05) - grid->domain.xmin) / grid->patch.h), r0 = exp(grid->domain.xmin),
               r = r0 * exp(point * grid->patch.h);
  double W, b = 0;

  PetscFunctionBeginUser;
  if (r < 4 * r0 || point > (double)grid->domain.cells) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ValueAt(grid, result->W, point, &W));
  for (int k = 0; k < 5; k++)
    b = (1 + W) / (r * r * (1 + (0.8 * b - 0.3) * b * r * r) - (config->boundary == EYM_VACUUM ? r0 * r0 * r0 / r : 0));
  result->invariants.b = b;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Identify(const EymConfig *config, const EymExact *exact, EymResult *result)
{
  const EymFamily family = config->solution.family;
  double          errors[4], delta;

  PetscFunctionBeginUser;
  if (family != EYM_SHOCK) {
    PetscCall(Compare(result, exact, -INFINITY, INFINITY, errors));
    result->strayed = errors[1] > STRAYED;
  }
  if (family == EYM_SHOCK || result->strayed) PetscCall(FindHorizon(result));
  else if (family == EYM_BLACK_HOLE) {
    result->horizon = PETSC_TRUE; /* it lies left of the grid */
    result->invariants.r_horizon = config->solution.horizon_radius;
  } else {
    PetscCall(ValueAt(result->grid, result->delta, (double)config->domain.cells, &delta));
    result->invariants.sigma_0 = exp(delta);
  }
  if (family != EYM_BLACK_HOLE && result->state.status == EYM_STEADY) PetscCall(FitCentre(config, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymAnalyzeGridSolution(const EymConfig *config, EymFlow *flow, const EymExact *exact,
                                      EymHistory *history, EymResult *result)
{
  const EymGrid *grid = flow->grid;
  EymMeasures    measures;
  Vec            W;
  double         errors[4];

  PetscFunctionBeginUser;
  PetscCall(Allocate(grid, result));
  PetscCall(EymGridTransfer(grid, result->state.W, 0, &W));
  PetscCall(EymFlowSetState(flow, W));
  PetscCall(VecDestroy(&W));
  PetscCall(EymFlowMeasure(flow, 0, &measures));
  if (isfinite(measures.residual)) PetscCall(EymHistoryAdd(history, flow, &result->state.clock, &measures, PETSC_TRUE));
  PetscCall(EymFlowDelta(flow, result->delta));
  for (ptrdiff_t i = 0; i < grid->patch.n; i++) {
    result->W[i] = flow->W[i];
    result->A[i] = flow->A[i];
    result->m[i] = exp(EymGridX(grid, i)) / 2 * (1 - flow->A[i]);
  }
  result->invariants.mass = measures.mass;
  result->min_A = measures.min_A;
  result->residual = measures.residual;
  PetscCall(Identify(config, exact, result));
  if (isnan(config->error_range[0])) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Compare(result, exact, config->error_range[0], config->error_range[1], errors));
  result->error.W_l1 = errors[0];
  result->error.W_max = errors[1];
  result->error.A_l1 = errors[2];
  result->error.A_max = errors[3];
  PetscFunctionReturn(PETSC_SUCCESS);
}
