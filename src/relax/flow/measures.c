/* Numbers that sum up a state of the flow. */
#include "base/log.h"
#include "relax/flow/flow.h"
#include "theory/equations.h"
#include "ends.h"

enum { MEASURE_FLOPS = 18 }; /* for a point */

PetscErrorCode EymFlowMeasure(EymFlow *flow, Vec rate, int flag)
{
  const EymPatch *patch = &flow->patch;
  const double   *W_t, *W = flow->W, *A = flow->A, *mobility = patch->mobility, *inv_r2 = patch->inv_r2, *C = patch->C;
  double          residual = 0, speed = 0, max_W = 0, min_A = INFINITY, max_A = 0, sum = 0;

  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_MEASURE));
  PetscCall(VecGetArrayRead(rate, &W_t));
  /* A maximum can drop a NaN; a sum cannot. */
#pragma omp simd reduction(max : residual, speed, max_W, max_A) reduction(min : min_A) reduction(+ : sum)
  for (ptrdiff_t i = 0; i < patch->n; i++) {
    const double size = fabs(W_t[i]), size_W = fabs(W[i]), size_A = mobility[i] * fabs(A[i]), A_i = A[i];
    const double speed_i = mobility[i] * EymSpeed(W[i], A[i], inv_r2[i], C[i]);
    residual = PetscMax(residual, size);
    speed = PetscMax(speed, speed_i);
    max_W = PetscMax(max_W, size_W);
    max_A = PetscMax(max_A, size_A);
    min_A = PetscMin(min_A, A_i);
    sum += size + size_A;
  }
  PetscCall(VecRestoreArrayRead(rate, &W_t));
  double all[] = {isfinite(sum) ? residual : INFINITY, speed, max_W, -min_A, max_A, flag != 0};
  PetscCall(EymLogEnd(EYM_LOG_MEASURE, MEASURE_FLOPS * (double)patch->n));

  PetscCall(EymGridReduce(flow->grid, PETSC_STATIC_ARRAY_LENGTH(all), MPI_MAX, all));
  flow->measures = (EymFlowMeasures){all[0], all[1], all[2], -all[3], all[4], all[5] > 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowEvaluate(EymFlow *flow, Vec W, int flag)
{
  Vec rate;

  PetscFunctionBeginUser;
  PetscCall(EymFlowRate(flow, W, &rate));
  PetscCall(EymFlowMeasure(flow, rate, flag));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Beyond this point m is integrated by itself. */
static ptrdiff_t LastPointFromA(const EymFlow *flow)
{
  const double last_x = EymRegionOf(flow->problem.lambda)->last_x_for_mass;
  return (ptrdiff_t)fmax(floor((last_x - flow->grid->domain.xmin) / flow->grid->h + 1e-6), 0);
}

PetscErrorCode EymFlowMass(const EymFlow *flow, double *m, double *mass)
{
  const EymGrid  *grid = flow->grid;
  const ptrdiff_t n = grid->n, anchor = PetscMin(LastPointFromA(flow), grid->domain.cells) - grid->first;
  const PetscBool integrates = LastPointFromA(flow) < grid->domain.cells;
  double         *alpha, *chain;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(n, &alpha, n + 1, &chain));
  double *y = chain + 1;
  if (integrates) EymMassMaps(&flow->patch, flow->W, alpha, y);
  for (ptrdiff_t i = 0; i < n && i <= anchor; i++) {
    alpha[i] = 0;
    y[i] = m || i == anchor ? EymMassFunction(flow->A[i], exp(EymGridX(grid, i)), flow->patch.C[i]) : 0;
  }
  if (integrates) PetscCall(EymGridScan(grid, 0, alpha, y));
  if (m) PetscCall(PetscArraycpy(m, y, n));
  *mass = EymGridOwnsEnd(grid) ? y[n - 1] : 0;
  if (EymGridOwnsEnd(grid) && EymRegionOf(flow->problem.lambda)->free_limit)
    *mass += EymMassBeyond(&flow->problem, flow->W[n - 2]);
  PetscCall(EymGridReduce(grid, 1, MPI_SUM, mass));
  PetscCall(PetscFree2(alpha, chain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* delta_x = 1 - q_x, integrated as the constraint integrates q_x. */
PetscErrorCode EymFlowDelta(const EymFlow *flow, double *delta)
{
  const EymPatch *patch = &flow->patch;
  double         *alpha, *y;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(patch->n, &alpha, patch->n + 1, &y));
  EymConstraintMaps(&flow->problem.scheme, patch, flow->W, alpha, y, delta);
  for (ptrdiff_t i = 0; i < patch->n; i++) {
    alpha[i] = 1;
    y[i + 1] = patch->first + i > 0 ? patch->h - delta[i] : 0;
  }
  PetscCall(EymGridScan(flow->grid, 0, alpha, y + 1));
  PetscCall(PetscArraycpy(delta, y + 1, patch->n));
  PetscCall(PetscFree2(alpha, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowDescribe(void *context, double *columns)
{
  const EymFlow *flow = context;
  const double  *W = flow->W;
  double         variation = 0, mass;

  PetscFunctionBeginUser;
#pragma omp simd reduction(+ : variation)
  for (ptrdiff_t i = flow->patch.first == 0; i < flow->patch.n; i++) variation += fabs(W[i] - W[i - 1]);
  PetscCall(EymGridReduce(flow->grid, 1, MPI_SUM, &variation));
  PetscCall(EymFlowMass(flow, NULL, &mass));
  const double row[] = {flow->measures.residual, mass, flow->measures.min_A, variation};
  memcpy(columns, row, sizeof row);
  PetscFunctionReturn(PETSC_SUCCESS);
}
