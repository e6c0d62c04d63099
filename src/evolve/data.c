#include "evolve/data.h"
#include "model/equations.h"

/* A table is interpolated by polynomials through this many rows. */
enum { TABLE_STENCIL = 6 };

/* A black hole's series is used down to this share of its radius, or to this multiple of its reach, where it still
   holds to 1e-9. */
static const double INNERMOST = 0.85, INWARD_REACH = 1.8;

/* Beyond this exponent a pulse or a kink is its vacuum, far below rounding. */
static const double VANISHED = 144;

static double Pulse(EymPulse pulse, double r)
{
  const double exponent = Sq((Sq(r) - Sq(pulse.radius)) / (2 * pulse.radius * pulse.width));
  return exponent > VANISHED ? 0 : pulse.amplitude * Sq(r / pulse.radius) * exp(-exponent);
}

static double Kink(EymPulse kink, double r)
{
  const double exponent = (Sq(r) - Sq(kink.radius)) / (kink.radius * kink.width);
  const double e = exponent < -VANISHED ? 0 : Sq(r / kink.radius) * exp(fmin(exponent, VANISHED));

  return 2 * e / (1 + e);
}

/* Where W + 1 first gets to half of its largest size. */
static double TableRadius(const EymSamples *s)
{
  double    height = 0;
  ptrdiff_t i = 0;

  for (ptrdiff_t k = 0; k < s->n; k++) height = fmax(height, fabs(s->W[k] + 1));
  while (fabs(s->W[i] + 1) < height / 2) i++;
  return height > 0 ? exp(s->x[i]) : 1;
}

/* A regular field, which is `values` - `vacuum`, over tanh^2 u with u = asinh(r / size). That is even and smooth in u,
   and bounded at both ends. */
typedef struct {
  const EymSamples *samples;
  const double     *values;
  double            vacuum, size;
} Column;

static double Quotient(Column column, ptrdiff_t row, double *u)
{
  *u = asinh(exp(column.samples->x[row]) / column.size);
  return (column.values[row] - column.vacuum) / Sq(tanh(*u));
}

/* r must not lie beyond the last row. A row that only stands in for the centre is left out. */
static double Interpolate(Column column, double r)
{
  const EymSamples *s = column.samples;
  const ptrdiff_t   first = column.values[0] == column.vacuum && s->n > 2;
  const int         count = (int)PetscMin(TABLE_STENCIL, s->n - first);
  const ptrdiff_t   from =
      PetscClipInterval(EymLastAtOrBelow(s->x, s->n, 1, log(r)) - count / 2 + 1, first, s->n - count);
  const double u = asinh(r / column.size);
  double       nodes[TABLE_STENCIL] = {0}, weights[TABLE_STENCIL], unused[TABLE_STENCIL], q[TABLE_STENCIL], sum = 0;

  if (log(r) < s->x[first]) { /* a line in u^2, through the first row and one twice as far out */
    q[0] = Quotient(column, first, &nodes[0]);
    q[1] = Quotient(column, PetscMax(EymLastAtOrBelow(s->x, s->n, 1, s->x[first] + 1), first + 1), &nodes[1]);
    return Sq(tanh(u)) * (q[0] + (q[1] - q[0]) * (Sq(u) - Sq(nodes[0])) / (Sq(nodes[1]) - Sq(nodes[0])));
  }
  for (int k = 0; k < count; k++) q[k] = Quotient(column, from + k, &nodes[k]);
  EymLagrangeBasis(count, nodes, u, weights, unused, unused);
  for (int k = 0; k < count; k++) sum += weights[k] * q[k];
  return Sq(tanh(u)) * sum;
}

static bool IsWithinTable(const EymData *data, double r)
{
  return log(r) <= data->table.samples.x[data->table.samples.n - 1] + 1e-12;
}

double EymDataRise(const EymData *data, double r)
{
  const EymSamples *samples = &data->table.samples;

  if (r == 0) return 0;
  if (data->table.Pi && IsWithinTable(data, r))
    return Interpolate((Column){samples, samples->W, -1, data->table_radius}, r);
  if (data->table.Pi) return EymTableCurve(&data->table).at(&data->table, log(r)).W + 1;
  if (data->solution.family == EYM_KINK) return Kink(data->pulse, r);
  if (!data->exact) return Pulse(data->pulse, r);
  return (EymExactAtDistance(data->exact, r - EymHorizonRadius(&data->solution)).W + 1) + Pulse(data->pulse, r);
}

