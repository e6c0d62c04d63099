/* Numbers that sum up a slice, and its horizon. */
#include "base/log.h"
#include "fields.h"
#include "matter.h"

enum { MEASURE_FLOPS = 8 }; /* for a point */

enum { CUT_MARGIN = 10 }; /* cells between the cut and the horizon, which is more than the stencils reach */
/* The cut moves to where the compactness is largest, or passes this. There all light falls inward. */
static const double DEEP = 1.2;

static const double WITH_CENTRE = 0.75;   /* of the usual step: waves that focus there need a short one */
static const double WITHOUT_CENTRE = 1.6; /* of the usual step, once the centre is cut out */

static int FieldCount(const EymSlice *slice)
{
  return slice->matter ? slice->matter->count : 1;
}

static double Coordinate(const EymSlice *slice, double i)
{
  return slice->grid->domain.xmin + ((double)slice->grid->first + i) * slice->grid->h;
}

/* Between the points the compactness is taken from the polynomial through five. */
static void RefineMaximum(const EymSlice *slice, ptrdiff_t i, double *z, double *r)
{
  enum { MIDDLE = EYM_PEAK_POINTS / 2 };
  double values[EYM_PEAK_POINTS], shift = 0;

  for (int k = 0; k < EYM_PEAK_POINTS; k++) values[k] = CompactnessAt(slice, i + k - MIDDLE);
  *z = EymPeak((const double[]){-2, -1, 0, 1, 2}, values, MIDDLE, 1, &shift);
  *r = EymSliceRadius(&slice->map, Coordinate(slice, (double)i + shift));
}

/* The horizon lies between point i and the next, on the polynomial through six. W has room for all fields. */
static void Interpolate(const EymSlice *slice, ptrdiff_t i, double *r, double *W, double *Q)
{
  enum { POINTS = 6, BEHIND = 2 };
  static const double nodes[POINTS] = {-2, -1, 0, 1, 2, 3};
  double              place = (CompactnessAt(slice, i) - 1) / (CompactnessAt(slice, i) - CompactnessAt(slice, i + 1)),
         values[POINTS], slopes[POINTS], unused[POINTS];

  for (int iteration = 0; iteration < 3; iteration++) {
    double z = 0, slope = 0;

    EymLagrangeBasis(POINTS, nodes, place, values, slopes, unused);
    for (int k = 0; k < POINTS; k++) {
      z += values[k] * CompactnessAt(slice, i + k - BEHIND);
      slope += slopes[k] * CompactnessAt(slice, i + k - BEHIND);
    }
    if (slope < 0) place = PetscClipInterval(place - (z - 1) / slope, 0, 1);
  }
  *r = EymSliceRadius(&slice->map, Coordinate(slice, (double)i + place));

  Complex rise = {0};
  *Q = 0;
  for (int k = 0; k < POINTS; k++) {
    rise = Combine(1, rise, values[k], Load(slice->u, i + k - BEHIND, slice->twisted));
    if (slice->twisted) *Q += values[k] * slice->Q[i + k - BEHIND];
  }
  *W = Shown((Complex){rise.re - 1, rise.im}, slice->twisted);
  for (int f = 0; slice->matter && f < slice->matter->count; f++) {
    W[f] = 0;
    for (int k = 0; k < POINTS; k++) W[f] += values[k] * EymFieldAt(&slice->matter->fields[f], i + k - BEHIND);
  }
}

