/* A grid that suits the data. */
#include "fields.h"
#include "start.h"

/* The far layer changes what the data mean, so it holds only this fraction of their mass: a tenth of the tolerance. */
static const double IN_LAYER = 1e-6;
static const double MOST_IN_LAYER = 1e-3; /* in one that the user places; such a defect loses the solution */
/* A tail that falls like a power would put the layer so far out that no affordable grid keeps the waves until they get
   there. So it begins at most this many times as far out as it must, and the second grid shows what that costs. */
static const double LONGEST_TAIL = 2;

/* A black hole's grid has at least this many cells inside the horizon. Then the grid that checks it has two, which the
   interpolation to the horizon needs. */
enum { INSIDE_CELLS = 3 };

/* Waves that leave speed up in the far layer, and would limit the step at its end. This much slowing takes their speed
 * there to a third, and hardly changes it where they are slowest. */
static const double SLOWING = 0.4;

static const double NEARLY_TRAPPED = 0.05; /* only data whose A falls below this can have a large redshift */
/* Of its logarithm. The least tilt then moves the inside of the data through ages of its own time. Below it a twist
   still collapses on the finest default grid. */
static const double MOST_REDSHIFT = 40;
/* kappa below -2 would fold the grid. */
static const double LEAST_KAPPA = -1;

double EymMovingRadius(const EymData *data)
{

  const double reach = fmin(EymDataReach(data, IN_LAYER), LONGEST_TAIL * EymDataReach(data, MOST_IN_LAYER));

  if (!data->background) return fmax(reach, data->twist != 0 ? data->pulse.radius : 0);
  return fmax(EymHorizonRadius(&data->solution), data->edge);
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

/* An outgoing wave keeps its width in r, so a grid that is logarithmic out to a distant layer loses it. The layer
   therefore begins just outside what moves at the start, but at so many masses, which leaves room for a black hole. */
static const double LAYER_MASSES = 6;
static const double TAIL_REACH = 100; /* a static tail is smooth in the layer, unless it reaches so much further */

/* A theory's static solution must lie within so many of its lengths too, since it is recognised there. */
static const double LAYER_LENGTHS = 2;

static double NearRadius(const EymData *data)
{
  const bool is_recognised = data->background && !EymIsPure(&data->solution);

  return fmax(fmax(EymMovingRadius(data), LAYER_MASSES * data->mass),
              is_recognised ? LAYER_LENGTHS * data->background->invariants.length : 0);
}

/* The mass that a push adds leaves a static tail out of balance, so the place where the slices bend is part of the
   data. A second grid measures that. If a push adds more than this fraction, that usually moves the layer out. */
static const double STRONG_PUSH = 1e-3;
/* So the layer then begins at so many masses. It does so for a mode too, which any nearer falls off too slowly. */
static const double PUSHED_LAYER_MASSES = 12;

static double LayerRadius(const EymData *data)
{
  if (!data->background) return NearRadius(data);

  const EymInvariants start = data->background->invariants;
  const bool          is_unbalanced =
      data->perturbation != 0 || ((EymIsPure(&data->solution) ? data->solution.nodes > 0 : !data->solution.is_bald) &&
                                  fabs(data->mass / start.mass - 1) > STRONG_PUSH);
  return fmax(NearRadius(data), fmax(start.length / TAIL_REACH, is_unbalanced ? PUSHED_LAYER_MASSES * data->mass : 0));
}

/* The slices must have their tilt when a horizon forms, so they get it in the time that the data take to fall in. From
   beyond the curvature radius that is the shorter the farther out they are. */
static double RampTime(const EymData *data)
{
  const double r = data->background ? fmax(EymMovingRadius(data), 2 * data->size) : EymDataReach(data, 0.5);
  return fmin(r, Sq(EymCurvatureRadius(data->solution.lambda)) / r);
}

EymSliceMap EymSliceMapFor(const EymData *data, EymGridPlan grid)
{
  const double theta = PETSC_PI / 2 * SLICE_LAYER, cos2 = Sq(cos(theta)), lambda = data->solution.lambda;
  EymSliceMap  map = {.lambda = lambda, .slowing = SLOWING};

  if (EymRegionOf(lambda)->reflects)
    map.outer = fmax(EymCurvatureRadius(lambda), fmin(EymMovingRadius(data) / 2, 2 * EymDataReach(data, 0.5)));
  else map.outer = pow(grid.rmax / tan(theta) / pow(fmin(grid.core, grid.rmax), cos2), 1 / (1 - cos2));
  map.kappa = fmax(log(map.outer / grid.core), LEAST_KAPPA);
  map.near_p = EymSliceCoordinate(&map, NearRadius(data));
  if (data->innermost > 0) map.first_p = EymSliceCoordinate(&map, data->innermost);
  else map.ramp_time = RampTime(data);
  return map;
}

static const double TIME_OF_FATE = 1.5; /* about, in units of rmax, or with Lambda of l */
static const double TIME_OF_REST = 6;   /* likewise, for coming to rest */

double EymSliceDuration(const EymCase *input, double rmax)
{
  const double unit = EymCaseRegion(input)->reflects ? EymCurvatureRadius(input->solution.lambda) : rmax;

  return (input->until == EYM_UNTIL_FATE ? TIME_OF_FATE : TIME_OF_REST) * unit;
}

/* Waves that are small beside a theory's soliton must be resolved all across it. So its core is at least this fraction
   of the layer's radius. */
static const double CORE_OF_LAYER = 0.15;

PetscErrorCode EymSlicePropose(const EymCase *input, const EymData *data, double core_fraction, EymGridPlan *grid)
{
  const double r_horizon = EymHorizonRadius(&data->solution), l = EymCurvatureRadius(data->solution.lambda);
  const double least =
      fmax(data->background ? EymMovingRadius(data) : EymDataReach(data, MOST_IN_LAYER), 3 * data->mass);
  const bool has_layer = !EymCaseRegion(input)->reflects;

  PetscFunctionBeginUser;
  EymRequire(input->comm, r_horizon > 0 || data->min_A > NEARLY_TRAPPED || EymDataRedshift(data) < MOST_REDSHIFT,
             "%s: these data are all but inside a horizon. Across them A falls to %.1e, and clocks slow down by a "
             "factor of 1e%.0f, which "
             "no grid can follow while the slices tilt; make them weaker",
             data->option, data->min_A, EymDataRedshift(data) / log(10));
  if (grid->rmax == 0 && has_layer) grid->rmax = (grid->is_checked ? EYM_OUTWARD : 1) * LayerRadius(data);
  const double least_core = data->background && !EymIsPure(&data->solution) ? CORE_OF_LAYER * LayerRadius(data) : 0;
  if (grid->core == 0)
    grid->core = r_horizon > 0 ? fmax(r_horizon, data->size) : core_fraction * fmax(fmin(data->size, l), least_core);
  EymRequire(input->comm, !has_layer || grid->rmax >= least,
             "-eym_rmax %g puts the far layer among the data; it must be at least %.3g", grid->rmax, 1.01 * least);

  const EymSliceMap map = EymSliceMapFor(data, *grid);
  if (r_horizon > 0) {
    const double needed = ceil(INSIDE_CELLS * (1 - map.first_p) / (EymSliceCoordinate(&map, r_horizon) - map.first_p));

    PetscCall(EymRequireCells(input->comm, *grid, needed, "the inside of the horizon"));
    grid->cells = fmax(grid->cells, needed);
  }
  PetscCall(EymFitCells(
      input, data,
      (EymGridShape){Stencil, .context = &map, .end = INFINITY, .duration = EymSliceDuration(input, grid->rmax)},
      grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}
