/* At a distance d from the threshold, a solution behaves in one of three ways.

   Type II: it echoes and shrinks. max |b| grows like d^-gamma, and a newborn horizon's radius falls like d^gamma.

   Type I: it lingers as a soliton for a time of -lifetime ln d, and then disperses or collapses.

   Type III: it lingers as a black hole with hair in the same way, and then ends in one vacuum or the other. */
#include "critical.h"
#include "exponents.h"

/* A ladder of trials samples the law evenly in ln d, from so many brackets up to this share of the threshold. */
static const double NEAREST = 30, FARTHEST = 1e-3;

/* Its rungs on a side, and the least factor between its ends: for the power laws, which wiggle, and for a lifetime. */
enum { POWER_RUNGS = 24, LIFETIME_RUNGS = 4 };
static const double POWER_SPAN = 1e4, LIFETIME_SPAN = 10;

/* A lifetime shows only once the lingering solution has rung down. So the bracket is narrowed to the first of these
   shares of the threshold, and the ladder ends at the second. */
static const double LIFETIME_BRACKET = 1e-10, LIFETIME_FARTHEST = 3e-7;

/* The mass gap comes from a run at the first of these shares of the threshold from it. The thresholds of the two
   slicings differ by their errors, so a run that disperses is repeated farther away, up to the second share. */
static const double GAP_NEAREST = 2e-6, GAP_FARTHEST = 4e-5;

/* The type is told from trials between this many brackets and this share of the threshold from it. */
static const double TYPE_NEAREST = 2, TYPE_FARTHEST = 0.02;

/* max |b| follows a power law if its exponent is above the first, and has levelled off if that is below the second. */
static const double GROWS = 0.1, LEVEL = 0.04;

/* A time grows if its slope is this many times its error. */
static const double SIGNIFICANT = 5;

/* The error of the finer of two grids is taken as this share of their difference, which holds for an order of 2. */
static const double GRID_SHARE = 1. / 3;

typedef struct {
  bool   known;
  double place, width, scale;
  int    dispersing; /* 0 if that is the low side, 1 if it is the high one */
} Threshold;

static Threshold ThresholdAt(const EymSearch *search, int level)
{
  const EymBracket bracket = EymBracketOf(search, level);
  const EymRange   range = search->input->threshold;

  if (!bracket.low || !bracket.high) return (Threshold){0};
  const double place = (bracket.low[TRIAL_VALUE] + bracket.high[TRIAL_VALUE]) / 2;
  return (Threshold){true, place, bracket.high[TRIAL_VALUE] - bracket.low[TRIAL_VALUE],
                     range.low * range.high > 0 ? fabs(place) : range.high - range.low,
                     bracket.low[TRIAL_COLLAPSED] != 0};
}

static void AddTrial(EymPoints *points, Threshold threshold, const double *trial, int column)
{
  const double offset = trial[TRIAL_VALUE] - threshold.place;

  if (trial[column] > 0)
    EymAddPoint(points, offset > 0, -log(fabs(offset)),
                column == TRIAL_TIME_INFINITY || column == TRIAL_DEPARTURE ? trial[column] : log(trial[column]));
}

static int TimeColumn(const EymSearch *search)
{
  return EymSeeksVacuum(search) ? TRIAL_DEPARTURE : TRIAL_TIME_INFINITY;
}

static const char *TypeAt(const EymSearch *search, int level)
{
  const Threshold threshold = ThresholdAt(search, level);
  EymPoints       sizes = {0}, times = {0};

  for (int k = 0; threshold.known && k < search->trials->rows; k++) {
    const double *trial = EymRecordAt(search->trials, k), distance = fabs(trial[TRIAL_VALUE] - threshold.place);

    if (trial[TRIAL_LEVEL] != level || distance < TYPE_NEAREST * threshold.width ||
        distance > TYPE_FARTHEST * threshold.scale)
      continue;
    AddTrial(&sizes, threshold, trial, TRIAL_B_MAX);
    AddTrial(&times, threshold, trial, TimeColumn(search));
  }

  const EymExponent size = EymFitSlope(&sizes, 5), time = EymFitSlope(&times, 5);
  const bool        lingers = time.known && time.value > SIGNIFICANT * time.scatter && time.window < time.value / 2;
  if (EymSeeksVacuum(search)) return lingers ? "III" : NULL;
  if (size.known && size.value - 2 * size.scatter > GROWS) return "II";
  return size.known && fabs(size.value) + 2 * size.scatter < LEVEL && lingers ? "I" : NULL;
}

