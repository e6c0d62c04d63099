#include "mode.h"
#include "theory/equations.h"
#include "table.h"

static const double INNERMOST = 0.85;   /* a black hole's series is used down to this fraction of its radius */
static const double INWARD_REACH = 1.8; /* or to this multiple of its reach, where it still holds to 1e-9 */

static const double COLLOCATED_REACH = 0.5; /* polynomials go on inward for so many inner scales, and hold to 1e-8 */
static const double COLLOCATED_SIZE = 12;   /* a theory's soliton has at most so many of them as its size */

/* A pulse ends so many widths beyond its radius, where its energy has fallen by about e^-18. */
static const double PULSE_EDGE = 3;

static const double SHAPE_SPAN = 0.35; /* a shape has this much of its height at its span, as the formula has */
static const double SHAPE_EDGE = 1e-5; /* and this much at its edge */

/* A black hole's mode only grows evenly from the start if the slices bend outside all but this fraction of its height.
 */
static const double MODE_EDGE = 0.02;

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

static EymDatum VacuumAt(const EymData *data, double r)
{
  return (EymDatum){0};
}

static EymDatum KinkAt(const EymData *data, double r)
{
  const EymPulse kink = data->pulse;
  const double   exponent = (Sq(r) - Sq(kink.radius)) / (kink.radius * kink.width);
  const double   e = exponent < -VANISHED ? 0 : Sq(r / kink.radius) * exp(fmin(exponent, VANISHED));

  return (EymDatum){.rise = 2 * e / (1 + e)};
}

static EymDatum StaticAt(const EymData *data, double r)
{
  const EymPoint point = EymBackgroundAtDistance(data->background, r - EymHorizonRadius(&data->solution));
  EymDatum       datum = {0};

  for (int i = 0; i < data->fields; i++)
    if (r > 0 || !data->scales.fields[i].centre.known) datum.rises[i] = point.phi[i] - EymOriginOf(&data->scales, i);
  return datum;
}

static double TailUncertainty(const EymRadial *part, int side)
{
  return part->height > 0 ? part->tails[side].uncertainty / part->height : 0;
}

static double Uncertainty(const EymRadial *part)
{
  return fmax(part->uncertainty, fmax(TailUncertainty(part, 0), TailUncertainty(part, 1)));
}

static const EymRadial *LeastCertain(const EymRadialField *field)
{
  const EymRadial *least = field->parts;

  for (int k = 1; k < EYM_RADIAL_PARTS; k++)
    if (Uncertainty(&field->parts[k]) > Uncertainty(least)) least = &field->parts[k];
  return least;
}

double EymTableUncertainty(const EymData *data)
{
  return Uncertainty(LeastCertain(&data->field));
}

void EymNameGuess(const EymData *data, EymMessage *guess)
{
  const EymRadial *part = LeastCertain(&data->field);
  const int        side = TailUncertainty(part, 1) > TailUncertainty(part, 0);

  guess->text[0] = '\0';
  if (Uncertainty(part) < EYM_NEGLIGIBLE_UNCERTAINTY) return;
  if (TailUncertainty(part, side) > part->uncertainty)
    EymSay(guess, "the table %s at r = %.4g, and the tail beyond that is guessed", side ? "ends" : "begins",
           part->tails[side].from);
  else if (part->gap[1] > 0)
    EymSay(guess, "the table has a gap from r = %.4g to %.4g, where its values are guessed", part->gap[0],
           part->gap[1]);
}

double EymTableBendUncertainty(const EymData *data)
{
  double most = 0;

  for (int k = 0; k < EYM_RADIAL_PARTS; k++) most = fmax(most, data->field.parts[k].bend_uncertainty);
  return most;
}

/* A displacement strengthens or weakens a field everywhere, which changes the results more than errors of either sign
   do. It leaves the vacua of a start where they are. */
static double DisplacedShape(const EymData *data, int field, double rise)
{
  const EymRadial *part = &data->field.rises[field];
  const double     end = part->tails[1].limit;

  if (!data->outermost.known) return rise;
  if (EymIsPure(&data->solution)) return EymDeficitOfRise(rise) * fmax(part->height, 0.5);
  return end == 0 ? rise : 4 * rise * (end - rise) / fabs(end);
}

