#include "trials.h"
#include "exponents.h"

/* Near a threshold of type II the solution shrinks a thousandfold, so a pulse's trials get this share of the usual
   core. On penetrating slices that is smaller to begin with. */
static const double CORE_SHARE[] = {[EYM_POLAR] = 0.025, [EYM_PENETRATING] = 0.25};

/* A static trial that is undecided is moved by this share of the tolerance. */
static const double NUDGE = 0.3;

/* An evolution that blows up is repeated with half the step, and then also with twice the cells. */
enum { MOST_REPEATS = 2 };

const double *EymFindTrial(const EymSearch *search, double value, int level)
{
  for (int k = 0; k < search->trials->rows; k++) {
    const double *trial = EymRecordAt(search->trials, k);
    if (trial[TRIAL_VALUE] == value && trial[TRIAL_LEVEL] == level) return trial;
  }
  return NULL;
}

bool EymSeeksVacuum(const EymSearch *search)
{
  for (int k = 0; k < search->trials->rows; k++)
    if (EymRecordAt(search->trials, k)[TRIAL_COLLAPSED] == 0) return false;
  return search->input->method == EYM_EVOLVE && search->input->slicing == EYM_PENETRATING;
}

double EymOutcome(const EymSearch *search, const double *trial)
{
  const double *growing = trial + TRIAL_GROWING;

  if (search->input->method != EYM_EVOLVE) return growing[0] + 1e4 * (growing[1] + 1e4 * growing[2]);
  return trial[EymSeeksVacuum(search) ? TRIAL_VACUUM : TRIAL_COLLAPSED];
}

void EymDescribeOutcome(const EymSearch *search, const double *trial, char text[80])
{
  const double *growing = trial + TRIAL_GROWING;
  int           used = 0;

  if (EymSeeksVacuum(search)) (void)snprintf(text, 80, "ends with W = %+.0f", trial[TRIAL_VACUUM]);
  else if (search->input->method == EYM_EVOLVE)
    (void)snprintf(text, 80, trial[TRIAL_COLLAPSED] != 0 ? "collapses" : "disperses");
  else
    for (int sector = EYM_FLOW; sector <= EYM_ODD; sector++)
      if (search->input->sectors >> sector & 1)
        used += snprintf(text + used, 80 - used, "%s %.0f %s", used ? " and" : "has growing modes:", growing[sector],
                         EYM_SECTOR_NAMES[sector]);
}

