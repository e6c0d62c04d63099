#include "evolve/unknowns.h"
#include "evolve/stencils.h"

PetscErrorCode EymUnknownsCreate(MPI_Comm comm, EymDomain domain, EymLayout layout, int further,
                                 double **const arrays[], EymUnknowns *unknowns)
{
  const char *names[EYM_MOST_UNKNOWNS + 1] = {0};

  PetscFunctionBeginUser;
  *unknowns = (EymUnknowns){.layout = layout, .stale = true};
  for (int f = 0; f < layout.count; f++) names[f] = layout.fields[f].name;
  PetscCall(EymGridCreate(comm, domain, names, layout.halo, &unknowns->grid));
  PetscCall(DMCreateLocalVector(unknowns->grid->da, &unknowns->local));

  const ptrdiff_t stride = unknowns->grid->n + 2 * (ptrdiff_t)layout.halo;
  PetscCall(PetscCalloc1((layout.count + further) * stride, &unknowns->storage));
  double *first = unknowns->storage + layout.halo;
  for (ptrdiff_t f = 0; f < layout.count; f++) unknowns->values[f] = first + f * stride;
  for (ptrdiff_t k = 0; k < further; k++) *arrays[k] = first + (layout.count + k) * stride;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymUnknownsDestroy(EymUnknowns *unknowns)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&unknowns->local));
  PetscCall(PetscFree(unknowns->storage));
  PetscCall(EymGridDestroy(&unknowns->grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FillInnerGhosts(const EymUnknowns *unknowns, EymParity parity, double *u)
{
  const ptrdiff_t halo = unknowns->layout.halo, cut = unknowns->cut - unknowns->grid->first;

  if (EymOwnsCentre(unknowns))
    for (ptrdiff_t k = 1; k <= halo; k++) u[-k] = parity * u[k];
  else if (cut < unknowns->grid->n)
    for (ptrdiff_t i = cut - 1; i >= PetscMax(cut, 0) - halo; i--) u[i] = Extrapolated(u + i, -1, 4);
}

/* u points at the grid's last point. */
static void FillOuterGhosts(const EymLayout *layout, EymParity parity, double *u)
{
  for (ptrdiff_t k = 1; k <= layout->halo; k++)
    if (!layout->to_wall) u[k] = Extrapolated(u + k, 1, layout->outer_degree);
    else u[k] = parity == EYM_EVEN_FIELD ? u[-k] : 2 * u[0] - u[-k];
}

static void FillGhosts(const EymUnknowns *unknowns, const EymField *field, double *u)
{
  FillInnerGhosts(unknowns, field->at_centre, u);
  if (EymGridOwnsEnd(unknowns->grid)) FillOuterGhosts(&unknowns->layout, field->at_wall, u + unknowns->grid->n - 1);
}

PetscErrorCode EymFillHalo(const EymUnknowns *unknowns, const EymField *field, double *u)
{
  PetscFunctionBeginUser;
  PetscCall(EymGridExchangeArray(unknowns->grid, unknowns->layout.halo, u));
  FillGhosts(unknowns, field, u);
  PetscFunctionReturn(PETSC_SUCCESS);
}

KERNEL bool Deal(int count, const double *packed, ptrdiff_t begin, ptrdiff_t end, double *const *values)
{
  double *arrays[EYM_MOST_UNKNOWNS];
  int64_t differs = 0; /* as wide as a double, to share its vector lanes */

  for (int f = 0; f < count; f++) arrays[f] = values[f];
  EYM_INDEPENDENT_POINTS
  for (ptrdiff_t i = begin; i < end; i++)
    for (int f = 0; f < count; f++) {
      differs |= arrays[f][i] != packed[i * count + f];
      arrays[f][i] = packed[i * count + f];
    }
  return differs;
}

/* The loop is only vectorised for a count that the compiler knows. */
static bool DealOut(int count, const double *packed, ptrdiff_t begin, ptrdiff_t end, double *const *values)
{
  switch (count) {
  case 2: return Deal(2, packed, begin, end, values);
  case 3: return Deal(3, packed, begin, end, values);
  case 5: return Deal(5, packed, begin, end, values);
  case 6: return Deal(6, packed, begin, end, values);
  default: return Deal(count, packed, begin, end, values);
  }
}

PetscErrorCode EymUnpack(EymUnknowns *unknowns, Vec U, bool *changed)
{
  const EymGrid   *grid = unknowns->grid;
  const EymLayout *layout = &unknowns->layout;
  const ptrdiff_t  begin = PetscMax(unknowns->cut - grid->first, -layout->halo);
  const ptrdiff_t  end = grid->n + (EymGridOwnsEnd(grid) ? 0 : layout->halo);
  const Vec        source = grid->ranks > 1 ? unknowns->local : U; /* one rank needs no halo, and so no copy */
  const ptrdiff_t  offset = source == U ? 0 : layout->halo;
  const double    *packed;

  PetscFunctionBeginUser;
  if (source != U) PetscCall(EymGridExchange(grid, U, source));
  PetscCall(VecGetArrayRead(source, &packed));
  *changed = DealOut(layout->count, packed + offset * layout->count, begin, end, unknowns->values) || unknowns->stale;
  PetscCall(VecRestoreArrayRead(source, &packed));
  unknowns->stale = false;
  for (int f = 0; f < layout->count; f++) {
    if (EymOwnsCentre(unknowns)) unknowns->values[f][0] = 0;
    FillGhosts(unknowns, &layout->fields[f], unknowns->values[f]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
