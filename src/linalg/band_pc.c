/* The preconditioner "band": LU on each rank, and the system at the cuts between ranks. */
#include "band_pc.h"
#include "band_lu.h"
#include "base/log.h"
#include <petsc/private/pcimpl.h>

typedef struct {
  MPI_Comm    comm;
  PetscMPIInt rank, size;
  EymBandLU   local;
  EymSpike    left, right;

  /* A rank's tips are its first `upper` and last `lower` unknowns, which are all that its neighbours see. */
  int       tips;
  EymBandLU cuts;
  double   *cut_rows, *spike_tips, *solution_tips;
} Solver;

static PetscErrorCode AllocateLU(ptrdiff_t n, int lower, int upper, EymBandLU *lu)
{
  PetscFunctionBeginUser;
  PetscCheck(lower + 1 + upper <= EYM_MOST_BANDS, PETSC_COMM_SELF, PETSC_ERR_SUP, "too many bands");
  *lu = (EymBandLU){.n = n, .lower = lower, .upper = upper};
  PetscCall(PetscMalloc2(n * (lower + 1), &lu->L, n * upper, &lu->U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Allocate(const EymBand *band, Solver *solver)
{
  const ptrdiff_t n = band->n, tips = solver->tips = band->lower + band->upper, all_tips = tips * solver->size;

  PetscFunctionBeginUser;
  PetscCall(AllocateLU(n, band->lower, band->upper, &solver->local));
  if (solver->size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  if (solver->rank > 0) PetscCall(PetscMalloc1(n * band->lower, &solver->left.values));
  if (solver->rank < solver->size - 1) PetscCall(PetscMalloc1(n * band->upper, &solver->right.values));
  PetscCall(AllocateLU(all_tips, solver->tips - 1 + band->lower, solver->tips - 1 + band->upper, &solver->cuts));
  PetscCall(PetscCalloc3(all_tips * (3 * tips - 1), &solver->cut_rows, all_tips * tips, &solver->spike_tips, all_tips,
                         &solver->solution_tips));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc)
{
  Solver *solver = pc->data;

  PetscFunctionBeginUser;
  PetscCall(PetscFree2(solver->local.L, solver->local.U));
  PetscCall(PetscFree2(solver->cuts.L, solver->cuts.U));
  PetscCall(PetscFree3(solver->cut_rows, solver->spike_tips, solver->solution_tips));
  PetscCall(PetscFree(solver->left.values));
  PetscCall(PetscFree(solver->right.values));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static ptrdiff_t TipRow(const Solver *solver, int tip)
{
  return tip < solver->local.upper ? tip : solver->local.n - solver->tips + tip;
}

static PetscErrorCode ShareTips(const Solver *solver, int count, double *all)
{
  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_COMMUNICATE));
  PetscCallMPI(MPI_Allgather(MPI_IN_PLACE, 0, MPI_DOUBLE, all, count, MPI_DOUBLE, solver->comm));
  PetscCall(EymLogEnd(EYM_LOG_COMMUNICATE, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* tip + left spike * (last unknowns of the rank before) + right spike * (first unknowns of the rank after)
   = local solution. A rank whose own factors are not `sound` sends infinities, so that all learn of it. */
static PetscErrorCode FactorCuts(Solver *solver, bool *sound)
{
  const int       lower = solver->local.lower, upper = solver->local.upper;
  const ptrdiff_t tips = solver->tips, width = solver->cuts.lower + 1 + solver->cuts.upper;
  double         *mine = solver->spike_tips + solver->rank * tips * tips;

  PetscFunctionBeginUser;
  for (int t = 0; t < tips; t++) {
    EymSpikeRow(&solver->left, TipRow(solver, t), lower, mine + t * tips);
    EymSpikeRow(&solver->right, TipRow(solver, t), upper, mine + t * tips + lower);
  }
  if (!*sound) mine[0] = INFINITY;
  PetscCall(ShareTips(solver, solver->tips * solver->tips, solver->spike_tips));
  for (ptrdiff_t rank = 0; rank < solver->size; rank++)
    *sound = *sound && isfinite(solver->spike_tips[rank * tips * tips]);
  for (ptrdiff_t i = 0; i < solver->cuts.n; i++) {
    double *diagonal = solver->cut_rows + i * width + solver->cuts.lower, *first_tip = diagonal - i % tips;
    *diagonal = 1;
    PetscCall(PetscArraycpy(first_tip - lower, solver->spike_tips + i * tips, lower));
    PetscCall(PetscArraycpy(first_tip + tips, solver->spike_tips + i * tips + lower, upper));
  }
  *sound = *sound && EymBandLUFactor(&solver->cuts, solver->cut_rows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(PC pc)
{
  Solver        *solver = pc->data;
  PetscContainer container;
  EymBand       *band;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectQuery((PetscObject)pc->pmat, EYM_BAND_KEY, (PetscObject *)&container));
  PetscCheck(container, solver->comm, PETSC_ERR_SUP, "the preconditioner band only serves eym's own band matrices");
  PetscCall(PetscContainerGetPointer(container, (void **)&band));
  if (!solver->local.L) PetscCall(Allocate(band, solver));

  PetscCall(EymLogBegin(EYM_LOG_SOLVE));
  bool sound = EymBandLUFactor(&solver->local, band->rows);
  if (sound && solver->rank > 0) EymBandLULeftSpike(&solver->local, band->rows, &solver->left);
  if (sound && solver->rank < solver->size - 1) EymBandLURightSpike(&solver->local, band->rows, &solver->right);
  PetscCall(EymLogEnd(EYM_LOG_SOLVE, (double)band->n * (1 + band->upper * (2 * band->lower + 1))));
  if (solver->size > 1) PetscCall(FactorCuts(solver, &sound));
  PetscCall(PCSetFailedReason(pc, sound ? PC_NOERROR : PC_FACTOR_NUMERIC_ZEROPIVOT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JoinRanks(Solver *solver, double *x)
{
  double *mine = solver->solution_tips + (ptrdiff_t)solver->rank * solver->tips;

  PetscFunctionBeginUser;
  for (int t = 0; t < solver->tips; t++) mine[t] = x[TipRow(solver, t)];
  PetscCall(ShareTips(solver, solver->tips, solver->solution_tips));
  PetscCall(EymLogBegin(EYM_LOG_SOLVE));
  EymBandLUSolve(&solver->cuts, solver->solution_tips, solver->solution_tips);
  if (solver->rank > 0) EymSpikeSubtract(&solver->left, mine - solver->local.lower, x);
  if (solver->rank < solver->size - 1) EymSpikeSubtract(&solver->right, mine + solver->tips, x);
  PetscCall(EymLogEnd(EYM_LOG_SOLVE, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec B, Vec X)
{
  Solver       *solver = pc->data;
  const double *b;
  double       *x;

  PetscFunctionBeginUser;
  if (pc->failedreason) PetscFunctionReturn(VecSet(X, INFINITY)); /* as PETSc's factorisations do */
  PetscCall(VecGetArrayRead(B, &b));
  PetscCall(VecGetArrayWrite(X, &x));
  PetscCall(EymLogBegin(EYM_LOG_SOLVE));
  EymBandLUSolve(&solver->local, b, x);
  PetscCall(EymLogEnd(EYM_LOG_SOLVE, (double)solver->local.n * (2 * solver->tips + 2)));
  if (solver->size > 1) PetscCall(JoinRanks(solver, x));
  PetscCall(VecRestoreArrayWrite(X, &x));
  PetscCall(VecRestoreArrayRead(B, &b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(PC pc, PetscViewer viewer)
{
  const EymBandLU *lu = &((Solver *)pc->data)->local;
  PetscBool        is_ascii;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_ascii));
  if (is_ascii)
    PetscCall(
        PetscViewerASCIIPrintf(viewer, "  partitioned band LU, %d bands below and %d above\n", lu->lower, lu->upper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(PC pc)
{
  Solver *solver;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&solver));
  solver->comm = PetscObjectComm((PetscObject)pc);
  PetscCallMPI(MPI_Comm_rank(solver->comm, &solver->rank));
  PetscCallMPI(MPI_Comm_size(solver->comm, &solver->size));
  pc->data = solver;
  pc->ops->setup = SetUp;
  pc->ops->apply = Apply;
  pc->ops->view = View;
  pc->ops->destroy = Destroy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBandRegister(void)
{
  PetscFunctionBeginUser;
  PetscCall(PCRegister(EYM_PCBAND, Create));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymBandPCIsNegative(PC pc, PetscBool *negative)
{
  const Solver *solver = pc->data;

  PetscFunctionBeginUser;
  *negative = PETSC_FALSE;
  if (pc->failedreason) PetscFunctionReturn(PETSC_SUCCESS);
  int pivots = EymBandLUNegativePivots(&solver->local);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &pivots, 1, MPI_INT, MPI_SUM, solver->comm));
  *negative = (pivots + EymBandLUNegativePivots(&solver->cuts)) % 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}