/* The ranks know the last point inside the horizon, and now pool what lies around it. */
static PetscErrorCode FindPlaces(const EymSlice *slice, bool owns_z_max, double z_max, EymMeasures *common,
                                 EymSliceMeasures *measures)
{
  enum { Z_MAX, R_Z_MAX, R_HORIZON, CUT, Q_HORIZON, W_HORIZON, COUNT = W_HORIZON + EYM_MOST_FIELDS };
  const EymGrid  *grid = slice->grid;
  const ptrdiff_t first = EymFirstEvolved(&slice->unknowns), horizon = measures->horizon - grid->first;
  const double    unset = measures->horizon < 0 ? 0 : -INFINITY;
  double          most[COUNT] = {[CUT] = (double)slice->unknowns.cut};
  ptrdiff_t       i = first;

  PetscFunctionBeginUser;
  for (int k = Q_HORIZON; k < W_HORIZON + FieldCount(slice); k++) most[k] = unset;
  while (owns_z_max && i < grid->n - 1 && CompactnessAt(slice, i) < z_max) i++;
  if (owns_z_max && i < grid->n) RefineMaximum(slice, i, &most[Z_MAX], &most[R_Z_MAX]);
  if (horizon >= first && horizon < grid->n)
    Interpolate(slice, horizon, &most[R_HORIZON], &most[W_HORIZON], &most[Q_HORIZON]);
  for (i = PetscMin(horizon - CUT_MARGIN, grid->n - 1); i >= first; i--) {
    const double z = CompactnessAt(slice, i);

    const bool is_peak = z > 1 && z >= CompactnessAt(slice, i - 1) && z >= CompactnessAt(slice, i + 1);

    if (z < DEEP && !is_peak) continue;
    most[CUT] = (double)(grid->first + i);
    break;
  }
  PetscCall(EymGridReduce(grid, COUNT, MPI_MAX, most));
  common->min_A = 1 - most[Z_MAX];
  common->r_min_A = most[R_Z_MAX];
  measures->r_horizon = most[R_HORIZON];
  memcpy(measures->at_horizon, most + W_HORIZON, sizeof measures->at_horizon);
  measures->q_horizon = most[Q_HORIZON];
  measures->deepest_cut = (ptrdiff_t)most[CUT];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In |W| = 1 - b r^2, which does not depend on the gauge. */
static double CentralCurvature(const EymSlice *slice)
{
  const double bend = Second6(slice->u.re) - (slice->twisted ? Sq(First6(slice->u.im)) : 0);
  return bend / (2 * Sq(slice->r_p[0] * slice->grid->h));
}

/* In any theory b is the root in m = 2 b^2 r^3, as it is in the pure one. The density is even in r, and so is known at
   the centre from the first three points. */
static double CentralStrength(const EymSlice *slice)
{
  static const double weights[] = {1.5, -0.6, 0.1};
  EymMatterBlock      block;
  double              sum = 0, unused;

  EymMatterOfBlock(slice, 1, 4, &block);
  for (int n = 0; n < 3; n++)
    sum += weights[n] * EymMatterDensity(slice, &block, n, &unused) /
           (slice->matter->stretch[n + 1] * Sq(slice->matter->r[n + 1]));
  return sqrt(fabs(sum) / 6);
}

/* At infinity: W's rate in time, or with Lambda its derivative in 1 / r. */
static Complex FarChange(const EymSlice *slice)
{
  const ptrdiff_t last = slice->grid->n - 1;

  if (!slice->reflects) return Load(slice->rate, last, slice->twisted);
  return Combine(-2 * slice->map.outer / PETSC_PI, GradientAt(slice, last, slice->twisted), 0, (Complex){0});
}

PetscErrorCode EymSliceMeasure(const EymSlice *slice, int flag, EymMeasures *common, EymSliceMeasures *measures)
{
  const EymGrid  *grid = slice->grid;
  const ptrdiff_t first = EymFirstEvolved(&slice->unknowns), last = grid->n - 1;
  double          speed = 0, z_max = 0, sum = 0;
  ptrdiff_t       horizon = last;

  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_MEASURE));
  /* A maximum can drop a NaN; a sum cannot. */
