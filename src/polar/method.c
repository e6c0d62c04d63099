/* The polar evolution as a TS problem, and how it ends. */
#include "polar/method.h"
#include "evolve/course.h"
#include "fields.h"
#include "start.h"

/* These slices never enter a horizon, so a collapse is A falling this low, and to half of what it began with. */
static const double COLLAPSE_A = 0.02;

/* The field has dispersed when the grid holds no more than this share of the mass that it began with. That is certain
   once all of a pulse has had the time to pass the centre, and 2m / r is below DILUTE everywhere; a near-critical
   solution keeps it above 0.5. */
static const double LEFT_BEHIND = 1e-3, DILUTE = 0.2, PASSED_WIDTHS = 3;

/* Without a fate after light has had the time to cross the grid so often, the run stops. */
static const double MOST_CROSSINGS = 100;

/* Either means that the grid does not resolve the solution: a wave of 14 points, or this share of the mass lost. */
static const double ROUGH = 1e-4, DRIFTED = 1e-3;

/* A run has broken down when it has gained the first share of its mass, or the dissipation has taken the second. */
static const double GAINED = 0.05, LOST = 0.25;

static const EymColumns COLUMNS = {"step,time,dt,time_infinity,mass,min_A,b", "time at infinity"};

/* Checkpoints hold these numbers in this order. */
typedef struct {
  double      mass, tail; /* at the start, on the grid and beyond it */
  double      collapse_A; /* a lower min A is a collapse */
  double      min_A, b_max, drift, last_dt;
  double      rough_time; /* when the grid first failed to resolve the solution, or -1 */
  double      snapshot_interval, b;
  EymIntegral time_infinity, radiated;
} Tally;

typedef struct {
  EymData         data; /* not after a restart */
  EymWave        *wave;
  EymTimeOptions  time;
  TS              ts;
  EymWaveMeasures measures;
  Tally          *tally;
} Evolution;

