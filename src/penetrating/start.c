#include "start.h"
#include "fields.h"

/* The default core, as a multiple of the data's size. */
static const double CORE = 1;

/* The far layer changes what the data mean, so it lies outside all but the first share of their mass. One that the user
   places may hold the second. */
static const double IN_LAYER = 1e-6, MOST_IN_LAYER = 1e-3;

/* The default grid has the data's mass to this share of -eym_tolerance. The evolution's own error is about as large,
   but with Lambda the waves come back and add to it. The grid that checks it has ten times the error. */
static const double DATA_SHARE[EYM_REGIONS] = {[EYM_FLAT] = 0.05, [EYM_ANTI_DE_SITTER] = 0.05};

/* A black hole's grid has at least this many cells inside the horizon, and one that only checks it a third fewer. */
enum { INSIDE_CELLS = 3, CHECKING_INSIDE_CELLS = 2 };

/* Waves that leave speed up in the far layer, and would limit the step at its end. This much slowing takes their speed
 * there to a third, and hardly changes it where they are slowest. */
static const double SLOWING = 0.4;

/* kappa below -2 would fold the grid. */
static const double LEAST_KAPPA = -1;

double EymMovingRadius(const EymData *data)
{
  if (!data->exact) return EymDataReach(data, IN_LAYER);
  return fmax(EymHorizonRadius(&data->solution), data->has_shape ? data->pulse.radius + 3 * data->pulse.width : 0);
}

static EymStencil Stencil(const void *context, double cells, double r)
{
  const EymSliceMap *map = context;
  const double       h = (1 - map->first_p) / cells, p = EymSliceCoordinate(map, r);
  EymStencil         stencil = {0};

  if (p + 4 * h > 1 || (map->first_p > 0 && p - 3 * h < map->first_p)) return stencil;
  for (int k = 0; k < 7; k++) stencil.r[k] = EymSliceRadius(map, p + (k - 3) * h);
  stencil.dr = EymSliceStretch(map, p) * h;
  return stencil;
}

/* A front that leaves keeps its width in r, so a grid that is logarithmic out to a distant layer loses it. The layer
   therefore begins just outside what moves at the start, and leaves room for the black hole that may form. A static
   tail stays static there, and is smooth on the grid unless it reaches more than so many times as far. */
static const double LAYER_MASSES = 6, TAIL_REACH = 100;

static double NearRadius(const EymData *data)
{
  return fmax(EymMovingRadius(data), LAYER_MASSES * data->mass);
}

static double LayerRadius(const EymData *data)
{
  const double tail = data->exact ? EymExactInvariants(data->exact).length / TAIL_REACH : 0;
  return fmax(NearRadius(data), tail);
}

