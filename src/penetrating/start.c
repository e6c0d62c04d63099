#include "start.h"
#include "fields.h"

/* The default core, as a multiple of the data's size. */
static const double CORE = 1;

/* The far layer changes what the data mean, so it lies outside all but the first share of their mass. One that the user
   places may hold the second. */
static const double IN_LAYER = 1e-6, MOST_IN_LAYER = 1e-3;

/* Of the data's mass on the default grid. The evolution's own error is about as large, but with Lambda the waves
   come back and add to it. */
static const double TOLERANCE[EYM_REGIONS] = {[EYM_FLAT] = 1e-6, [EYM_ANTI_DE_SITTER] = 3e-7};

/* A black hole's grid has at least this many cells inside the horizon. */
enum { INSIDE_CELLS = 3 };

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

  if (p + 3 * h > 1 || (map->first_p > 0 && p - 2 * h < map->first_p)) return stencil;
  for (int k = 0; k < 5; k++) stencil.r[k] = EymSliceRadius(map, p + (k - 2) * h);
  stencil.dr = EymSliceStretch(map, p) * h;
  return stencil;
}

/* A static solution stays static in the layer, which only has to leave room for the black hole that it may become. */
static double LayerRadius(const EymData *data)
{
  return fmax(fmax(EymMovingRadius(data), 6 * data->mass), data->exact ? EymExactInvariants(data->exact).length : 0);
}

PetscErrorCode EymSliceChooseGrid(const EymData *data, EymCase *input, EymSliceMap *map)
{
  const double r_horizon = EymHorizonRadius(&data->solution), l = EymCurvatureRadius(data->solution.lambda);
  const double theta = PETSC_PI / 2 * SLICE_LAYER, cos2 = Sq(cos(theta)),
               tolerance = TOLERANCE[EymCaseRegion(input)->kind];

  PetscFunctionBeginUser;
  input->core = EymKnown(EymValueOr(input->core, r_horizon > 0 ? fmax(r_horizon, data->size)
                                                               : CORE * input->core_share * fmin(data->size, l)));
  *map = (EymSliceMap){.lambda = data->solution.lambda};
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
  if (r_horizon > 0) map->first_p = EymSliceCoordinate(map, data->innermost);
  else map->ramp_time = fmin(data->exact ? fmax(EymMovingRadius(data), 2 * data->size) : EymDataReach(data, 0.5), l);
  PetscCall(EymFitGridToData(data, (EymGridShape){Stencil, map, INFINITY, tolerance, tolerance}, input));
  if (r_horizon == 0) PetscFunctionReturn(PETSC_SUCCESS);

  const double needed = ceil(INSIDE_CELLS * (1 - map->first_p) / (EymSliceCoordinate(map, r_horizon) - map->first_p));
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
   at the first point, by the trapezoidal rule with its end correction. */
static PetscErrorCode IntegrateMass(const EymSlice *slice, double start, double *alpha, double *m)
{
  const EymGrid *grid = slice->grid;
  const double   h = grid->h;

  PetscFunctionBeginUser;
  for (ptrdiff_t i = 0; i < grid->n; i++) {
    double source[4], damping[4];

    for (ptrdiff_t k = 0, j = i - 2; k < 4; k++, j++) {
      const double kinetic = slice->A0[j] * slice->inv_r_p[j] * EymWaveEnergy(PhiAt(slice, j), slice->pi[j]);

      source[k] = kinetic + PotentialAt(slice, j);
      damping[k] = kinetic * slice->z_per_m[j];
    }
    const double left = (source[2] - source[0]) / 2 + h * damping[1] * source[1],
                 right = (source[3] - source[1]) / 2 + h * damping[2] * source[2];
    alpha[i] = grid->first + i == 0 ? 1 : exp(-h * CellSum(damping + 2));
    m[i] = grid->first + i == 0 ? 0 : h * (alpha[i] * (source[1] / 2 + left / 12) + source[2] / 2 - right / 12);
  }
  PetscCall(EymGridScan(grid, start, alpha, m));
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
  double *alpha, *storage, *u, reached[2] = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(slice->grid->n, &alpha, slice->grid->n + 1, &storage));
  double *m = storage + 1;
  for (int k = 0; k < 2 && r_horizon > 0; k++) {
    PetscCall(IntegrateMass(slice, k * wanted, alpha, m));
    PetscCall(MassAtHorizon(slice, r_horizon, m, &reached[k]));
  }
  PetscCall(
      IntegrateMass(slice, r_horizon > 0 ? wanted * (wanted - reached[0]) / (reached[1] - reached[0]) : 0, alpha, m));

  /* Data at rest have W_t = 0, and so pi = -(w / N) phi. */
  PetscCall(PetscArraycpy(slice->m, m, slice->grid->n));
  PetscCall(VecGetArray(U, &u));
  for (ptrdiff_t i = 0; i < slice->grid->n; i++) {
    const double w = TiltAt(slice, i, slice->map.ramp_time == 0);

    u[i * SLICE_FIELDS + SLICE_M] = m[i];
    u[i * SLICE_FIELDS + SLICE_PI] -= w / sqrt(LapseSquaredAt(slice, i, w)) * PhiAt(slice, i);
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscCall(PetscFree2(alpha, storage));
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
