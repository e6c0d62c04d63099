/* The data that an evolution starts from, and a grid that suits it. */
#include "evolve.h"
#include "model/scalar.h"

/* The default core and outer end, as multiples of the data's size. Near the threshold the solution shrinks a
   thousandfold. Outside the last, a static tail holds 1e-5 of the mass, which EymWaveTail adds. */
static const double CORE = 2, THRESHOLD_CORE = 0.05, PULSE_REACH = 5, STATIC_REACH = 50;

/* In widths beyond its radius the pulse is below rounding; a grid may not end before the second. */
static const double PULSE_END = 6, PULSE_EDGE = 3;

/* A table is interpolated by polynomials through this many rows. */
enum { TABLE_STENCIL = 6 };

static double Pulse(EymPulse pulse, double r)
{
  const double distance = (Sq(r) - Sq(pulse.radius)) / (2 * pulse.radius * pulse.width);
  return distance > 2 * PULSE_END ? 0 : pulse.amplitude * Sq(r / pulse.radius) * exp(-Sq(distance));
}

/* Where W + 1 first gets to half of its largest size. */
static double TableSize(const EymSamples *s)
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

static void TableAt(const EymTable *table, double size, double r, double *u)
{
  const EymSamples *s = &table->samples;
  const EymCurve    curve = EymTableCurve(table);
  const bool        inside = log(r) <= s->x[s->n - 1] + 1e-12;

  u[WAVE_W] = inside ? Interpolate((Column){s, s->W, -1, size}, r) : curve.at(curve.context, log(r)).W + 1;
  u[WAVE_PI] = inside ? Interpolate((Column){s, table->Pi, 0, size}, r) : 0;
}

static PetscErrorCode Sample(const EymRun *run, const EymWave *wave, const EymTable *table, Vec *U)
{
  const double size = table->Pi ? TableSize(&table->samples) : 0;
  double      *u;

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(wave->grid->da, U));
  PetscCall(VecGetArray(*U, &u));
  for (ptrdiff_t i = wave->grid->first == 0; i < wave->grid->n; i++) {
    double *point = u + i * WAVE_FIELDS;

    if (table->Pi) TableAt(table, size, wave->r[i], point);
    else if (run->exact) point[WAVE_W] = EymExactAtDistance(run->exact, wave->r[i]).W + 1;
    else point[WAVE_W] = Pulse(run->input.pulse, wave->r[i]);
  }
  PetscCall(VecRestoreArray(*U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWaveProfile(const EymWave *wave, EymProfile *profile)
{
  const ptrdiff_t skip = wave->grid->first == 0;

  PetscFunctionBeginUser;
  PetscCall(EymProfileCreate(wave->grid->comm, wave->grid->n - skip, profile));
  for (ptrdiff_t i = 0; i < profile->n; i++) profile->x[i] = log(wave->r[i + skip]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Perturb(const EymRun *run, const EymWave *wave, Vec U)
{
  EymProfile    profile;
  EymSpectrum   spectrum = {0};
  const double *psi;
  double       *u;

  PetscFunctionBeginUser;
  PetscCall(EymWaveProfile(wave, &profile));
  PetscCall(EymPhysicalSpectrum(run->exact, EYM_EVEN, &profile, &spectrum));
  PetscCheck(spectrum.count, run->input.comm, PETSC_ERR_NOT_CONVERGED, "the soliton's first even mode was not found");
  PetscCall(VecGetArrayRead(spectrum.modes->parts[0], &psi));
  PetscCall(VecGetArray(U, &u));
  for (ptrdiff_t i = 0; i < profile.n; i++)
    u[(i + wave->grid->n - profile.n) * WAVE_FIELDS + WAVE_W] += run->input.perturbation * psi[i];
  PetscCall(VecRestoreArray(U, &u));
  PetscCall(VecRestoreArrayRead(spectrum.modes->parts[0], &psi));
  PetscCall(EymSpectrumDestroy(&spectrum));
  PetscCall(EymProfileDestroy(&profile));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads the table or shoots for the soliton, if the data are one of these. */
static PetscErrorCode ChooseGrid(EymRun *run, EymTable *table)
{
  EymCase       *input = &run->input;
  const EymPulse pulse = input->pulse;
  double         size = fmin(pulse.radius / 2, pulse.width), rmax = PULSE_REACH * (pulse.radius + pulse.width);

  PetscFunctionBeginUser;
  if (EymStartsFromTable(input)) {
    const EymTableFrame frame = {-5, log(EymValueOr(input->rmax, 1e-2)), -1, 0, .in_time = true};

    PetscCall(EymReadInitialTable(run, frame, table));
    size = TableSize(&table->samples) / 2;
    rmax = fmin(2 * STATIC_REACH * size, exp(table->samples.x[table->samples.n - 1]));
  } else if (input->solution.family == EYM_SOLITON) {
    PetscCall(EymNeedExact(run));
    size = 0.5; /* every soliton has its first zero near r = 1 */
    rmax = STATIC_REACH * fmax(EymExactInvariants(run->exact).length, 1);
  } else
    EymRequire(input->comm, EymValueOr(input->rmax, rmax) >= pulse.radius + PULSE_EDGE * pulse.width,
               "-eym_rmax %g cuts the pulse off; it must be at least %g", input->rmax.value,
               pulse.radius + PULSE_EDGE * pulse.width);
  input->rmax = EymKnown(EymValueOr(input->rmax, rmax));
  input->core = EymKnown(EymValueOr(input->core, (input->threshold.known ? THRESHOLD_CORE : CORE) * size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEvolveStart(EymRun *run, EymWave **wave)
{
  const EymCase *input = &run->input;
  EymTable       table = {0};

  PetscFunctionBeginUser;
  if (!run->stored) PetscCall(ChooseGrid(run, &table));
  EymRequire(input->comm, input->core.known && input->rmax.known, "-eym_restart: %s has a corrupted header",
             input->restart);
  PetscCall(EymWaveCreate(input->comm, input->domain.cells, input->core.value, input->rmax.value, wave));
  if (run->stored) PetscFunctionReturn(EymAdoptCheckpoint(run, (*wave)->grid));

  PetscCall(Sample(run, *wave, &table, &run->result.state.U));
  EymTableFree(&table);
  if (input->perturbation != 0) PetscCall(Perturb(run, *wave, run->result.state.U));
  PetscFunctionReturn(PETSC_SUCCESS);
}
