/* The search for the value of an option at which the outcome changes. */
#include "critical.h"
#include "exponents.h"
#include "io/samples.h"

/* An evolution's threshold is off by less than this fraction of its shift on half the cells. That holds from third
   order on, and the schemes are of sixth order in space and fourth in time. */
static const double EVOLUTION_FRACTION = 1. / 7;
/* An integrator of the user's may be of first order, and then as much of the error is left as has changed. */
static const double OWN_INTEGRATOR_FRACTION = 1.5;

static PetscErrorCode FindBracket(EymSearch *search)
{
  const EymCase *input = search->input;
  const EymRange range = input->threshold;
  const bool     starts_coarse = EymQuestionOf(search)->evolves && !input->chosen.cells;
  char           outcome[EYM_OUTCOME_TEXT];

  PetscFunctionBeginUser;
  for (int level = QUARTER_GRID; starts_coarse && level > 0 && !EymBracketOf(search, FULL_GRID).high; level--)
    PetscCall(EymNarrow(search, level, fmax(input->threshold_tol, EYM_COARSE_WIDTHS[level] * (range.high - range.low)),
                        false));
  PetscCall(EymNarrow(search, FULL_GRID, input->threshold_tol, true));

  const EymBracket bracket = EymBracketOf(search, FULL_GRID);
  if (search->result->state.status != EYM_RUNNING || (bracket.low && bracket.high)) PetscFunctionReturn(PETSC_SUCCESS);
  const EymTrial *end = bracket.low ? bracket.low : bracket.high;
  EymQuestionOf(search)->describe(search->input, end, outcome);
  EymRequire(input->comm, !EymIsTwisted(input) || !end->collapsed,
             "-eym_threshold %g,%g: both ends leave a black hole, and a search for a change of vacuum has no meaning "
             "with %s, since the vacua then form a circle",
             range.low, range.high, EymNameOfTwist(input));
  if (EymQuestionOf(search) == &EYM_FATE_QUESTION)
    SETERRQ(input->comm, EYM_ERR_INPUT, "-eym_threshold %g,%g: both ends %s, so they do not bracket the threshold",
            range.low, range.high,
            end->collapsed                ? "collapse"
            : EymIsPure(&input->solution) ? "disperse"
                                          : "form no horizon");
  SETERRQ(input->comm, EYM_ERR_INPUT, "-eym_threshold %g,%g: each end %s, so they do not bracket a threshold",
          range.low, range.high, outcome);
}

/* The bracket ends at the first change of the outcome, and the trials beyond it may show another. */
static void NameOtherThreshold(EymSearch *search)
{
  const EymQuestion *question = EymQuestionOf(search);
  const EymTrial    *below = EymBracketOf(search, FULL_GRID).high, *above = NULL, *end = search->trials + search->count;
  char               outcome[EYM_OUTCOME_TEXT];

  for (const EymTrial *trial = search->trials; below && trial != end; trial++)
    if (trial->level == FULL_GRID && trial->value > below->value && !question->agree(trial, below) &&
        (!above || trial->value < above->value))
      above = trial;
  if (!above) return;
  for (const EymTrial *trial = search->trials; trial != end; trial++)
    if (trial->level == FULL_GRID && trial->value > below->value && trial->value < above->value) below = trial;
  question->describe(search->input, above, outcome);
  EymNote(search->result,
          "the range holds another threshold, which -eym_threshold %.9g,%.9g finds; beyond it the solution %s",
          below->value, above->value, outcome);
}

/* The threshold on another grid. Its bracket need only be narrow enough to show how far it lies from the full grid's.
 */
