/* At a distance d from the threshold, a solution behaves in one of three ways.

   Type II: it echoes and shrinks. max |b| grows like d^-gamma, and a newborn horizon's radius falls like d^gamma.

   Type I: it lingers as a soliton for a time of -lifetime ln d, and then disperses or collapses.

   Type III: it lingers as a black hole with hair in the same way, and then ends in one vacuum or the other.

   In another theory b stands for the root of the density at the centre, and only the first two types are told. */
#include "critical.h"
#include "exponents.h"

static const double NEAREST = 30;    /* trials sample a law evenly in ln d. From so many brackets on, d holds to 2 % */
static const double FARTHEST = 1e-3; /* up to this fraction of the threshold, the critical solution is near */

/* A theory's power law may wiggle more slowly, as the scalar field's does with a period of 4.6, so it begins here. */
static const double FARTHEST_OF_THEORY = 2e-2;

enum { POWER_SAMPLES = 24 };          /* on a side. A power law wiggles with a period of 1.9 in ln d; each gets five */
enum { LIFETIME_SAMPLES = 4 };        /* on a side, for a straight line */
static const double POWER_SPAN = 1e4; /* the least ratio of the farthest d to the nearest: five periods */
static const double LIFETIME_SPAN = 10; /* likewise */

/* A lifetime shows only once the lingering solution has rung down. So the bracket narrows to this fraction. */
static const double LIFETIME_BRACKET = 1e-10;
static const double LIFETIME_FARTHEST = 3e-7; /* and the samples end at this fraction of the threshold */

static const double GAP_NEAREST = 2e-6; /* the mass gap is from a run this fraction of the threshold from it */
/* The two slicings' thresholds differ by their errors, so a run that disperses is repeated out to this fraction. */
static const double GAP_FARTHEST = 4e-5;

static const double TYPE_NEAREST = 2;     /* the type needs only a rough slope, so d may be as few brackets as this */
static const double TYPE_FARTHEST = 0.02; /* and as large as this fraction of the threshold */

static const double GROWS = 0.1;  /* max |b| follows a power law if its exponent is above this half of gamma */
static const double LEVEL = 0.04; /* it has levelled off below this fifth. Between them there is no type */

/* A time grows if its slope is this many times its error, which scatter alone does not reach. */
static const double SIGNIFICANT = 5;

/* A slope needs so many trials at least: three for the lines on two sides, and two for their scatter. */
enum { FEWEST_POINTS = 5 };

typedef enum { BELOW, ABOVE, SIDES } Side;

typedef struct {
  bool has[SIDES];
} Sides;
static const Sides BOTH_SIDES = {{true, true}};

static Sides Only(Side side)
{
  return (Sides){{side == BELOW, side == ABOVE}};
}

typedef struct {
  bool   known;
  double place, width, scale;
  Side   dispersing, collapsing;
} Threshold;

static Threshold ThresholdAt(const EymSearch *search, int level)
{
  const EymBracket bracket = EymBracketOf(search, level);
  const EymRange   range = search->input->threshold;

  if (!bracket.low || !bracket.high) return (Threshold){0};
  const double place = EymMiddle(bracket);
  return (Threshold){true,
                     place,
                     EymWidth(bracket),
                     range.low * range.high > 0 ? fabs(place) : range.high - range.low,
                     .dispersing = bracket.low->collapsed ? ABOVE : BELOW,
                     .collapsing = bracket.low->collapsed ? BELOW : ABOVE};
}

/* What a law makes linear in ln d. It is unknown if the trial lacks it. */
typedef EymOptional Observable(const EymTrial *trial);

static EymOptional Logarithm(double value)
{
  return value > 0 ? EymKnown(log(value)) : (EymOptional){0};
}

static EymOptional LogOfLargestB(const EymTrial *trial)
{
  return Logarithm(trial->b_max);
}

static EymOptional LogOfBirthRadius(const EymTrial *trial)
{
  return Logarithm(trial->r_birth);
}

static EymOptional TimeOfFate(const EymTrial *trial)
{
  return (EymOptional){trial->time_centre > 0, trial->time_centre};
}