#pragma omp simd reduction(max : speed, z_max) reduction(+ : sum)
  for (ptrdiff_t i = first; i <= last; i++) {
    const double c = fabs(EymSliceSigma(slice, i)) * slice->speed[i];

    speed = Max(speed, c);
    z_max = Max(z_max, CompactnessAt(slice, i));
    sum += c + slice->m[i];
  }
  if (z_max < 1) horizon = -1;
  while (horizon >= first && CompactnessAt(slice, horizon) < 1) horizon--;
  PetscCall(EymLogEnd(EYM_LOG_MEASURE, MEASURE_FLOPS * (double)grid->n));

  /* What only one end knows also travels as a maximum. */
  enum {
    BROKEN,
    FLAG,
    SPEED,
    Z_MAX,
    HORIZON,
    B,
    ELECTRIC,
    SIGMA,
    MASS,
    Q,
    LUMINOSITY,
    PHASE_NEWS,
    W,
    NEWS = W + EYM_MOST_FIELDS,
    COUNT = NEWS + EYM_MOST_FIELDS
  };
  double most[COUNT] = {[BROKEN] = !isfinite(sum),
                        [FLAG] = flag != 0,
                        [SPEED] = speed,
                        [Z_MAX] = z_max,
                        [HORIZON] = horizon < first ? -1 : (double)(grid->first + horizon),
                        [B] = EymHasCentre(&slice->unknowns) ? -INFINITY : 0};
  most[ELECTRIC] = most[B];
  for (int k = MASS; k < COUNT; k++) most[k] = -INFINITY;
  if (EymOwnsCentre(&slice->unknowns)) {
    most[B] = slice->matter ? CentralStrength(slice) : CentralCurvature(slice);
    most[ELECTRIC] = slice->twisted ? CentralElectricField(slice) / 2 : 0;
    most[SIGMA] = EymSliceSigma(slice, 0);
  }
  if (EymGridOwnsEnd(grid)) {
    most[MASS] = slice->m[last];
    for (int k = Q; k < COUNT; k++) most[k] = 0;
    if (slice->matter && slice->matter->is_massive) most[LUMINOSITY] = EymMatterLuminosity(slice);
    for (int k = 0; slice->matter && k < slice->matter->count; k++) {
      most[W + k] = EymFieldAt(&slice->matter->fields[k], last);
      most[NEWS + k] = slice->matter->fields[k].rate[last];
    }
  }
  if (EymGridOwnsEnd(grid) && !slice->matter) {
    most[W] = Shown(WAt(slice, last, slice->twisted), slice->twisted);
    most[Q] = slice->twisted ? slice->Q[last] : 0;
    most[NEWS] = ShownChange(slice, last, FarChange(slice));
    most[PHASE_NEWS] = TurningChange(slice, last, FarChange(slice));
  }
  PetscCall(EymGridReduce(grid, COUNT, MPI_MAX, most));
  *common = (EymMeasures){.flagged = most[FLAG] > 0};
  *measures = (EymSliceMeasures){.horizon = -1};
  if (most[BROKEN] > 0) PetscFunctionReturn(PETSC_SUCCESS);

  *common = (EymMeasures){.finite = true,
                          .flagged = common->flagged,
                          .crossing = grid->h / most[SPEED],
                          .step_fraction = EymHasCentre(&slice->unknowns)
                                               ? WITH_CENTRE * (slice->matter ? EymMatterCentralStep(slice->matter) : 1)
                                               : WITHOUT_CENTRE,
                          .mass = most[MASS],
                          .b = most[B],
                          .e = most[ELECTRIC],
                          .other_rate = most[SIGMA]};
  *measures = (EymSliceMeasures){.q_infinity = most[Q],
                                 .phase_news = most[PHASE_NEWS],
                                 .luminosity = most[LUMINOSITY],
                                 .horizon = (ptrdiff_t)most[HORIZON]};
  memcpy(measures->at_infinity, most + W, sizeof measures->at_infinity);
  memcpy(measures->news, most + NEWS, sizeof measures->news);
  PetscCall(FindPlaces(slice, z_max == most[Z_MAX], z_max, common, measures));
  PetscFunctionReturn(PETSC_SUCCESS);
}
