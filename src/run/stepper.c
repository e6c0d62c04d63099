#include "run/stepper.h"
#include <petsc/private/tsimpl.h>
#include <float.h>

/* A relaxation has stalled when its residual has not halved in this much time. One that settles halves it in about
 * 0.35. */
static const double PATIENCE = 30;

/* A residual this many times its least so far may be blowing up. */
static const double DIVERGING = 100;

static const double CRAWL = 0.01;         /* steps below this fraction of the usual one are a crawl */
static const double CRAWLING_STEPS = 100; /* for each cell; a front at any speed crosses one in a few */

static const double GROWTH = 1.25;      /* of steps that need no stability limit, at most */
static const double LONGEST_STEP = 0.5; /* of those: about the slowest mode's decay time */

/* A stage that Newton's method does not solve in this many steps is cheaper to repeat with a shorter dt. */
enum { STAGE_ITERATIONS = 15 };

static const char LOOP_KEY[] = "EymLoop";

typedef struct {
  const EymStepper *stepper;
  EymState         *state;
  Vec               previous; /* the last finite state */
  EymClock          first;
  double            crawled; /* steps */
  PetscInt          max_steps;
  const char       *step_limit; /* the option that sets it */
  double            max_time, shortest, longest;
  PetscBool         lands;        /* the last step ends on max_time */
  PetscBool         interpolates; /* or the last state is interpolated back to it */
} Loop;

