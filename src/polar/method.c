/* The evolution as a TS problem, and how it ends. */
#include "polar/method.h"
#include "evolve.h"
#include "run/stepper.h"
#include "stencils.h"

/* These coordinates never enter a horizon, so a collapse is A falling this low, and to half of what it began with. */
static const double COLLAPSE_A = 0.02;

/* The field has dispersed when the grid holds no more than this share of the mass that it began with. */
static const double LEFT_BEHIND = 1e-3;

/* A threshold search need not wait for that. Once all of the pulse has had the time to pass the centre, it is enough
   that 2m / r is below this everywhere; a near-critical solution keeps it above 0.5. */
static const double DILUTE = 0.2, PASSED_WIDTHS = 3;

/* Without a fate after light has had the time to cross the grid so often, the run stops. */
static const double MOST_CROSSINGS = 100;

/* Either means that the grid does not resolve the solution: a wave of 14 points, or this share of the mass lost. So
 * does A <= 0, which the equations never reach. */
static const double ROUGH = 1e-4, DRIFTED = 1e-3;

static const EymColumns COLUMNS = {"step,time,dt,time_infinity,mass,min_A,b", "time at infinity"};

typedef struct {
  EymWave        *wave;
  EymTimeOptions  time;
  TS              ts;
  EymWaveMeasures measures;
  EymTally        tally;
} Evolution;

