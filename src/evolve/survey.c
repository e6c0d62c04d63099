/* The data's mass without a grid, and what a grid's differences would make of it. With E = W'^2 + Pi^2 it obeys

     m' = (1 - Lambda r^2 / 3 - 2m / r) E + V / 2.

   A twist adds W^2 theta'^2 to E. A charge Q adds the square of the momentum Q' / 2W to it, and Q^2 / r^2 to V. A black
   hole's slice has the tilt w, and N^2 = A + w^2. There the twist and the momentum count with N^2 in place of A, and
   the momentum is Pi + (w / N) times the moving slope.

   In another theory E is the sum over its fields with their weights, and U takes the place of V / 2.

   The steps follow the data's own features, so nothing can fall between them. */
#include "evolve/survey.h"
#include "evolve/stencils.h"

/* A step is this fraction of the length on which the data change. At fourth order the mass then holds to 1e-8. */
static const double STEP = 0.03;

/* Exact derivatives use this fraction of a step. */
static const double EXACT_SPACING = 0.1;

static const double FAR = 100; /* steps begin to grow at so many times the data's largest length */
static const double END = 1e7; /* from so many on, the rest of the mass is r m' */

/* In another theory that is sooner, since r^2 times the rounding of a massive field would add up. */
static const double END_OF_THEORY = 1e5;

/* A grid that gets the mass this wrong does not hold the data; a run is unresolved from a third of it on. */
static const double UNRESOLVED = 3e-3;
static const double WEIGHT_OF_A = 0.01; /* for its error, so a grid may get a nearly vanishing A within a third */

/* A default grid has the data's mass to this fraction of -eym_tolerance. The evolution's own error is about as large,
   and the grid that checks it has ten times that. */
static const double DATA_FRACTION = 0.1;

/* A grid's error is lost beside a table's once it is below this fraction of that. */
static const double UNCERTAINTY_FRACTION = 0.3;

enum { TILT_PASSES = 6 };         /* within which the tilt's term converges */
static const double RUNAWAY = 10; /* the compactness at which it is cut off, if the twist is too strong */

/* On a tilted slice the energy of a twist or a momentum grows with the mass inside it, and runs away soon after A has
 * fallen to this. */
static const double DEEPEST_TWISTED_A = -1;

/* Far out, steps grow faster than r, up to this many times. */
static const double FAR_STRIDE = 8;

static double LargestLength(const EymData *data)
{
  const double l = EymCurvatureRadius(data->solution.lambda);
  return fmax(data->extent, isinf(l) ? 0 : l);
}

static double FeatureStep(const EymData *data, double r, double length)
{
  const bool has_formula = !data->table.samples.n || data->twist != 0;
  double     step = STEP * (has_formula ? fmin(length, data->pulse.width + fabs(r - data->pulse.radius)) : length);

  for (int k = 0; k < EYM_RADIAL_PARTS && data->table.samples.n; k++)
    step = fmin(step, EymRadialStep(&data->field.parts[k], r));
  return step;
}

/* A static solution steepens where A nearly vanishes. */
static double StepAt(const EymData *data, double r, double m)
{
  const double vacuum = EymVacuumA(-data->solution.lambda * r * r);
  double       length = r * PetscClipInterval(r / (FAR * LargestLength(data)), 1, FAR_STRIDE);

  if (data->background && data->solution.family == EYM_SOLITON) length *= sqrt(fmax(1 - 2 * m / (r * vacuum), 1e-8));
  else if (data->background && !EymIsPure(&data->solution))
    length *= fmin(1 - (data->solution.horizon_radius - 2 * data->background->inner_scale) / r, 1);
  if (data->twist == 0) return FeatureStep(data, r, length);

  /* A strong twist winds W several times within its width. */
  const double winding =
      data->pulse.width / fmax(fabs(data->twist), 1) + fmax(fabs(r - data->pulse.radius) - 2 * data->pulse.width, 0);
  return fmin(FeatureStep(data, r, length), STEP * winding);
}