static PetscErrorCode ChooseStep(Loop *loop, const EymStepReport *report, double last_dt)
{
  const EymStepper *stepper = loop->stepper;
  EymClock         *clock = &loop->state->clock;
  double            dt = EymValueOr(stepper->options.dt, report->dt), change;

  PetscFunctionBeginUser;
  if (stepper->options.adaptive) {
    if (last_dt > 0) PetscCall(TSGetTimeStep(stepper->ts, &clock->dt));
    if (last_dt > 0 && !(report->is_limit && clock->dt > report->dt)) PetscFunctionReturn(PETSC_SUCCESS);
    if (clock->step > 0 && clock->dt > 0) dt = clock->dt; /* the controller's, or the checkpoint's */
    if (report->is_limit) dt = fmin(dt, report->dt);
  } else if (!stepper->options.dt.known && last_dt > 0 && stepper->largest_change > 0) {
    PetscCall(VecAXPY(loop->previous, -1, loop->state->U));
    PetscCall(VecNorm(loop->previous, NORM_INFINITY, &change));
    const double factor = GROWTH * change > stepper->largest_change ? stepper->largest_change / change : GROWTH;
    dt = fmax(dt, fmin(last_dt * factor, LONGEST_STEP));
  }
  clock->dt = PetscClipInterval(dt, loop->shortest, loop->longest);
  const double remaining = loop->max_time - clock->time;
  if (loop->lands && remaining > 0 && remaining < clock->dt * (1 + 1e-6)) clock->dt = remaining;
  PetscCall(TSSetTimeStep(stepper->ts, clock->dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CheckProgress(Loop *loop, const EymStepReport *report)
{
  const EymTimeOptions *options = &loop->stepper->options;
  const double          patience = loop->stepper->patience > 0 ? loop->stepper->patience : PATIENCE;
  EymState             *state = loop->state;
  EymClock             *clock = &state->clock;

  if (clock->time + clock->dt == clock->time) EymEnd(state, EYM_BROKE_DOWN, "the time step fell to %.1e", clock->dt);
  if (!options->dt.known && clock->dt < CRAWL * fmin(report->usual_dt, loop->longest)) loop->crawled++;
  if (loop->crawled > CRAWLING_STEPS * (double)loop->stepper->cells)
    EymEnd(state, EYM_BROKE_DOWN, "the time step collapsed: after %.0f very short steps it is %.1e", loop->crawled,
           clock->dt);
  if (!report->residual.known) return;
  if (clock->best_residual == 0 || report->residual.value < clock->best_residual / 2) {
    clock->best_residual = report->residual.value;
    clock->best_time = clock->time;
  }
  state->diverging = report->residual.value > DIVERGING * clock->best_residual;
  if (!options->limited && clock->time - clock->best_time > patience)
    EymEnd(state, EYM_BROKE_DOWN, "the flow did not settle: max |W_t| has not fallen below %.1e since t = %.3g",
           clock->best_residual / 2, clock->best_time);
}

static double WorkLeft(const Loop *loop, const EymStepReport *report)
{
  const EymClock *clock = &loop->state->clock, *first = &loop->first;

  if (clock->time <= first->time || report->time_left <= 0) return 0;
  return fmin(fmin(report->time_left, loop->max_time - clock->time) / (clock->time - first->time),
              (double)(loop->max_steps - clock->step) / (double)(clock->step - first->step));
}

static PetscErrorCode BetweenSteps(Loop *loop, double last_dt)
{
  const EymStepper *stepper = loop->stepper;
  EymState         *state = loop->state;
  EymStepReport     report = {0};

  PetscFunctionBeginUser;
  PetscCall(stepper->monitor(stepper->context, state, last_dt, &report));
  if (!report.finite) {
    EymEnd(state, EYM_BROKE_DOWN, "W or A is not finite at step %" PetscInt_FMT, state->clock.step);
    if (last_dt == 0) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(VecCopy(loop->previous, state->U));
    state->clock.step -= 1;
    state->clock.time -= last_dt;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ChooseStep(loop, &report, last_dt));
  if (state->status == EYM_RUNNING) CheckProgress(loop, &report);
  PetscCall(VecCopy(state->U, loop->previous));
  PetscCall(
      EymRecordStep(stepper->recorder, state,
                    (EymProgressLine){stepper->describe, stepper->context, stepper->cells, WorkLeft(loop, &report)}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static TSConvergedReason LimitReached(const Loop *loop)
{
  const EymClock *clock = &loop->state->clock;

  if (clock->step >= loop->max_steps) return TS_CONVERGED_ITS;
  return clock->time >= loop->max_time ? TS_CONVERGED_TIME : TS_CONVERGED_ITERATING;
}

static PetscErrorCode PostStep(TS ts)
{
  PetscContainer    container;
  TSConvergedReason reason;
  Loop             *loop;

  PetscFunctionBeginUser;
  PetscCall(TSGetConvergedReason(ts, &reason));
  if (reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectQuery((PetscObject)ts, LOOP_KEY, (PetscObject *)&container));
  PetscCall(PetscContainerGetPointer(container, (void **)&loop));
  EymClock    *clock = &loop->state->clock;
  const double last_time = clock->time;

  PetscCall(TSGetStepNumber(ts, &clock->step));
  PetscCall(TSGetTime(ts, &clock->time));
  if (loop->interpolates && clock->time > loop->max_time) {
    Vec between;
    PetscCall(VecDuplicate(loop->state->U, &between));
    PetscCall(TSInterpolate(ts, clock->time = loop->max_time, between));
    PetscCall(VecCopy(between, loop->state->U));
    PetscCall(VecDestroy(&between));
    PetscCall(TSSetTime(ts, clock->time));
  }
  PetscCall(BetweenSteps(loop, fmax(clock->time - last_time, DBL_MIN)));

  /* TSPSEUDO has tolerances of its own, which only count if the user set them. */
  if ((reason == TS_CONVERGED_PSEUDO_FATOL || reason == TS_CONVERGED_PSEUDO_FRTOL) &&
      !loop->stepper->options.pseudo_tolerance)
    reason = LimitReached(loop);
  PetscCall(TSSetConvergedReason(ts, loop->state->status == EYM_RUNNING ? reason : TS_CONVERGED_USER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepStep(TS ts, PetscReal *dt, void *context)
{
  PetscFunctionBeginUser;
  PetscCall(TSGetTimeStep(ts, dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetDefaults(Loop *loop)
{
  const EymStepper *stepper = loop->stepper;
  const TS          ts = stepper->ts;
  PetscContainer    container;
  PetscBool         is_pseudo;
  TSAdapt           adapt;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSPSEUDO, &is_pseudo));
  PetscCall(TSGetAdapt(ts, &adapt));
  if (!stepper->options.adaptive)
    PetscCall(is_pseudo ? TSPseudoSetTimeStep(ts, KeepStep, NULL) : TSAdaptSetType(adapt, TSADAPTNONE));
  /* The controller allows the sum of both tolerances, so PETSc's default for the one would hide the other. */
  if (stepper->options.tolerance.known) {
    const double tolerance = fmin(stepper->options.tolerance.value, ts->atol);
    PetscCall(TSSetTolerances(ts, tolerance, NULL, tolerance, NULL));
  }
  PetscCall(TSSetMaxSteps(ts, stepper->max_steps ? stepper->max_steps : PETSC_INT_MAX - 1));
  PetscCall(TSSetMaxTime(ts, 1e30));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  PetscCall(TSSetPostStep(ts, PostStep));
  PetscCall(PetscContainerCreate(PetscObjectComm((PetscObject)ts), &container));
  PetscCall(PetscContainerSetPointer(container, loop));
  PetscCall(PetscObjectCompose((PetscObject)ts, LOOP_KEY, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An integrator without an error estimate makes `none` its default controller, which ignores any tolerance. The theta
   methods do that too, though they have one. */
static PetscErrorCode RequireEstimate(const EymStepper *stepper)
{
  const TS          ts = stepper->ts;
  const char *const prefix = stepper->options.prefix ? stepper->options.prefix : "";
  PetscBool         is_pseudo, is_off;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSPSEUDO, &is_pseudo));
  if (!stepper->options.adaptive || (is_pseudo && !stepper->options.tolerance.known))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)ts->adapt, TSADAPTNONE, &is_off));
  const bool has_estimate = !is_pseudo && (ts->ops->evaluatewlte || strcmp(ts->default_adapt_type, TSADAPTNONE) != 0);
  EymRequire(PetscObjectComm((PetscObject)ts), has_estimate,
             "-%sts_adapt_type, -%sts_rtol and -%sts_atol need an integrator with an error estimate, and this "
             "-%sts_type %s has none; take another, such as -%sts_type rk -%sts_rk_type 5dp",
             prefix, prefix, prefix, prefix, ((PetscObject)ts)->type_name, prefix, prefix);
  EymRequire(PetscObjectComm((PetscObject)ts), !is_off,
             "-%sts_type %s ignores -%sts_rtol and -%sts_atol unless you add -%sts_adapt_type basic", prefix,
             ((PetscObject)ts)->type_name, prefix, prefix, prefix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyOptions(Loop *loop)
{
  const TS               ts = loop->stepper->ts;
  const char *const      run_steps = EYM_RUN_STEPS_OPTION;
  PetscBool              has_run_steps = PETSC_FALSE;
  TSExactFinalTimeOption final_time;
  TSAdapt                adapt;

  PetscFunctionBeginUser;
  PetscCall(TSSetFromOptions(ts));
  PetscCall(RequireEstimate(loop->stepper));
  ts->setupcalled = PETSC_FALSE; /* the trajectory type singlefile marks it as set up before it is */
  PetscCall(TSSetStepNumber(ts, loop->first.step));
  PetscCall(TSSetTime(ts, loop->first.time));
  PetscCall(TSGetMaxSteps(ts, &loop->max_steps));
  if (run_steps) PetscCall(PetscOptionsHasName(NULL, loop->stepper->options.prefix, run_steps, &has_run_steps));
  loop->step_limit = has_run_steps ? run_steps : "-ts_max_steps";
  PetscCall(TSGetMaxTime(ts, &loop->max_time));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptGetStepLimits(adapt, &loop->shortest, &loop->longest));
  PetscCall(TSGetExactFinalTime(ts, &final_time));
  loop->lands = final_time == TS_EXACTFINALTIME_MATCHSTEP;
  loop->interpolates = final_time == TS_EXACTFINALTIME_INTERPOLATE;
  /* Left to itself, TSSolve would interpolate by stepping another vector than the one that the run looks at. */
  if (loop->interpolates) PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step whose solve fails is tried again, so a solver that always fails shows as too many rejected steps. */
static PetscErrorCode DidLinearSolveFail(TS ts, bool *failed)
{
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;

  PetscFunctionBeginUser;
  if (ts->snes) PetscCall(SNESGetConvergedReason(ts->snes, &reason));
  *failed = reason == SNES_DIVERGED_LINEAR_SOLVE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Loop *loop)
{
  const TS          ts = loop->stepper->ts;
  EymState         *state = loop->state;
  TSConvergedReason reason;
  EymError          error;
  bool              linear_solve_failed = false;

  PetscFunctionBeginUser;
  EymCatch(&error, TSSolve(ts, state->U));
  PetscCall(EymEndOnError(PetscObjectComm((PetscObject)ts), &error, state));
  PetscCall(TSGetConvergedReason(ts, &reason));
  if (error.code || reason < 0) { /* an error may have left U locked, so the two change places */
    const Vec broken = state->U;
    state->U = loop->previous;
    loop->previous = broken;
  }
  if (state->status != EYM_RUNNING) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DidLinearSolveFail(ts, &linear_solve_failed));
  if (reason < 0 && linear_solve_failed)
    EymEnd(state, EYM_SOLVER_GAVE_UP, "the linear solver failed after step %" PetscInt_FMT " (%s)", state->clock.step,
           TSConvergedReasons[reason]);
  else if (reason < 0)
    EymEnd(state, reason == TS_DIVERGED_NONLINEAR_SOLVE ? EYM_SOLVER_GAVE_UP : EYM_BROKE_DOWN,
           "the integrator gave up after step %" PetscInt_FMT " (%s)", state->clock.step, TSConvergedReasons[reason]);
  else if (reason == TS_CONVERGED_TIME) EymEnd(state, EYM_AT_LIMIT, "the run reached -ts_max_time");
  else if (reason == TS_CONVERGED_ITS) EymEnd(state, EYM_OUT_OF_STEPS, "the run reached %s", loop->step_limit);
  else EymEnd(state, EYM_AT_LIMIT, "the run reached a tolerance of -ts_type pseudo");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymStep(const EymStepper *stepper, EymState *state)
{
  Loop loop = {.stepper = stepper, .state = state, .first = state->clock};

  PetscFunctionBeginUser;
  PetscCall(SetDefaults(&loop));
  PetscCall(ApplyOptions(&loop));
  PetscCall(VecDuplicate(state->U, &loop.previous));
  state->status = EYM_RUNNING;
  PetscCall(BetweenSteps(&loop, 0));
  if (state->status == EYM_RUNNING) PetscCall(Solve(&loop));
  PetscCall(VecDestroy(&loop.previous));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymChooseType(MPI_Comm comm, const char *type, const char *const allowed[], size_t *choice)
{
  char all[256] = "";

  PetscFunctionBeginUser;
  for (*choice = 0; allowed[*choice] && strcmp(allowed[*choice], type) != 0; ++*choice) {
    if (*choice) PetscCall(PetscStrlcat(all, ", ", sizeof all));
    PetscCall(PetscStrlcat(all, allowed[*choice], sizeof all));
  }
  EymRequire(comm, allowed[*choice], "-ts_type %s does not suit this problem; choose one of %s", type, all);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCreateTS(DM da, const char *prefix, const char *type, TS *ts)
{
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(TSCreate(PetscObjectComm((PetscObject)da), ts));
  if (prefix) PetscCall(TSSetOptionsPrefix(*ts, prefix));
  PetscCall(EymCloneDM(da, &dm));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(DMDestroy(&dm));
  PetscCall(TSSetType(*ts, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSetUpImplicitStages(TS ts, const EymTimeOptions *options)
{
  SNES           snes;
  SNESLineSearch search;

  PetscFunctionBeginUser;
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNONE));
  PetscCall(SNESSetTolerances(snes, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, STAGE_ITERATIONS, PETSC_CURRENT));
  /* A step that the user fixed is not shortened behind their back. */
  if (!options->dt.known || options->adaptive) PetscCall(TSSetMaxSNESFailures(ts, PETSC_UNLIMITED));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFinishJacobian(Mat J, Mat P)
{
  PetscFunctionBeginUser;
  if (J == P) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}
