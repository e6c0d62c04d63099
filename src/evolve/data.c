#include "model/equations.h"
#include "table.h"

/* A black hole's series is used down to this share of its radius, or to this multiple of its reach, where it still
   holds to 1e-9. */
static const double INNERMOST = 0.85, INWARD_REACH = 1.8;

/* On a tilted slice a twist's energy grows with the mass inside it, and runs away soon after A has fallen to this. */
static const double DEEPEST_TWISTED_A = -1;

/* Beyond this exponent a pulse or a kink is its vacuum, far below rounding. */
static const double VANISHED = 144;

double EymPulseAt(EymPulse pulse, double r)
{
  const double exponent = Sq((Sq(r) - Sq(pulse.radius)) / (2 * pulse.radius * pulse.width));
  return exponent > VANISHED ? 0 : pulse.amplitude * Sq(r / pulse.radius) * exp(-exponent);
}

double EymTwistAt(const EymData *data, double r, double *theta_r)
{
  const double radius = data->pulse.radius, width = data->pulse.width;
  const double shape = EymPulseAt((EymPulse){data->twist, radius, width}, r);

  *theta_r = shape / radius * (3 - Sq(r) * (Sq(r) - Sq(radius)) / Sq(radius * width));
  return shape * r / radius;
}

static EymDatum PulseAt(const EymData *data, double r)
{
  return (EymDatum){.rise = EymPulseAt(data->pulse, r)};
}

static EymDatum KinkAt(const EymData *data, double r)
{
  const EymPulse kink = data->pulse;
  const double   exponent = (Sq(r) - Sq(kink.radius)) / (kink.radius * kink.width);
  const double   e = exponent < -VANISHED ? 0 : Sq(r / kink.radius) * exp(fmin(exponent, VANISHED));

  return (EymDatum){.rise = 2 * e / (1 + e)};
}

static EymDatum PushedAt(const EymData *data, double r)
{
  if (r == 0) return (EymDatum){0};
  return (EymDatum){.rise = (EymExactAtDistance(data->exact, r - EymHorizonRadius(&data->solution)).W + 1) +
                            EymPulseAt(data->pulse, r)};
}

static double ShapeStep(const EymData *data, double r, double length)
{
  return EYM_SURVEY_STEP * fmin(length, data->pulse.width + fabs(r - data->pulse.radius));
}

/* Every soliton in flat space has its first zero near r = 1. With Lambda, a weaker one is wider, up to l. */
static double StaticSize(const EymExact *exact)
{
  const EymInvariants found = EymExactInvariants(exact);
  const double        l = EymCurvatureRadius(EymExactSolution(exact).lambda);

  if (found.r_horizon.known) return found.r_horizon.value / 2;
  return fmin(l, fmax(1, 0.5 / sqrt(fabs(found.b.value) + 1 / Sq(l)))) / 2;
}

static void FromShape(const EymCase *input, EymData *data)
{
  const bool is_kink = input->solution.family == EYM_KINK;

  data->at = is_kink ? KinkAt : PulseAt;
  data->step = ShapeStep;
  data->noun = "pulse";
  data->option = is_kink ? "-eym_pulse_width" : "-eym_pulse_amplitude";
  data->has_shape = true;
  data->size = fmin(input->pulse.radius / 2, input->pulse.width / (is_kink ? 2 : 1));
  data->extent = input->pulse.radius + input->pulse.width;
}

/* A soliton or a black hole, to which a pulse may be added. */
static PetscErrorCode FromStatic(EymRun *run, EymData *data)
{
  const double r_horizon = EymHorizonRadius(&data->solution);

  PetscFunctionBeginUser;
  PetscCall(EymNeedExact(run));
  FromShape(run->input, data);
  data->at = PushedAt;
  data->noun = "solution";
  data->exact = run->exact;
  data->has_shape = data->pulse.amplitude != 0;
  data->size = fmin(StaticSize(run->exact), data->has_shape ? data->size : INFINITY);
  data->extent = fmax(data->extent, EymExactInvariants(run->exact).length);
  if (r_horizon > 0)
    data->innermost = r_horizon * fmax(INNERMOST, exp(-INWARD_REACH * EymExactInnerScale(run->exact) / r_horizon));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddTwist(double twist, EymData *data)
{
  data->twist = twist;
  data->has_shape = true;
  data->option = "-eym_pulse_twist";
  data->size = fmin(data->size, fmin(data->pulse.radius / 2, data->pulse.width));
  data->extent = fmax(data->extent, data->pulse.radius + data->pulse.width);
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
  EymRequire(input->comm, data->twist == 0 || data->min_A > DEEPEST_TWISTED_A,
             "%s: this twist is so strong near r = %.3g that no slice of the black hole holds it", data->option,
             data->r_min_A);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymDataCreate(EymRun *run, EymData *data)
{
  const EymCase  *input = run->input;
  const EymFamily family = input->solution.family;

  PetscFunctionBeginUser;
  *data = (EymData){.solution = input->solution, .pulse = input->pulse};
  if (EymStartsFromTable(input)) PetscCall(EymDataFromTable(run, data));
  else if (family == EYM_SOLITON || family == EYM_BLACK_HOLE) PetscCall(FromStatic(run, data));
  else FromShape(input, data);
  if (input->twist != 0) AddTwist(input->twist, data);
  if (input->threshold.known && !data->outermost.known) data->option = "-eym_threshold";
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
