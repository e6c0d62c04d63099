#include "placement.h"
#include "newton.h"

/* Positions are tried this many to a cell. The bad ones come in runs that are wider than that. */
enum { POSITIONS_A_CELL = 8 };

/* Eight cells, which is about the width of the band in which the scheme can pin the jump. */
enum { MOST_POSITIONS = 8 * POSITIONS_A_CELL };

/* The constraint keeps A at or below 1. */
static const double ABSURD_A = 2;

/* A start whose mass is this many coarse cells off has an absurd A. Between sound solutions it moves by about one. */
static const double ABSURD_MASS_CELLS = 5;

/* W rises by 1.2 over the few cells of the jump, and by far less than this in a cell anywhere else. */
static const double SHARP_RISE = 0.3;

/* The scheme pins the jump anywhere in a band several cells wide. Plain interpolation hands on the coarse grid's
   outward error, which doubles when counted in cells, and ends at the band's outer edge. So a start lies this many
   cells inward, as was found by experiment. */
static const double INWARD = 0.3;
static const double INWARD_FROM_EDGE = 1; /* if the jump is at that edge already */

/* Most steps on a new grid go into sharpening the jump, which involves only the cells near it. So that is first done on
   a window of so many, as a problem of its own on every rank. */
enum { WINDOW_CELLS = 512 };
enum { WINDOW_FROM = 8 * WINDOW_CELLS };                   /* it pays on a grid of so many cells */
enum { WINDOW_POINTS = WINDOW_CELLS + 1 + 2 * EYM_REACH }; /* with its ghosts */

/* The window with its ghost points, which give its boundary values. */
typedef struct {
  PetscInt first; /* on the whole grid */
  double   x, h;  /* of the first value */
  struct {
    double W[WINDOW_POINTS], A[WINDOW_POINTS];
  } values;
} Excerpt;

static PetscBool NeedsPlacing(const EymFlow *flow)
{
  return flow->problem.scheme.quadrature != EYM_GAUSS;
}

