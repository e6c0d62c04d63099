/* The data on the grid: first the real W with pi and Q, then m, and last the twist's turn. */
#include "start.h"
#include "fields.h"

/* On a tilted slice the energy depends on m itself. That is iterated until the total changes by this fraction. */
static const double SETTLED = 1e-14;
enum { MOST_PASSES = 100 }; /* of that iteration */

static PetscErrorCode SampleW(const EymData *data, const EymSlice *slice, Vec U)
{
  const EymGrid  *grid = slice->grid;
  const ptrdiff_t fields = slice->unknowns.layout.count;
  double         *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(U, &u));
  for (ptrdiff_t i = 0; i < grid->n; i++) {
    const EymDatum datum = EymDataAt(data, EymSliceRadius(&slice->map, EymGridX(grid, i)));

    u[i * fields + SLICE_W] = datum.rise;
    if (EymGridX(grid, i) >= 1) continue;
    const double r_p = EymSliceStretch(&slice->map, EymGridX(grid, i));
    u[i * fields + SLICE_PI] = datum.Pi * r_p;
    if (!slice->twisted) continue;
    u[i * fields + SLICE_PI_IM] = EymTurningMomentum(datum) * r_p;
    u[i * fields + SLICE_Q] = datum.Q;
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double TwistAt(const EymData *data, const EymSlice *slice, ptrdiff_t i, double *theta_p)
{
  const double p = EymGridX(slice->grid, i);

  *theta_p = 0;
  if (data->twist == 0 || p >= 1) return 0;
  const double theta = EymTwistAt(data, EymSliceRadius(&slice->map, p), theta_p);
  *theta_p *= EymSliceStretch(&slice->map, p);
  return theta;
}

static double MovingSlopeAt(const EymData *data, const EymSlice *slice, ptrdiff_t i)
{
  const double p = EymGridX(slice->grid, i);
  return p > 0 && p < 1 ? EymMovingSlope(data, 0, EymSliceRadius(&slice->map, p)) * EymSliceStretch(&slice->map, p) : 0;
}

/* On any slice m_p = (A phi^2 + N^2 P^2 + N^2 (W theta_p)^2) / r_p + r_p V / 2, where P is pi less that of a field at
   rest, and is complex if there is a Q. The w in N^2 and in P is that of the m in hand. */
static void MassTerms(const EymData *data, const EymSlice *slice, ptrdiff_t i)
{
  double theta_p;

  TwistAt(data, slice, i, &theta_p);
  const double winding = WAt(slice, i, false).re * theta_p, turning = slice->twisted ? slice->pi.im[i] : 0;
  const double twisting = Sq(winding) + Sq(turning);
  const double kinetic =
      slice->A0[i] * slice->inv_r_p[i] * (EymWaveEnergy(GradientAt(slice, i, false).re, slice->pi.re[i]) + twisting);
  const double w = EymFirstTiltAt(slice, i), moving = MovingSlopeAt(data, slice, i),
               pi = slice->map.first_p > 0 ? slice->pi.re[i] : 0;
  const double tilted = w * w * (twisting + Sq(pi) + Sq(moving)) +
                        2 * w * sqrt(LapseSquaredAt(slice, i, w)) * (pi * moving + turning * winding);

  slice->growth[i] = -kinetic * slice->z_per_m[i];
  slice->push[i] = kinetic + PotentialAt(slice, i, slice->twisted) + slice->inv_r_p[i] * tilted;
}

/* Gives the maps that carry m along this rank, and the one that carries it there. */
static PetscErrorCode MapMass(const EymData *data, const EymSlice *slice, EymAffineMap *before)
{
  const EymGrid *grid = slice->grid;

  PetscFunctionBeginUser;
  for (ptrdiff_t i = -EYM_SUM_REACH; i < grid->n + EYM_SUM_REACH; i++)
    (slice->matter ? EymMatterMassTerms : MassTerms)(data, slice, i);
  if (slice->matter) EymMatterContinueMassTerms(slice);
  EymSliceIntegrate(slice, 0, true);
  PetscCall(EymGridScanRanks(grid, (EymAffineMap){slice->product[grid->n - 1], slice->sum[grid->n - 1]}, before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ApplyMaps(const EymSlice *slice, EymAffineMap before, double first_m)
{
  for (ptrdiff_t i = 0; i < slice->grid->n; i++)
    slice->m[i] = slice->product[i] * (before.alpha * first_m + before.beta) + slice->sum[i];
}

static PetscErrorCode MassAtHorizon(const EymSlice *slice, double r_horizon, double *value)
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
    if (i >= 0 && i < grid->n) *value += weights[k] * slice->m[i];
  PetscCall(EymGridReduce(grid, 1, MPI_SUM, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A black hole keeps the m at its horizon, which is an affine function of that at the first point. */
static PetscErrorCode SolveMass(const EymData *data, const EymSlice *slice, double *total)
{
  static const EymField like_m = {.at_centre = EYM_ODD_FIELD, .at_wall = EYM_ODD_FIELD};
  const double          r_horizon = EymHorizonRadius(&data->solution);
  const double          wanted = EymMassFunction(0, r_horizon, -slice->map.lambda * Sq(r_horizon));
  double                reached[2] = {0};
  EymAffineMap          before;

  PetscFunctionBeginUser;
  PetscCall(MapMass(data, slice, &before));
  for (int k = 0; k < 2 && r_horizon > 0; k++) {
    ApplyMaps(slice, before, k * wanted);
    PetscCall(MassAtHorizon(slice, r_horizon, &reached[k]));
  }
  ApplyMaps(slice, before, r_horizon > 0 ? wanted * (wanted - reached[0]) / (reached[1] - reached[0]) : 0);
  PetscCall(EymFillHalo(&slice->unknowns, &like_m, slice->m));
  *total = EymGridOwnsEnd(slice->grid) ? slice->m[slice->grid->n - 1] : 0;
  PetscCall(EymGridReduce(slice->grid, 1, MPI_SUM, total));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Data at rest have W_t = 0, and so pi = -(w / N) phi. Turning both alike keeps Gauss's law. */
static PetscErrorCode Finish(const EymData *data, const EymSlice *slice, Vec U)
{
  double *u, theta_p;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(U, &u));
  for (ptrdiff_t i = 0; i < slice->grid->n; i++) {
    const double w = EymFirstTiltAt(slice, i), theta = TwistAt(data, slice, i, &theta_p);
    double      *point = u + i * slice->unknowns.layout.count;

    point[SLICE_M] = slice->m[i];
    if (slice->matter) EymMatterFinish(data, slice, i, point);
    else
      point[SLICE_PI] -=
          w / sqrt(LapseSquaredAt(slice, i, w)) * (GradientAt(slice, i, false).re - MovingSlopeAt(data, slice, i));
    if (!slice->twisted) continue;
    EymTurn(point[SLICE_W], theta, &point[SLICE_W], &point[SLICE_W_IM]);
    const Complex pi = {point[SLICE_PI], point[SLICE_PI_IM]};
    point[SLICE_PI] = pi.re * cos(theta) - pi.im * sin(theta);
    point[SLICE_PI_IM] = pi.re * sin(theta) + pi.im * cos(theta);
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSliceSample(const EymData *data, EymSlice *slice, Vec U)
{

  double total = 0;

  PetscFunctionBeginUser;
  PetscCall(slice->matter ? EymMatterSample(data, slice, U) : SampleW(data, slice, U));
  PetscCall(EymSliceSolveLapse(slice, 0, U)); /* for the halo */
  for (int pass = 0; pass < (slice->twisted || EymHasMomentum(data) ? MOST_PASSES : 1); pass++) {
    const double last = total;

    PetscCall(SolveMass(data, slice, &total));
    if (fabs(total - last) <= SETTLED * total) break;
  }
  PetscCall(Finish(data, slice, U));
  slice->unknowns.stale = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}
