#include "base/rounding.h"
#include "evolve/survey.h"
#include "evolve/integrator.h"
#include "theory/scalar.h"
#include "evolve/push.h"
#include "snapshots.h"
#include "remarks.h"

/* A step this many times the usual one may be unstable, since the usual one is about 0.6 of the longest that is
   stable. */
static const double RISKY_STEP = 1.5;

static const double ECHO_CHANGE = 0.05; /* b is kept whenever it has changed by this fraction of its largest size */
enum { MOST_ECHO_ROWS = 4000 };         /* of echoes.csv */

/* No step is this fraction of the one before it, unless it has been cut short. */
static const double CUT_SHORT = 0.01;

static PetscErrorCode Measure(EymEvolution *evolution, const EymState *state)
{
  return evolution->slicing->measure(evolution, state->clock.time, state->U);
}

static void NameFields(const EymLayout *layout, char *names, size_t room)
{
  int used = 0;
  for (int f = 0; f < layout->count; f++)
    used += snprintf(names + used, room - used, "%s%s", f ? "," : "", layout->fields[f].name);
}

static PetscErrorCode Begin(EymEvolution *evolution, EymState *state)
{
  const EymCase     *input = evolution->run->input;
  const EymMeasures *measures = &evolution->measures;

  PetscFunctionBeginUser;
  PetscCall(evolution->slicing->create(evolution));
  NameFields(&evolution->unknowns->layout, state->fields, sizeof state->fields);
  PetscCall(DMCreateGlobalVector(evolution->unknowns->grid->da, &state->U));
  PetscCall(evolution->slicing->sample(evolution, state->U));
  PetscCall(Measure(evolution, state));
  PetscCheck(measures->finite && (measures->min_A > 0) == EymHasCentre(evolution->unknowns), input->comm,
             input->chosen.cells ? EYM_ERR_INPUT : PETSC_ERR_NOT_CONVERGED,
             "%s%d cells do not hold these data: on them the data have A <= 0 near r = %.3g, or lack their horizon",
             input->chosen.cells ? "-da_grid_x: " : "", (int)input->domain.cells, measures->r_min_A);
  evolution->diagnostics = (EymDiagnostics){.mass = measures->mass,
                                            .min_A = measures->min_A,
                                            .snapshot_interval = measures->crossing,
                                            .checksum = evolution->run->start->checksum,
                                            .push = evolution->run->start->push};
  PetscCall(EymWarnOfData(evolution->run));
  PetscCall(evolution->slicing->begin(evolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resume(EymEvolution *evolution, EymState *state)
{
  const EymCase   *input = evolution->run->input;
  const EymRecord *echoes = &state->records[EYM_ECHOES];
  EymRecord       *diagnostics = &state->records[EYM_DIAGNOSTICS];
  char             fields[sizeof state->fields];

  PetscFunctionBeginUser;
  if (diagnostics->rows == 1) EymRecordReadStruct(diagnostics, 0, evolution->slicing->stored, evolution);
  PetscCall(EymRecordDestroy(diagnostics));
  EymRequire(input->comm, evolution->diagnostics.snapshot_interval > 0, EYM_OTHER_STATE, input->restart);
  const double then = evolution->diagnostics.checksum,
               now = evolution->run->start->checksum; /* 0 if there is no table to read */
  EymRequire(
      input->comm, then == now || then == 0 || now == 0,
      "-eym_restart: the table %s has changed since the run began, so a second grid would have other data; put it back",
      EymDataTable(input));
  PetscCall(evolution->slicing->create(evolution));
  NameFields(&evolution->unknowns->layout, fields, sizeof fields);
  EymRequire(input->comm,
             !strcmp(fields, state->fields) && EymSnapshotsFit(evolution, &state->records[EYM_SNAPSHOTS]) &&
                 (!echoes->rows || echoes->columns == ECHO_E || echoes->columns == ECHO_COLUMNS),
             EYM_OTHER_STATE, input->restart);
  PetscCall(EymAdoptCheckpoint(evolution->run, evolution->unknowns->grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEvolutionSetUp(EymRun *run)
{
  const EymSlicingRules *slicing = run->method->slicing;
  EymState              *state = &run->result.state;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc(slicing->size, &run->data));
  EymEvolution *evolution = run->data;
  evolution->run = run;
  evolution->slicing = slicing;
  PetscCall(EymReadExplicitOptions(run->input->comm, &evolution->time));
  PetscCall(run->stored ? Resume(evolution, state) : Begin(evolution, state));
  if (!state->records[EYM_ECHOES].names)
    PetscCall(EymRecordAddNames(&state->records[EYM_ECHOES], strchr(state->fields, 'Q') ? "time,b,e,min_A" : "time,b"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymIntegrate(const EymEvolution *evolution, EymIntegral *integral, double integrand, double dt)
{
  const double dt_before = evolution->diagnostics.last_dt;

  if (dt > 0) {
    const double slope = (integrand - integral->last) / dt;
    const double bend = dt_before > 0 ? (slope - integral->slope) / (dt + dt_before) : 0;

    integral->value += dt * ((integrand + integral->last) / 2 - Sq(dt) / 6 * bend);
    integral->slope = slope;
  }
  integral->last = integrand;
}

/* Keeps the field at the centre at the time before, if b is at an extremum or the field has changed much, now that its
 * next value is known. */
static PetscErrorCode KeepEcho(const EymEvolution *evolution, double dt, double min_A, EymState *state)
{
  const EymDiagnostics *diagnostics = &evolution->diagnostics;
  EymRecord            *echoes = &state->records[EYM_ECHOES];
  const double          time_at_centre =
      evolution->slicing->reaches_infinity ? diagnostics->other_time.value : state->clock.time - dt;
  const int     columns = strstr(echoes->names, ",e,") ? ECHO_COLUMNS : ECHO_E;
  const double *last = echoes->rows ? EymRecordAt(echoes, echoes->rows - 1) : (const double[ECHO_COLUMNS]){0};
  const double  change = diagnostics->b - last[ECHO_B], of_e = columns > ECHO_E ? diagnostics->e - last[ECHO_E] : 0;
  const bool    turns =
      change * (evolution->measures.b - diagnostics->b) < 0 && fabs(diagnostics->b) > ECHO_CHANGE * diagnostics->b_max;

  PetscFunctionBeginUser;
  if (echoes->rows < MOST_ECHO_ROWS && (turns || hypot(change, of_e) > ECHO_CHANGE * diagnostics->b_max))
    PetscCall(
        EymRecordAppend(echoes, columns, (const double[]){time_at_centre, diagnostics->b, diagnostics->e, min_A}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step that was cut short to meet a limit takes the place of the one before it, which lies too near to interpolate
   with. */
static void KeepMoment(EymDiagnostics *diagnostics, EymMoment now)
{
  EymMoment *last = &diagnostics->recent[EYM_PEAK_POINTS - 1];

  if (now.time - last->time > CUT_SHORT * diagnostics->last_dt)
    memmove(diagnostics->recent, diagnostics->recent + 1, sizeof diagnostics->recent - sizeof now);
  *last = now;
}

/* The least A and the strongest field lie between two steps. This looks for them beside recent step `near`. */
static void FindPeaks(EymDiagnostics *diagnostics, int near)
{
  const EymMoment *recent = diagnostics->recent;
  const int        next = PetscMin(near + 1, EYM_PEAK_POINTS - 1);
  double           times[EYM_PEAK_POINTS], A[EYM_PEAK_POINTS], strengths[EYM_PEAK_POINTS];

  if (recent[1].time <= recent[0].time || recent[0].min_A <= 0 || diagnostics->min_A <= 0) return;
  for (int k = 0; k < EYM_PEAK_POINTS; k++) {
    times[k] = recent[k].time;
    A[k] = recent[k].min_A;
    strengths[k] = recent[k].strength;
  }
  if (A[near] <= fmin(A[near - 1], A[next]))
    diagnostics->min_A = fmin(diagnostics->min_A, EymPeak(times, A, near, -1, NULL));
  if (strengths[near] >= fmax(strengths[near - 1], strengths[next]))
    diagnostics->b_max = fmax(diagnostics->b_max, EymPeak(times, strengths, near, 1, NULL));
}

/* b_max is that before a horizon has formed. It measures the field's strength at the centre, so an electric field
 * counts. */
static PetscErrorCode Remember(EymEvolution *evolution, double dt, EymState *state)
{
  const EymMeasures *measures = &evolution->measures;
  EymDiagnostics    *diagnostics = &evolution->diagnostics;

  PetscFunctionBeginUser;
  if (EymHasCentre(evolution->unknowns)) {
    const EymMoment now = {state->clock.time, measures->min_A, measures->r_min_A, measures->b,
                           hypot(measures->b, measures->e)};

    if (dt > 0) PetscCall(KeepEcho(evolution, dt, diagnostics->recent[EYM_PEAK_POINTS - 1].min_A, state));
    KeepMoment(diagnostics, now);
    FindPeaks(diagnostics, EYM_PEAK_POINTS / 2);
    if (measures->min_A <= 0) FindPeaks(diagnostics, EYM_PEAK_POINTS / 2 + 1);

    EymIntegrate(evolution, &diagnostics->other_time, measures->other_rate, dt);
    diagnostics->b = measures->b;
    diagnostics->e = measures->e;
    if (fmin(diagnostics->min_A, measures->min_A) > 0) diagnostics->b_max = fmax(diagnostics->b_max, now.strength);
  }
  diagnostics->min_A = fmin(diagnostics->min_A, measures->min_A);
  PetscCall(EymKeepSnapshot(evolution, false, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StoreDiagnostics(const EymEvolution *evolution, EymState *state)
{
  state->records[EYM_DIAGNOSTICS].rows = 0;
  return EymRecordAppendStruct(&state->records[EYM_DIAGNOSTICS], evolution->slicing->stored, evolution);
}

/* If the clock is that at infinity, sigma inside can grow manyfold within a few steps as matter falls in. A step then
   allows for that growth going on. */
static double NextStep(const EymEvolution *evolution, double usual)
{
  const double crossing = evolution->measures.crossing, last = evolution->diagnostics.last_crossing;
  const bool   speeds_up = evolution->slicing->reaches_infinity && last > crossing;

  return usual / EYM_USUAL_CFL * evolution->run->input->cfl * crossing * (speeds_up ? Sq(crossing / last) : 1);
}

static double LikelyWork(const EymEvolution *evolution, double usual)
{
  const EymResult *result = &evolution->run->result;
  const double     duration = evolution->slicing->duration(&result->input, result->input.rmax.value);
  const double     dt = result->state.clock.step ? result->state.clock.time / (double)result->state.clock.step
                                                 : NextStep(evolution, usual);

  return fmax(EymWork(result), (double)result->input.domain.cells * EymLikelySteps(&result->input, duration, dt));
}

/* Whether a better grid could still be afforded. */
static bool IsWithinBudget(const EymEvolution *evolution, double usual)
{
  const EymRun *run = evolution->run;

  return run->budget > 0 && EYM_GROWTH * (double)run->input->domain.cells <= EYM_MOST_DEFAULT_CELLS &&
         LikelyWork(evolution, usual) < run->budget;
}

static PetscErrorCode Monitor(void *context, EymState *state, double last_dt, EymStepReport *report)
{
  EymEvolution      *evolution = context;
  const EymMeasures *measures = &evolution->measures;
  EymDiagnostics    *diagnostics = &evolution->diagnostics;
  bool               has_adapted = false;

  PetscFunctionBeginUser;
  if (last_dt > 0) diagnostics->last_crossing = measures->crossing;
  else PetscCall(EymUsualStep(evolution->ts, &evolution->usual_step, &evolution->run->result.order_in_time));
  PetscCall(Measure(evolution, state));
  if (!measures->finite) PetscFunctionReturn(PETSC_SUCCESS);
  if (evolution->slicing->adapt) PetscCall(evolution->slicing->adapt(evolution, &has_adapted));
  if (has_adapted) PetscCall(TSRestartStep(evolution->ts)); /* a stage that it has kept is of the old grid */
  if (has_adapted) PetscCall(Measure(evolution, state));

  const double usual = evolution->usual_step * measures->step_fraction;
  const bool   risky = last_dt > RISKY_STEP * usual * diagnostics->last_crossing;
  PetscCall(Remember(evolution, last_dt, state));
  PetscCall(evolution->slicing->judge(evolution, last_dt, risky, state));
  if (state->status != EYM_FAILED && diagnostics->rough_time.known && IsWithinBudget(evolution, usual))
    EymEnd(state, EYM_GRID_ABANDONED, "the grid had lost the solution by t = %.4g", state->clock.time);
  if (state->status == EYM_RUNNING && measures->flagged) EymEndBySignal(state);
  if (last_dt > 0) diagnostics->last_dt = last_dt;
  PetscCall(StoreDiagnostics(evolution, state));
  *report = (EymStepReport){
      .finite = PETSC_TRUE, .dt = NextStep(evolution, usual), .is_limit = true, .time_left = measures->time_left};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Describe(void *context, double *columns)
{
  const EymEvolution *evolution = context;
  const EymMeasures  *measures = &evolution->measures;
  const double        row[] = {evolution->diagnostics.other_time.value, measures->mass, measures->min_A, measures->b};

  PetscFunctionBeginUser;
  memcpy(columns, row, sizeof row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormRate(TS ts, PetscReal t, Vec U, Vec U_t, void *evolution)
{
  return ((EymEvolution *)evolution)->slicing->rate(evolution, t, U, U_t);
}

PetscErrorCode EymEvolutionSolve(EymRun *run)
{
  EymEvolution  *evolution = run->data;
  const EymGrid *grid = evolution->unknowns->grid;

  PetscFunctionBeginUser;
  PetscCall(EymCreateExplicitTS(grid->da, &evolution->time, &evolution->ts));
  PetscCall(TSSetRHSFunction(evolution->ts, NULL, FormRate, evolution));

  const EymStepper stepper = {.ts = evolution->ts,
                              .options = evolution->time,
                              .cells = grid->domain.cells,
                              .recorder = &run->recorder,
                              .monitor = Monitor,
                              .describe = Describe,
                              .context = evolution};
  PetscCall(EymStep(&stepper, &run->result.state));
  PetscCall(TSDestroy(&evolution->ts));
  EymExplainBlowUp(run->input, &evolution->time, &run->result.state);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int EymDigitsOfEvolution(double relative_error)
{
  return EymDigitsOfFraction(relative_error, 2, 6);
}

PetscErrorCode EymEvolutionAnalyze(EymRun *run)
{
  EymEvolution   *evolution = run->data;
  EymDiagnostics *diagnostics = &evolution->diagnostics;
  EymResult      *result = &run->result;

  PetscFunctionBeginUser;
  PetscCall(Measure(evolution, &result->state));
  PetscCall(EymRecordRow(&run->recorder, &result->state, Describe, evolution));
  PetscCall(EymKeepSnapshot(evolution, true, &result->state));
  PetscCall(StoreDiagnostics(evolution, &result->state));
  PetscCall(EymTabulateSnapshots(evolution, result));
  PetscCall(EymMakeProfile(evolution, &result->profile));

  /* A restart would see the last steps from both sides, so this is not stored. */
  for (int near = EYM_PEAK_POINTS / 2 + 1; near < EYM_PEAK_POINTS && result->state.status == EYM_STOPPED; near++)
    FindPeaks(diagnostics, near);
  result->bounds[EYM_MASS] = diagnostics->mass_error;
  EymResultSet(result, EYM_MIN_A, diagnostics->min_A);
  EymResultSet(result, EYM_TIME_INFINITY, EymTimeAtInfinity(evolution));
  if (EymHasCentre(evolution->unknowns) && EymIsPure(&run->input->solution))
    EymResultSet(result, EYM_B, evolution->measures.b);
  if (evolution->unknowns->layout.from_centre) EymResultSet(result, EYM_B_MAX, diagnostics->b_max);
  PetscCall(evolution->slicing->conclude(evolution, result));
  result->r_min_A = evolution->measures.r_min_A;
  result->likely_work = result->state.status == EYM_FAILED && evolution->measures.finite
                            ? LikelyWork(evolution, evolution->usual_step)
                            : EymWork(result);
  result->unresolved = diagnostics->rough_time.known;
  if (result->unresolved)
    PetscCall(EymWarn(run, "the grid does not resolve the solution from t = %.4g on; %s", diagnostics->rough_time.value,
                      result->rough_in_core ? "lower -eym_core, or raise -da_grid_x" : "raise -da_grid_x"));
  result->push = diagnostics->push;
  PetscCall(EymWarnOfPush(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEvolutionDestroy(EymRun *run)
{
  EymEvolution *evolution = run->data;

  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&evolution->ts));
  if (evolution->unknowns) PetscCall(EymUnknownsDestroy(evolution->unknowns));
  if (evolution->slicing->destroy) PetscCall(evolution->slicing->destroy(evolution));
  PetscCall(PetscFree(run->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}