/* m' = source - damping m + tilted w^2 + crossed w N */
typedef struct {
  double source, damping, tilted, crossed;
} Density;

/* Where the grid's cells are shorter than `exact`, they add only rounding. */
typedef struct {
  const EymGridShape *shape; /* may be NULL */
  double              cells, exact;
} Spacing;

/* From the data at seven points that are dr apart. */
static Density DensityOfTheory(const EymData *data, double r, const EymDatum *points, double dr)
{
  const EymDatum *here = &points[3];
  EymPoint        point = {.r = r};
  Density         density = {0};

  for (int i = 0; i < data->fields; i++) {
    double rises[7];

    for (int k = 0; k < 7; k++) rises[k] = points[k].rises[i];
    point.phi[i] = EymOriginOf(&data->scales, i) + here->rises[i];
    point.phi_x[i] = r * First6(rises + 3) / dr;
  }

  const EymMatterTerms matter = EymMatterAt(&data->solution, &point);
  double               E = matter.K;
  for (int i = 0; i < data->fields; i++) {
    const double k = matter.k[i].value, Pi = here->momenta[i], moving = EymMovingSlope(data, i, r);

    E += k * Sq(Pi);
    if (data->solution.family == EYM_BLACK_HOLE) density.tilted += k * (Sq(Pi) + Sq(moving));
    density.crossed += 2 * k * Pi * moving;
  }
  density.source = E + matter.U.value;
  density.damping = 2 * E / r;
  return density;
}

static Density DensityAt(const EymData *data, double r, Spacing spacing)
{
  const double d = spacing.exact;
  EymStencil   stencil =
      spacing.shape ? spacing.shape->stencil(spacing.shape->context, spacing.cells, r) : (EymStencil){0};

  const bool is_exact = !spacing.shape || stencil.dr < d;
  const int  reach = 3;
  EymDatum   points[7];
  double     w[7] = {0}, imaginary[7] = {0}, Q[7] = {0}, theta_r = 0;

  for (int k = 0; k <= 2 * reach; k++) {
    const double place = is_exact ? r + (k - reach) * d : stencil.r[k];

    points[k] = EymDataAt(data, fmax(fabs(place), data->innermost));
    for (int i = 0; place < 0 && i < data->fields; i++)
      if (EymIsOdd(&data->scales, i)) points[k].rises[i] *= -1;
    w[k] = points[k].rise;
    Q[k] = points[k].Q;
    if (data->twist != 0) EymTurn(points[k].rise, EymTwistAt(data, place, &theta_r), &w[k], &imaginary[k]);
  }

  const double dr = is_exact ? d : stencil.dr, rise = points[reach].rise;
  if (!EymIsPure(&data->solution)) return DensityOfTheory(data, r, points, dr);
  const double slope = hypot(First6(w + reach), First6(imaginary + reach)) / dr;
  const double turning = EymTurningMomentum((EymDatum){.rise = rise, .Q_r = First6(Q + reach) / dr});
  const double E = EymWaveEnergy(slope, points[reach].Pi) + Sq(turning);
  const double V = EymPotential(EymDeficitOfRise(rise), 1 / (r * r)) + Sq(Q[reach] / r);
  if (data->twist != 0) EymTwistAt(data, r, &theta_r);

  const double Pi = points[reach].Pi, moving = EymMovingSlope(data, 0, r);
  return (Density){
      EymMassDensity(EymVacuumA(-data->solution.lambda * r * r) * E, V), 2 * E / r,
      data->solution.family == EYM_BLACK_HOLE ? Sq((rise - 1) * theta_r) + Sq(Pi) + Sq(moving) + Sq(turning) : 0,
      2 * (Pi * moving + turning * (rise - 1) * theta_r)};
}

