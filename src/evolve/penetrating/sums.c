/* The field's energies outside the horizon, and the defects of the constraints that the scheme does not use. */
#include "base/log.h"
#include "fields.h"
#include "matter.h"

enum { SUM_FLOPS = 20 }; /* for a point and field */

/* The defect counts as the core's up to this many times its radius. Only that far does a smaller core give finer
   cells. */
static const double CORE_REACH = 0.7;

/* At a zero of W its phase has no meaning. */
static const double LEAST_SQUARE = 1e-30;

enum { ENERGY, MOTION, NEAR_ENERGY, NEAR_MOTION, DEFECT, CORE_DEFECT, ODD_ENERGY, GAUSS_DEFECT, SUMS };

/* The place of a coordinate among this rank's points. */
static double PlaceOf(const EymGrid *grid, double p)
{
  return (p - grid->domain.xmin) / grid->h - (double)grid->first;
}

typedef struct {
  ptrdiff_t first;
  double    core_end, near_end;
} Places;

static Places PlacesOf(const EymSlice *slice, const EymSliceMeasures *measures)
{
  const EymGrid     *grid = slice->grid;
  const EymSliceMap *map = &slice->map;

  return (Places){PetscMax(EymFirstEvolved(&slice->unknowns), measures->horizon + 1 - grid->first),
                  PlaceOf(grid, EymSliceCoordinate(map, CORE_REACH * map->outer * exp(-map->kappa))),
                  PlaceOf(grid, map->near_p > 0 ? map->near_p : SLICE_LAYER)};
}

/* What the layer absorbs of a massive field stays in m, so the defect only counts before it. */
static void SumMatter(const EymSlice *slice, const EymSliceMeasures *measures, double sums[SUMS])
{
  const EymGrid  *grid = slice->grid;
  const Places    places = PlacesOf(slice, measures);
  const ptrdiff_t end = grid->n - EymGridOwnsEnd(grid);
  const double    defect_end = PlaceOf(grid, slice->matter->is_massive ? SLICE_LAYER : 1);
  EymMatterBlock  block;

  for (ptrdiff_t first = PetscMax(places.first, EymOwnsCentre(&slice->unknowns)); first < end; first += MATTER_BLOCK) {
    EymMatterOfBlock(slice, first, end, &block);
    for (int n = 0; n < block.count; n++) {
      const double place = (double)(first + n);
      double       motion;
      const double density = EymMatterDensity(slice, &block, n, &motion),
                   miss = fabs(First6(slice->m + first + n) / grid->h - density);

      sums[ENERGY] += density;
      sums[NEAR_ENERGY] += place < places.near_end ? density : 0;
      sums[NEAR_MOTION] += place < places.near_end ? motion : 0;
      sums[DEFECT] += place < defect_end ? miss : 0;
      sums[CORE_DEFECT] += place < places.core_end ? miss : 0;
    }
  }
}

/* Gives the least W. */
KERNEL double Sum(const EymSlice *slice, const EymSliceMeasures *measures, double sums[SUMS], bool twisted)
{
  const EymGrid *grid = slice->grid;
  const Places   places = PlacesOf(slice, measures);
  const double   inv_h = 1 / grid->h, sign = copysign(1, measures->w_horizon);
  double         least_W = INFINITY;

  for (ptrdiff_t i = places.first; i < grid->n; i++) {
    const Complex W = WAt(slice, i, twisted);
    const double  density = DensityAt(slice, i, twisted), miss = fabs(First6(slice->m + i) * inv_h - density);
    const Complex moves = Combine(1, Load(slice->rate, i, twisted), EYM_DISSIPATION * inv_h * slice->speed[i],
                                  Ripple(slice->u, i, twisted));
    const double  inertia = twisted ? slice->speed[i] * Max(Dot(W, W, true), LEAST_SQUARE) : slice->speed[i];

    sums[ENERGY] += density;
    sums[NEAR_ENERGY] += (double)i < places.near_end ? density : 0;
    sums[MOTION] += Sq(twisted ? Dot(W, moves, true) : moves.re) / inertia;
    sums[DEFECT] += miss;
    sums[CORE_DEFECT] += (double)i < places.core_end ? miss : 0;
    least_W = Min(least_W, sign * Shown(W, twisted));
    if (!twisted) continue;
    sums[ODD_ENERGY] += Sq(Cross(W, moves)) / inertia + EymMassDensity(0, slice->r_p_over_r2[i] * Sq(slice->Q[i]));
    sums[GAUSS_DEFECT] += fabs(First6(slice->Q + i) * inv_h - 2 * Cross(W, Load(slice->pi, i, true)));
  }
  return least_W;
}

PetscErrorCode EymSliceSum(const EymSlice *slice, const EymSliceMeasures *measures, EymSliceSums *sums)
{
  const EymGrid *grid = slice->grid;
  double         all[SUMS] = {0}, least_W = 0;

  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_MEASURE));
  if (slice->matter) SumMatter(slice, measures, all);
  else least_W = slice->twisted ? Sum(slice, measures, all, true) : Sum(slice, measures, all, false);
  PetscCall(EymLogEnd(EYM_LOG_MEASURE, SUM_FLOPS * (double)(grid->n * slice->unknowns.layout.count)));
  for (int k = 0; k < SUMS; k++) all[k] *= grid->h;
  PetscCall(EymGridReduce(grid, SUMS, MPI_SUM, all));
  PetscCall(EymGridReduce(grid, 1, MPI_MIN, &least_W));
  *sums = (EymSliceSums){.energy = all[ENERGY],
                         .motion = all[MOTION],
                         .near_energy = all[NEAR_ENERGY],
                         .near_motion = all[NEAR_MOTION],
                         .defect = all[DEFECT],
                         .core_defect = all[CORE_DEFECT],
                         .odd_energy = all[ODD_ENERGY],
                         .gauss_defect = all[GAUSS_DEFECT],
                         .least_W = least_W};
  PetscFunctionReturn(PETSC_SUCCESS);
}
