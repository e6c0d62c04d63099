/* The grid, and what the equations need of it. */
#include "fields.h"
#include "matter.h"

static const double QUARTER_TURN = PETSC_PI / 2; /* the angle at infinity, where p = 1 */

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
  if (r == 0) return 0;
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

  slice->A0[i] = vacuum;
  slice->root_A0[i] = copysign(sqrt(vacuum), slice->reflects ? p : p * omega);
  slice->z_per_m[i] = 2 * omega * Sq(omega) * inv_R / vacuum;
  slice->w_far[i] = slice->reflects ? 0 : (slice->map.slowing - 1) * Ramp((p - SLICE_LAYER) / (1 - SLICE_LAYER));
  slice->r_p[i] = FiniteStretch(&slice->map, p);
  slice->inv_r_p[i] = 1 / slice->r_p[i];
  slice->two_over_r_r_p[i] = 2 * omega * Sq(omega) * inv_R / slice->r_p[i];
  slice->r_p_over_r2[i] = slice->r_p[i] * Sq(inv_R);
}

static const EymField FIELDS[SLICE_FIELDS] = {
    [SLICE_W] = {"W+1", .at_centre = EYM_EVEN_FIELD, .at_wall = EYM_ODD_FIELD},
    [SLICE_PI] = {"pi", .at_centre = EYM_EVEN_FIELD, .at_wall = EYM_ODD_FIELD},
    [SLICE_M] = {"m", .at_centre = EYM_ODD_FIELD, .at_wall = EYM_ODD_FIELD},
    [SLICE_W_IM] = {"Im W", .at_centre = EYM_ODD_FIELD, .at_wall = EYM_ODD_FIELD},
    [SLICE_PI_IM] = {"Im pi", .at_centre = EYM_ODD_FIELD, .at_wall = EYM_ODD_FIELD},
    [SLICE_Q] = {"Q", .at_centre = EYM_EVEN_FIELD, .at_wall = EYM_EVEN_FIELD},
};

PetscErrorCode EymSliceCreate(const EymCase *input, EymSliceMap map, bool twisted, EymSlice *slice)
{
  const bool reflects = EymRegionOf(map.lambda)->reflects;
  EymLayout  layout = {FIELDS,
                      twisted ? SLICE_FIELDS : SLICE_REAL_FIELDS,
                       EYM_EVOLUTION_HALO,
                       .from_centre = map.first_p == 0,
                       .to_wall = reflects,
                       .outer_degree = 5};
  enum { SHARED_ARRAYS = 13, MOST_ARRAYS = 64 };
  /* clang-format off */
  double **arrays[MOST_ARRAYS] = {
    &slice->z_per_m, &slice->A0, &slice->root_A0, &slice->w_far,
    &slice->r_p, &slice->inv_r_p, &slice->two_over_r_r_p, &slice->r_p_over_r2,
    &slice->speed, &slice->growth, &slice->push, &slice->product, &slice->sum,
    [SHARED_ARRAYS] = &slice->rate.re, &slice->flux.re,
    &slice->rate.im, &slice->flux.im, &slice->electric, &slice->Phi};
  /* clang-format on */
  int count = SHARED_ARRAYS;

  PetscFunctionBeginUser;
  *slice = (EymSlice){.map = map, .reflects = reflects, .twisted = twisted};
  if (EymIsPure(&input->solution)) count += twisted ? 6 : 2; /* both last rows, or the first of them */
  else PetscCall(EymMatterCreate(&input->solution, slice, &layout, &count, arrays));
  PetscCall(EymUnknownsCreate(input->comm, (EymDomain){map.first_p, 1, input->domain.cells}, layout, count, arrays,
                              &slice->unknowns));
  slice->grid = slice->unknowns.grid;
  double *const *values = slice->unknowns.values;
  slice->u = (EymComplexArray){values[SLICE_W], values[SLICE_W_IM]};
  slice->pi = (EymComplexArray){values[SLICE_PI], values[SLICE_PI_IM]};
  slice->m = values[SLICE_M];
  slice->Q = values[SLICE_Q];
  for (ptrdiff_t i = -EYM_EVOLUTION_HALO; i < slice->grid->n + EYM_EVOLUTION_HALO; i++) SetCoefficients(slice, i);
  if (slice->matter) EymMatterSetCoefficients(slice);
  PetscFunctionReturn(PETSC_SUCCESS);
}
