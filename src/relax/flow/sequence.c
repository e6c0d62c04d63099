/* Grid sequencing. Newton's method moves the jump by only a fraction of a cell a step, so each grid starts from the one
   half as fine. */
#include "newton.h"
#include "placement.h"

enum { COARSEST_CELLS = 50 };               /* fewer do not hold a jump */
static const double COARSEST_SPACING = 0.2; /* nor do wider ones */

/* On a coarse grid with fewer points a rank, every rank solves all of it by itself. */
enum { POINTS_A_RANK = 64 };

/* In max |W_t|. Such a start needs no coarse grids. */
static const double NEARLY_STEADY = 1e-3;

/* The grid of level k has cells >> k cells. */
static PetscErrorCode FirstLevel(EymFlow *flow, EymNewtonStart start, Vec W, int *level)
{
  const EymDomain domain = flow->problem.domain;
  double          fewest = fmax(COARSEST_CELLS, (domain.xmax - domain.xmin) / COARSEST_SPACING);
  PetscInt        points;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(W, &points));
  if (start == EYM_FAR_START) PetscCall(EymFlowEvaluate(flow, W, 0));
  if (start != EYM_FAR_START || flow->measures.residual <= NEARLY_STEADY) fewest = (double)points - 1;
  for (*level = 0; (double)(domain.cells >> (*level + 1)) >= fewest;) ++*level;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nothing may end the run, or write, on a grid that the ranks do not share. Afterwards they go on from the first's
   clock, since unlike processors may have counted differently. */
static PetscErrorCode SolveAlone(MPI_Comm comm, EymFlow *flow, const EymControl *control, EymState *state)
{
  const EymNewtonTask task = {EYM_COARSE_GRID, {.cfl = control->cfl}, .max_steps = PETSC_INT_MAX};

  PetscFunctionBeginUser;
  PetscCall(EymNewtonOnGrid(flow, &task, state, NULL));
  state->status = EYM_RUNNING;
  PetscCallMPI(MPI_Bcast(&state->clock, sizeof state->clock, MPI_BYTE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymNewton(EymFlow *flow, const EymControl *control, EymNewtonStart start, EymState *state)
{
  const MPI_Comm comm = flow->grid->comm;
  PetscInt       max_steps;
  PetscMPIInt    ranks;
  int            first = 0;
  EymJump        jump = {0};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(EymReadStepLimit(&max_steps));
  PetscCall(FirstLevel(flow, start, state->U, &first));
  if (state->status == EYM_STEADY) {
    state->status = EYM_RUNNING;
    PetscCall(EymFlowEvaluate(flow, state->U, 0));
    EymJudge(flow, control, PETSC_TRUE, state);
  }
  for (int level = first; level >= 0 && state->status == EYM_RUNNING; level--) {
    /* Each grid costs about as much as all before it. */
    const EymNewtonTask task = {level > 0 ? EYM_COARSE_GRID : EYM_FINAL_GRID, *control, max_steps,
                                ldexp(4. / 3, level) - 1};
    EymProblem          problem = flow->problem;
    EymFlow            *current = flow;
    Vec                 from = state->U;

    problem.domain.cells >>= level;
    const PetscBool alone = level > 0 && ranks > 1 && problem.domain.cells < (PetscInt)POINTS_A_RANK * ranks;
    if (level > 0) PetscCall(EymFlowCreate(alone ? PETSC_COMM_SELF : comm, &problem, &current));
    if (level < first) PetscCall(EymPlaceJump(current, &jump, from, &state->U));
    else PetscCall(EymFlowInterpolate(current, from, 0, &state->U));
    PetscCall(VecDestroy(&from));
    if (level < first || start != EYM_RESUME || !(state->clock.dt > 0))
      state->clock.dt = start == EYM_NEAR_START ? EYM_LARGEST_DT : EymFirstNewtonDt(current);
    PetscCall(alone ? SolveAlone(comm, current, control, state) : EymNewtonOnGrid(current, &task, state, NULL));
    if (level == 0) break;
    PetscCall(EymLocateJump(current, state->U, &jump));
    PetscCallMPI(MPI_Bcast(&jump, sizeof jump, MPI_BYTE, 0, comm)); /* it steers collective calls */
    PetscCall(EymFlowDestroy(&current));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