static double Slope(const EymData *data, Density density, double r, double m, double m_of_tilt)
{
  const double A0 = EymVacuumA(-data->solution.lambda * r * r);
  const double z = PetscClipInterval(2 * m_of_tilt / (r * A0), -RUNAWAY, RUNAWAY);
  const double w = EymHorizonTilt(sqrt(A0), z), N = sqrt(fmax(A0 * (1 - z) + w * w, 0));

  return density.source - density.damping * m + w * (density.tilted * w + density.crossed * N);
}

/* One step of the two-stage Gauss method. Only the tilt's term is not linear in m, and it is iterated. */
static double Advance(const EymData *data, double r, double step, Spacing spacing, double m)
{
  const double  offset = sqrt(3) / 6, r_a = r + (0.5 - offset) * step, r_b = r + (0.5 + offset) * step;
  const Density a = DensityAt(data, r_a, spacing), b = DensityAt(data, r_b, spacing);
  const double  aa = 1 + step * a.damping / 4, ab = step * a.damping * (0.25 - offset);
  const double  bb = 1 + step * b.damping / 4, ba = step * b.damping * (0.25 + offset);
  double        k_a = 0, k_b = 0;

  for (int pass = 0; pass < (a.tilted + b.tilted > 0 ? TILT_PASSES : 1); pass++) {
    const double slope_a = Slope(data, a, r_a, m, m + step * (k_a / 4 + (0.25 - offset) * k_b));
    const double slope_b = Slope(data, b, r_b, m, m + step * ((0.25 + offset) * k_a + k_b / 4));

    k_a = (slope_a * bb - slope_b * ab) / (aa * bb - ab * ba);
    k_b = (slope_b * aa - slope_a * ba) / (aa * bb - ab * ba);
  }
  return m + step / 2 * (k_a + k_b);
}