static EymDatum TableAt(const EymData *data, double r)
{
  const EymRadialField *field = &data->field;
  EymDatum              datum = {0};

  if (field->Q.height > 0) {
    const double factor = 1 + data->displacement * Uncertainty(&field->Q);

    datum.Q = factor * EymRadialAt(&field->Q, r);
    datum.Q_r = factor * EymRadialSlope(&field->Q, r);
  }
  for (int i = 0; i < data->fields; i++) {
    const EymRadial *rise = &field->rises[i], *Pi = &field->momenta[i];

    datum.rises[i] = EymRadialAt(rise, r);
    datum.momenta[i] = EymRadialAt(Pi, r);
    if (data->displacement == 0) continue;
    datum.rises[i] += data->displacement *
                      (rise->uncertainty * DisplacedShape(data, i, datum.rises[i]) + EymRadialTailError(rise, r));
    datum.momenta[i] += data->displacement * (Pi->uncertainty * datum.momenta[i] + EymRadialTailError(Pi, r));
  }
  return datum;
}

static void Add(EymDatum *datum, double fraction, EymDatum push)
{
  for (int i = 0; i < EYM_MOST_FIELDS; i++) {
    datum->rises[i] += fraction * push.rises[i];
    datum->momenta[i] += fraction * push.momenta[i];
  }
  datum->Q += fraction * push.Q;
  datum->Q_r += fraction * push.Q_r;
}

EymDatum EymDataAt(const EymData *data, double r)
{
  EymDatum datum = data->start(data, r);

  if (data->pulse.amplitude != 0)
    datum.rises[data->pulse_field] +=
        EymPulseAt(data->pulse, r) * (EymIsOdd(&data->scales, data->pulse_field) ? r / data->pulse.radius : 1);
  if (data->table_fraction != 0) Add(&datum, data->table_fraction, TableAt(data, r));
  for (int i = 0; i < data->fields && data->perturbation != 0; i++) {
    datum.rises[i] += data->perturbation * EymRadialAt(&data->mode.rises[i], r);
    datum.momenta[i] += data->perturbation * EymRadialAt(&data->mode.momenta[i], r);
  }
  return datum;
}

bool EymHasMomentum(const EymData *data)
{
  double height = data->field.Q.height;

  for (int i = 0; i < data->fields; i++) height += data->field.momenta[i].height + data->mode.momenta[i].height;
  return height > 0;
}

double EymMovingSlope(const EymData *data, int field, double r)
{
  const bool moves = data->solution.family == EYM_BLACK_HOLE && data->field.momenta[field].height > 0;
  return moves ? data->table_fraction * EymRadialSlope(&data->field.rises[field], r) : 0;
}

/* In the pure theory every soliton in flat space has its first zero near r = 1. With Lambda, a weaker one is wider, up
   to l. */
static double StaticSize(const EymBackground *exact)
{
  const EymInvariants found = exact->invariants;
  const double        l = EymCurvatureRadius(exact->solution.lambda);

  if (found.r_horizon.known) return found.r_horizon.value / 2;
  if (!EymIsPure(&exact->solution)) return fmin(found.length, COLLOCATED_SIZE * exact->inner_scale);
  return fmin(l, fmax(1, 0.5 / sqrt(fabs(found.b.value) + 1 / Sq(l)))) / 2;
}

/* Light must fall inward there, so it lies outside any inner horizon. */
static double Innermost(const EymBackground *hole)
{
  enum { STEPS = 32 };
  const double r_horizon = hole->solution.horizon_radius;

  if (EymIsPure(&hole->solution))
    return r_horizon * fmax(INNERMOST, exp(-INWARD_REACH * hole->inner_scale / r_horizon));
  const double step = fmin((1 - INNERMOST) * r_horizon, COLLOCATED_REACH * hole->inner_scale) / STEPS;
  int          k = 1;
  while (k < STEPS && EymBackgroundAtDistance(hole, -(k + 1) * step).A < EymBackgroundAtDistance(hole, -k * step).A)
    k++;
  return r_horizon - k * step;
}

static void Include(EymData *data, double size, double span, double edge)
{
  data->size = fmin(data->size, size);
  data->span = fmax(data->span, span);
  data->edge = fmax(data->edge, edge);
  data->extent = fmax(data->extent, span);
}

/* A pulse, a kink and a twist have one formula's place and width. */
static void IncludeFormula(EymData *data, double width)
{
  const EymPulse pulse = data->pulse;
  Include(data, fmin(pulse.radius / 2, width), pulse.radius + pulse.width, pulse.radius + PULSE_EDGE * pulse.width);
}

static void FromFormula(const EymCase *input, EymData *data)
{
  const bool is_kink = input->solution.family == EYM_KINK;

  data->start = is_kink ? KinkAt : VacuumAt;
  data->noun = "pulse";
  if (is_kink) data->option = "-eym_pulse_width";
  if (!input->shape[0]) IncludeFormula(data, input->pulse.width / (is_kink ? 2 : 1));
}

