#include "study/threshold.h"
#include "polar/method.h"
#include "exponents.h"
#include "io/csv.h"
#include "io/json.h"
#include "study/single.h"

/* The scaling law is sampled at so many distances from the threshold, evenly in their logarithm. The largest is this
   share of the threshold, the smallest so many brackets wide, and between them must lie this factor. */
enum { RUNGS = 24 };
static const double FARTHEST = 1e-3, NEAREST = 30, LEAST_SPAN = 1e4;

/* The state carries every finished trial under this key, which is all that a restart needs. */
static const char TRIALS[] = "trials";

static json_t *Trials(const EymRun *run)
{
  return EymJSONList(run->result.state.carried, TRIALS);
}

/* One evolution on this rank alone. */
static PetscErrorCode Evolve(const EymRun *run, double amplitude, EymRun **trial)
{
  PetscFunctionBeginUser;
  PetscCall(PetscNew(trial));
  **trial =
      (EymRun){.input = run->input, .method = &EYM_POLAR_EVOLUTION, .quiet = PETSC_TRUE, .interrupt = run->interrupt};
  (*trial)->input.comm = PETSC_COMM_SELF;
  (*trial)->input.output[0] = '\0';
  (*trial)->input.pulse.amplitude = amplitude;
  (*trial)->recorder.input = &(*trial)->input;
  PetscCall(EymRunSolve(*trial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  EymStatus status; /* EYM_RUNNING if the rank had nothing to do */
  double    row[TRIAL_COLUMNS];
  char      reason[400];
} Outcome;

static Outcome OutcomeOf(const EymRun *trial)
{
  const EymResult *result = &trial->result;
  Outcome          outcome = {.status = result->state.status};

  outcome.row[TRIAL_AMPLITUDE] = trial->input.pulse.amplitude;
  outcome.row[TRIAL_COLLAPSED] = outcome.status == EYM_COLLAPSED;
  outcome.row[TRIAL_B_MAX] = result->numbers[EYM_B_MAX].value;
  outcome.row[TRIAL_TIME] = result->state.clock.time;
  outcome.row[TRIAL_MIN_A] = result->numbers[EYM_MIN_A].value;
  outcome.row[TRIAL_RESOLVED] = !result->warnings;
  (void)PetscStrncpy(outcome.reason, result->state.reason, sizeof outcome.reason);
  return outcome;
}

/* Pools the ranks' outcomes. One without a fate ends the search. */
static PetscErrorCode Pool(EymRun *run, Outcome mine, PetscBool keep)
{
  EymState   *state = &run->result.state;
  Outcome    *all;
  PetscMPIInt ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(run->input.comm, &ranks));
  PetscCall(PetscMalloc1(ranks, &all));
  PetscCallMPI(MPI_Allgather(&mine, sizeof mine, MPI_BYTE, all, sizeof mine, MPI_BYTE, run->input.comm));
  for (const Outcome *outcome = all; outcome < all + ranks; outcome++) {
    const double *row = outcome->row;

    if (outcome->status == EYM_STOPPED || outcome->status == EYM_FAILED)
      EymEnd(state, outcome->status, "at the amplitude %.15g, %s", row[TRIAL_AMPLITUDE], outcome->reason);
    else if (keep && outcome->status != EYM_RUNNING)
      json_array_append_new(Trials(run), json_pack("[ffffff]", row[0], row[1], row[2], row[3], row[4], row[5]));
  }
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The row of that amplitude, or the number of rows. */
static size_t Find(const EymRun *run, double amplitude)
{
  size_t k = 0;

  while (k < json_array_size(Trials(run)) && EymJSONEntry(Trials(run), k, TRIAL_AMPLITUDE) != amplitude) k++;
  return k;
}

/* Shares out those amplitudes that have no row yet, a round at a time. */
static PetscErrorCode Try(EymRun *run, int count, const double *amplitudes)
{
  PetscMPIInt rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(run->input.comm, &rank));
  PetscCallMPI(MPI_Comm_size(run->input.comm, &ranks));
  for (int next = 0; next < count && run->result.state.status == EYM_RUNNING;) {
    Outcome mine = {EYM_RUNNING};
    EymRun *trial = NULL;

    for (int turn = 0; turn < ranks && next < count; next++)
      if (Find(run, amplitudes[next]) == json_array_size(Trials(run)) && turn++ == rank)
        PetscCall(Evolve(run, amplitudes[next], &trial));
    if (trial) mine = OutcomeOf(trial);
    PetscCall(EymRunDestroy(&trial));
    PetscCall(Pool(run, mine, PETSC_TRUE));
    if (!run->recorder.folder || run->input.checkpoint_interval == 0) continue;
    PetscCall(EymWriteCheckpoint(&run->recorder, &run->result.state));
    PetscCall(EymFolderCommit(run->recorder.folder));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  bool   known;
  double dispersing, collapsing;
} Bracket;

/* From the first two rows, which are the ends, each later one that lies within narrows it. */
static Bracket BracketOf(const EymRun *run)
{
  const json_t *trials = Trials(run);
  double        ends[2] = {0};

  for (size_t k = 0; k < json_array_size(trials); k++) {
    const double amplitude = EymJSONEntry(trials, k, TRIAL_AMPLITUDE);

    if (k < 2 || (amplitude - ends[0]) * (amplitude - ends[1]) < 0)
      ends[EymJSONEntry(trials, k, TRIAL_COLLAPSED) != 0] = amplitude;
  }
  return (Bracket){json_array_size(trials) >= 2, ends[0], ends[1]};
}

/* The ends are tried before anything is written, since they may turn out to be bad input. */
static PetscErrorCode SetUp(EymRun *run)
{
  const EymRange range = run->input.threshold;
  const double   started = MPI_Wtime();

  PetscFunctionBeginUser;
  run->input.pulse.amplitude =
      fabs(range.low) > fabs(range.high) ? range.low : range.high; /* the one that may be refused */
  PetscCall(EYM_POLAR_EVOLUTION.set_up(run));
  PetscCall(Try(run, 2, (const double[]){range.low, range.high}));
  EymResultSet(&run->result, EYM_SOLVE_SECONDS, MPI_Wtime() - started);

  const double collapsed = EymJSONEntry(Trials(run), 0, TRIAL_COLLAPSED);
  EymRequire(run->input.comm, !BracketOf(run).known || collapsed != EymJSONEntry(Trials(run), 1, TRIAL_COLLAPSED),
             "-eym_threshold %g,%g: both ends %s, so they do not bracket the threshold", range.low, range.high,
             collapsed ? "collapse" : "disperse");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Narrow(EymRun *run)
{
  PetscMPIInt ranks;
  double     *amplitudes;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(run->input.comm, &ranks));
  PetscCall(PetscMalloc1(ranks, &amplitudes));
  while (run->result.state.status == EYM_RUNNING) {
    const Bracket bracket = BracketOf(run);
    const double  width = bracket.collapsing - bracket.dispersing, parts = ceil(fabs(width) / run->input.threshold_tol);
    const int     count = (int)fmin(ranks, parts - 1);

    PetscCall(EymProgress(run, "%zu trials: %.15g disperses, %.15g collapses", json_array_size(Trials(run)),
                          bracket.dispersing, bracket.collapsing));
    if (count < 1) break;
    for (int k = 0; k < count; k++) amplitudes[k] = bracket.dispersing + width * (k + 1) / (count + 1);
    PetscCall(Try(run, count, amplitudes));
  }
  PetscCall(PetscFree(amplitudes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureGamma(EymRun *run)
{
  const Bracket bracket = BracketOf(run);
  const double  threshold = (bracket.dispersing + bracket.collapsing) / 2;
  const double  nearest = NEAREST * (bracket.collapsing - bracket.dispersing),
               span = FARTHEST * fabs(threshold / nearest);
  double amplitudes[RUNGS];

  PetscFunctionBeginUser;
  if (span < LEAST_SPAN || run->result.state.status != EYM_RUNNING) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < RUNGS; k++) amplitudes[k] = threshold - nearest * pow(span, k / (RUNGS - 1.));
  PetscCall(EymProgress(run, "%d more for the scaling law", RUNGS));
  PetscCall(Try(run, RUNGS, amplitudes));
  if (run->result.state.status == EYM_RUNNING)
    run->result.numbers[EYM_THRESHOLD_GAMMA] = EymFitGamma(Trials(run), Find(run, amplitudes[0]), threshold);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank repeats the evolution, and keeps its share of it. */
static PetscErrorCode AdoptEvolution(EymRun *run, double amplitude)
{
  EymState *state = &run->result.state;
  EymRun   *trial;

  PetscFunctionBeginUser;
  PetscCall(Evolve(run, amplitude, &trial));
  PetscCall(Pool(run, OutcomeOf(trial), PETSC_FALSE));
  if (state->status == EYM_RUNNING) {
    PetscCall(EymCopyShare(trial->result.state.U, state->U));
    json_object_update(state->carried, trial->result.state.carried);
    state->status = trial->result.state.status;
    state->clock = trial->result.state.clock;
    run->recorder.history = trial->recorder.history;
    if (!trial->result.warnings)
      run->result.numbers[EYM_THRESHOLD_DELTA] = EymFitDelta(json_object_get(state->carried, EYM_ECHOES));
  }
  PetscCall(EymRunDestroy(&trial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(EymRun *run)
{
  PetscFunctionBeginUser;
  PetscCall(Narrow(run));
  PetscCall(MeasureGamma(run));
  if (run->result.state.status == EYM_RUNNING) PetscCall(AdoptEvolution(run, BracketOf(run).dispersing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Analyze(EymRun *run)
{
  const Bracket bracket = BracketOf(run);
  EymResult    *result = &run->result;
  EymState      ended = result->state;

  PetscFunctionBeginUser;
  PetscCall(EYM_POLAR_EVOLUTION.analyze(run));
  PetscCall(PetscStrncpy(result->state.reason, ended.reason, sizeof ended.reason)); /* the trial has explained itself */
  if (result->state.status == EYM_DISPERSED)
    PetscCall(PetscStrncpy(result->note, "the evolution is that of the bracket's dispersing end", sizeof result->note));
  if (!bracket.known) PetscFunctionReturn(PETSC_SUCCESS);
  EymResultSet(result, EYM_THRESHOLD_LOW, fmin(bracket.dispersing, bracket.collapsing));
  EymResultSet(result, EYM_THRESHOLD_HIGH, fmax(bracket.dispersing, bracket.collapsing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(const EymRun *run)
{
  EymFolder *folder = run->recorder.folder;

  PetscFunctionBeginUser;
  PetscCall(EYM_POLAR_EVOLUTION.write(run));
  PetscCall(EymWriteJSONRows(folder, EYM_FILE_TRIALS, "amplitude,collapsed,b_max,time,min_A,resolved", Trials(run)));
  PetscCall(
      EymWriteJSONRows(folder, EYM_FILE_ECHOES, "time,b", json_object_get(run->result.state.carried, EYM_ECHOES)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(EymRun *run)
{
  return EYM_POLAR_EVOLUTION.destroy(run);
}

const EymMethod EYM_THRESHOLD_SEARCH = {.name = "evolve",
                                        .phrase = "a search for the threshold of collapse",
                                        .ts_type = TSRK,
                                        .standard_problem = "-eym_solution pulse",
                                        .set_up = SetUp,
                                        .solve = Solve,
                                        .analyze = Analyze,
                                        .destroy = Destroy,
                                        .write = Write};
