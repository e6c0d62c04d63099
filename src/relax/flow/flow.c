#include "relax/flow/flow.h"
#include "base/log.h"
#include "ends.h"
#include "theory/equations.h"

enum { CACHE_LINE = 8 }; /* doubles */

/* Every array starts on a cache line, and has a halo. */
static PetscErrorCode Allocate(EymFlow *flow)
{
  const EymGrid  *grid = flow->grid;
  double         *inv_r2, *C, *mobility;
  double        **arrays[] = {&flow->W, &flow->A, &flow->near, &flow->far, &flow->work, &inv_r2, &C, &mobility};
  const ptrdiff_t count = PETSC_STATIC_ARRAY_LENGTH(arrays);
  const ptrdiff_t stride = (grid->n + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE + 2 * (ptrdiff_t)EYM_HALO;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(count * stride + CACHE_LINE, &flow->storage));
  double *aligned = flow->storage + (CACHE_LINE - (uintptr_t)flow->storage / sizeof(double) % CACHE_LINE);
  for (ptrdiff_t k = 0; k < count; k++) *arrays[k] = aligned + k * stride + EYM_HALO;
  PetscCall(
      VecCreateSeqWithArray(PETSC_COMM_SELF, 1, (PetscInt)grid->n + 2 * EYM_HALO, flow->W - EYM_HALO, &flow->halo));
  PetscCall(DMCreateGlobalVector(grid->da, &flow->rate));

  for (ptrdiff_t i = -EYM_HALO; i < grid->n + EYM_HALO; i++) {
    inv_r2[i] = exp(-2 * EymGridX(grid, i));
    C[i] = -flow->problem.lambda / inv_r2[i];
    mobility[i] = 1 / EymVacuumA(C[i]);
  }
  flow->patch = (EymPatch){grid->h, grid->domain.cells, grid->first, grid->n, inv_r2, C, mobility, &flow->ends};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowCreate(MPI_Comm comm, const EymProblem *problem, EymFlow **out)
{
  EymFlow *flow;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&flow));
  flow->problem = *problem;
  PetscCall(EymGridCreate(comm, problem->domain, (const char *[]){"W", NULL}, EYM_HALO, &flow->grid));
  PetscCall(Allocate(flow));

  flow->ends = EymFixedEnds(problem);
  *out = flow;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowDestroy(EymFlow **pointer)
{
  EymFlow *flow = *pointer;

  PetscFunctionBeginUser;
  if (!flow) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&flow->halo));
  PetscCall(VecDestroy(&flow->trial_halo));
  PetscCall(VecDestroy(&flow->rate));
  PetscCall(PetscFree(flow->storage));
  PetscCall(EymGridDestroy(&flow->grid));
  PetscCall(PetscFree(*pointer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowImposeEnds(EymFlow *flow, Vec W)
{
  double *w;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(W, &w));
  if (flow->grid->first == 0) w[0] = flow->ends.left.W[0];
  if (EymGridOwnsEnd(flow->grid)) w[flow->grid->n - 1] = flow->ends.right.W[0];
  PetscCall(VecRestoreArray(W, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `ends` is NULL for a perturbation, whose halo is zero beyond them. */
static PetscErrorCode FillHalo(const EymFlow *flow, Vec V, EymEnds *ends, Vec halo, const double **out)
{
  const EymPatch *patch = &flow->patch;
  double         *storage;

  PetscFunctionBeginUser;
  PetscCall(EymGridExchange(flow->grid, V, halo));
  PetscCall(VecGetArray(halo, &storage));
  double *v = storage + EYM_HALO;
  if (ends) EymContinueEnds(&flow->problem, patch, v, ends);
  for (int k = 0; k <= EYM_HALO; k++) {
    const ptrdiff_t left = -patch->first - k, right = patch->cells - patch->first + k;
    if (left >= -EYM_HALO) v[left] = ends ? ends->left.W[PetscMin(k, EYM_REACH)] : 0;
    if (right < patch->n + EYM_HALO) v[right] = ends ? ends->right.W[PetscMin(k, EYM_REACH)] : 0;
  }
  if (out) *out = v; /* a sequential vector's array does not move */
  PetscCall(VecRestoreArray(halo, &storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowHalo(EymFlow *flow, Vec V, EymHaloEnds ends, const double **v)
{
  bool current = false;

  PetscFunctionBeginUser;
  PetscCall(EymIsAsStamped(flow->solved_for, V, &current));
  *v = flow->W;
  if (current && ends == EYM_HALO_BOUNDARY) PetscFunctionReturn(PETSC_SUCCESS);
  if (!flow->trial_halo) PetscCall(DMCreateLocalVector(flow->grid->da, &flow->trial_halo));
  EymEnds trial_ends = flow->ends;
  PetscCall(FillHalo(flow, V, ends == EYM_HALO_BOUNDARY ? &trial_ends : NULL, flow->trial_halo, v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowSolveConstraint(EymFlow *flow, Vec W)
{
  const EymScheme *scheme = &flow->problem.scheme;
  const EymPatch  *patch = &flow->patch;
  const EymFlops   flops = EymSchemeFlops(scheme);
  bool             current = false;

  PetscFunctionBeginUser;
  PetscCall(EymIsAsStamped(flow->solved_for, W, &current));
  if (current) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymStamp(W, &flow->solved_for));
  flow->has_rate = PETSC_FALSE;
  PetscCall(FillHalo(flow, W, &flow->ends, flow->halo, NULL));

  PetscCall(EymLogBegin(EYM_LOG_CONSTRAINT));
  EymConstraintMaps(scheme, patch, flow->W, flow->work, flow->A, NULL);
  PetscCall(EymLogEnd(EYM_LOG_CONSTRAINT, flops.constraint * (double)patch->n));
  PetscCall(EymGridScan(flow->grid, flow->ends.A, flow->work, flow->A));
  if (scheme->kind == EYM_LAX_FRIEDRICHS) {
    flow->viscosity = EymMaxSpeed(patch, flow->W, flow->A);
    PetscCall(EymGridReduce(flow->grid, 1, MPI_MAX, &flow->viscosity));
  }

  PetscCall(EymLogBegin(EYM_LOG_DIFFUSION));
  EymDiffusionWeights(scheme, patch, flow->W, flow->A, flow->near, flow->far);
  PetscCall(EymLogEnd(EYM_LOG_DIFFUSION, flops.weights * (double)patch->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowConvection(EymFlow *flow, Vec W, Vec out)
{
  const EymScheme *scheme = &flow->problem.scheme;
  const double    *w;
  double          *term;

  PetscFunctionBeginUser;
  PetscCall(EymFlowHalo(flow, W, EYM_HALO_BOUNDARY, &w));
  PetscCall(VecGetArrayWrite(out, &term));
  PetscCall(EymLogBegin(EYM_LOG_CONVECTION));
  EymConvection(scheme, &flow->patch, w, flow->A, flow->viscosity, term);
  PetscCall(EymLogEnd(EYM_LOG_CONVECTION, EymSchemeFlops(scheme).convection * (double)flow->patch.n));
  PetscCall(VecRestoreArrayWrite(out, &term));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Diffuse(const EymFlow *flow, const double *W, const double *base, double sign, double *out)
{
  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_DIFFUSION));
  EymAddDiffusion(flow->patch.n, flow->near, flow->far, W, base, sign, out);
  PetscCall(EymLogEnd(EYM_LOG_DIFFUSION, EymSchemeFlops(&flow->problem.scheme).diffusion * (double)flow->patch.n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowDiffusion(EymFlow *flow, Vec W, Vec W_t, Vec out)
{
  const double *w, *w_t;
  double       *term;

  PetscFunctionBeginUser;
  PetscCall(EymFlowHalo(flow, W, EYM_HALO_BOUNDARY, &w));
  PetscCall(VecGetArrayRead(W_t, &w_t));
  PetscCall(VecGetArrayWrite(out, &term));
  PetscCall(Diffuse(flow, w, w_t, -1, term));
  PetscCall(VecRestoreArrayWrite(out, &term));
  PetscCall(VecRestoreArrayRead(W_t, &w_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFlowRate(EymFlow *flow, Vec W, Vec *rate)
{
  double *sum;

  PetscFunctionBeginUser;
  PetscCall(EymFlowSolveConstraint(flow, W));
  *rate = flow->rate;
  if (flow->has_rate) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymFlowConvection(flow, W, flow->rate));
  PetscCall(VecGetArray(flow->rate, &sum));
  PetscCall(Diffuse(flow, flow->W, sum, 1, sum));
  PetscCall(VecRestoreArray(flow->rate, &sum));
  flow->has_rate = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