/* A grid's survey repeats the steps of the exact one, so that the two can be compared. */
static PetscErrorCode Survey(const EymData *data, const EymGridShape *shape, double cells, EymRecord *masses)
{
  const double r_horizon = EymHorizonRadius(&data->solution),
               end = (EymIsPure(&data->solution) ? END : END_OF_THEORY) * LargestLength(data);
  double row[] = {r_horizon > 0 ? r_horizon : 1e-3 * data->size,
                  EymMassFunction(0, r_horizon, -data->solution.lambda * Sq(r_horizon))};

  PetscFunctionBeginUser;
  *masses = (EymRecord){0};
  if (r_horizon == 0) row[1] = row[0] / 3 * DensityAt(data, row[0], (Spacing){.exact = EXACT_SPACING * row[0]}).source;
  while (row[0] < end) {
    const double r = row[0], step = StepAt(data, r, shape ? EymRecordAt(&data->masses, masses->rows)[1] : row[1]);

    PetscCall(EymRecordAppend(masses, 2, row));
    row[1] = Advance(data, r, step, (Spacing){shape, cells, EXACT_SPACING * step}, row[1]);
    row[0] += step;
  }
  row[1] += row[0] * DensityAt(data, row[0], (Spacing){.exact = STEP * row[0]}).source;
  PetscCall(EymRecordAppend(masses, 2, row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RequireNoHorizon(const EymCase *input, EymData *data)
{
  PetscFunctionBeginUser;
  data->min_A = 1;
  for (int k = 1; k < data->masses.rows; k++) {
    const double r = EymRecordAt(&data->masses, k)[0], m = EymRecordAt(&data->masses, k)[1];
    const double A = 1 - 2 * m / (r * EymVacuumA(-input->solution.lambda * r * r));

    if (A >= data->min_A) continue;
    data->min_A = A;
    data->r_min_A = r;
  }
  EymRequire(input->comm, data->min_A > 0 || input->solution.family == EYM_BLACK_HOLE,
             "%s: these data have A <= 0 near r = %.3g, so they are inside a horizon, and no slice from a regular "
             "centre holds them",
             data->option, data->r_min_A);
  EymRequire(input->comm, (data->twist == 0 && !EymHasMomentum(data)) || data->min_A > DEEPEST_TWISTED_A,
             "%s: this %s is so strong near r = %.3g that no slice of the black hole holds it", data->option,
             data->twist != 0 ? "twist" : "momentum", data->r_min_A);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error's own slope has energy too. */
static PetscErrorCode WeighUncertainty(EymData *data)
{
  EymData   displaced = *data;
  EymRecord masses;

  PetscFunctionBeginUser;
  displaced.displacement = 1;
  PetscCall(Survey(&displaced, NULL, 0, &masses));
  data->mass_uncertainty = fabs(EymRecordAt(&masses, masses.rows - 1)[1] - data->mass) +
                           EymTableUncertainty(data) * EymTableBendUncertainty(data) * EymFieldMass(data, data->mass);
  PetscCall(EymRecordDestroy(&masses));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where W has a zero, Gauss's law only allows a Q that is level. A Q that is almost level there has a pole in its
 * momentum. */
static PetscErrorCode RequireGaussLaw(const EymCase *input, const EymData *data)
{
  const EymRadial *Q = &data->field.Q;

  PetscFunctionBeginUser;
  for (int k = 1; Q->height > 0 && k < data->masses.rows; k++) {
    const double   r = EymRecordAt(&data->masses, k)[0];
    const EymDatum before = EymDataAt(data, EymRecordAt(&data->masses, k - 1)[0]), here = EymDataAt(data, r);

    EymRequire(input->comm,
               (before.rise - 1) * (here.rise - 1) > 0 || fabs(here.Q_r) * Q->length <= EYM_NEGLIGIBLE_UNCERTAINTY,
               "-eym_pulse_shape: W has a zero near r = %.3g, where Q changes. Gauss's law, Q' = 2 Im(W* Pi), does not "
               "allow that",
               r);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSurveyData(const EymCase *input, EymData *data)
{
  PetscFunctionBeginUser;
  PetscCall(Survey(data, NULL, 0, &data->masses));
  data->mass = EymRecordAt(&data->masses, data->masses.rows - 1)[1];
  EymRequire(input->comm, isfinite(data->mass) || EymIsPure(&data->solution),
             "%s: with these data the potential or a weight is no finite number", data->option);
  PetscCall(RequireGaussLaw(input, data));
  PetscCall(RequireNoHorizon(input, data));
  if (EymTableUncertainty(data) > 0) PetscCall(WeighUncertainty(data));

  PetscFunctionReturn(PETSC_SUCCESS);
}

double EymDataRedshift(const EymData *data)
{
  double sum = 0;

  for (int k = 0; k + 2 < data->masses.rows; k++) {
    const double r = EymRecordAt(&data->masses, k)[0], step = EymRecordAt(&data->masses, k + 1)[0] - r;

    sum += step * DensityAt(data, r + step / 2, (Spacing){.exact = EXACT_SPACING * step}).damping;
  }
  return sum;
}

double EymDataMassAt(const EymData *data, double r)
{
  const EymRecord *masses = &data->masses;
  const double    *row = EymRecordAt(masses, (int)EymLastAtOrBelow(masses->values, masses->rows - 1, 2, r)),
               *next = row + 2;

  return row[1] + PetscClipInterval((r - row[0]) / (next[0] - row[0]), 0, 1) * (next[1] - row[1]);
}

double EymUsefulTolerance(const EymCase *input, const EymData *data)
{
  return data->mass_uncertainty > 0 ? fmax(input->tolerance, UNCERTAINTY_FRACTION * data->mass_uncertainty / data->mass)
                                    : input->tolerance;
}

double EymDataReach(const EymData *data, double fraction)
{
  const double field = data->mass - EymRecordAt(&data->masses, 0)[1];
  int          k = data->masses.rows - 1;

  while (k > 0 && data->mass - EymRecordAt(&data->masses, k - 1)[1] <= fraction * field + 1e-14 * data->mass) k--;
  return fmax(EymRecordAt(&data->masses, k)[0], data->size);
}

/* As a fraction of the field's mass. */
static PetscErrorCode GridError(const EymData *data, const EymGridShape *shape, double cells, double *error)
{
  const double field = EymFieldMass(data, data->mass);
  EymRecord    masses;

  PetscFunctionBeginUser;
  PetscCall(Survey(data, shape, cells, &masses));
  *error = 0;
  for (int k = 1; k < masses.rows && EymRecordAt(&masses, k)[0] <= shape->end; k++) {
    const double r = EymRecordAt(&masses, k)[0], m = EymRecordAt(&data->masses, k)[1],
                 miss = fabs(EymRecordAt(&masses, k)[1] - m);
    const double to_horizon = r / 2 * EymVacuumA(-data->solution.lambda * r * r) - m;

    *error = fmax(*error, miss / field);
    if (data->solution.family != EYM_BLACK_HOLE) *error = fmax(*error, WEIGHT_OF_A * miss / to_horizon);
  }
  PetscCall(EymRecordDestroy(&masses));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double EymLikelySteps(const EymCase *input, double duration, double dt)
{
  const char *time = EymSettingsGet(input->settings, "-ts_max_time"),
             *steps = EymSettingsGet(input->settings, "-ts_max_steps");

  return fmin((time ? fmin(duration, strtod(time, NULL)) : duration) / dt, steps ? strtod(steps, NULL) : INFINITY);
}

/* A step is about as long as the innermost cells are wide. */
static bool MayGrow(const EymCase *input, const EymData *data, EymGridShape shape, double cells)
{
  const double more = EYM_GROWTH * cells,
               dt = shape.stencil(shape.context, more, 2 * EymHorizonRadius(&data->solution)).dr;

  return cells < EYM_MOST_DEFAULT_CELLS &&
         (dt == 0 || more * EymLikelySteps(input, shape.duration, dt) <= EYM_MOST_WORK);
}

PetscErrorCode EymFitCells(const EymCase *input, const EymData *data, EymGridShape shape, EymGridPlan *grid)
{
  const bool   is_given = grid->chosen.cells;
  const double tolerance =
      is_given ? UNRESOLVED / 10 : fmin(DATA_FRACTION * EymUsefulTolerance(input, data), UNRESOLVED / 10);
  double cells = grid->cells, first = 0;

  PetscFunctionBeginUser;
  PetscCall(GridError(data, &shape, cells, &first));
  if (is_given && first <= UNRESOLVED) PetscFunctionReturn(PETSC_SUCCESS);
  /* Data that are not smooth converge too slowly for the tolerance. They get the finest grid within the limits if that
     holds them at all, or else the first beyond it that does. */
  for (double error = first; cells <= EYM_MOST_CELLS && error > tolerance;) {
    if (error <= UNRESOLVED / 2 && !MayGrow(input, data, shape, cells) && (!is_given || cells > grid->cells)) break;
    cells = cells < EYM_MOST_DEFAULT_CELLS ? fmin(round(cells * EYM_GROWTH), EYM_MOST_DEFAULT_CELLS)
                                           : round(cells * EYM_GROWTH);
    PetscCall(GridError(data, &shape, cells, &error));
  }
  EymRequire(input->comm, cells <= EYM_MOST_CELLS,
             "these data are too sharp for any grid; they need more than the limit of %d cells", EYM_MOST_CELLS);
  PetscCall(EymRequireCells(input->comm, *grid, cells, "these data"));
  grid->cells = cells;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRequireCells(MPI_Comm comm, EymGridPlan grid, double needed, const char *what)
{
  PetscFunctionBeginUser;
  EymRequire(comm, needed <= grid.cells || !grid.chosen.cells,
             "-da_grid_x %.0f does not resolve %s; that needs about -da_grid_x %.0f", grid.cells + 1, what, needed + 1);
  EymRequire(
      comm, needed <= grid.cells || needed <= EYM_MOST_DEFAULT_CELLS,
      "eym would need %.0f cells to resolve %s, which is more than it takes unasked; -da_grid_x %.0f allows them",
      needed, what, needed + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}