static PetscErrorCode FromTable(const EymCase *input, EymData *data)
{
  const EymSamples *samples = &data->table.samples;

  PetscFunctionBeginUser;
  PetscCall(EymReadDataTable(input, data));
  data->start = VacuumAt;
  data->table_fraction = 1;
  data->noun = "table";
  data->option = "-eym_initial";
  for (int i = 0; i < data->fields; i++) {
    const EymRadial *part = data->field.rises[i].height > 0 ? &data->field.rises[i] : &data->field.momenta[i];

    if (part->height > 0) data->size = fmin(data->size, part->size / 2);
  }
  if (isinf(data->size)) data->size = 0.5;
  data->extent = exp(samples->x[samples->n - 1]);
  data->outermost = EymKnown(data->extent);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddShape(const EymCase *input, EymData *data)
{
  PetscFunctionBeginUser;
  PetscCall(EymReadDataTable(input, data));
  data->table_fraction = input->pulse.amplitude;
  data->pulse.amplitude = 0;
  data->option = "-eym_pulse_shape";
  for (int k = 0; k < EYM_RADIAL_PARTS; k++) {
    const EymRadial *part = &data->field.parts[k];

    if (part->height > 0)
      Include(data, fmin(part->length, fmax(part->size, EymHorizonRadius(&data->solution))),
              EymRadialReach(part, SHAPE_SPAN), EymRadialReach(part, SHAPE_EDGE));
  }
  EymRequire(input->comm, data->edge > EymHorizonRadius(&data->solution),
             "-eym_pulse_shape: %s is 0 everywhere%s, so it pushes nothing", input->shape,
             data->edge > 0 ? " outside the horizon" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FromStatic(const EymCase *input, EymBackground *known, EymInterrupt *interrupt, EymData *data)
{
  const double r_horizon = EymHorizonRadius(&data->solution);
  EymAbsence   absence = {0};

  PetscFunctionBeginUser;
  if (known) data->background = EymHold(known);
  else PetscCall(EymSeekOfCase(input, interrupt, &data->background, &absence));
  PetscCheck(data->background, input->comm, absence.code, "%s", absence.message.text);
  data->start = StaticAt;
  data->noun = "solution";
  data->size = StaticSize(data->background);
  data->extent = fmax(data->pulse.radius + data->pulse.width, data->background->invariants.length);
  if (data->pulse.amplitude != 0 && !input->shape[0]) IncludeFormula(data, data->pulse.width);
  if (r_horizon > 0) data->innermost = Innermost(data->background);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddMode(const EymCase *input, EymData *data)
{
  PetscFunctionBeginUser;
  data->option = "-eym_perturbation";
  const bool is_soliton = input->solution.family == EYM_SOLITON;
  PetscCall(is_soliton ? EymSolitonMode(input->comm, data->background, 2 * StaticSize(data->background), &data->mode)
                       : EymBlackHoleMode(input->comm, data->background, &data->mode));
  if (EymCaseRegion(input)->reflects || (is_soliton && EymIsPure(&input->solution))) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < data->fields; i++)
    if (data->mode.rises[i].height > MODE_EDGE)
      data->edge = fmax(data->edge, EymRadialReach(&data->mode.rises[i], EymIsPure(&input->solution)
                                                                             ? MODE_EDGE
                                                                             : MODE_EDGE / data->mode.rises[i].height));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymDataCreate(const EymCase *input, EymBackground *known, EymInterrupt *interrupt, EymData *data)
{
  const EymFamily family = input->solution.family;

  PetscFunctionBeginUser;
  *data = (EymData){.solution = input->solution,
                    .scales = EymScalesOf(&input->solution),
                    .fields = EymTheoryOf(&input->solution)->field_count,
                    .pulse_field = input->pulse_field,
                    .pulse = input->pulse,
                    .twist = input->twist,
                    .perturbation = input->perturbation,
                    .option = "-eym_pulse_amplitude",
                    .size = INFINITY};
  if (EymStartsFromTable(input)) PetscCall(FromTable(input, data));
  else if (family == EYM_SOLITON || family == EYM_BLACK_HOLE) PetscCall(FromStatic(input, known, interrupt, data));
  else FromFormula(input, data);
  if (input->shape[0]) PetscCall(AddShape(input, data));
  if (data->perturbation != 0) PetscCall(AddMode(input, data));
  if (data->twist != 0) {
    IncludeFormula(data, data->pulse.width);
    data->option = "-eym_pulse_twist";
  }

  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymDataDestroy(EymData *data)
{
  PetscFunctionBeginUser;
  EymTableFree(&data->table);
  for (int k = 0; k < EYM_RADIAL_PARTS; k++) {
    PetscCall(EymRadialDestroy(&data->field.parts[k]));
    PetscCall(EymRadialDestroy(&data->mode.parts[k]));
  }
  PetscCall(EymBackgroundDestroy(&data->background));
  PetscCall(EymRecordDestroy(&data->masses));
  *data = (EymData){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
