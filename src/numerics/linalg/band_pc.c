/* The preconditioner "band": LU on each rank, and the system at the interfaces between ranks. */
#include "band_pc.h"
#include "numerics/linalg/band_lu.h"
#include "base/log.h"
#include "interfaces.h"
#include <petsc/private/pcimpl.h>

typedef struct {
  MPI_Comm    comm;
  PetscMPIInt rank, size;
  EymBandLU   local;
  double     *storage; /* of its factors */
  EymSpike    left, right;

  EymPivots      pivots;
  int            tips;
  EymInterfaces *interfaces; /* NULL on one rank */
  double        *spikes;     /* of the tips */
  bool           is_new; /* the system at the interfaces is not factored yet, and the pivots are this rank's alone */
} Solver;

static PetscErrorCode Allocate(const EymBand *band, Solver *solver)
{
  const ptrdiff_t n = band->n, tips = solver->tips = band->lower + band->upper;

  PetscFunctionBeginUser;
  PetscCheck(tips < EYM_MOST_BANDS, PETSC_COMM_SELF, PETSC_ERR_SUP, "too many bands");
  PetscCall(PetscMalloc2(EymBandLUSize(n, band->lower, band->upper), &solver->storage, tips * tips, &solver->spikes));
  solver->local = EymBandLUIn(solver->storage, n, band->lower, band->upper);
  if (solver->rank > 0) PetscCall(PetscMalloc1(n * (band->lower + EYM_LANES), &solver->left.values));
  if (solver->rank < solver->size - 1) PetscCall(PetscMalloc1(n * (band->upper + EYM_LANES), &solver->right.values));
  if (solver->size > 1) PetscCall(EymInterfacesCreate(solver->comm, band->lower, band->upper, &solver->interfaces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc)
{
  Solver *solver = pc->data;

  PetscFunctionBeginUser;
  PetscCall(PetscFree2(solver->storage, solver->spikes));
  PetscCall(EymInterfacesDestroy(&solver->interfaces));
  PetscCall(PetscFree(solver->left.values));
  PetscCall(PetscFree(solver->right.values));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static ptrdiff_t TipRow(const Solver *solver, int tip)
{
  return tip < solver->local.upper ? tip : solver->local.n - solver->tips + tip;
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
  const bool sound = EymBandLUFactor(&solver->local, band->rows);
  if (sound && solver->rank > 0) EymBandLULeftSpike(&solver->local, band->rows, &solver->left);
  if (sound && solver->rank < solver->size - 1) EymBandLURightSpike(&solver->local, band->rows, &solver->right);
  PetscCall(EymLogEnd(EYM_LOG_SOLVE, (double)band->n * (1 + band->upper * (2 * band->lower + 1))));
  solver->pivots = (EymPivots){sound, solver->local.negative_pivots};
  solver->is_new = solver->interfaces;
  PetscCall(PCSetFailedReason(pc, sound || solver->interfaces ? PC_NOERROR : PC_FACTOR_NUMERIC_ZEROPIVOT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first solve after a factorisation also factors the system at the interfaces, and tells all ranks of a bad pivot.
   With x NULL it does only that. */
static PetscErrorCode JoinRanks(PC pc, double *x)
{
  Solver   *solver = pc->data;
  const int lower = solver->local.lower;
  double    values[EYM_MOST_BANDS], outside[EYM_MOST_BANDS];

  PetscFunctionBeginUser;
  for (ptrdiff_t t = 0; t < solver->tips; t++) {
    values[t] = x ? x[TipRow(solver, (int)t)] : 0;
    if (!solver->is_new) continue;
    EymSpikeRow(&solver->left, TipRow(solver, (int)t), lower, solver->spikes + t * solver->tips);
    EymSpikeRow(&solver->right, TipRow(solver, (int)t), solver->local.upper, solver->spikes + t * solver->tips + lower);
  }
  PetscCall(
      EymInterfacesSolve(solver->interfaces, solver->is_new ? solver->spikes : NULL, &solver->pivots, values, outside));
  solver->is_new = false;
  if (!solver->pivots.sound) PetscFunctionReturn(PCSetFailedReason(pc, PC_FACTOR_NUMERIC_ZEROPIVOT));
  PetscCall(EymLogBegin(EYM_LOG_SOLVE));
  if (x && solver->rank > 0) EymSpikeSubtract(&solver->left, outside, x);
  if (x && solver->rank < solver->size - 1) EymSpikeSubtract(&solver->right, outside + lower, x);
  PetscCall(EymLogEnd(EYM_LOG_SOLVE, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec B, Vec X)
{
  Solver       *solver = pc->data;
  const double *b;
  double       *x;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(B, &b));
  PetscCall(VecGetArrayWrite(X, &x));
  PetscCall(EymLogBegin(EYM_LOG_SOLVE));
  if (solver->pivots.sound) EymBandLUSolve(&solver->local, b, x);
  PetscCall(EymLogEnd(EYM_LOG_SOLVE, (double)solver->local.n * (2 * solver->tips + 2)));
  if (solver->interfaces && (solver->is_new || solver->pivots.sound))
    PetscCall(JoinRanks(pc, solver->pivots.sound ? x : NULL));
  PetscCall(VecRestoreArrayWrite(X, &x));
  PetscCall(VecRestoreArrayRead(B, &b));
  if (!solver->pivots.sound) PetscCall(VecSet(X, INFINITY)); /* as PETSc's factorisations do */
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
  if (solver->is_new) PetscCall(JoinRanks(pc, NULL));
  *negative = solver->pivots.sound && solver->pivots.negative_pivots % 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}
