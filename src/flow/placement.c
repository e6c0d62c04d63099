#include "placement.h"

enum { POINTS = EYM_WINDOW_CELLS + 1 + 2 * EYM_REACH };

typedef struct {
  double W[POINTS], A[POINTS];
} Values;

typedef struct {
  double x, h; /* of the first value */
  Values values;
} Excerpt;

static EymFields AtNearestPoint(const void *context, double x)
{
  const Excerpt *excerpt = context;
  const long     i = lround((x - excerpt->x) / excerpt->h);

  return (EymFields){excerpt->values.W[i], excerpt->values.A[i]};
}

PetscErrorCode EymWindowCut(EymFlow *flow, Vec W, double x, EymWindow *window)
{
  const EymPatch *patch = &flow->grid->patch;
  const double    h = patch->h, xmin = flow->grid->domain.xmin;
  const PetscInt  first = (PetscInt)((x - xmin) / h) - EYM_WINDOW_CELLS / 2, begin = first - EYM_REACH;
  Excerpt         excerpt = {.x = xmin + (double)begin * h, .h = h};

  PetscFunctionBeginUser;
  *window = (EymWindow){.first = first};
  if (begin < 0 || begin + POINTS > patch->cells) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymFlowSetState(flow, W));
  for (ptrdiff_t k = 0, i = begin - patch->first; k < POINTS; k++, i++) {
    if (i < 0 || i >= patch->n) continue;
    excerpt.values.W[k] = flow->W[i];
    excerpt.values.A[k] = flow->A[i];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &excerpt.values, 2 * POINTS, MPI_DOUBLE, MPI_SUM, flow->grid->comm));

  const double     left = xmin + (double)first * h;
  const EymProblem problem = {
      flow->problem.scheme, {left, left + EYM_WINDOW_CELLS * h, EYM_WINDOW_CELLS}, {AtNearestPoint, &excerpt}};
  PetscCall(EymFlowCreate(PETSC_COMM_SELF, &problem, &window->flow));
  PetscCall(EymGridSample(window->flow->grid, problem.boundary, &window->W));
  window->flow->problem.boundary = (EymCurve){0}; /* the excerpt ends here */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWindowPaste(const EymWindow *window, const EymGrid *grid, Vec W)
{
  const double *part;
  double       *w;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(window->W, &part));
  PetscCall(VecGetArray(W, &w));
  for (ptrdiff_t k = 0, i = window->first - grid->patch.first; k <= EYM_WINDOW_CELLS; k++, i++)
    if (i >= 0 && i < grid->patch.n) w[i] = part[k];
  PetscCall(VecRestoreArray(W, &w));
  PetscCall(VecRestoreArrayRead(window->W, &part));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWindowDestroy(EymWindow *window)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&window->W));
  PetscCall(EymFlowDestroy(&window->flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}
