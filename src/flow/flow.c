#include "flow/flow.h"
#include "base/subnormals.h"

typedef struct {
  double alpha, beta;
} AffineMap;

/* MPI hands over the earlier ranks' map first. */
static void ComposeMaps(void *earlier, void *later, int *count,
                        MPI_Datatype *type) /* NOLINT(readability-non-const-parameter) */
{
  const AffineMap *first = earlier;
  AffineMap       *second = later;

  (void)type;
  for (int i = 0; i < *count; i++)
    second[i] = (AffineMap){second[i].alpha * first[i].alpha, second[i].alpha * first[i].beta + second[i].beta};
}

static PetscBool OwnsLastPoint(const EymPatch *patch)
{
  return patch->first + patch->n > patch->cells;
}

PetscErrorCode EymFlowCreate(MPI_Comm comm, const EymProblem *problem, EymFlow **out)
{
  const EymCurve  boundary = problem->boundary;
  const EymDomain domain = problem->domain;
  EymFlow        *flow;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&flow));
  flow->problem = *problem;
  PetscCall(EymGridCreate(comm, domain, &flow->grid));

  /* Every array starts on a cache line, and has a halo. */
  double        **arrays[] = {&flow->W, &flow->A, &flow->convection, &flow->diffusion, &flow->near, &flow->far};
  const ptrdiff_t n = flow->grid->patch.n, stride = (n + 7) / 8 * 8 + 2 * (ptrdiff_t)EYM_HALO,
                  count = PETSC_STATIC_ARRAY_LENGTH(arrays);
  PetscCall(PetscCalloc1(count * stride + 8, &flow->storage));
  double *aligned = flow->storage + (8 - (uintptr_t)flow->storage / sizeof(double) % 8);
  for (ptrdiff_t k = 0; k < count; k++) *arrays[k] = aligned + k * stride + EYM_HALO;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, (PetscInt)n + 2 * EYM_HALO, flow->W - EYM_HALO, &flow->halo));

  /* No stencil that counts reaches more than EYM_REACH points beyond an end. */
  for (int k = 0; k <= EYM_HALO; k++) {
    const double distance = PetscMin(k, EYM_REACH) * EymSpacing(domain);
    flow->left[k] = boundary.at(boundary.context, domain.xmin - distance).W;
    flow->right[k] = boundary.at(boundary.context, domain.xmax + distance).W;
  }
  flow->A_first = boundary.at(boundary.context, domain.xmin).A;

  PetscCallMPI(MPI_Type_contiguous(2, MPI_DOUBLE, &flow->affine_map));
  PetscCallMPI(MPI_Type_commit(&flow->affine_map));
  PetscCallMPI(MPI_Op_create(ComposeMaps, 0, &flow->compose));
  PetscCall(PetscLogEventRegister("EymConstraint", DM_CLASSID, &flow->log.constraint));
  PetscCall(PetscLogEventRegister("EymConvection", DM_CLASSID, &flow->log.convection));
  PetscCall(PetscLogEventRegister("EymDiffusion", DM_CLASSID, &flow->log.diffusion));
  PetscCall(PetscLogEventRegister("EymCommunicate", DM_CLASSID, &flow->log.communicate));
  *out = flow;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowDestroy(EymFlow **pointer)
{
  EymFlow *flow = *pointer;

  PetscFunctionBeginUser;
  if (!flow) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Op_free(&flow->compose));
  PetscCallMPI(MPI_Type_free(&flow->affine_map));
  PetscCall(VecDestroy(&flow->halo));
  PetscCall(VecDestroy(&flow->trial_halo));
  PetscCall(PetscFree(flow->storage));
  PetscCall(EymGridDestroy(&flow->grid));
  PetscCall(PetscFree(*pointer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowImposeEnds(EymFlow *flow, Vec W)
{
  const EymPatch *patch = &flow->grid->patch;
  double         *w;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(W, &w));
  if (patch->first == 0) w[0] = flow->left[0];
  if (OwnsLastPoint(patch)) w[patch->n - 1] = flow->right[0];
  PetscCall(VecRestoreArray(W, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillHalo(const EymFlow *flow, Vec V, EymHaloEnds ends, Vec halo, const double **out)
{
  const EymPatch *patch = &flow->grid->patch;
  double         *storage;

  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(flow->log.communicate, 0, 0, 0, 0));
  PetscCall(DMGlobalToLocal(flow->grid->da, V, INSERT_VALUES, halo));
  PetscCall(PetscLogEventEnd(flow->log.communicate, 0, 0, 0, 0));
  PetscCall(VecGetArray(halo, &storage));
  double *v = storage + EYM_HALO;
  for (int k = 0; k <= EYM_HALO; k++) {
    const ptrdiff_t left = -patch->first - k, right = patch->cells - patch->first + k;
    if (left >= -EYM_HALO) v[left] = ends == EYM_HALO_ZERO ? 0 : flow->left[k];
    if (right < patch->n + EYM_HALO) v[right] = ends == EYM_HALO_ZERO ? 0 : flow->right[k];
  }
  if (out) *out = v; /* a sequential vector's array does not move */
  PetscCall(VecRestoreArray(halo, &storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowHalo(EymFlow *flow, Vec V, EymHaloEnds ends, const double **v)
{
  PetscFunctionBeginUser;
  if (!flow->trial_halo) PetscCall(DMCreateLocalVector(flow->grid->da, &flow->trial_halo));
  PetscCall(FillHalo(flow, V, ends, flow->trial_halo, v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reduce(const EymFlow *flow, int count, MPI_Op op, double *values)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(flow->log.communicate, 0, 0, 0, 0));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, op, flow->grid->comm));
  PetscCall(PetscLogEventEnd(flow->log.communicate, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each rank runs its chain from zero while it multiplies up its alphas. The exclusive scan of these whole-rank maps
   gives the value that enters each rank, and the products carry that to its points. */
PetscErrorCode EymFlowScan(const EymFlow *flow, double start, double *restrict alpha, double *restrict y)
{
  const EymPatch *patch = &flow->grid->patch;
  AffineMap       mine = {1, patch->first == 0 ? start : 0}, before = {1, 0};

  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(flow->log.constraint, 0, 0, 0, 0));
  unsigned saved = EymFlushSubnormals();
  for (ptrdiff_t i = 0; i < patch->n; i++) {
    y[i] = mine.beta = alpha[i] * mine.beta + y[i];
    alpha[i] = mine.alpha *= alpha[i];
  }
  EymRestoreSubnormals(saved);
  PetscCall(PetscLogEventEnd(flow->log.constraint, 0, 0, 0, 0));

  PetscCall(PetscLogEventBegin(flow->log.communicate, 0, 0, 0, 0));
  PetscCallMPI(MPI_Exscan(&mine, &before, 1, flow->affine_map, flow->compose, flow->grid->comm));
  PetscCall(PetscLogEventEnd(flow->log.communicate, 0, 0, 0, 0));

  y[-1] = patch->first == 0 ? start : before.beta;
  if (patch->first == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLogEventBegin(flow->log.constraint, 0, 0, 0, 0));
  for (ptrdiff_t i = 0; i < patch->n; i++) y[i] += alpha[i] * before.beta;
  PetscCall(PetscLogEventEnd(flow->log.constraint, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowSetState(EymFlow *flow, Vec W)
{
  const EymScheme *scheme = &flow->problem.scheme;
  const EymPatch  *patch = &flow->grid->patch;
  double          *alpha = flow->convection; /* free until the convection is computed */
  PetscObjectId    id;
  PetscObjectState state;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectGetId((PetscObject)W, &id));
  PetscCall(VecGetState(W, &state));
  if (id == flow->id && state == flow->state) PetscFunctionReturn(PETSC_SUCCESS);
  flow->id = id;
  flow->state = state;
  PetscCall(FillHalo(flow, W, EYM_HALO_BOUNDARY, flow->halo, NULL));

  PetscCall(PetscLogEventBegin(flow->log.constraint, 0, 0, 0, 0));
  EymConstraintMaps(scheme, patch, flow->W, alpha, flow->A, NULL);
  PetscCall(PetscLogEventEnd(flow->log.constraint, 0, 0, 0, 0));
  PetscCall(EymFlowScan(flow, flow->A_first, alpha, flow->A));
  if (scheme->kind == EYM_LAX_FRIEDRICHS) {
    flow->viscosity = EymMaxSpeed(patch, flow->W, flow->A);
    PetscCall(Reduce(flow, 1, MPI_MAX, &flow->viscosity));
  }

  PetscCall(PetscLogEventBegin(flow->log.convection, 0, 0, 0, 0));
  EymConvection(scheme, patch, flow->W, flow->A, flow->viscosity, flow->convection);
  PetscCall(PetscLogEventEnd(flow->log.convection, 0, 0, 0, 0));

  PetscCall(PetscLogEventBegin(flow->log.diffusion, 0, 0, 0, 0));
  EymDiffusionWeights(scheme, patch, flow->W, flow->A, flow->near, flow->far);
  EymDiffusion(patch->n, flow->near, flow->far, flow->W, flow->diffusion);
  PetscCall(PetscLogEventEnd(flow->log.diffusion, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowRate(const EymFlow *flow, double scale, Vec out)
{
  double *rate;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(out, &rate));
  for (ptrdiff_t i = 0; i < flow->grid->patch.n; i++) rate[i] = scale * (flow->convection[i] + flow->diffusion[i]);
  PetscCall(VecRestoreArrayWrite(out, &rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowMeasure(const EymFlow *flow, int flag, EymMeasures *measures)
{
  const EymPatch *patch = &flow->grid->patch;
  const double   *convection = flow->convection, *diffusion = flow->diffusion, *W = flow->W, *A = flow->A;
  double          residual = 0, max_W = 0, min_A = INFINITY, max_A = 0, sum = 0;

  PetscFunctionBeginUser;
  /* A maximum can drop a NaN; a sum cannot. */
#pragma omp simd reduction(max : residual, max_W, max_A) reduction(min : min_A) reduction(+ : sum)
  for (ptrdiff_t i = 0; i < patch->n; i++) {
    const double rate = fabs(convection[i] + diffusion[i]), size_W = fabs(W[i]), size_A = fabs(A[i]), A_i = A[i];
    residual = PetscMax(residual, rate);
    max_W = PetscMax(max_W, size_W);
    max_A = PetscMax(max_A, size_A);
    min_A = PetscMin(min_A, A_i);
    sum += rate + size_A;
  }
  const double mass =
      OwnsLastPoint(patch) ? exp(flow->problem.domain.xmax) / 2 * (1 - flow->A[patch->n - 1]) : -INFINITY;
  double all[] = {
      isfinite(sum) ? residual : INFINITY, EymMaxSpeed(patch, flow->W, flow->A), max_W, -min_A, max_A, mass, flag != 0};

  PetscCall(Reduce(flow, PETSC_STATIC_ARRAY_LENGTH(all), MPI_MAX, all));
  *measures = (EymMeasures){all[0], all[1], all[2], -all[3], all[4], all[5], all[6] > 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowVariation(const EymFlow *flow, double *variation)
{
  const EymPatch *patch = &flow->grid->patch;
  const double   *W = flow->W;
  double          sum = 0;

  PetscFunctionBeginUser;
#pragma omp simd reduction(+ : sum)
  for (ptrdiff_t i = patch->first == 0; i < patch->n; i++) sum += fabs(W[i] - W[i - 1]);
  *variation = sum;
  PetscCall(Reduce(flow, 1, MPI_SUM, variation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* delta_x = 1 - q_x, integrated as the constraint integrates q_x. */
PetscErrorCode EymFlowDelta(const EymFlow *flow, double *delta)
{
  const EymPatch *patch = &flow->grid->patch;
  double         *alpha, *y;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(patch->n, &alpha, patch->n + 1, &y));
  EymConstraintMaps(&flow->problem.scheme, patch, flow->W, alpha, y, delta);
  for (ptrdiff_t i = 0; i < patch->n; i++) {
    alpha[i] = 1;
    y[i + 1] = patch->first + i > 0 ? patch->h - delta[i] : 0;
  }
  PetscCall(EymFlowScan(flow, 0, alpha, y + 1));
  PetscCall(PetscArraycpy(delta, y + 1, patch->n));
  PetscCall(PetscFree2(alpha, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}
