#include "options/time.h"
#include "trials.h"

const EymTrial *EymFindTrial(const EymSearch *search, double value, int level)
{
  for (int k = 0; k < search->count; k++)
    if (search->trials[k].value == value && search->trials[k].level == level) return &search->trials[k];
  return NULL;
}

PetscErrorCode EymAddTrial(EymSearch *search, EymTrial trial)
{
  PetscFunctionBeginUser;
  PetscCall(PetscRealloc((search->count + 1) * sizeof trial, &search->trials));
  search->trials[search->count++] = trial;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymTrialCase(const EymSearch *search, double value, EymCase *trial)
{
  PetscFunctionBeginUser;
  PetscCall(EymCaseOfTrial(search->input, value, trial));
  trial->until = EymQuestionOf(search)->until;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A run on other slices than the search's keeps its distance from the threshold, and so does not shrink. */
static double CoreFraction(const EymSearch *search, const EymCase *trial)
{
  const EymMethod *method = EymMethodFor(trial);

  return trial->solution.family == EYM_PULSE && method == EymMethodFor(search->input)
             ? method->slicing->critical_core_fraction
             : 1;
}

PetscErrorCode EymSolveTrial(EymSearch *search, const EymCase *trial, int level, double cells, EymResult *result)
{
  static const double fractions[TRIAL_LEVELS] = {
      [FULL_GRID] = 1, [HALF_GRID] = 0.5, [QUARTER_GRID] = 0.25, [WIDER_GRID] = 1, [DISPLACED_TABLE] = 1};
  char             name[100];
  const EymContext context = {search->context.interrupt, true, .petsc_name = name};
  EymProblem       problem;
  EymError         error;

  PetscFunctionBeginUser;
  (void)snprintf(name, sizeof name, "%s%strial_%d_%d", search->context.petsc_name ? search->context.petsc_name : "",
                 search->context.petsc_name ? "." : "", search->rank, ++search->runs);
  PetscCall(EymResultDestroy(result));
  PetscCall(EymProblemCreate(trial, context, CoreFraction(search, trial), &problem));
  problem.data.displacement = level == DISPLACED_TABLE;
  const EymGridPlan grid = EymScaleGrid(problem.grid, cells * fractions[level], 1, level == WIDER_GRID ? EYM_WIDER : 1);
  EymCase           scaled = *trial;
  EymSettings       settings = {0};
  PetscCall(EymSettingsMerge(&settings, trial->settings));
  /* A step of the user's grows with the cells, so that the threshold's shift shows its error too. */
  if (fractions[level] < 1 && EymQuestionOf(search)->evolves)
    PetscCall(EymScaleSteps(&search->result->settings, 1 / fractions[level], &settings));
  scaled.settings = &settings;
  EymCatch(&error, EymSolveOnGrid(&scaled, &problem, grid, context, result));
  result->input.settings = trial->settings;
  PetscCall(EymSettingsDestroy(&settings));
  PetscCall(EymProblemDestroy(&problem));
  PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Attempt(EymSearch *search, double value, int level, bool essential, EymResult *result,
                              EymTrialEnd *end)
{
  const EymQuestion *question = EymQuestionOf(search);
  EymCase            trial;

  PetscFunctionBeginUser;
  for (int repeat = 0; repeat <= EYM_RETRIES; repeat++) {
    const EymRetry retry = repeat ? question->retries[repeat - 1] : (EymRetry){0};
    const double   moved = value + retry.displacement * EYM_DISPLACEMENT * search->input->threshold_tol;

    if (!essential && (retry.displacement != 0 || retry.doubles_cells))
      break; /* its value and its grid are what counts */
    PetscCall(EymTrialCase(search, moved, &trial));
    if (retry.shortens_step) trial.cfl = fmin(trial.cfl, EYM_USUAL_CFL) / 2;
    PetscCall(EymSolveTrial(search, &trial, level, retry.doubles_cells ? 2 : 1, result));
    *end = EymTrialEndOf(result, moved, level);
    if (!question->may_retry(end, result)) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasOutcome(const EymTrialEnd *end)
{
  return end->status == EYM_STEADY || EymIsFate(end->status);
}

/* The result of a search is its dispersing end, or else its low one. */
static bool MayBeResult(const EymSearch *search, const EymTrialEnd *end)
{
  const EymQuestion *question = EymQuestionOf(search);
  const EymTrial    *low = EymBracketOf(search, FULL_GRID).low;

  if (end->trial.level != 0 || !HasOutcome(end)) return false;
  if (question == &EYM_FATE_QUESTION) return !end->trial.collapsed;
  return !low || question->agree(low, &end->trial);
}

static PetscErrorCode RunMine(EymSearch *search, double value, int level, bool essential, EymTrialEnd *end)
{
  EymResult result = {0};
  EymError  error;

  PetscFunctionBeginUser;
  EymCatch(&error, Attempt(search, value, level, essential, &result, end));
  if (!error.code && essential && MayBeResult(search, end)) {
    PetscCall(EymResultDestroy(&search->kept));
    search->kept = result;
    search->kept_value = end->trial.value;
  } else PetscCall(EymResultDestroy(&result));
  if (essential || error.code != EYM_ERR_INPUT) PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Pool(EymSearch *search, EymTrialEnd mine, bool essential)
{
  const bool   is_amplitude = !strcmp(search->input->varied_name, EymNameOf(EYM_OPT_PULSE_AMPLITUDE));
  EymState    *state = &search->result->state;
  EymTrialEnd *all;

  PetscFunctionBeginUser;
  mine.interrupted = EymIsInterrupted(search->context.interrupt);
  PetscCall(PetscMalloc1(search->ranks, &all));
  PetscCallMPI(MPI_Allgather(&mine, sizeof mine, MPI_BYTE, all, sizeof mine, MPI_BYTE, search->input->comm));
  for (const EymTrialEnd *end = all; end < all + search->ranks; end++) {
    if (HasOutcome(end)) PetscCall(EymAddTrial(search, end->trial));
    else if (end->status != EYM_RUNNING && essential && state->status == EYM_RUNNING)
      EymEnd(state, end->ending, "at %s %.15g, %s", is_amplitude ? "the amplitude" : search->input->varied_name,
             end->trial.value, end->reason);
    if (end->interrupted && state->status == EYM_RUNNING) EymEndBySignal(state);
  }
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasBracket(const EymSearch *search)
{
  for (int level = 0; level < TRIAL_LEVELS; level++)
    if (EymBracketOf(search, level).high) return true;
  return false;
}

/* After every round the folder is what a search that stopped there would leave, so a killed one can be plotted. Ends
   that do not bracket anything are bad input, and leave it as it was. */
static PetscErrorCode Save(EymSearch *search)
{
  EymFolder *folder = search->context.folder;
  EymResult *result = search->result;

  PetscFunctionBeginUser;
  if (!folder || search->context.summary_only || search->input->checkpoint_interval == 0 || !HasBracket(search))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymTabulateTrials(search));
  PetscCall(EymWriteCheckpoint(folder, result));
  PetscCall(EymWriteSolution(folder, result));
  const EymState state = result->state;
  EymEnd(&result->state, EYM_INTERRUPTED, "the search has not finished");
  PetscCall(EymWriteSummary(folder, result));
  result->state = state;
  PetscCall(EymFolderCommit(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRunTrials(EymSearch *search, int count, const double *values, int level, bool essential)
{
  PetscFunctionBeginUser;
  for (int next = 0; next < count && search->result->state.status == EYM_RUNNING;) {
    EymTrialEnd mine = {.status = EYM_RUNNING};
    EymError    error = {0};
    int         turn = 0;

    for (; turn < search->ranks && next < count; next++)
      if (!EymFindTrial(search, values[next], level) && turn++ == search->rank)
        EymCatch(&error, RunMine(search, values[next], level, essential, &mine));
    if (!turn) break;
    PetscCall(EymShareError(search->input->comm, &error));
    PetscCall(Pool(search, mine, essential));
    EymCatch(&error, Save(search));
    PetscCall(EymShareError(search->input->comm, &error));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The trial at the range's low end on the finest grid that has one. It may have been displaced. */
static const EymTrial *LowEnd(const EymSearch *search)
{
  const double    reach = 1.01 * EYM_DISPLACEMENT * search->input->threshold_tol;
  const EymTrial *found = NULL;

  for (const EymTrial *trial = search->trials; trial != search->trials + search->count; trial++)
    if (fabs(trial->value - search->input->threshold.low) <= reach && (!found || trial->level < found->level))
      found = trial;
  return found;
}

/* In the order in which they were made, each trial that lies within the bracket narrows it. */
EymBracket EymBracketOf(const EymSearch *search, int level)
{
  const EymQuestion *question = EymQuestionOf(search);
  const EymTrial    *low_end = search->count ? LowEnd(search) : NULL;
  EymBracket         bracket = {0};

  for (int k = 0; low_end && k < search->count; k++) {
    const EymTrial *trial = &search->trials[k];
    const bool      is_within =
        (!bracket.low || trial->value > bracket.low->value) && (!bracket.high || trial->value < bracket.high->value);

    if (trial->level != level || !is_within) continue;
    if (question->agree(trial, low_end)) bracket.low = trial;
    else bracket.high = trial;
  }
  return bracket;
}

/* threshold.csv has the trials on the full grid, with those columns that mean something in this search. */
static PetscErrorCode MakeTable(const EymSearch *search, const EymRecord *all, EymRecord *table)
{
  enum { MOST_COLUMNS = 16 };
  const char *varied = search->input->varied_name, *names[MOST_COLUMNS] = {"value"};
  double      row[MOST_COLUMNS];
  int         count = 1;

  PetscFunctionBeginUser;
  EymQuestionOf(search)->columns(search->input, names + 1);
  PetscCall(EymRecordDestroy(table));
  PetscCall(EymRecordAddNames(table, !strcmp(varied, EymNameOf(EYM_OPT_PULSE_AMPLITUDE)) ? "amplitude" : varied + 1));
  for (; names[count]; count++) PetscCall(EymRecordAddNames(table, names[count]));
  for (int j = 0; j < search->count; j++) {
    for (int k = 0; k < count; k++) row[k] = EymRecordAt(all, j)[EymRecordColumn(all, names[k])];
    if (search->trials[j].level == 0) PetscCall(EymRecordAppend(table, count, row));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymTabulateTrials(EymSearch *search)
{
  const EymBracket bracket = EymBracketOf(search, FULL_GRID);
  EymResult       *result = search->result;
  EymRecord       *all = &result->state.records[EYM_TRIALS];

  PetscFunctionBeginUser;
  PetscCall(EymRecordDestroy(all));
  for (int k = 0; k < search->count; k++) PetscCall(EymRecordAppendStruct(all, EYM_TRIAL_MEMBERS, &search->trials[k]));
  PetscCall(MakeTable(search, all, &result->tables[EYM_FILE_TRIALS]));
  EymResultSet(result, EYM_SOLVE_SECONDS, MPI_Wtime() - search->started);
  if (bracket.low && bracket.high) {
    search->threshold.numbers[EYM_THRESHOLD_LOW] = EymKnown(bracket.low->value);
    search->threshold.numbers[EYM_THRESHOLD_HIGH] = EymKnown(bracket.high->value);
  }
  result->threshold = search->threshold;
  result->phrase = "a search for the threshold";
  PetscFunctionReturn(PETSC_SUCCESS);
}
