/* The evolution on penetrating slices as a TS problem. */
#include "penetrating/method.h"
#include "fields.h"
#include "start.h"
#include "tally.h"

/* The sums that judge a state are taken at every so many steps. */
enum { JUDGING_STEPS = 8 };

/* The centre's potential barrier limits the step, so without a centre it may be this many times longer. */
static const double WITHOUT_CENTRE = 1.6;

/* signal.csv begins with about this many rows in the time that light needs to cross the data's size. */
static const double SIGNAL_ROWS_A_SIZE = 16;

/* A default grid that loses the solution is refined at most so often, each time at about four times the cost, and only
   while its cells times steps amount to some seconds. */
enum { MOST_REFINEMENTS = 2 };
static const double CHEAP_WORK = 1e8;

/* A black hole that has almost no field outside still needs a scale for the defect. */
static const double LEAST_FIELD_MASS = 1e-9;

static const EymColumns COLUMNS = {"step,time,dt,time_centre,mass,min_A,b", "time at the centre"};

typedef struct {
  EymData        data; /* not after a restart */
  EymSliceMap    map;
  EymTimeOptions time;
  TS             ts;
  EymSliceCourse course;
} Evolution;

static PetscErrorCode Measure(const EymRun *run, const EymState *state)
{
  EymSliceCourse *course = &((Evolution *)run->data)->course;

  PetscFunctionBeginUser;
  PetscCall(EymSliceSolveLapse(course->slice, state->clock.time, state->U));
  PetscCall(EymSliceMeasure(course->slice, EymIsInterrupted(run->interrupt), &course->measures));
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
  PetscCall(EymSliceChooseGrid(&evolution->data, copy, &evolution->map));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(EymRun *run)
{
  Evolution              *evolution = run->data;
  const EymData          *data = &evolution->data;
  EymSliceCourse         *course = &evolution->course;
  const EymSliceMeasures *measures = &course->measures;
  const double            l = EymCurvatureRadius(data->solution.lambda), size = fmin(data->size, Sq(l) / data->size);

  PetscFunctionBeginUser;
  PetscCall(EymSliceSample(run, data, course->slice, &run->result.state.U));
  PetscCall(Measure(run, &run->result.state));
  EymRequire(run->input->comm, measures->finite && (measures->horizon >= 0) == (evolution->map.first_p > 0),
             "%s: on this grid the data have A <= 0 near r = %.3g, so they %s",
             run->input->perturbation != 0 ? "-eym_perturbation" : "-da_grid_x", measures->r_z_max,
             run->input->perturbation != 0 ? "are inside a horizon" : "need at least twice the cells");
  *course->tally = (EymSliceTally){.map = evolution->map,
                                   .mass = measures->mass,
                                   .mass_error = run->input->perturbation == 0
                                                     ? fabs(measures->mass - data->mass) + 1e-8 * data->mass
                                                     : 1e-6 * data->mass,
                                   .field_mass = fmax(measures->mass - EymRecordAt(&data->masses, 0)[1],
                                                      LEAST_FIELD_MASS * fmax(measures->mass, 1e-20 * size)),
                                   .passing_time = fmin(1.5 * EymMovingRadius(data), 2 * l),
                                   .rough_time = -1,
                                   .quiet_since = -1,
                                   .snapshot_interval = measures->crossing,
                                   .signal_interval = ldexp(1, ilogb(size / SIGNAL_ROWS_A_SIZE))};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(EymRun *run)
{
  Evolution      *evolution = run->data;
  EymSliceCourse *course = &evolution->course;
  const PetscInt  cells = run->input->domain.cells;

  PetscFunctionBeginUser;
  PetscCall(EymReadExplicitOptions(run->input->comm, &evolution->time));
  PetscCall(EymOpenTally(run, sizeof *course->tally, &course->tally));
  PetscCall(EymSliceCreate(run->input->comm, cells, run->stored ? course->tally->map : evolution->map, &course->slice));
  if (!run->stored) PetscFunctionReturn(Begin(run));

  const EymRecord *signal = &run->result.state.records[EYM_SIGNAL];
  EymRequire(run->input->comm,
             course->tally->cut >= 0 && course->tally->cut < (double)cells && course->tally->signal_interval > 0 &&
                 (!signal->rows || signal->columns == SIGNAL_COLUMNS),
             "-eym_restart: %s does not hold a state of this method", run->input->restart);
  course->slice->cut = (ptrdiff_t)course->tally->cut;
  PetscCall(EymAdoptCheckpoint(run, course->slice->grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormRate(TS ts, PetscReal t, Vec U, Vec U_t, void *slice)
{
  return EymSliceRate(slice, t, U, U_t);
}

/* Whether a grid that loses the solution is ours to refine. */
static bool MayRefine(const EymRun *run)
{
  const EymCase        *input = run->input;
  const EymTimeOptions *time = &((const Evolution *)run->data)->time;

  return !run->stored && !input->has_one_try && !EymCaseHasChosenCells(input) && !EymCaseIsGiven(input, "-eym_core") &&
         !time->dt.known && !time->adaptive && input->cfl <= EYM_USUAL_CFL && run->tries <= MOST_REFINEMENTS &&
         (double)input->domain.cells * (double)run->result.state.clock.step <= CHEAP_WORK;
}

/* As matter falls in, sigma inside can grow manyfold within a few steps, so a step allows for its growth going on. */
static double NextStep(const EymRun *run, double usual)
{
  const EymSliceCourse *course = &((const Evolution *)run->data)->course;
  const double          crossing = course->measures.crossing, last = course->tally->last_crossing;

  return usual / EYM_USUAL_CFL * run->input->cfl * crossing * (last > crossing ? Sq(crossing / last) : 1);
}

static PetscErrorCode Monitor(void *context, EymState *state, double last_dt, EymStepReport *report)
{
  EymRun         *run = context;
  Evolution      *evolution = run->data;
  EymSliceCourse *course = &evolution->course;
  EymSliceTally  *tally = course->tally;
  double          usual = 0;

  PetscFunctionBeginUser;
  if (last_dt > 0) tally->last_crossing = course->measures.crossing;
  PetscCall(Measure(run, state));
  if (!course->measures.finite) PetscFunctionReturn(PETSC_SUCCESS);
  if (course->measures.deepest_cut > course->slice->cut) {
    tally->cut = (double)(course->slice->cut = course->measures.deepest_cut);
    PetscCall(TSRestartStep(evolution->ts)); /* a stage that it has kept is of the old cut */
    PetscCall(Measure(run, state));
  }
  PetscCall(EymUsualStep(evolution->ts, &usual));
  if (!EymSliceHasCentre(course->slice)) usual *= WITHOUT_CENTRE;
  PetscCall(EymSliceRemember(course, last_dt, state));

  const bool risky = !evolution->time.adaptive && last_dt > EYM_RISKY_STEP * usual * tally->last_crossing;
  const bool is_new = course->measures.horizon >= 0 && run->input->until == EYM_UNTIL_FATE;
  if (state->clock.step % JUDGING_STEPS == 0 || risky || is_new || last_dt == 0)
    PetscCall(EymSliceJudge(run->input, evolution->time.limited, course, state));
  if (tally->rough_time >= 0 && (risky || MayRefine(run)))
    EymEnd(state, EYM_FAILED, "the constraint's defect had grown by t = %.4g", state->clock.time);
  if (state->status == EYM_RUNNING && course->measures.flagged) EymEndBySignal(state);
  *report = (EymStepReport){.finite = PETSC_TRUE, .dt = NextStep(run, usual)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Describe(void *context, double *columns)
{
  const EymSliceCourse *course = &((const Evolution *)((const EymRun *)context)->data)->course;
  const double          row[] = {course->tally->time_centre.value, course->measures.mass, 1 - course->measures.z_max,
                                 course->measures.b};

  PetscFunctionBeginUser;
  memcpy(columns, row, sizeof row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(EymRun *run)
{
  Evolution     *evolution = run->data;
  const EymGrid *grid = evolution->course.slice->grid;

  PetscFunctionBeginUser;
  PetscCall(EymCreateExplicitTS(grid->da, &evolution->time, &evolution->ts));
  PetscCall(TSSetRHSFunction(evolution->ts, NULL, FormRate, evolution->course.slice));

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

static PetscErrorCode Refine(EymRun *run, EymCase *copy, bool *again)
{
  const EymSliceTally *tally = ((const Evolution *)run->data)->course.tally;

  PetscFunctionBeginUser;
  *again = run->result.state.status == EYM_FAILED && MayRefine(run);
  if (!*again) PetscFunctionReturn(PETSC_SUCCESS);
  if (tally->rough_in_core != 0 || tally->rough_time < 0) copy->core.value /= 4;
  else PetscCall(EymCaseSetCells(copy, 2 * (double)copy->domain.cells));
  if (run->tries == 1)
    EymNote(&run->result, "the first grid lost the solution at t = %.3g, so the run began again on a finer one",
            run->result.state.clock.time);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The profile's points are those that are evolved, without the centre and infinity, where x has no value. */
static PetscErrorCode MakeProfile(const EymSlice *slice, EymProfile *profile)
{
  const EymGrid  *grid = slice->grid;
  const ptrdiff_t first = PetscMax(EymSliceFirst(slice), EymSliceHasCentre(slice) && grid->first == 0);

  PetscFunctionBeginUser;
  PetscCall(EymProfileCreate(grid->comm, PetscMax(grid->n - EymGridOwnsEnd(grid) - first, 0), profile));
  for (ptrdiff_t k = 0, i = first; k < profile->n; k++, i++) {
    const double r = EymSliceRadius(&slice->map, EymGridX(grid, i));

    profile->x[k] = log(r);
    profile->W[k] = slice->u[i] - 1;
    profile->A[k] = EymVacuumA(-slice->map.lambda * r * r) * (1 - CompactnessAt(slice, i));
    profile->delta[k] = -log(fmax(EymSliceSigma(slice, i), 1e-300));
    profile->m[k] = slice->m[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetNumbers(const EymSliceCourse *course, EymResult *result)
{
  const EymSliceMeasures *measures = &course->measures;
  const EymSliceTally    *tally = course->tally;

  EymResultSet(result, EYM_MASS, tally->mass);
  /* A run that ends as soon as its fate is certain has not yet radiated all that it will. */
  if (result->input.until != EYM_UNTIL_FATE && result->input.until != EYM_UNTIL_VACUUM) {
    EymResultSet(result, EYM_FINAL_MASS, measures->mass);
    EymResultSet(result, EYM_RADIATED, tally->mass - measures->mass);
  }
  EymResultSet(result, EYM_W_INFINITY, measures->w_infinity);
  EymResultSet(result, EYM_MIN_A, 1 - tally->z_max);
  EymResultSet(result, EYM_TIME_INFINITY, result->state.clock.time);
  EymResultSet(result, EYM_DEFECT, tally->defect);
  result->bounds[EYM_MASS] = EymKnown(tally->mass_error);
  if (!course->slice->reflects)
    result->bounds[EYM_FINAL_MASS] = result->bounds[EYM_RADIATED] =
        EymKnown(course->sums.defect + (result->state.status == EYM_STOPPED ? 0 : course->sums.energy));
  result->digits = EymDigitsOfEvolution(tally->defect);
  result->horizon = measures->horizon >= 0;
  if (result->horizon) EymResultSet(result, EYM_R_HORIZON, measures->r_horizon);
  if (result->horizon) EymResultSet(result, EYM_W_HORIZON, measures->w_horizon);
  if (EymSliceHasCentre(course->slice)) EymResultSet(result, EYM_B, measures->b);
  if (tally->map.first_p > 0) return;
  EymResultSet(result, EYM_B_MAX, tally->b_max);
  EymResultSet(result, EYM_TIME_CENTRE, tally->time_centre.value);
  if (tally->birth_radius > 0) EymResultSet(result, EYM_BIRTH_TIME, tally->birth_time);
  if (tally->birth_radius > 0) EymResultSet(result, EYM_BIRTH_RADIUS, tally->birth_radius);
}

static PetscErrorCode Analyze(EymRun *run)
{
  EymSliceCourse *course = &((Evolution *)run->data)->course;
  EymSliceTally  *tally = course->tally;
  EymResult      *result = &run->result;
  EymResultTable *signal = &result->tables[EYM_FILE_SIGNAL];

  PetscFunctionBeginUser;
  PetscCall(Measure(run, &result->state));
  PetscCall(EymSliceSum(course->slice, &course->measures, &course->sums));
  PetscCall(EymRecordRow(&run->recorder, &result->state, Describe, run));
  PetscCall(EymKeepSnapshot(EymSliceSnapshots(course->slice), result->state.clock.time, &tally->snapshot_interval, true,
                            &result->state));
  PetscCall(EymTabulateSnapshots(EymSliceSnapshots(course->slice), result));
  PetscCall(PetscStrncpy(signal->header, "time,w_infinity,mass,r_horizon,w_horizon", sizeof signal->header));
  PetscCall(EymRecordCopy(&result->state.records[EYM_SIGNAL], &signal->rows));
  PetscCall(MakeProfile(course->slice, &result->profile));
  SetNumbers(course, result);
  PetscCall(PetscSNPrintf(result->discretisation, sizeof result->discretisation,
                          "penetrating slices, %d cells, core %.3g", (int)run->input->domain.cells,
                          run->input->core.value));
  if (result->horizon && result->state.status > EYM_FAILED && run->input->until != EYM_UNTIL_REST)
    EymNote(result, "the run ended before the black hole had come to rest");
  result->unresolved = tally->rough_time >= 0;
  if (result->unresolved)
    PetscCall(EymWarn(run, "the grid does not resolve the solution from t = %.4g on; %s", tally->rough_time,
                      tally->rough_in_core != 0 ? "lower -eym_core, or raise -da_grid_x" : "raise -da_grid_x"));
  PetscCall(EymWarnIfUnpushed(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(EymRun *run)
{
  Evolution *evolution = run->data;

  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&evolution->ts));
  PetscCall(EymDataDestroy(&evolution->data));
  PetscCall(EymSliceDestroy(&evolution->course.slice));
  PetscCall(PetscFree(run->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EymMethod EYM_PENETRATING_EVOLUTION = {.name = "evolve",
                                             .phrase = "evolution in physical time",
                                             .ts_type = TSRK,
                                             .columns = &COLUMNS,
                                             .complete = Complete,
                                             .set_up = SetUp,
                                             .solve = Solve,
                                             .analyze = Analyze,
                                             .second_try = Refine,
                                             .destroy = Destroy};