static PetscErrorCode FindShifted(EymSearch *search, int level, EymBracket *other)
{
  const EymBracket full = EymBracketOf(search, FULL_GRID);
  const double     place = EymMiddle(full), width = EymWidth(full), ends[] = {full.low->value, full.high->value};
  const bool       was_quiet = search->context.quiet;

  PetscFunctionBeginUser;
  search->context.quiet = true;
  if (level != HALF_GRID) PetscCall(EymRunTrials(search, 2, ends, level, false)); /* it often lies between them too */
  double wanted = search->input->threshold.high - search->input->threshold.low;
  while (true) {
    PetscCall(EymNarrow(search, level, wanted, false));
    *other = EymBracketOf(search, level);
    if (!other->low || !other->high || EymWidth(*other) > wanted) break;
    if (EymWidth(*other) <= fmax(width, fabs(EymMiddle(*other) - place))) break;
    wanted = EymWidth(*other) / 2;
  }
  search->context.quiet = was_quiet;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How far beyond the full grid's bracket the threshold of an infinite rmax may lie. It is beyond the wider grid's by
   less than half of the shift. */
static double ErrorOfRmax(EymBracket full, EymBracket wider)
{
  const double above = wider.high->value + (wider.high->value - full.low->value) / 2 - full.high->value;
  const double below = full.low->value - (wider.low->value - (full.high->value - wider.low->value) / 2);

  return fmax(above, below);
}

static bool AddsError(const EymSearch *search, int level)
{
  const EymCase *input = search->input;

  if (level <= QUARTER_GRID || !EymQuestionOf(search)->evolves) return level == HALF_GRID;
  if (level == DISPLACED_TABLE) return EymDataTable(input);
  return !EymCaseRegion(input)->reflects && !input->chosen.rmax &&
         strcmp(input->varied_name, EymNameOf(EYM_OPT_RMAX)) != 0;
}

static double FractionOfShift(const EymSearch *search)
{
  const EymSettings *settings = &search->result->settings;

  if (!EymQuestionOf(search)->evolves) return EYM_GRID_FRACTION;
  return EymSettingsGet(settings, "-ts_type") || EymSettingsGet(settings, "-ts_rk_type") ? OWN_INTEGRATOR_FRACTION
                                                                                         : EVOLUTION_FRACTION;
}

static PetscErrorCode EstimateGridError(EymSearch *search)
{
  static const char *const causes[TRIAL_LEVELS] = {[HALF_GRID] = "half the cells give",
                                                   [WIDER_GRID] = "a larger rmax gives",
                                                   [DISPLACED_TABLE] = "the table's own error leaves"};
  const double             fraction = FractionOfShift(search);
  EymThreshold            *threshold = &search->threshold;
  double                   error = 0;

  PetscFunctionBeginUser;
  for (int level = 0; level < TRIAL_LEVELS; level++) {
    EymBracket other = {0};

    if (!AddsError(search, level)) continue;
    PetscCall(FindShifted(search, level, &other));
    if (!other.low || !other.high) {
      EymNote(search->result, "the bracket is that of this grid, whose error is unknown, since %s none", causes[level]);
      PetscFunctionReturn(PETSC_SUCCESS);
    }

    const EymBracket full = EymBracketOf(search, FULL_GRID);
    const double     shift = fabs(EymMiddle(other) - EymMiddle(full)) + (EymWidth(other) + EymWidth(full)) / 2;
    if (level == WIDER_GRID) error += ErrorOfRmax(full, other);
    else error += level == HALF_GRID ? fraction * shift : shift;
  }
  threshold->numbers[EYM_GRID_ERROR] = threshold->bounds[EYM_THRESHOLD_LOW] = threshold->bounds[EYM_THRESHOLD_HIGH] =
      EymKnown(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The even and odd modes are those of the shot solution, whatever the grid. */
static bool DependsOnGrid(const EymSearch *search)
{
  const bool uses_grid = EymQuestionOf(search)->evolves || search->input->sectors >> EYM_FLOW & 1;
  return uses_grid && !EymStartsWith(search->input->varied_name, "-da_");
}

/* Takes over the checkpoint's trials, unless they were made from another table. */
static PetscErrorCode Begin(EymSearch *search)
{
  const EymCase       *input = search->input;
  const EymCheckpoint *checkpoint = search->context.checkpoint;
  EymRecord           *inputs = &search->result->state.records[EYM_INPUTS];
  double               checksum = 0;

  PetscFunctionBeginUser;
  PetscCall(EymShareChecksum(input->comm, EymDataTable(input), &checksum));
  PetscCall(EymRecordAddNames(inputs, "checksum"));
  PetscCall(EymRecordAppend(inputs, 1, &checksum));
  PetscCall(EymCaseSolverSettings(input, EymQuestionOf(search)->evolves ? TSRK : NULL, &search->result->settings));
  EymForEachSetting (setting, &search->result->settings) setting->used = EymStartsWith(setting->name, "-ts_");
  if (!checkpoint) PetscFunctionReturn(PETSC_SUCCESS);

  const EymRecord *trials = &checkpoint->state.records[EYM_TRIALS], *then = &checkpoint->state.records[EYM_INPUTS];
  EymRequire(input->comm, !then->rows || *then->values == checksum,
             "-eym_restart: the table %s has changed since the search began", EymDataTable(input));
  for (int k = 0; k < trials->rows; k++) {
    EymTrial trial = {0};

    EymRecordReadStruct(trials, k, EYM_TRIAL_MEMBERS, &trial);
    if (!EymCrossesHorizons(input)) trial.time_centre = trial.time; /* which earlier releases did not store twice */
    PetscCall(EymAddTrial(search, trial));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A small collapse on polar slices always outgrows the grid as the slices freeze. That is after it has parted from the
   bracket's dispersing end, which therefore prints for both. */
static bool Vouches(const EymSearch *search, const EymTrial *trial)
{
  return trial->resolved || (!EymCrossesHorizons(search->input) && trial->collapsed);
}

/* Of all trials, the bracket's end lingers longest, and so comes nearest to the black hole of a type III threshold. */
static void NameLingering(const EymResult *end, EymThreshold *threshold)
{
  const EymLingering lingering = EymFindLingering(&end->state.records[EYM_SIGNAL]);

  if (threshold->type != EYM_TYPE_III || lingering.r_horizon == 0) return;
  threshold->numbers[EYM_LINGERING_RADIUS] = EymKnown(lingering.r_horizon);
  threshold->numbers[EYM_LINGERING_W] = EymKnown(lingering.w_horizon);
  threshold->bounds[EYM_LINGERING_W] = EymKnown(lingering.w_swing);
}

/* The run at the end of the bracket that the search shows. Another rank may have had it, and then it is repeated. */
static PetscErrorCode SolveEnd(EymSearch *search, EymResult *end)
{
  const EymBracket bracket = EymBracketOf(search, FULL_GRID);
  const bool       shows_high = EymQuestionOf(search) == &EYM_FATE_QUESTION && bracket.low->collapsed;
  const double     value = shows_high ? bracket.high->value : bracket.low->value;
  EymCase          trial;

  PetscFunctionBeginUser;
  PetscCall(EymTrialCase(search, value, &trial));
  if (!end->profile.x || search->kept_value != value) PetscCall(EymSolveTrial(search, &trial, FULL_GRID, 1, end));
  EymCaseOfEnd(search->input, &end->input);
  EymNote(end, "the %s is that of the bracket's %s end", EymQuestionOf(search)->noun, EymQuestionOf(search)->end);
  NameLingering(end, &search->threshold);
  PetscCall(EymRecordCopy(&end->state.records[EYM_ECHOES], &end->tables[EYM_FILE_ECHOES]));
  if (!Vouches(search, bracket.low) || !Vouches(search, bracket.high))
    PetscCall(EymResultWarn(end, true,
                            "the grid does not resolve the trials that decided the bracket, so its last digits are the "
                            "grid's own; raise -da_grid_x or lower -eym_core"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* That run takes the place of the search's bare result. */
static PetscErrorCode AdoptEnd(EymSearch *search)
{
  EymResult *result = search->result, *end = &search->kept;

  PetscFunctionBeginUser;
  PetscCall(SolveEnd(search, end));
  if (result->note[0]) EymNote(end, "%s", result->note);
  PetscCall(EymResultDestroy(result));
  *result = *end;
  PetscCall(PetscMemzero(end, sizeof *end));
  PetscCall(EymTabulateTrials(search));
  for (int k = 0; k < result->warnings && !search->context.quiet; k++)
    (void)fprintf(stderr, "eym: warning: %s\n", result->warning[k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The checkpoint holds the search's own case and its trials, and so comes before the end is adopted. */
static PetscErrorCode Finish(EymSearch *search)
{
  EymFolder *folder = search->context.folder, *all = search->context.summary_only ? NULL : folder;

  PetscFunctionBeginUser;
  PetscCall(EymTabulateTrials(search));
  if (all) PetscCall(EymWriteCheckpoint(all, search->result));
  if (search->result->state.status == EYM_RUNNING) PetscCall(AdoptEnd(search));
  if (all) PetscCall(EymWriteSolution(all, search->result));
  if (all) PetscCall(EymWriteModes(all, search->result));
  if (folder) PetscCall(EymWriteSummary(folder, search->result));
  if (folder) PetscCall(EymFolderCommit(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSearchThreshold(const EymCase *input, EymContext context, EymResult *result)
{
  EymSearch search = {input, context, .result = result, .started = MPI_Wtime()};
  EymError  error = {0};

  PetscFunctionBeginUser;
  result->input = *input;

  PetscCallMPI(MPI_Comm_rank(input->comm, &search.rank));
  PetscCallMPI(MPI_Comm_size(input->comm, &search.ranks));
  PetscCall(Begin(&search));
  PetscCall(FindBracket(&search));
  NameOtherThreshold(&search);
  if (result->state.status == EYM_RUNNING && EymQuestionOf(&search)->evolves) PetscCall(EymExamineThreshold(&search));
  if (result->state.status == EYM_RUNNING && DependsOnGrid(&search)) PetscCall(EstimateGridError(&search));
  if (result->state.status != EYM_RUNNING && EymBracketOf(&search, FULL_GRID).high && DependsOnGrid(&search))
    EymNote(result, "the bracket is that of this grid, whose error has not been measured");
  if (search.rank == 0) EymCatch(&error, Finish(&search));
  PetscCall(EymShareError(input->comm, &error));
  PetscCallMPI(MPI_Bcast(&result->state.status, sizeof result->state.status, MPI_BYTE, 0, input->comm));
  PetscCall(EymResultDestroy(&search.kept));
  PetscCall(PetscFree(search.trials));
  PetscFunctionReturn(PETSC_SUCCESS);
}
