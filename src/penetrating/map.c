/* The grid, and what the equations need of it. */
#include "fields.h"

static const double QUARTER_TURN = PETSC_PI / 2;

static double Scale(const EymSliceMap *map, double p)
{
  return map->outer * exp(-map->kappa * Sq(cos(QUARTER_TURN * p)));
}

/* r_p cos^2 theta */
static double FiniteStretch(const EymSliceMap *map, double p)
{
  return QUARTER_TURN * Scale(map, p) * (1 + map->kappa / 2 * Sq(sin(PETSC_PI * p)));
}

double EymSliceRadius(const EymSliceMap *map, double p)
{
  return Scale(map, p) * tan(QUARTER_TURN * p);
}

double EymSliceStretch(const EymSliceMap *map, double p)
{
  return FiniteStretch(map, p) / Sq(cos(QUARTER_TURN * p));
}

/* Newton's method for y = ln tan theta, in which ln r has a slope between 1/2 and 1 + kappa / 2. */
double EymSliceCoordinate(const EymSliceMap *map, double r)
{
  const double wanted = log(r / map->outer);
  double       y = wanted + map->kappa / 2;

  for (int iteration = 0; iteration < 100; iteration++) {
    const double cos2 = 1 / (1 + exp(2 * y)),
                 step = (wanted - y + map->kappa * cos2) / (1 + 2 * map->kappa * cos2 * (1 - cos2));

    y += PetscClipInterval(step, -0.5, 0.5);
    if (fabs(step) < 1e-12) break;
  }
  return atan(exp(y)) / QUARTER_TURN;
}

/* The root of A_0 changes its sign at the centre and at null infinity, so that w continues smoothly to the ghosts. */
static void SetCoefficients(EymSlice *slice, ptrdiff_t i)
{
  const double p = EymGridX(slice->grid, i), omega = cos(QUARTER_TURN * p),
               R = Scale(&slice->map, p) * sin(QUARTER_TURN * p);
  const double inv_R = p == 0 ? 0 : 1 / R, vacuum = Sq(omega) - slice->map.lambda / 3 * Sq(R);

  slice->vacuum[i] = vacuum;
  slice->root[i] = copysign(sqrt(vacuum), slice->reflects ? p : p * omega);
  slice->zeta[i] = 2 * omega * Sq(omega) * inv_R / vacuum;
  slice->far[i] = slice->reflects ? 0 : -Ramp((p - SLICE_LAYER) / (1 - SLICE_LAYER));
  slice->stretch[i] = FiniteStretch(&slice->map, p);
  slice->inv_stretch[i] = 1 / slice->stretch[i];
  slice->focus[i] = 2 * omega * Sq(omega) * inv_R / slice->stretch[i];
  slice->barrier[i] = slice->stretch[i] * Sq(inv_R);
}

PetscErrorCode EymSliceCreate(MPI_Comm comm, PetscInt cells, EymSliceMap map, EymSlice **out)
{
  EymSlice *slice;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&slice));
  *slice = (EymSlice){.map = map, .reflects = EymRegionOf(map.lambda)->reflects, .solved_cut = -1};
  PetscCall(EymGridCreate(comm, (EymDomain){map.first_p, 1, cells}, (const char *[]){"W+1", "pi", "m", NULL},
                          SLICE_HALO, &slice->grid));
  PetscCall(DMCreateLocalVector(slice->grid->da, &slice->local));

  double **const  arrays[] = {&slice->zeta,        &slice->vacuum,  &slice->root,    &slice->far,   &slice->stretch,
                              &slice->inv_stretch, &slice->focus,   &slice->barrier, &slice->u,     &slice->pi,
                              &slice->m,           &slice->rate,    &slice->flux,    &slice->speed, &slice->growth,
                              &slice->push,        &slice->product, &slice->sum};
  const ptrdiff_t count = PETSC_STATIC_ARRAY_LENGTH(arrays), stride = slice->grid->n + 2 * (ptrdiff_t)SLICE_HALO;
  PetscCall(PetscCalloc1(count * stride, &slice->storage));
  for (ptrdiff_t k = 0; k < count; k++) *arrays[k] = slice->storage + k * stride + SLICE_HALO;
  for (ptrdiff_t i = -SLICE_HALO; i < slice->grid->n + SLICE_HALO; i++) SetCoefficients(slice, i);
  *out = slice;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSliceDestroy(EymSlice **slice)
{
  PetscFunctionBeginUser;
  if (!*slice) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&(*slice)->local));
  PetscCall(PetscFree((*slice)->storage));
  PetscCall(EymGridDestroy(&(*slice)->grid));
  PetscCall(PetscFree(*slice));
  PetscFunctionReturn(PETSC_SUCCESS);
}