static PetscErrorCode Measure(const EymRun *run, Vec U)
{
  Evolution *evolution = run->data;

  PetscFunctionBeginUser;
  PetscCall(EymWaveSolveConstraints(evolution->wave, U));
  PetscCall(EymWaveMeasure(evolution->wave, EymIsInterrupted(run->interrupt), &evolution->measures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Complete(EymRun *run, EymCase *copy)
{
  Evolution *evolution;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&evolution));
  run->data = evolution;
  if (run->stored) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymDataCreate(run, &evolution->data));
  PetscCall(EymPolarChooseGrid(&evolution->data, copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(EymRun *run)
{
  const EymCase         *input = run->input;
  Evolution             *evolution = run->data;
  const EymWaveMeasures *measures = &evolution->measures;

  PetscFunctionBeginUser;
  PetscCall(EymReadExplicitOptions(input->comm, &evolution->time));
  EymRequire(input->comm, input->core.known && input->rmax.known, "-eym_restart: %s has a corrupted header",
             input->restart);
  PetscCall(EymWaveCreate(input->comm, input->domain.cells, input->core.value, input->rmax.value, &evolution->wave));
  PetscCall(EymOpenTally(run, sizeof(Tally), &evolution->tally));
  if (run->stored) PetscFunctionReturn(EymAdoptCheckpoint(run, evolution->wave->grid));

  PetscCall(EymPolarSample(run, &evolution->data, evolution->wave, &run->result.state.U));
  PetscCall(Measure(run, run->result.state.U));
  EymRequire(input->comm, measures->finite && measures->min_A > 0,
             "%s: on this grid the data have A <= 0 near r = %.3g, so they %s",
             input->perturbation != 0 ? "-eym_perturbation" : "-da_grid_x", measures->r_min_A,
             input->perturbation != 0 ? "are inside a horizon, which polar slices never enter"
                                      : "need at least twice the cells");
  *evolution->tally = (Tally){.mass = measures->mass,
                              .collapse_A = fmin(COLLAPSE_A, measures->min_A / 2),
                              .min_A = measures->min_A,
                              .rough_time = -1,
                              .snapshot_interval = measures->crossing};
  PetscCall(EymWaveTail(evolution->wave, &evolution->tally->tail));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormRate(TS ts, PetscReal t, Vec U, Vec U_t, void *wave)
{
  return EymWaveRate(wave, U, U_t);
}

static void SnapshotValues(const void *wave, ptrdiff_t i, double values[2])
{
  values[0] = ((const EymWave *)wave)->w[i] - 1;
  values[1] = 1 - MetricAt(wave, i);
}

static double SnapshotRadius(const void *wave, double xi)
{
  return ((const EymWave *)wave)->core * sinh(xi);
}

static EymSnapshotSource Snapshots(const EymWave *wave)
{
  return (EymSnapshotSource){wave->grid, wave, SnapshotValues, SnapshotRadius};
}

/* Takes in a state that is `dt` after the last; 0 for a run's first. */
static PetscErrorCode Remember(const Evolution *evolution, EymState *state, double dt)
{
  const EymWaveMeasures *measures = &evolution->measures;
  Tally                 *tally = evolution->tally;

  PetscFunctionBeginUser;
  if (dt > 0) PetscCall(EymKeepEcho(state, state->clock.time - dt, tally->b, measures->b, tally->b_max));
  EymIntegrate(&tally->time_infinity, measures->sigma, dt, tally->last_dt);
  EymIntegrate(&tally->radiated, measures->flux, dt, tally->last_dt);
  if (dt > 0) tally->last_dt = dt;
  tally->min_A = fmin(tally->min_A, measures->min_A);
  tally->b = measures->b;
  tally->b_max = fmax(tally->b_max, fabs(measures->b));
  tally->drift = fmax(tally->drift, fabs(measures->mass + tally->radiated.value - tally->mass));
  if (tally->rough_time < 0 && (measures->roughness > ROUGH || tally->drift > DRIFTED * tally->mass))
    tally->rough_time = state->clock.time;
  PetscCall(
      EymKeepSnapshot(Snapshots(evolution->wave), tally->time_infinity.value, &tally->snapshot_interval, false, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasDispersed(const EymCase *input, const Evolution *evolution)
{
  const Tally *tally = evolution->tally;
  const double passed =
      EymStartsFromTable(input) ? input->rmax.value : input->pulse.radius + PASSED_WIDTHS * input->pulse.width;

  if (1 - evolution->measures.min_A >= DILUTE || input->until == EYM_UNTIL_LIMIT) return false;
  return evolution->measures.mass <= LEFT_BEHIND * tally->mass ||
         (input->until == EYM_UNTIL_FATE && tally->time_infinity.value > passed);
}

/* The signs of a numerical failure come first, so that none is taken for a fate. The equations never reach A <= 0. */
static void Judge(const EymRun *run, bool risky_step, EymState *state)
{
  const Evolution       *evolution = run->data;
  const EymWaveMeasures *measures = &evolution->measures;
  const Tally           *tally = evolution->tally;
  const PetscInt         step = state->clock.step;

  const double change = measures->mass + tally->radiated.value - tally->mass;

  if (change > GAINED * tally->mass || change < -LOST * tally->mass)
    EymEnd(state, EYM_FAILED, "the mass was off by %.2g %% at step %" PetscInt_FMT, 100 * fabs(change) / tally->mass,
           step);
  else if (risky_step && measures->roughness > ROUGH)
    EymEnd(state, EYM_FAILED, "the grid's shortest waves had grown by step %" PetscInt_FMT, step);
  else if (measures->min_A <= 0)
    EymEnd(state, EYM_FAILED, "A fell below 0 at step %" PetscInt_FMT ", which it cannot on polar slices", step);
  else if (measures->min_A < tally->collapse_A) state->status = EYM_COLLAPSED;
  else if (HasDispersed(run->input, evolution)) state->status = EYM_DISPERSED;
  else if (measures->flagged) EymEndBySignal(state);
  else if (!evolution->time.limited && tally->time_infinity.value > MOST_CROSSINGS * run->input->rmax.value)
    EymEnd(state, EYM_STOPPED,
           "the field neither dispersed nor collapsed while light crossed the grid %g times; if the "
           "outer end cuts off part of the data, it holds a static field, so raise -eym_rmax",
           MOST_CROSSINGS);
}

static PetscErrorCode Monitor(void *context, EymState *state, double last_dt, EymStepReport *report)
{
  EymRun                *run = context;
  const Evolution       *evolution = run->data;
  const EymWaveMeasures *measures = &evolution->measures;
  const double           last_crossing = measures->crossing;
  double                 usual = 0;

  PetscFunctionBeginUser;
  PetscCall(Measure(run, state->U));
  if (!measures->finite) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymUsualStep(evolution->ts, &usual));
  PetscCall(Remember(evolution, state, last_dt));
  Judge(run, !evolution->time.adaptive && last_dt > EYM_RISKY_STEP * usual * last_crossing, state);
  *report = (EymStepReport){.finite = PETSC_TRUE,
                            .dt = usual / EYM_USUAL_CFL * run->input->cfl * measures->crossing,
                            .time_left = (1.5 * run->input->rmax.value - evolution->tally->time_infinity.value) /
                                         measures->sigma};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Describe(void *context, double *columns)
{
  const Evolution *evolution = ((const EymRun *)context)->data;
  const double     row[] = {evolution->tally->time_infinity.value, evolution->measures.mass, evolution->measures.min_A,
                            evolution->measures.b};

  PetscFunctionBeginUser;
  memcpy(columns, row, sizeof row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(EymRun *run)
{
  Evolution     *evolution = run->data;
  const EymGrid *grid = evolution->wave->grid;

  PetscFunctionBeginUser;
  PetscCall(EymCreateExplicitTS(grid->da, &evolution->time, &evolution->ts));
  PetscCall(TSSetRHSFunction(evolution->ts, NULL, FormRate, evolution->wave));

  const EymStepper stepper = {.ts = evolution->ts,
                              .options = evolution->time,
                              .cells = grid->domain.cells,
                              .recorder = &run->recorder,
                              .monitor = Monitor,
                              .describe = Describe,
                              .context = run};
  PetscCall(EymStep(&stepper, &run->result.state));
  PetscCall(TSDestroy(&evolution->ts));
  EymExplainBlowUp(run->input, &evolution->time, &run->result.state);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The profile's points are the grid's without the centre, where x has no value. */
static PetscErrorCode MakeProfile(const EymWave *wave, EymProfile *profile)
{
  const ptrdiff_t skip = wave->grid->first == 0;

  PetscFunctionBeginUser;
  PetscCall(EymProfileCreate(wave->grid->comm, wave->grid->n - skip, profile));
  PetscCall(PetscMalloc1(profile->n, &profile->Pi));
  for (ptrdiff_t k = 0, i = skip; k < profile->n; k++, i++) {
    profile->x[k] = log(wave->r[i]);
    profile->W[k] = wave->w[i] - 1;
    profile->A[k] = MetricAt(wave, i);
    profile->delta[k] = -log(SigmaAt(wave, i));
    profile->m[k] = MassAt(wave, i);
    profile->Pi[k] = wave->Pi[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Analyze(EymRun *run)
{
  const Evolution       *evolution = run->data;
  const EymWaveMeasures *measures = &evolution->measures;
  Tally                 *tally = evolution->tally;
  EymResult             *result = &run->result;
  const double           mass = tally->mass + tally->tail;

  PetscFunctionBeginUser;
  PetscCall(Measure(run, result->state.U));
  PetscCall(EymRecordRow(&run->recorder, &result->state, Describe, run));
  PetscCall(EymKeepSnapshot(Snapshots(evolution->wave), tally->time_infinity.value, &tally->snapshot_interval, true,
                            &result->state));
  PetscCall(EymTabulateSnapshots(Snapshots(evolution->wave), result));
  PetscCall(MakeProfile(evolution->wave, &result->profile));

  result->horizon = result->state.status == EYM_COLLAPSED;
  if (result->horizon) {
    EymResultSet(result, EYM_R_HORIZON, measures->r_min_A);
    EymNote(result,
            "the horizon radius is only where A first fell below %.2g, and can be far from the final black hole's; "
            "-eym_slicing penetrating gives that",
            tally->collapse_A);
  }
  EymResultSet(result, EYM_MASS, mass);
  if (!run->stored && run->input->perturbation == 0)
    result->bounds[EYM_MASS] = EymKnown(fabs(mass - evolution->data.mass) + 1e-8 * mass);
  EymResultSet(result, EYM_B, measures->b);
  EymResultSet(result, EYM_B_MAX, tally->b_max);
  EymResultSet(result, EYM_MIN_A, tally->min_A);
  EymResultSet(result, EYM_TIME_INFINITY, tally->time_infinity.value);
  EymResultSet(result, EYM_MASS_DRIFT, tally->drift);
  result->digits = EymDigitsOfEvolution(mass > 0 ? tally->drift / mass : 0);
  PetscCall(PetscSNPrintf(result->discretisation, sizeof result->discretisation, "%d cells up to r = %.6g",
                          (int)run->input->domain.cells, run->input->rmax.value));
  result->unresolved = tally->rough_time >= 0;
  if (result->unresolved)
    PetscCall(EymWarn(run,
                      "the grid does not resolve the solution from t = %.4g on; raise -da_grid_x, or lower -eym_core "
                      "if the solution shrinks towards the centre",
                      tally->rough_time));
  PetscCall(EymWarnIfUnpushed(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(EymRun *run)
{
  Evolution *evolution = run->data;

  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&evolution->ts));
  PetscCall(EymDataDestroy(&evolution->data));
  PetscCall(EymWaveDestroy(&evolution->wave));
  PetscCall(PetscFree(run->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EymMethod EYM_POLAR_EVOLUTION = {.name = "evolve",
                                       .phrase = "evolution in physical time",
                                       .ts_type = TSRK,
                                       .columns = &COLUMNS,
                                       .complete = Complete,
                                       .set_up = SetUp,
                                       .solve = Solve,
                                       .analyze = Analyze,
                                       .destroy = Destroy};