PetscErrorCode EymSliceChooseGrid(const EymData *data, EymCase *input, EymSliceMap *map)
{
  const double r_horizon = EymHorizonRadius(&data->solution), l = EymCurvatureRadius(data->solution.lambda);
  const double theta = PETSC_PI / 2 * SLICE_LAYER, cos2 = Sq(cos(theta)),
               tolerance = input->tolerance * DATA_SHARE[EymCaseRegion(input)->kind];

  PetscFunctionBeginUser;
  input->core = EymKnown(EymValueOr(input->core, r_horizon > 0 ? fmax(r_horizon, data->size)
                                                               : CORE * input->core_share * fmin(data->size, l)));
  *map = (EymSliceMap){.lambda = data->solution.lambda, .slowing = SLOWING};
  if (EymCaseRegion(input)->reflects)
    map->outer = fmax(l, fmin(EymMovingRadius(data) / 2, 2 * EymDataReach(data, 0.5)));
  else {
    const double least = fmax(data->exact ? EymMovingRadius(data) : EymDataReach(data, MOST_IN_LAYER), 3 * data->mass);

    input->rmax = EymKnown(EymValueOr(input->rmax, LayerRadius(data)));
    EymRequire(input->comm, input->rmax.value >= least,
               "-eym_rmax %g puts the far layer among the data; it must be at least %.3g", input->rmax.value,
               1.01 * least);
    const double core = fmin(input->core.value, input->rmax.value);
    map->outer = pow(input->rmax.value / tan(theta) / pow(core, cos2), 1 / (1 - cos2));
  }
  map->kappa = fmax(log(map->outer / input->core.value), LEAST_KAPPA);
  map->near_p = EymSliceCoordinate(map, NearRadius(data));
  if (r_horizon > 0) map->first_p = EymSliceCoordinate(map, data->innermost);
  else map->ramp_time = fmin(data->exact ? fmax(EymMovingRadius(data), 2 * data->size) : EymDataReach(data, 0.5), l);
  PetscCall(EymFitGridToData(data,
                             (EymGridShape){Stencil, .order = 6, .round = 30, .context = map, .end = INFINITY,
                                            .tolerance = tolerance, .worth_refining = tolerance},
                             input));
  if (r_horizon == 0) PetscFunctionReturn(PETSC_SUCCESS);

  const int    inside = input->refines && input->is_auxiliary ? CHECKING_INSIDE_CELLS : INSIDE_CELLS;
  const double needed = ceil(inside * (1 - map->first_p) / (EymSliceCoordinate(map, r_horizon) - map->first_p));
  EymRequire(input->comm, (double)input->domain.cells >= needed || !EymCaseHasChosenCells(input),
             "-da_grid_x %d does not resolve the inside of the horizon; it needs at least -da_grid_x %.0f",
             input->points, needed + 1);
  PetscCall(EymCaseSetCells(input, fmax((double)input->domain.cells, needed)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleW(const EymRun *run, const EymData *data, const EymSlice *slice, Vec U)
{
  const EymGrid *grid = slice->grid;
  double        *u, *r;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(grid->n, &r));
  PetscCall(VecGetArray(U, &u));
  for (ptrdiff_t i = 0; i < grid->n; i++) {
    r[i] = EymSliceRadius(&slice->map, EymGridX(grid, i));
    const EymDatum datum = data->at(data, r[i]);

    u[i * SLICE_FIELDS + SLICE_W] = datum.rise;
    if (EymGridX(grid, i) < 1)
      u[i * SLICE_FIELDS + SLICE_PI] = datum.Pi * EymSliceStretch(&slice->map, EymGridX(grid, i));
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscCall(EymPerturb(run, grid->n, r, U));
  PetscCall(PetscFree(r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On any slice m_p = A (phi^2 + pi^2) / r_p + r_p V / 2, with the pi of a polar one. This solves that from m = `start`
   at the first point. */
static PetscErrorCode IntegrateMass(const EymSlice *slice, double start, double *m)
{
  const EymGrid *grid = slice->grid;
  EymAffineMap   before;

  PetscFunctionBeginUser;
  for (ptrdiff_t i = -SLICE_REACH; i < grid->n + SLICE_REACH; i++) {
    const double kinetic = slice->A0[i] * slice->inv_r_p[i] * EymWaveEnergy(PhiAt(slice, i), slice->pi[i]);

    slice->growth[i] = -kinetic * slice->z_per_m[i];
    slice->push[i] = kinetic + PotentialAt(slice, i);
  }
  EymSliceIntegrate(slice, 0, true);
  PetscCall(EymGridScanRanks(grid, (EymAffineMap){slice->product[grid->n - 1], slice->sum[grid->n - 1]}, &before));
  for (ptrdiff_t i = 0; i < grid->n; i++)
    m[i] = slice->product[i] * (before.alpha * start + before.beta) + slice->sum[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MassAtHorizon(const EymSlice *slice, double r_horizon, const double *m, double *value)
{
  enum { POINTS = 6 };
  static const double nodes[POINTS] = {0, 1, 2, 3, 4, 5};
  const EymGrid      *grid = slice->grid;
  const double        place = (EymSliceCoordinate(&slice->map, r_horizon) - grid->domain.xmin) / grid->h;
  const ptrdiff_t     first = PetscMax((ptrdiff_t)place - 2, 0);
  double              weights[POINTS], unused[POINTS];

  PetscFunctionBeginUser;
  EymLagrangeBasis(POINTS, nodes, place - (double)first, weights, unused, unused);
  *value = 0;
  for (ptrdiff_t k = 0, i = first - grid->first; k < POINTS; k++, i++)
    if (i >= 0 && i < grid->n) *value += weights[k] * m[i];
  PetscCall(EymGridReduce(grid, 1, MPI_SUM, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A black hole keeps the m at its horizon, which is an affine function of that at the first point. */
static PetscErrorCode SampleMass(const EymData *data, EymSlice *slice, Vec U)
{
  const double r_horizon = EymHorizonRadius(&data->solution),
               wanted = EymMassFunction(0, r_horizon, -slice->map.lambda * Sq(r_horizon));
  double *m = slice->m, *u, reached[2] = {0};

  PetscFunctionBeginUser;

  for (int k = 0; k < 2 && r_horizon > 0; k++) {
    PetscCall(IntegrateMass(slice, k * wanted, m));
    PetscCall(MassAtHorizon(slice, r_horizon, m, &reached[k]));
  }
  PetscCall(IntegrateMass(slice, r_horizon > 0 ? wanted * (wanted - reached[0]) / (reached[1] - reached[0]) : 0, m));

  /* Data at rest have W_t = 0, and so pi = -(w / N) phi. */

  PetscCall(VecGetArray(U, &u));
  for (ptrdiff_t i = 0; i < slice->grid->n; i++) {
    const double w = TiltAt(slice, i, slice->map.ramp_time == 0);

    u[i * SLICE_FIELDS + SLICE_M] = m[i];
    u[i * SLICE_FIELDS + SLICE_PI] -= w / sqrt(LapseSquaredAt(slice, i, w)) * PhiAt(slice, i);
  }
  PetscCall(VecRestoreArray(U, &u));

  slice->unknowns.stale = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSliceSample(const EymRun *run, const EymData *data, EymSlice *slice, Vec U)
{
  PetscFunctionBeginUser;
  PetscCall(SampleW(run, data, slice, U));
  PetscCall(EymSliceSolveLapse(slice, 0, U)); /* for the halo */
  PetscCall(SampleMass(data, slice, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}
