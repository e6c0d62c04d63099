/* Grid sequencing. Newton's method moves the jump by only a fraction of a cell a step, so each grid starts from the one
 * half as fine. */
#include "newton.h"
#include "placement.h"

enum {
  COARSEST_CELLS = 50,
  POINTS_A_RANK = 64,                 /* on a coarse grid with fewer, every rank solves all of it by itself */
  WINDOW_FROM = 8 * EYM_WINDOW_CELLS, /* cells */
  PLACEMENTS = 64                     /* an eighth of a cell apart */
};
static const double COARSEST_SPACING = 0.2;
static const double NEARLY_STEADY = 1e-3; /* in max |W_t|: such a start needs no coarse grids */
static const double SHARP_RISE = 0.3;     /* of W over one cell */

/* What a grid's solution hands to the next. */
typedef struct {
  double   h, mass, min_A;
  PetscInt jump; /* the point in the middle of a jump that is a few cells wide, or 0 */
} Coarse;

static PetscErrorCode Describe(EymFlow *flow, Vec W, Coarse *coarse)
{
  const EymPatch *patch = &flow->grid->patch;
  EymMeasures     measures;
  struct {
    double rise;
    int    point;
  } steepest = {0, 0};

  PetscFunctionBeginUser;
  PetscCall(EymFlowSetState(flow, W));
  PetscCall(EymFlowMeasure(flow, 0, &measures));
  for (ptrdiff_t i = 0; i < patch->n; i++) {
    if (!(flow->W[i] - flow->W[i - 1] > steepest.rise)) continue;
    steepest.rise = flow->W[i] - flow->W[i - 1];
    steepest.point = (int)(patch->first + i);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &steepest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, flow->grid->comm));
  *coarse = (Coarse){patch->h, measures.mass, measures.min_A, steepest.rise > SHARP_RISE ? steepest.point : 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Most steps on a new grid go into sharpening the jump, which involves only the cells near it. */
static PetscErrorCode SettleJump(EymFlow *flow, const Coarse *coarse, Vec W, PetscBool *settled)
{
  const EymDomain domain = flow->grid->domain;
  EymWindow       window;

  PetscFunctionBeginUser;
  *settled = PETSC_TRUE;
  if (!coarse->jump || domain.cells <= WINDOW_FROM) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymWindowCut(flow, W, domain.xmin + (double)coarse->jump * coarse->h, &window));
  if (!window.flow) PetscFunctionReturn(PETSC_SUCCESS);

  const EymNewtonTask task = {.role = EYM_TRIAL_GRID, .max_steps = PETSC_INT_MAX};
  EymState            state = {.W = window.W, .clock.dt = EymFirstNewtonDt(flow)};
  PetscCall(EymNewtonOnGrid(window.flow, &task, &state, settled));
  int everywhere = *settled; /* unlike processors may round differently */
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &everywhere, 1, MPI_INT, MPI_LAND, flow->grid->comm));
  *settled = everywhere ? PETSC_TRUE : PETSC_FALSE;
  if (*settled) PetscCall(EymWindowPaste(&window, flow->grid, W));
  PetscCall(EymWindowDestroy(&window));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Interpolate(EymFlow *flow, Vec from, double offset, Vec *W)
{
  PetscFunctionBeginUser;
  PetscCall(EymGridTransfer(flow->grid, from, offset, W));
  PetscCall(EymFlowImposeEnds(flow, *W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The scheme pins the jump anywhere in a band several cells wide. Plain interpolation hands on the coarse grid's
   outward error, which doubles when counted in cells, and ends at the band's outer edge. So the start lies a little
   inward; by a whole cell if the jump is at that edge already, where A hardly dips below zero.

   For some positions of a jump between the points, the quadrature gives a large negative dq, and A outside is absurd,
   at once or while the jump sharpens. The mass or the window shows that, and another position cures it. */
static PetscErrorCode Refine(EymFlow *flow, const Coarse *coarse, Vec from, Vec *best)
{
  const double inward = coarse->min_A > -coarse->h / 2 ? 1 : 0.3;
  double       least_change = INFINITY;
  PetscBool    settled = PETSC_FALSE;

  PetscFunctionBeginUser;
  *best = NULL;
  for (int k = 0; k < PLACEMENTS && !settled; k++) {
    EymMeasures measures;
    Vec         W;

    PetscCall(Interpolate(flow, from, inward + k / 8., &W));
    PetscCall(EymFlowSetState(flow, W));
    PetscCall(EymFlowMeasure(flow, 0, &measures));
    const double change = isfinite(measures.residual) ? fabs(measures.mass - coarse->mass) : INFINITY;
    if (change <= 5 * coarse->h) PetscCall(SettleJump(flow, coarse, W, &settled));
    if (k == 0 || settled || change < least_change) {
      PetscCall(VecDestroy(best));
      *best = W;
      least_change = change;
    } else PetscCall(VecDestroy(&W));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The grid of level k has cells >> k cells. */
static PetscErrorCode FirstLevel(EymFlow *flow, EymNewtonStart start, Vec W, int *level)
{
  const EymDomain domain = flow->problem.domain;
  double          fewest = fmax(COARSEST_CELLS, (domain.xmax - domain.xmin) / COARSEST_SPACING);
  EymMeasures     measures;
  PetscInt        points;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(W, &points));
  if (start == EYM_FAR_START) {
    PetscCall(EymFlowSetState(flow, W));
    PetscCall(EymFlowMeasure(flow, 0, &measures));
  }
  if (start != EYM_FAR_START || measures.residual <= NEARLY_STEADY) fewest = (double)points - 1;
  for (*level = 0; (double)(domain.cells >> (*level + 1)) >= fewest;) ++*level;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymNewton(EymFlow *flow, const EymControl *control, EymNewtonStart start, EymState *state)
{
  PetscInt    max_steps = PETSC_INT_MAX;
  PetscMPIInt ranks;
  int         first = 0;
  Coarse      coarse = {0};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(flow->grid->comm, &ranks));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-ts_max_steps", &max_steps, NULL));
  PetscCall(FirstLevel(flow, start, state->W, &first));
  if (state->status == EYM_STEADY) {
    EymMeasures measures;
    state->status = EYM_RUNNING;
    PetscCall(EymInspect(flow, control, PETSC_TRUE, state, &measures));
  }
  for (int level = first; level >= 0 && state->status == EYM_RUNNING; level--) {
    EymNewtonTask task = {level > 0 ? EYM_COARSE_GRID : EYM_FINAL_GRID, *control, max_steps};
    EymProblem    problem = flow->problem;
    EymFlow      *current = flow;
    Vec           from = state->W;

    problem.domain.cells >>= level;
    const PetscBool alone = level > 0 && ranks > 1 && problem.domain.cells < (PetscInt)POINTS_A_RANK * ranks;
    /* Nothing may end the run, or write, on a grid that the ranks do not share. */
    if (alone) task = (EymNewtonTask){EYM_COARSE_GRID, {.cfl = control->cfl}, PETSC_INT_MAX};
    if (level > 0) PetscCall(EymFlowCreate(alone ? PETSC_COMM_SELF : flow->grid->comm, &problem, &current));
    if (level < first) PetscCall(Refine(current, &coarse, from, &state->W));
    else PetscCall(Interpolate(current, from, 0, &state->W));
    PetscCall(VecDestroy(&from));
    if (level < first || start != EYM_RESUME || !(state->clock.dt > 0))
      state->clock.dt = start == EYM_NEAR_START ? EYM_LARGEST_DT : EymFirstNewtonDt(current);
    PetscCall(EymNewtonOnGrid(current, &task, state, NULL));
    if (alone) state->status = EYM_RUNNING;
    if (level == 0) break;
    PetscCall(Describe(current, state->W, &coarse));
    PetscCall(EymFlowDestroy(&current));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