PetscErrorCode EymTrialCase(const EymSearch *search, double value, int level, EymCase *trial)
{
  PetscFunctionBeginUser;
  PetscCall(EymCaseOfTrial(search->input, value, trial));
  trial->until = EymSeeksVacuum(search) ? EYM_UNTIL_VACUUM : EYM_UNTIL_FATE;
  trial->core_share = trial->solution.family == EYM_PULSE ? CORE_SHARE[trial->slicing] : 1;
  trial->coarsening = level;
  trial->has_one_try = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSolveTrial(EymSearch *search, const EymCase *trial, EymResult *result)
{
  char name[100];

  PetscFunctionBeginUser;
  (void)snprintf(name, sizeof name, "%s%strial_%d_%d", search->context.petsc_name ? search->context.petsc_name : "",
                 search->context.petsc_name ? "." : "", search->rank, ++search->runs);
  PetscCall(EymResultDestroy(result));
  PetscCall(EymSolveCase(trial, (EymContext){search->context.interrupt, true, .petsc_name = name}, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  EymStatus status; /* EYM_RUNNING if the rank had nothing to do */
  double    row[TRIAL_COLUMNS];
  char      reason[400];
  bool      interrupted;
} Outcome;

static void CountGrowing(const EymResult *result, Outcome *outcome)
{
  for (int sector = EYM_FLOW; sector <= EYM_ODD && outcome->status == EYM_STEADY; sector++) {
    const EymSpectrum *spectrum = &result->spectra[sector];
    double            *growing = &outcome->row[TRIAL_GROWING + sector];

    if (!(result->input.sectors >> sector & 1)) continue;
    *growing = EymValueOr(spectrum->growing, 0);
    for (PetscInt k = 0; sector == EYM_FLOW && k < spectrum->count; k++) *growing += spectrum->modes[k].re > 0;
    if (sector == EYM_FLOW ? spectrum->verdict != EYM_UNDECIDED : spectrum->growing.known) continue;
    outcome->status = EYM_STOPPED;
    (void)snprintf(outcome->reason, sizeof outcome->reason, "the number of growing %s modes is undecided",
                   EYM_SECTOR_NAMES[sector]);
  }
}

static Outcome OutcomeOf(const EymResult *result, double value, int level)
{
  const EymOptional *numbers = result->numbers;
  const EymExponent  delta = EymFitDelta(&result->state.records[EYM_ECHOES]);
  const bool         has_vacuum = result->input.until == EYM_UNTIL_VACUUM && numbers[EYM_W_HORIZON].known;
  Outcome            outcome = {
                 result->state.status,
                 .row = {[TRIAL_VALUE] = value,
                         [TRIAL_COLLAPSED] = result->state.status == EYM_COLLAPSED || result->state.status == EYM_SETTLED,
                         [TRIAL_B_MAX] = numbers[EYM_B_MAX].value,
                         [TRIAL_TIME] = result->state.clock.time,
                         [TRIAL_MIN_A] = numbers[EYM_MIN_A].value,
                         [TRIAL_RESOLVED] = !result->unresolved,
                         [TRIAL_TIME_INFINITY] = numbers[EYM_TIME_INFINITY].value,
                         [TRIAL_VACUUM] = has_vacuum ? copysign(1, numbers[EYM_W_HORIZON].value) : 0,
                         [TRIAL_R_BIRTH] = numbers[EYM_BIRTH_RADIUS].value,
                         [TRIAL_DEPARTURE] = EymFindLingering(&result->state.records[EYM_SIGNAL]).departure,
                         [TRIAL_DELTA] = delta.value,
                         [TRIAL_DELTA_ERROR] = delta.window,
                         [TRIAL_LEVEL] = level}};

  (void)PetscStrncpy(outcome.reason, result->state.reason, sizeof outcome.reason);
  CountGrowing(result, &outcome);
  return outcome;
}

static PetscErrorCode Attempt(EymSearch *search, double value, int level, bool essential, EymResult *result,
                              Outcome *outcome)
{
  const bool evolves = search->input->method == EYM_EVOLVE;
  EymCase    trial;

  PetscFunctionBeginUser;
  for (int repeat = 0; repeat <= (essential ? MOST_REPEATS : 0); repeat++) {
    const double moved =
        value + (evolves || !repeat ? 0 : (repeat == 1 ? 1 : -1) * NUDGE * search->input->threshold_tol);

    PetscCall(EymTrialCase(search, moved, level - (evolves && repeat > 1), &trial));
    if (evolves && repeat) trial.cfl = fmin(trial.cfl, 0.5) / 2;
    PetscCall(EymSolveTrial(search, &trial, result));
    *outcome = OutcomeOf(result, moved, level);
    if (evolves ? outcome->status != EYM_FAILED : outcome->status == result->state.status) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The result of a search is its dispersing end, or else its low one. */
static bool MayBeResult(const EymSearch *search, const Outcome *outcome)
{
  const double *low = EymBracketOf(search, 0).low;

  if (outcome->row[TRIAL_LEVEL] != 0 || outcome->status == EYM_STOPPED || outcome->status == EYM_FAILED) return false;
  if (search->input->method == EYM_EVOLVE && !EymSeeksVacuum(search)) return outcome->status == EYM_DISPERSED;
  return !low || EymOutcome(search, low) == EymOutcome(search, outcome->row);
}

static PetscErrorCode RunMine(EymSearch *search, double value, int level, bool essential, Outcome *outcome)
{
  EymResult *result, *kept = search->kept;
  EymError   error;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&result));
  EymCatch(&error, Attempt(search, value, level, essential, result, outcome));
  if (!error.code && essential && MayBeResult(search, outcome)) {
    search->kept = result;
    search->kept_value = outcome->row[TRIAL_VALUE];
    result = kept;
  }
  PetscCall(EymResultDestroy(result));
  PetscCall(PetscFree(result));
  if (essential || error.code != EYM_ERR_INPUT) PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Pool(EymSearch *search, Outcome mine, bool essential)
{
  const bool is_amplitude = !strcmp(search->input->varied_name, "-eym_pulse_amplitude");
  EymState  *state = &search->result->state;
  Outcome   *all;

  PetscFunctionBeginUser;
  mine.interrupted = EymIsInterrupted(search->context.interrupt);
  PetscCall(PetscMalloc1(search->ranks, &all));
  PetscCallMPI(MPI_Allgather(&mine, sizeof mine, MPI_BYTE, all, sizeof mine, MPI_BYTE, search->input->comm));
  for (const Outcome *outcome = all; outcome < all + search->ranks; outcome++) {
    if (outcome->status != EYM_STOPPED && outcome->status != EYM_FAILED) {
      if (outcome->status != EYM_RUNNING) PetscCall(EymRecordAppend(search->trials, TRIAL_COLUMNS, outcome->row));
    } else if (essential && state->status == EYM_RUNNING)
      EymEnd(state, outcome->status, "at %s %.15g, %s", is_amplitude ? "the amplitude" : search->input->varied_name,
             outcome->row[TRIAL_VALUE], outcome->reason);
    if (outcome->interrupted && state->status == EYM_RUNNING) EymEndBySignal(state);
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
  EymFolder     *folder = search->context.folder;
  EymResult     *result = search->result;
  const EymState state = result->state;

  PetscFunctionBeginUser;
  if (!folder || search->context.summary_only || search->input->checkpoint_interval == 0 || !HasBracket(search))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymTabulateTrials(search));
  PetscCall(EymWriteCheckpoint(folder, result));
  PetscCall(EymWriteSolution(folder, result));
  EymEnd(&result->state, EYM_STOPPED, "the search has not finished");
  PetscCall(EymWriteSummary(folder, result));
  result->state = state;
  PetscCall(EymFolderCommit(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRunTrials(EymSearch *search, int count, const double *values, int level, bool essential)
{
  PetscFunctionBeginUser;
  for (int next = 0; next < count && search->result->state.status == EYM_RUNNING;) {
    Outcome  mine = {EYM_RUNNING};
    EymError error = {0};
    int      turn = 0;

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

/* In the order of the record, each trial that lies within the bracket narrows it. */
EymBracket EymBracketOf(const EymSearch *search, int level)
{
  const double *first = NULL;
  EymBracket    bracket = {0};

  for (int k = 0; k < search->trials->rows; k++) {
    const double *trial = EymRecordAt(search->trials, k);
    if (fabs(trial[TRIAL_VALUE] - search->input->threshold.low) <= NUDGE * 1.01 * search->input->threshold_tol &&
        (!first || trial[TRIAL_LEVEL] < first[TRIAL_LEVEL]))
      first = trial;
  }
  for (int k = 0; first && k < search->trials->rows; k++) {
    const double *trial = EymRecordAt(search->trials, k), value = trial[TRIAL_VALUE];

    if (trial[TRIAL_LEVEL] != level || (bracket.low && value <= bracket.low[TRIAL_VALUE]) ||
        (bracket.high && value >= bracket.high[TRIAL_VALUE]))
      continue;
    if (EymOutcome(search, trial) == EymOutcome(search, first)) bracket.low = trial;
    else bracket.high = trial;
  }
  return bracket;
}

PetscErrorCode EymTabulateTrials(EymSearch *search)
{
  static const char *const names[TRIAL_LEVEL] = {
      "",        "collapsed", "b_max", "time", "min_A",        "resolved",     "time_infinity", "vacuum",
      "r_birth", "departure", "",      "",     "growing_flow", "growing_even", "growing_odd"};
  const EymCase   *input = search->input;
  const EymBracket bracket = EymBracketOf(search, 0);
  const int        last_of_evolution = input->slicing == EYM_POLAR ? TRIAL_TIME_INFINITY : TRIAL_DEPARTURE;
  EymResultTable  *table = &search->result->tables[EYM_FILE_TRIALS];
  int              columns[TRIAL_COLUMNS] = {TRIAL_VALUE}, count = 1;
  double           row[TRIAL_COLUMNS];

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(table->header,
                         !strcmp(input->varied_name, "-eym_pulse_amplitude") ? "amplitude" : input->varied_name + 1,
                         sizeof table->header));
  for (int k = 1; k < TRIAL_LEVEL; k++) {
    if (input->method == EYM_EVOLVE ? k > last_of_evolution
                                    : k < TRIAL_GROWING || !(input->sectors >> (k - TRIAL_GROWING) & 1))
      continue;
    columns[count++] = k;
    PetscCall(PetscStrlcat(table->header, ",", sizeof table->header));
    PetscCall(PetscStrlcat(table->header, names[k], sizeof table->header));
  }
  PetscCall(EymRecordDestroy(&table->rows));
  for (int j = 0; j < search->trials->rows; j++) {
    for (int k = 0; k < count; k++) row[k] = EymRecordAt(search->trials, j)[columns[k]];
    if (EymRecordAt(search->trials, j)[TRIAL_LEVEL] == 0) PetscCall(EymRecordAppend(&table->rows, count, row));
  }
  EymResultSet(search->result, EYM_SOLVE_SECONDS, MPI_Wtime() - search->started);
  if (!bracket.low || !bracket.high) PetscFunctionReturn(PETSC_SUCCESS);
  EymResultSet(search->result, EYM_THRESHOLD_LOW, bracket.low[TRIAL_VALUE]);
  EymResultSet(search->result, EYM_THRESHOLD_HIGH, bracket.high[TRIAL_VALUE]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