PetscErrorCode EymFlowInterpolate(EymFlow *flow, Vec from, double offset, Vec *W)
{
  PetscFunctionBeginUser;
  PetscCall(EymGridTransfer(flow->grid, from, offset, W));
  PetscCall(EymFlowImposeEnds(flow, *W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSoftenStep(EymFlow *flow, Vec *W)
{
  PetscFunctionBeginUser;
  PetscCall(EymFlowImposeEnds(flow, *W));
  for (int k = 0; NeedsPlacing(flow) && k < POSITIONS_A_CELL; k++) {
    Vec moved = *W;

    if (k > 0) PetscCall(EymFlowInterpolate(flow, *W, (double)k / POSITIONS_A_CELL, &moved));
    PetscCall(EymFlowEvaluate(flow, moved, 0));
    const PetscBool sound = isfinite(flow->measures.residual) && flow->measures.max_A < ABSURD_A;
    if (k > 0) PetscCall(VecDestroy(sound ? W : &moved));
    if (!sound) continue;
    *W = moved;
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymLocateJump(EymFlow *flow, Vec W, EymJump *jump)
{
  const EymPatch *patch = &flow->patch;
  struct {
    double rise;
    int    point;
  } steepest = {0, 0};

  PetscFunctionBeginUser;
  PetscCall(EymFlowEvaluate(flow, W, 0));
  for (ptrdiff_t i = 0; i < patch->n; i++) {
    if (!(flow->W[i] - flow->W[i - 1] > steepest.rise)) continue;
    steepest.rise = flow->W[i] - flow->W[i - 1];
    steepest.point = (int)(patch->first + i);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &steepest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, flow->grid->comm));
  *jump =
      (EymJump){.h = patch->h, .min_A = flow->measures.min_A, .point = steepest.rise > SHARP_RISE ? steepest.point : 0};
  PetscCall(EymFlowMass(flow, NULL, &jump->mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static EymFields AtNearestPoint(const void *context, double x)
{
  const Excerpt *excerpt = context;
  const long     i = lround((x - excerpt->x) / excerpt->h);

  return (EymFields){excerpt->values.W[i], excerpt->values.A[i]};
}

static PetscErrorCode Cut(EymFlow *flow, Vec W, Excerpt *excerpt)
{
  const EymPatch *patch = &flow->patch;

  PetscFunctionBeginUser;
  PetscCall(EymFlowSolveConstraint(flow, W));
  for (ptrdiff_t k = 0, i = excerpt->first - patch->first; k < WINDOW_POINTS; k++, i++) {
    if (i < 0 || i >= patch->n) continue;
    excerpt->values.W[k] = flow->W[i];
    excerpt->values.A[k] = flow->A[i];
  }
  PetscCall(EymGridReduce(flow->grid, 2 * WINDOW_POINTS, MPI_SUM, (double *)&excerpt->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Paste(Vec window, PetscInt first, const EymGrid *grid, Vec W)
{
  const double *part;
  double       *w;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(window, &part));
  PetscCall(VecGetArray(W, &w));
  for (ptrdiff_t k = 0, i = first - grid->first; k <= WINDOW_CELLS; k++, i++)
    if (i >= 0 && i < grid->n) w[i] = part[k];
  PetscCall(VecRestoreArray(W, &w));
  PetscCall(VecRestoreArrayRead(window, &part));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `settled` is also true where there is no need or no room for a window. */
static PetscErrorCode SettleInWindow(EymFlow *flow, const EymJump *coarse, Vec W, PetscBool *settled)
{
  const EymDomain domain = flow->grid->domain;
  const double    h = flow->patch.h;
  const PetscInt  first = (PetscInt)((double)coarse->point * coarse->h / h) - WINDOW_CELLS / 2;
  const double    left = domain.xmin + (double)first * h;
  Excerpt         excerpt = {.first = first - EYM_REACH, .x = left - EYM_REACH * h, .h = h};
  EymState        state = {.clock.dt = EymFirstNewtonDt(flow)};
  EymProblem      problem = flow->problem;
  EymFlow        *window;

  PetscFunctionBeginUser;
  *settled = PETSC_TRUE;
  if (domain.cells <= WINDOW_FROM || excerpt.first < 0 || excerpt.first + WINDOW_POINTS > domain.cells)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Cut(flow, W, &excerpt));
  problem.domain = (EymDomain){left, left + WINDOW_CELLS * h, WINDOW_CELLS};
  problem.boundary = (EymCurve){AtNearestPoint, &excerpt};
  problem.regular = PETSC_FALSE;
  PetscCall(EymFlowCreate(PETSC_COMM_SELF, &problem, &window));
  PetscCall(EymGridSample(window->grid, (EymCurve){AtNearestPoint, &excerpt}, &state.U));
  PetscCall(
      EymNewtonOnGrid(window, &(EymNewtonTask){.role = EYM_TRIAL_GRID, .max_steps = PETSC_INT_MAX}, &state, settled));

  double everywhere = *settled; /* unlike processors may round differently */
  PetscCall(EymGridReduce(flow->grid, 1, MPI_MIN, &everywhere));
  *settled = everywhere > 0;
  if (*settled) PetscCall(Paste(state.U, first, flow->grid, W));
  PetscCall(VecDestroy(&state.U));
  PetscCall(EymFlowDestroy(&window));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the first position whose mass is sound and whose jump settles, or else the one whose mass changes least. */
PetscErrorCode EymPlaceJump(EymFlow *flow, const EymJump *coarse, Vec from, Vec *best)
{
  const PetscBool at_edge = coarse->min_A > -coarse->h / 2; /* there A hardly dips below zero */
  double          least_change = INFINITY;
  PetscBool       settled = PETSC_FALSE;

  PetscFunctionBeginUser;
  *best = NULL;
  if (!NeedsPlacing(flow)) {
    PetscCall(EymFlowInterpolate(flow, from, 0, best));
    PetscFunctionReturn(SettleInWindow(flow, coarse, *best, &settled));
  }
  for (int k = 0; k < MOST_POSITIONS && !settled; k++) {
    double mass;
    Vec    W;

    PetscCall(EymFlowInterpolate(flow, from, (at_edge ? INWARD_FROM_EDGE : INWARD) + (double)k / POSITIONS_A_CELL, &W));
    PetscCall(EymFlowEvaluate(flow, W, 0));
    PetscCall(EymFlowMass(flow, NULL, &mass));
    const double change = isfinite(flow->measures.residual) ? fabs(mass - coarse->mass) : INFINITY;
    if (change <= ABSURD_MASS_CELLS * coarse->h) PetscCall(SettleInWindow(flow, coarse, W, &settled));
    if (k == 0 || settled || change < least_change) {
      PetscCall(VecDestroy(best));
      *best = W;
      least_change = change;
    } else PetscCall(VecDestroy(&W));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