double EymDataInnermost(const EymData *data)
{
  const double r_horizon = EymHorizonRadius(&data->solution);
  return r_horizon > 0 ? r_horizon * fmax(INNERMOST, exp(-INWARD_REACH * EymExactInnerScale(data->exact) / r_horizon))
                       : 0;
}

double EymDataPi(const EymData *data, double r)
{
  if (!data->table.Pi || r == 0 || !IsWithinTable(data, r)) return 0;
  return Interpolate((Column){&data->table.samples, data->table.Pi, 0, data->table_radius}, r);
}

/* With Lambda, W goes on beyond the table as W_inf + c / r through its last two rows. */
static PetscErrorCode ReadTable(EymRun *run, EymData *data)
{
  const EymTableFrame frame = {-5, log(EymValueOr(run->input->rmax, 1e-2)), -1, 0, .in_time = true};
  const EymSamples   *s = &data->table.samples;

  PetscFunctionBeginUser;
  PetscCall(EymReadInitialTable(run, frame, &data->table));
  data->table_radius = TableRadius(s);
  data->size = data->table_radius / 2;
  if (EymCaseRegion(run->input)->free_limit)
    data->table.W_right = s->W[s->n - 1] + (s->W[s->n - 1] - s->W[s->n - 2]) / expm1(s->x[s->n - 1] - s->x[s->n - 2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every soliton in flat space has its first zero near r = 1. With Lambda, a weaker one is wider, up to l. */
static double StaticSize(const EymExact *exact)
{
  const EymInvariants found = EymExactInvariants(exact);
  const double        l = EymCurvatureRadius(EymExactSolution(exact).lambda);

  if (found.r_horizon.known) return found.r_horizon.value / 2;
  return fmin(l, fmax(1, 0.5 / sqrt(fabs(found.b.value) + 1 / Sq(l)))) / 2;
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
             data->table.Pi                       ? "-eym_initial"
             : input->threshold.known             ? "-eym_threshold"
             : input->solution.family == EYM_KINK ? "-eym_pulse_width"
                                                  : "-eym_pulse_amplitude",
             data->r_min_A);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymDataCreate(EymRun *run, EymData *data)
{
  const EymCase  *input = run->input;
  const EymFamily family = input->solution.family;

  PetscFunctionBeginUser;
  *data = (EymData){.solution = input->solution, .pulse = input->pulse, .size = INFINITY};
  if (EymStartsFromTable(input)) PetscCall(ReadTable(run, data));
  else if (family == EYM_SOLITON || family == EYM_BLACK_HOLE) {
    PetscCall(EymNeedExact(run));
    data->exact = run->exact;
    data->size = StaticSize(run->exact);
  }
  if (!data->table.Pi && (!data->exact || input->pulse.amplitude != 0))
    data->size = fmin(data->size, fmin(input->pulse.radius / 2, input->pulse.width / (family == EYM_KINK ? 2 : 1)));
  PetscCall(EymSurvey(data, NULL, 0, &data->masses));
  data->mass = EymRecordAt(&data->masses, data->masses.rows - 1)[1];
  PetscCall(RequireNoHorizon(input, data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymDataDestroy(EymData *data)
{
  PetscFunctionBeginUser;
  EymTableFree(&data->table);
  PetscCall(EymRecordDestroy(&data->masses));
  *data = (EymData){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymPerturb(const EymRun *run, ptrdiff_t n, const double *r, Vec U)
{
  EymProfile  profile;
  EymSpectrum spectrum = {0};

  PetscFunctionBeginUser;
  if (run->input->perturbation == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymProfileCreate(run->input->comm, n, &profile));
  for (ptrdiff_t i = 0; i < n; i++) profile.x[i] = log(fmax(r[i], 1e-300));
  PetscCall(EymPhysicalSpectrum(run->exact, EYM_EVEN, &profile, &spectrum));
  PetscCheck(spectrum.count, run->input->comm, PETSC_ERR_NOT_CONVERGED, "the soliton's first even mode was not found");
  PetscCall(VecScale(spectrum.modes->parts[0], run->input->perturbation));
  PetscCall(VecStrideScatter(spectrum.modes->parts[0], 0, U, ADD_VALUES));
  PetscCall(EymSpectrumDestroy(&spectrum));
  PetscCall(EymProfileDestroy(&profile));
  PetscFunctionReturn(PETSC_SUCCESS);
}