/* A theory's run without a horizon ends at a time that has nothing to do with the threshold. */
static EymOptional TimeOfBirth(const EymTrial *trial)
{
  return (EymOptional){trial->r_birth > 0, trial->time_infinity};
}

static EymOptional TimeOfDeparture(const EymTrial *trial)
{
  return (EymOptional){trial->departure > 0, trial->departure};
}

static bool IsPure(const EymSearch *search)
{
  return EymIsPure(&search->input->solution);
}

static double Farthest(const EymSearch *search)
{
  return IsPure(search) ? FARTHEST : FARTHEST_OF_THEORY;
}

static bool SeeksVacuum(const EymSearch *search)
{
  return EymQuestionOf(search) == &EYM_VACUUM_QUESTION;
}

static Observable *LingeringTime(const EymSearch *search)
{
  return SeeksVacuum(search) ? TimeOfDeparture : IsPure(search) ? TimeOfFate : TimeOfBirth;
}

static void AddTrial(EymPoints *points, Threshold threshold, const EymTrial *trial, Observable *observable)
{
  const double      offset = trial->value - threshold.place;
  const EymOptional y = observable(trial);

  if (y.known) EymAddPoint(points, offset > 0, -log(fabs(offset)), y.value);
}

static EymThresholdType TypeAt(const EymSearch *search, int level)
{
  const Threshold threshold = ThresholdAt(search, level);
  EymPoints       sizes = {0}, times = {0};

  for (int k = 0; threshold.known && k < search->count; k++) {
    const EymTrial *trial = &search->trials[k];
    const double    distance = fabs(trial->value - threshold.place);

    if (trial->level != level || distance < TYPE_NEAREST * threshold.width ||
        distance > TYPE_FARTHEST * threshold.scale)
      continue;
    AddTrial(&sizes, threshold, trial, LogOfLargestB);
    AddTrial(&times, threshold, trial, LingeringTime(search));
  }

  const EymExponent size = EymFitSlope(&sizes, FEWEST_POINTS), time = EymFitSlope(&times, FEWEST_POINTS);
  const bool        lingers = time.known && time.value > SIGNIFICANT * time.scatter && time.window < time.value / 2;
  if (SeeksVacuum(search)) return lingers ? EYM_TYPE_III : EYM_NO_TYPE;
  if (size.known && size.value - 2 * size.scatter > GROWS) return EYM_TYPE_II;
  return size.known && fabs(size.value) + 2 * size.scatter < LEVEL && lingers ? EYM_TYPE_I : EYM_NO_TYPE;
}

static EymThresholdType Type(const EymSearch *search)
{
  for (int level = FULL_GRID; level <= QUARTER_GRID; level++)
    if (TypeAt(search, level) != EYM_NO_TYPE) return TypeAt(search, level);
  return EYM_NO_TYPE;
}

/* Distances from the threshold that are evenly spaced in their logarithm. The same ones serve on the full grid and on
   half of it, each from its own threshold. */
typedef struct {
  int    count;
  double nearest, span; /* the farthest is `span` times the nearest */
} Distances;

static double ValueAt(Distances distances, Threshold threshold, Side side, int k)
{
  const double distance = distances.nearest * pow(distances.span, k / (distances.count - 1.));
  return threshold.place + (side == ABOVE ? distance : -distance);
}