static const char *Type(const EymSearch *search)
{
  for (int level = 0; level < TRIAL_LEVELS; level++)
    if (TypeAt(search, level)) return TypeAt(search, level);
  return NULL;
}

/* The same distances serve on the full grid and on half of it, each from its own threshold. */
typedef struct {
  int    rungs;
  double nearest, span;
} Ladder;

static double Rung(Ladder ladder, Threshold threshold, int side, int k)
{
  return threshold.place + (side ? 1 : -1) * ladder.nearest * pow(ladder.span, k / (ladder.rungs - 1.));
}

static PetscErrorCode Climb(EymSearch *search, Ladder ladder, int level, int side)
{
  const Threshold threshold = ThresholdAt(search, level);
  double          values[POWER_RUNGS];

  PetscFunctionBeginUser;
  if (!threshold.known || threshold.width > 2 * ladder.nearest / NEAREST) PetscFunctionReturn(PETSC_SUCCESS);
  if (!search->context.quiet && level == 0)
    PetscCall(PetscPrintf(search->input->comm, "%d more for the scaling law\n", ladder.rungs));
  for (int k = 0; k < ladder.rungs; k++) values[k] = Rung(ladder, threshold, side, k);
  PetscCall(EymRunTrials(search, ladder.rungs, values, level, false));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The slope of one column through the rungs that the full grid resolves. `sides` has a bit for each. */
static EymExponent FitLadder(const EymSearch *search, Ladder ladder, unsigned sides, int column)
{
  const Threshold thresholds[] = {ThresholdAt(search, 0), ThresholdAt(search, 1)};
  EymPoints       all = {0}, shared[2] = {{0}};

  for (int side = 0; side < 2; side++)
    for (int k = 0; sides >> side & 1 && k < ladder.rungs; k++) {
      const double *fine = EymFindTrial(search, Rung(ladder, thresholds[0], side, k), 0);
      const double *half = EymFindTrial(search, Rung(ladder, thresholds[1], side, k), 1);

      if (!fine || fine[TRIAL_RESOLVED] == 0) continue;
      AddTrial(&all, thresholds[0], fine, column);
      if (half) AddTrial(&shared[0], thresholds[0], fine, column);
      if (half) AddTrial(&shared[1], thresholds[1], half, column);
    }

  const int         fewest = PetscMax(ladder.rungs / 3, 5);
  const EymExponent on_fine = EymFitSlope(&shared[0], fewest), on_half = EymFitSlope(&shared[1], fewest);
  EymExponent       slope = EymFitSlope(&all, fewest);
  if (on_fine.known && on_half.known) slope.grid = EymKnown(GRID_SHARE * fabs(on_fine.value - on_half.value));
  return slope;
}

/* From the nearest dispersing trial that the grid resolves, and for the grid's share from the nearest rung of both
 * grids. */
static EymExponent FindDelta(const EymSearch *search, Ladder ladder)
{
  const Threshold thresholds[] = {ThresholdAt(search, 0), ThresholdAt(search, 1)};
  EymExponent     delta = {0};
  double          nearest = INFINITY;

  for (int k = 0; k < search->trials->rows; k++) {
    const double *trial = EymRecordAt(search->trials, k), distance = fabs(trial[TRIAL_VALUE] - thresholds[0].place);

    if (trial[TRIAL_LEVEL] != 0 || trial[TRIAL_COLLAPSED] != 0 || trial[TRIAL_RESOLVED] == 0 ||
        trial[TRIAL_DELTA] == 0 || distance > nearest)
      continue;
    nearest = distance;
    delta = (EymExponent){true, trial[TRIAL_DELTA], .window = trial[TRIAL_DELTA_ERROR]};
  }
  for (int k = 0; k < ladder.rungs && !delta.grid.known; k++) {
    const double *fine = EymFindTrial(search, Rung(ladder, thresholds[0], thresholds[0].dispersing, k), 0);
    const double *half = EymFindTrial(search, Rung(ladder, thresholds[1], thresholds[0].dispersing, k), 1);

    if (fine && half && fine[TRIAL_DELTA] != 0 && half[TRIAL_DELTA] != 0)
      delta.grid = EymKnown(GRID_SHARE * fabs(fine[TRIAL_DELTA] - half[TRIAL_DELTA]));
  }
  return delta;
}

/* Runs the ladders on both grids, or notes that the bracket is too wide for them. */
static PetscErrorCode Sample(EymSearch *search, Ladder ladder, double least_span, unsigned sides, const char *what,
                             bool *sampled)
{
  const Threshold threshold = ThresholdAt(search, 0);

  PetscFunctionBeginUser;
  *sampled = ladder.span >= least_span;
  if (!*sampled) {
    EymNote(search->result, "%s needs a narrower bracket, with -eym_threshold_tol %.0e or less", what,
            pow(10, floor(log10(FARTHEST * threshold.scale / (NEAREST * least_span)))));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (int level = 0; level < 2; level++) {
    if (level) PetscCall(EymNarrow(search, level, threshold.width, false));
    for (int side = 0; side < 2; side++)
      if (sides >> side & 1) PetscCall(Climb(search, ladder, level, side));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Ladder LadderOf(Threshold threshold, int rungs, double farthest)
{
  return (Ladder){rungs, NEAREST * threshold.width, farthest * threshold.scale / (NEAREST * threshold.width)};
}

static PetscErrorCode MeasureTypeII(EymSearch *search)
{
  const Threshold threshold = ThresholdAt(search, 0);
  const Ladder    ladder = LadderOf(threshold, POWER_RUNGS, FARTHEST);
  const unsigned  dispersing = 1U << threshold.dispersing,
                 collapsing = search->input->slicing == EYM_PENETRATING ? 3U - dispersing : 0;
  EymResult   *result = search->result;
  EymExponent *exponents = result->exponents;
  bool         sampled = false;

  PetscFunctionBeginUser;
  PetscCall(Sample(search, ladder, POWER_SPAN, dispersing | collapsing, "gamma", &sampled));
  exponents[EYM_DELTA] = FindDelta(search, ladder);
  if (!exponents[EYM_DELTA].known)
    EymNote(result, "Delta needs a dozen extrema of b in a trial that the grid resolves, and so a narrower bracket or "
                    "a finer grid");
  if (!sampled) PetscFunctionReturn(PETSC_SUCCESS);
  exponents[EYM_GAMMA] = FitLadder(search, ladder, dispersing, TRIAL_B_MAX);
  exponents[EYM_GAMMA_OF_MASS] = FitLadder(search, ladder, collapsing, TRIAL_R_BIRTH);
  exponents[EYM_GAMMA_OF_MASS].value *= -1;
  if (!exponents[EYM_GAMMA].known || (collapsing && !exponents[EYM_GAMMA_OF_MASS].known))
    EymNote(result, "gamma%s is missing because the grid resolves too few trials; raise -da_grid_x or lower -eym_core",
            exponents[EYM_GAMMA].known ? " from the horizons" : "");
  else if (exponents[EYM_GAMMA].value - 3 * EymExponentError(&exponents[EYM_GAMMA]) < LEVEL) {
    exponents[EYM_GAMMA].known = false;
    EymNote(result, "gamma is missing because max |b| follows no power law");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The final mass of a run to rest on penetrating slices. It is left alone if there is no black hole. */
static PetscErrorCode RunToRest(EymSearch *search, double value, double *mass)
{
  EymResult *result;
  EymCase    trial;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&result));
  PetscCall(EymTrialCase(search, value, 0, &trial));
  if (trial.slicing == EYM_POLAR) {
    trial.core = trial.rmax = (EymOptional){0};
    trial.core_share = 1;
  }
  trial.slicing = EYM_PENETRATING;
  trial.until = EYM_UNTIL_REST;
  PetscCall(EymSolveTrial(search, &trial, result));
  if (result->state.status == EYM_COLLAPSED || result->state.status == EYM_SETTLED)
    *mass = result->numbers[EYM_FINAL_MASS].value;
  PetscCall(EymResultDestroy(result));
  PetscCall(PetscFree(result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApproachToRest(EymSearch *search, Threshold threshold, int side, double *mass)
{
  const double farthest = fmax(threshold.width, GAP_FARTHEST * threshold.scale);
  double       distance = fmax(threshold.width, GAP_NEAREST * threshold.scale);

  PetscFunctionBeginUser;
  while (*mass == 0 && distance <= farthest && !EymIsInterrupted(search->context.interrupt)) {
    PetscCall(RunToRest(search, threshold.place + (side ? distance : -distance), mass));
    distance *= 4;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The jump of the final mass across the threshold. */
static PetscErrorCode MeasureGap(EymSearch *search)
{
  const Threshold threshold = ThresholdAt(search, 0);
  const bool      both = EymSeeksVacuum(search);
  double          masses[2] = {0};
  EymError        error = {0};

  PetscFunctionBeginUser;
  for (int side = 0; side < 2 && !error.code; side++)
    if (side % search->ranks == search->rank && (both || side != threshold.dispersing))
      EymCatch(&error, ApproachToRest(search, threshold, side, &masses[side]));
  if (error.code == EYM_ERR_INPUT) error.code = PETSC_SUCCESS;
  PetscCall(EymShareError(search->input->comm, &error));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, masses, 2, MPI_DOUBLE, MPI_SUM, search->input->comm));
  if ((masses[0] > 0) + (masses[1] > 0) == 1 + both)
    EymResultSet(search->result, EYM_MASS_GAP, fabs(masses[1] - masses[0]));
  else
    EymNote(search->result,
            "the mass gap is missing because a run beside the threshold did not come to rest as a black hole");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureLingering(EymSearch *search)
{
  bool sampled = false;

  PetscFunctionBeginUser;
  PetscCall(EymNarrow(search, 0, LIFETIME_BRACKET * ThresholdAt(search, 0).scale, false));
  const Ladder ladder = LadderOf(ThresholdAt(search, 0), LIFETIME_RUNGS, LIFETIME_FARTHEST);
  PetscCall(Sample(search, ladder, LIFETIME_SPAN, 3, "the lifetime", &sampled));
  if (sampled) search->result->exponents[EYM_LIFETIME] = FitLadder(search, ladder, 3, TimeColumn(search));
  if (sampled && !search->result->exponents[EYM_LIFETIME].known)
    EymNote(search->result, "the lifetime is missing because the grid resolves too few trials; raise -da_grid_x");
  if (search->result->state.status == EYM_RUNNING) PetscCall(MeasureGap(search));
  EymNote(search->result, "a threshold of this type has no power law, and so no gamma or Delta");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymExamineThreshold(EymSearch *search)
{
  const Ladder ladder = LadderOf(ThresholdAt(search, 0), LIFETIME_RUNGS, FARTHEST);
  EymResult   *result = search->result;

  PetscFunctionBeginUser;
  for (int side = 0; side < 2 && !Type(search) && ladder.span >= LIFETIME_SPAN; side++)
    PetscCall(Climb(search, ladder, 0, side));
  result->threshold_type = Type(search);
  if (!result->threshold_type)
    EymNote(result, "the trials show neither a power law nor a lingering solution, so there is no type and no "
                    "exponent; a narrower bracket may show one");
  else PetscCall(!strcmp(result->threshold_type, "II") ? MeasureTypeII(search) : MeasureLingering(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}