static PetscErrorCode Measure(const EymRun *run, Vec U)
{
  Evolution *evolution = run->data;

  PetscFunctionBeginUser;
  PetscCall(EymWaveSolveConstraints(evolution->wave, U));
  PetscCall(EymWaveMeasure(evolution->wave, EymIsInterrupted(run->interrupt), &evolution->measures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BeginTally(EymRun *run)
{
  Evolution             *evolution = run->data;
  const EymWaveMeasures *measures = &evolution->measures;
  EymTally              *tally = &evolution->tally;

  PetscFunctionBeginUser;
  PetscCall(Measure(run, run->result.state.U));
  EymRequire(
      run->input.comm, measures->finite && measures->min_A > 0,
      "%s: these data have A <= 0 near r = %.3g, so they are inside a horizon, which the evolution's coordinates "
      "never enter%s",
      EymStartsFromTable(&run->input) ? "-eym_initial"
      : run->exact                    ? "-eym_perturbation"
      : run->input.threshold.known    ? "-eym_threshold"
                                      : "-eym_pulse_amplitude",
      measures->r_min_A, measures->roughness > ROUGH ? "; or they are too sharp for this -da_grid_x" : "");
  *tally = (EymTally){.mass = measures->mass,
                      .collapse_A = fmin(COLLAPSE_A, measures->min_A / 2),
                      .min_A = measures->min_A,
                      .rough_time = -1,
                      .snapshot_interval = measures->crossing};
  PetscCall(EymWaveTail(evolution->wave, &tally->tail));
  EymTallyStore(tally, run->result.state.carried);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(EymRun *run)
{
  static const char *const types[] = {TSRK, TSSSP, TSEULER, NULL}; /* the explicit ones */
  EymState                *state = &run->result.state;
  Evolution               *evolution;
  size_t                   type;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&evolution));
  run->data = evolution;
  run->recorder.columns = COLUMNS;
  PetscCall(EymReadTimeOptions(run, &evolution->time));
  if (evolution->time.type[0]) PetscCall(EymChooseType(run->input.comm, evolution->time.type, types, &type));
  PetscCall(EymEvolveStart(run, &evolution->wave));
  if (!state->carried) state->carried = json_object();
  if (!EymTallyLoad(state->carried, &evolution->tally)) PetscCall(BeginTally(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormRate(TS ts, PetscReal t, Vec U, Vec U_t, void *wave)
{
  return EymWaveRate(wave, U, U_t);
}

/* The step, in units of -eym_cfl and of the time in which light crosses a cell. From third order on, a Runge-Kutta
   method is stable on a stretch of the imaginary axis. Lower orders amplify every wave, and need steps so short that
   the dissipation wins. */
static PetscErrorCode StepShare(TS ts, double *share)
{
  static const double by_order[] = {[1] = 0.01, [2] = 0.3, [3] = 1, [4] = 1.6};
  TSType              type;
  PetscInt            order;

  PetscFunctionBeginUser;
  PetscCall(TSGetType(ts, &type));
  if (!strcmp(type, TSRK)) PetscCall(TSRKGetOrder(ts, &order));
  else order = !strcmp(type, TSSSP) ? 3 : 1; /* their many stages make up for an order of 2 */
  *share = by_order[order > 4 ? 3 : order];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Judge(const EymRun *run, EymState *state)
{
  const Evolution       *evolution = run->data;
  const EymWaveMeasures *measures = &evolution->measures;
  const EymTally        *tally = &evolution->tally;
  const EymPulse         pulse = run->input.pulse;
  const double           time = tally->time_infinity.value;
  const bool             is_dilute =
      run->input.threshold.known && time > pulse.radius + PASSED_WIDTHS * pulse.width && 1 - measures->min_A < DILUTE;

  if (measures->mass > 1.1 * tally->mass)
    EymEnd(state, EYM_FAILED, "the mass grew by more than a tenth by step %" PetscInt_FMT, state->clock.step);
  else if (measures->min_A < tally->collapse_A) state->status = EYM_COLLAPSED;
  else if (is_dilute || measures->mass <= LEFT_BEHIND * tally->mass) state->status = EYM_DISPERSED;
  else if (measures->flagged) EymEndBySignal(state);
  else if (!evolution->time.limited && time > MOST_CROSSINGS * run->input.rmax.value)
    EymEnd(state, EYM_STOPPED,
           "the field neither dispersed nor collapsed while light crossed the grid %g times; if the "
           "outer end cuts off part of the data, it holds a static field, so raise -eym_rmax",
           MOST_CROSSINGS);
}

static PetscErrorCode Monitor(void *context, EymState *state, double last_dt, EymStepReport *report)
{
  EymRun                *run = context;
  Evolution             *evolution = run->data;
  const EymWaveMeasures *measures = &evolution->measures;
  EymTally              *tally = &evolution->tally;
  double                 share = 0;

  PetscFunctionBeginUser;
  PetscCall(Measure(run, state->U));
  if (!measures->finite) PetscFunctionReturn(PETSC_SUCCESS);
  if (run->input.threshold.known && last_dt > 0)
    EymKeepEcho(state->carried, tally, state->clock.time - last_dt, measures->b);
  EymTallyAdd(tally, measures, last_dt);
  if (tally->rough_time < 0 &&
      (measures->roughness > ROUGH || measures->min_A <= 0 || tally->drift > DRIFTED * tally->mass))
    tally->rough_time = state->clock.time;
  PetscCall(EymKeepSnapshot(evolution->wave, tally, state, PETSC_FALSE));
  EymTallyStore(tally, state->carried);
  Judge(run, state);

  PetscCall(StepShare(evolution->ts, &share));
  *report = (EymStepReport){.finite = PETSC_TRUE,
                            .dt = share * run->input.cfl * measures->crossing,
                            .time_left = (1.5 * run->input.rmax.value - tally->time_infinity.value) / measures->sigma};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Describe(void *context, double *columns)
{
  const Evolution *evolution = ((const EymRun *)context)->data;
  const double     row[] = {evolution->tally.time_infinity.value, evolution->measures.mass, evolution->measures.min_A,
                            evolution->measures.b};

  PetscFunctionBeginUser;
  memcpy(columns, row, sizeof row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(EymRun *run)
{
  Evolution            *evolution = run->data;
  const EymTimeOptions *options = &evolution->time;
  const EymGrid        *grid = evolution->wave->grid;

  PetscFunctionBeginUser;
  PetscCall(EymCreateTS(grid->da, NULL, options->type[0] ? options->type : TSRK, &evolution->ts));
  PetscCall(TSRKSetType(evolution->ts, options->adaptive ? TSRK5DP : TSRK4)); /* the second has no error estimate */
  PetscCall(TSSetRHSFunction(evolution->ts, NULL, FormRate, evolution->wave));

  const EymStepper stepper = {.ts = evolution->ts,
                              .options = *options,
                              .cells = grid->domain.cells,
                              .recorder = &run->recorder,
                              .monitor = Monitor,
                              .describe = Describe,
                              .context = run};
  PetscCall(EymStep(&stepper, &run->result.state));
  PetscCall(TSDestroy(&evolution->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeProfile(const EymWave *wave, EymProfile *profile)
{
  PetscFunctionBeginUser;
  PetscCall(EymWaveProfile(wave, profile));
  PetscCall(PetscMalloc1(profile->n, &profile->Pi));
  for (ptrdiff_t k = 0, i = wave->grid->n - profile->n; k < profile->n; k++, i++) {
    profile->W[k] = wave->w[i] - 1;
    profile->A[k] = MetricAt(wave, i);
    profile->delta[k] = -log(SigmaAt(wave, i));
    profile->m[k] = MassAt(wave, i);
    profile->Pi[k] = wave->Pi[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advise(EymRun *run)
{
  const Evolution *evolution = run->data;
  const bool       own_step = evolution->time.dt.known || evolution->time.adaptive || run->input.cfl > 0.5;

  PetscFunctionBeginUser;
  if (evolution->tally.rough_time >= 0)
    PetscCall(EymWarn(run,
                      "the grid does not resolve the solution from t = %.4g on; raise -da_grid_x, or lower -eym_core "
                      "if the solution shrinks towards the centre",
                      evolution->tally.rough_time));
  if (run->result.state.status == EYM_FAILED)
    EymExplain(&run->result.state, ". The likely cause is %s",
               own_step ? "a time step that is too long; leave out -ts_dt, -ts_rtol and -eym_cfl"
                        : "a grid that is too coarse; raise -da_grid_x");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Analyze(EymRun *run)
{
  Evolution             *evolution = run->data;
  const EymWaveMeasures *measures = &evolution->measures;
  EymTally              *tally = &evolution->tally;
  EymResult             *result = &run->result;

  PetscFunctionBeginUser;
  EymTallyLoad(result->state.carried, tally);
  PetscCall(Measure(run, result->state.U));
  PetscCall(EymRecordRow(&run->recorder, &result->state, Describe, run));
  PetscCall(EymKeepSnapshot(evolution->wave, tally, &result->state, PETSC_TRUE));
  EymTallyStore(tally, result->state.carried);
  PetscCall(MakeProfile(evolution->wave, &result->profile));

  result->horizon = result->state.status == EYM_COLLAPSED;
  if (result->horizon) EymResultSet(result, EYM_R_HORIZON, measures->r_min_A);
  EymResultSet(result, EYM_MASS, tally->mass + tally->tail);
  EymResultSet(result, EYM_B, measures->b);
  EymResultSet(result, EYM_B_MAX, tally->b_max);
  EymResultSet(result, EYM_MIN_A, tally->min_A);
  EymResultSet(result, EYM_TIME_INFINITY, tally->time_infinity.value);
  EymResultSet(result, EYM_MASS_DRIFT, tally->drift);
  result->digits = 7;
  PetscCall(PetscSNPrintf(result->discretisation, sizeof result->discretisation, "%d cells up to r = %.6g",
                          (int)run->input.domain.cells, run->input.rmax.value));
  PetscCall(Advise(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(const EymRun *run)
{
  return EymWriteSnapshots(run->recorder.folder, ((const Evolution *)run->data)->wave, run->result.state.carried);
}

static PetscErrorCode Destroy(EymRun *run)
{
  Evolution *evolution = run->data;

  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&evolution->ts));
  PetscCall(EymWaveDestroy(&evolution->wave));
  PetscCall(PetscFree(run->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EymMethod EYM_POLAR_EVOLUTION = {.name = "evolve",
                                       .phrase = "evolution in physical time",
                                       .ts_type = TSRK,
                                       .standard_problem = "-eym_solution pulse",
                                       .set_up = SetUp,
                                       .solve = Solve,
                                       .analyze = Analyze,
                                       .destroy = Destroy,
                                       .write = Write};