static PetscErrorCode RunAtDistances(EymSearch *search, Distances distances, int level, Side side)
{
  const Threshold threshold = ThresholdAt(search, level);
  double          values[POWER_SAMPLES];

  PetscFunctionBeginUser;
  if (!threshold.known || threshold.width > 2 * distances.nearest / NEAREST) PetscFunctionReturn(PETSC_SUCCESS);
  if (!search->context.quiet && level == 0)
    PetscCall(PetscPrintf(search->input->comm, "%d more for the scaling law\n", distances.count));
  for (int k = 0; k < distances.count; k++) values[k] = ValueAt(distances, threshold, side, k);
  PetscCall(EymRunTrials(search, distances.count, values, level, false));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The slope through the samples that the full grid resolves. A theory's gamma keeps the plain line's error. */
static EymExponent FitLaw(const EymSearch *search, Distances distances, Sides sides, Observable *observable)
{
  const Threshold thresholds[] = {ThresholdAt(search, FULL_GRID), ThresholdAt(search, HALF_GRID)};
  EymPoints       all = {0}, shared[2] = {{0}};

  for (Side side = BELOW; side < SIDES; side++)
    for (int k = 0; sides.has[side] && k < distances.count; k++) {
      const EymTrial *fine = EymFindTrial(search, ValueAt(distances, thresholds[0], side, k), 0);
      const EymTrial *half = EymFindTrial(search, ValueAt(distances, thresholds[1], side, k), 1);

      if (!fine || !fine->resolved) continue;
      AddTrial(&all, thresholds[0], fine, observable);
      if (half) AddTrial(&shared[0], thresholds[0], fine, observable);
      if (half) AddTrial(&shared[1], thresholds[1], half, observable);
    }

  const int         fewest = PetscMax(distances.count / 3, FEWEST_POINTS);
  const EymExponent on_fine = EymFitSlope(&shared[0], fewest), on_half = EymFitSlope(&shared[1], fewest);
  EymExponent       slope = EymFitSlope(&all, fewest);
  if (!EymIsPure(&search->input->solution) && observable == LogOfLargestB)
    slope.value = EymValueOr(EymSlopeUnderWiggle(&all), slope.value);
  if (on_fine.known && on_half.known) slope.grid = EymKnown(EYM_GRID_FRACTION * fabs(on_fine.value - on_half.value));
  return slope;
}

/* From the nearest dispersing trial that the grid resolves, and for the grid's fraction from the nearest sample of both
 * grids. */
static EymExponent FromEchoes(const EymSearch *search, Distances distances, EymEchoFigure figure)
{
  const Threshold thresholds[] = {ThresholdAt(search, FULL_GRID), ThresholdAt(search, HALF_GRID)};
  EymExponent     found = {0};
  double          nearest = INFINITY;

  for (int k = 0; k < search->count; k++) {
    const EymTrial *trial = &search->trials[k];
    const double    distance = fabs(trial->value - thresholds[0].place);

    if (trial->level != 0 || trial->collapsed || !trial->resolved || trial->echo_error[figure] == 0 ||
        distance > nearest)
      continue;
    nearest = distance;
    found = (EymExponent){true, trial->echo[figure], .window = trial->echo_error[figure]};
  }
  for (int k = 0; k < distances.count && !found.grid.known; k++) {
    const EymTrial *fine = EymFindTrial(search, ValueAt(distances, thresholds[0], thresholds[0].dispersing, k), 0);
    const EymTrial *half = EymFindTrial(search, ValueAt(distances, thresholds[1], thresholds[0].dispersing, k), 1);

    if (fine && half && fine->echo_error[figure] > 0 && half->echo_error[figure] > 0)
      found.grid = EymKnown(EYM_GRID_FRACTION * fabs(fine->echo[figure] - half->echo[figure]));
  }
  return found;
}

/* Runs the samples on both grids, or notes that the bracket is too wide for them. */
static PetscErrorCode Sample(EymSearch *search, Distances distances, double least_span, Sides sides, const char *what,
                             bool *sampled)
{
  const Threshold threshold = ThresholdAt(search, FULL_GRID);

  PetscFunctionBeginUser;
  *sampled = distances.span >= least_span;
  if (!*sampled) {
    EymNote(search->result, "%s needs a narrower bracket, with -eym_threshold_tol %.0e or less", what,
            pow(10, floor(log10(Farthest(search) * threshold.scale / (NEAREST * least_span)))));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (int level = 0; level < 2; level++) {
    if (level) PetscCall(EymNarrow(search, level, threshold.width, false));
    for (Side side = BELOW; side < SIDES; side++)
      if (sides.has[side]) PetscCall(RunAtDistances(search, distances, level, side));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Distances DistancesFrom(Threshold threshold, int count, double farthest)
{
  return (Distances){count, NEAREST * threshold.width, farthest * threshold.scale / (NEAREST * threshold.width)};
}

static PetscErrorCode MeasureTypeII(EymSearch *search)
{
  const Threshold threshold = ThresholdAt(search, FULL_GRID);
  const Distances distances = DistancesFrom(threshold, POWER_SAMPLES, Farthest(search));
  const bool      sees_horizons = EymCrossesHorizons(search->input) && IsPure(search);
  EymResult      *result = search->result;
  EymExponent    *exponents = search->threshold.exponents;
  bool            sampled = false;

  PetscFunctionBeginUser;
  PetscCall(Sample(search, distances, POWER_SPAN, sees_horizons ? BOTH_SIDES : Only(threshold.dispersing), "gamma",
                   &sampled));
  exponents[EYM_DELTA] = FromEchoes(search, distances, PERIOD);
  exponents[EYM_TURNING_RATE] = FromEchoes(search, distances, TURNING_RATE);
  exponents[EYM_SWING] = FromEchoes(search, distances, SWING);
  exponents[EYM_MEAN_A] = FromEchoes(search, distances, MEAN_A);
  if (!IsPure(search)) EymNote(result, "eym only measures Delta, and gamma from the horizons, in the pure theory");
  else if (!exponents[EYM_DELTA].known)
    EymNote(result, "Delta needs a dozen extrema of b in a trial that the grid resolves, and so a narrower bracket or "
                    "a finer grid");
  if (!sampled) PetscFunctionReturn(PETSC_SUCCESS);
  exponents[EYM_GAMMA] = FitLaw(search, distances, Only(threshold.dispersing), LogOfLargestB);
  if (sees_horizons)
    exponents[EYM_GAMMA_OF_MASS] = FitLaw(search, distances, Only(threshold.collapsing), LogOfBirthRadius);
  exponents[EYM_GAMMA_OF_MASS].value *= -1;
  if (!exponents[EYM_GAMMA].known || (sees_horizons && !exponents[EYM_GAMMA_OF_MASS].known))
    EymNote(result, "gamma%s is missing because the grid resolves too few trials; raise -da_grid_x or lower -eym_core",
            exponents[EYM_GAMMA].known ? " from the horizons" : "");
  else if (exponents[EYM_GAMMA].value - 3 * EymExponentError(&exponents[EYM_GAMMA]) < LEVEL) {
    exponents[EYM_GAMMA].known = false;
    EymNote(result, "gamma is missing because max |b| follows no power law");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The final mass of a run to rest on penetrating slices beside the threshold. It stays 0 if there is no black hole. */
static PetscErrorCode RunToRest(EymSearch *search, Threshold threshold, Side side, double *mass)
{
  const double farthest = fmax(threshold.width, GAP_FARTHEST * threshold.scale);
  double       distance = fmax(threshold.width, GAP_NEAREST * threshold.scale);
  EymResult    result = {0};
  EymCase      trial;

  PetscFunctionBeginUser;
  while (*mass == 0 && distance <= farthest && !EymIsInterrupted(search->context.interrupt)) {
    PetscCall(EymCaseOfTrial(search->input, threshold.place + (side == ABOVE ? distance : -distance), &trial));
    EymCrossHorizons(&trial);
    PetscCall(EymSolveTrial(search, &trial, FULL_GRID, 1, &result));
    if (result.state.status == EYM_RINGING && result.horizon) break;
    if (result.horizon && EymIsFate(result.state.status)) *mass = result.numbers[EYM_FINAL_MASS].value;
    distance *= 4;
  }
  PetscCall(EymResultDestroy(&result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The jump of the final mass across the threshold. */
static PetscErrorCode MeasureGap(EymSearch *search)
{
  const Threshold threshold = ThresholdAt(search, FULL_GRID);
  const bool      both = SeeksVacuum(search);
  double          masses[2] = {0};
  EymError        error = {0};

  PetscFunctionBeginUser;
  for (Side side = BELOW; side < SIDES && !error.code; side++)
    if ((int)side % search->ranks == search->rank && (both || side != threshold.dispersing))
      EymCatch(&error, RunToRest(search, threshold, side, &masses[side]));
  if (error.code == EYM_ERR_INPUT) error.code = PETSC_SUCCESS;
  PetscCall(EymShareError(search->input->comm, &error));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, masses, 2, MPI_DOUBLE, MPI_SUM, search->input->comm));
  const bool has_masses = both ? masses[BELOW] > 0 && masses[ABOVE] > 0 : masses[threshold.collapsing] > 0;
  if (has_masses) search->threshold.numbers[EYM_MASS_GAP] = EymKnown(fabs(masses[ABOVE] - masses[BELOW]));
  else
    EymNote(search->result,
            "the mass gap is missing because a run beside the threshold did not come to rest as a black hole");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The time at infinity also counts the redshift of the mass that is still on its way out, so a soliton's lifetime is
   measured at its centre. The soliton at rest, alone, then converts it: the first is the only one with a single growing
   mode. */
static PetscErrorCode ToTimeAtInfinity(EymExponent *lifetime)
{
  EymBackground *soliton;
  EymAbsence     absence;

  PetscFunctionBeginUser;
  PetscCall(EymSeekBackground(PETSC_COMM_SELF, (EymSolution){EYM_SOLITON, .nodes = 1}, NULL, &soliton, &absence));
  PetscCheck(soliton, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "%s", absence.message.text);
  const double sigma_0 = soliton->invariants.sigma_0.value;
  lifetime->value /= sigma_0;
  lifetime->scatter /= sigma_0;
  lifetime->window /= sigma_0;
  lifetime->grid.value /= sigma_0;
  PetscCall(EymBackgroundDestroy(&soliton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureLingering(EymSearch *search)
{
  bool sampled = false;

  PetscFunctionBeginUser;
  PetscCall(EymNarrow(search, FULL_GRID, LIFETIME_BRACKET * ThresholdAt(search, FULL_GRID).scale, false));
  const Threshold threshold = ThresholdAt(search, FULL_GRID);
  const Distances distances =
      DistancesFrom(threshold, (IsPure(search) ? 1 : SIDES) * LIFETIME_SAMPLES, LIFETIME_FARTHEST);
  const Sides sides = IsPure(search) ? BOTH_SIDES : Only(threshold.collapsing);
  PetscCall(Sample(search, distances, LIFETIME_SPAN, sides, "the lifetime", &sampled));
  if (sampled) search->threshold.exponents[EYM_LIFETIME] = FitLaw(search, distances, sides, LingeringTime(search));
  if (sampled && IsPure(search) && !SeeksVacuum(search))
    PetscCall(ToTimeAtInfinity(&search->threshold.exponents[EYM_LIFETIME]));
  if (sampled && !search->threshold.exponents[EYM_LIFETIME].known)
    EymNote(search->result, "the lifetime is missing because the grid resolves too few trials; raise -da_grid_x");
  if (search->result->state.status == EYM_RUNNING) PetscCall(MeasureGap(search));
  EymNote(search->result, "a threshold of this type has no power law, and so no gamma or Delta");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymExamineThreshold(EymSearch *search)
{
  const Distances distances = DistancesFrom(ThresholdAt(search, FULL_GRID), LIFETIME_SAMPLES, FARTHEST);
  EymResult      *result = search->result;

  PetscFunctionBeginUser;
  if (SeeksVacuum(search) && !IsPure(search)) {
    EymNote(result, "eym only tells the type of a threshold between two black holes in the pure theory");
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (Side side = BELOW; side < SIDES && Type(search) == EYM_NO_TYPE && distances.span >= LIFETIME_SPAN; side++)
    PetscCall(RunAtDistances(search, distances, 0, side));
  search->threshold.type = Type(search);
  if (search->threshold.type == EYM_NO_TYPE)
    EymNote(result, "the trials show neither a power law nor a lingering solution, so there is no type and no "
                    "exponent; a narrower bracket may show one");
  else PetscCall(search->threshold.type == EYM_TYPE_II ? MeasureTypeII(search) : MeasureLingering(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}
