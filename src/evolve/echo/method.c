/* The echo or the spiral on ever finer grids, each started from the one before. The last two bound the errors. */
#include "evolve/echo/method.h"
#include "critical.h"
#include "evolve/stencils.h"
#include "start.h"

/* The first grid has at least so many cells, which is about the fewest that hold the orbit. */
static const double FEWEST_CELLS = 56;

/* No default grid has more. By then rounding is as large as its error. */
static const double MOST_CELLS = 1100;

static const double ROUGH_RESIDUAL = 1e-5; /* for a grid that only starts the next */
static const double RESIDUAL = 1e-11;      /* for one whose numbers count */

/* Those residuals, and the differences that give the Jacobian, leave this much of a number open on all grids. */
static const double SOLVER_ERROR = 1e-9;

/* The speed at the edge moves from the guess's to the user's in steps that Newton's method can follow. */
static const double SPEED_STEP = 0.05;

enum { ORDER = 6 };                       /* of the differences */
static const double ERROR_PER_CHANGE = 3; /* a bound, over the change on a finer grid or with half the steps */

typedef struct {
  const EymCritical *rules;
  EymEchoFlow        flow;
  EymEchoSlice       slice;
  EymFigures         fine, coarse; /* `coarse` is the check. It has more cells if fewer would not hold the orbit */
} Echo;

static PetscErrorCode SetUp(EymRun *run)
{
  static const char *const own_steps[] = {
      "-ts_dt",     "-ts_time_step",        "-ts_max_time",  "-ts_rtol",   "-ts_atol",
      "-ts_adapt_", "-ts_exact_final_time", "-ts_run_steps", "trajectory", NULL};
  static const char *const own_modes[] = {
      "-eps_nev", "-eps_target", "-eps_smallest", "-eps_largest_real", "-eps_largest_imaginary", "-st_", NULL};
  const bool is_spiral = run->input->solution.family == EYM_SPIRAL;

  PetscFunctionBeginUser;
  EymForEachSetting (setting, &run->result.settings) {
    EymRequire(run->input->comm,
               !is_spiral || !EymStartsWith(setting->name, "-ts_") || !strcmp(setting->name, "-ts_max_steps"),
               "%s does not go with -eym_solution spiral, which is a steady state and takes no steps in time",
               setting->name);
    EymRequire(run->input->comm, !EymContainsAny(setting->name, own_steps),
               "%s does not go with -eym_solution echo, which takes half a period in equal steps, many times over; "
               "-eym_cfl scales them",
               setting->name);
    EymRequire(run->input->comm, !EymContainsAny(setting->name, own_modes),
               "%s does not go with -eym_solution %s, which chooses its modes itself", setting->name,
               is_spiral ? "spiral" : "echo");
  }
  PetscCall(PetscCalloc(sizeof(Echo), &run->data));
  ((Echo *)run->data)->rules = is_spiral ? &EYM_SPIRALLING : &EYM_ECHOING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindFirstOrbit(EymRun *run, Echo *echo)
{
  const double distance = run->input->edge_speed - EYM_GUESSED_EDGE_SPEED;
  const int    steps = (int)ceil(fabs(distance) / SPEED_STEP);

  PetscFunctionBeginUser;
  echo->flow.edge_speed = EYM_GUESSED_EDGE_SPEED;
  PetscCall(echo->rules->start(run, &echo->flow, &echo->slice));
  for (int k = 0; k < steps && run->result.state.status == EYM_RUNNING; k++) {
    echo->flow.edge_speed = EYM_GUESSED_EDGE_SPEED + distance * k / steps;
    PetscCall(echo->rules->find(run, &echo->flow, ROUGH_RESIDUAL, &echo->slice));
  }
  echo->flow.edge_speed = run->input->edge_speed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error of an integrator of lower order can cancel that of the cells in a difference of grids, so it is measured
   apart, with half the steps. */
static PetscErrorCode AddStepError(EymRun *run, Echo *echo)
{
  EymFigures *fine = &echo->fine, shorter = *fine;

  PetscFunctionBeginUser;
  if (!echo->flow.steps || echo->flow.order >= ORDER || run->result.state.status != EYM_RUNNING)
    PetscFunctionReturn(PETSC_SUCCESS);
  echo->flow.steps *= 2;
  PetscCall(echo->rules->find(run, &echo->flow, RESIDUAL, &echo->slice));
  if (run->result.state.status == EYM_RUNNING) PetscCall(echo->rules->measure(&echo->flow, &echo->slice, &shorter));
  for (int k = 0; k < echo->rules->figures; k++) {
    fine->values[k].known &= shorter.values[k].known;
    fine->unseen[k] += ERROR_PER_CHANGE * fabs(fine->values[k].value - shorter.values[k].value);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveOn(EymRun *run, double cells, bool counts)
{
  Echo      *echo = run->data;
  EymState  *state = &run->result.state;
  const bool is_first = !echo->slice.parts->rows;

  PetscFunctionBeginUser;
  PetscCall(EymEchoFlowDestroy(&echo->flow));
  PetscCall(EymEchoFlowCreate(run->input, (PetscInt)cells, echo->rules->is_complex, &echo->flow));
  echo->coarse = echo->fine;
  echo->fine.cells = cells;
  if (is_first) PetscCall(FindFirstOrbit(run, echo));
  if (state->status == EYM_RUNNING)
    PetscCall(echo->rules->find(run, &echo->flow, counts ? RESIDUAL : ROUGH_RESIDUAL, &echo->slice));
  if (state->status == EYM_RUNNING && is_first && echo->rules->census)
    PetscCall(echo->rules->census(&echo->flow, &echo->slice, &echo->fine));
  if (state->status == EYM_RUNNING && counts) PetscCall(echo->rules->measure(&echo->flow, &echo->slice, &echo->fine));

  if (state->status == EYM_FAILED) EymExplain(state, ", on %.0f cells", cells);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static EymOptional Bound(const Echo *echo, int figure)
{

  double differences[MOST_FIGURES] = {0}, largest = 0;

  for (int k = 0; k < echo->rules->figures; k++) {
    const EymOptional fine = echo->fine.values[k], coarse = echo->coarse.values[k];

    if (fine.known && coarse.known) differences[k] = fabs(fine.value - coarse.value);
    else if (k == figure) return (EymOptional){0};
    largest = fmax(largest, differences[k]);
  }
  const double factor = echo->coarse.cells > echo->fine.cells ? ERROR_PER_CHANGE : 1;
  return EymKnown(factor * fmax(differences[figure], echo->rules->shared_error * largest) + echo->fine.unseen[figure] +
                  SOLVER_ERROR);
}

static double LargestError(const Echo *echo)
{
  double largest = 0;

  for (int k = 0; k < echo->rules->figures; k++) largest = fmax(largest, EymValueOr(Bound(echo, k), 0));
  return largest;
}

/* A finer grid cannot help once most of the error is of a kind that it would not show. */
static bool NeedsFinerGrid(const EymRun *run, const Echo *echo)
{
  double unseen = 0;

  for (int k = 0; k < echo->rules->figures; k++) unseen = fmax(unseen, echo->fine.unseen[k]);
  return LargestError(echo) > fmax(run->input->tolerance, 2 * unseen) && echo->fine.cells * EYM_GROWTH <= MOST_CELLS;
}

static bool Refines(const EymRun *run)
{
  return !run->input->chosen.cells && !run->keeps_grid;
}

static PetscErrorCode Solve(EymRun *run)
{
  Echo        *echo = run->data;
  EymState    *state = &run->result.state;
  const double cells = (double)run->input->domain.cells;
  PetscMPIInt  ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(run->input->comm, &ranks));
  const int coarser = (int)fmax(log(cells / fmax(FEWEST_CELLS, EYM_EVOLUTION_HALO * ranks)) / log(EYM_GROWTH), 0);
  if (coarser == 0) PetscCall(SolveOn(run, fmax(round(cells * EYM_GROWTH), FEWEST_CELLS), true));
  for (int level = coarser; level >= 0 && state->status == EYM_RUNNING; level--)
    PetscCall(SolveOn(run, round(cells / pow(EYM_GROWTH, level)), level <= 1));
  while (state->status == EYM_RUNNING && Refines(run) && NeedsFinerGrid(run, echo))
    PetscCall(SolveOn(run, round(echo->fine.cells * EYM_GROWTH), true));
  PetscCall(AddStepError(run, echo));
  if (state->status == EYM_RUNNING) state->status = EYM_STEADY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Analyze(EymRun *run)
{
  Echo      *echo = run->data;
  EymResult *result = &run->result;

  PetscFunctionBeginUser;
  EymResultSet(result, EYM_STEPS, (double)result->state.clock.step);
  if (result->state.status != EYM_STEADY) PetscFunctionReturn(PETSC_SUCCESS);
  result->cells = (PetscInt)echo->fine.cells;
  for (int k = 0; k < echo->rules->figures; k++) {
    const EymQuantity quantity = echo->rules->first + 2 * k;

    result->numbers[quantity + 1] = result->bounds[quantity] = Bound(echo, k);
    if (Bound(echo, k).known) result->numbers[quantity] = echo->fine.values[k];
    else
      PetscCall(EymWarn(run, "the %s is left out, because the eigensolver did not find its mode on both grids",
                        EYM_NUMBER_NAMES[quantity].label));
  }
  EymDescribeGrid(result, "%.0f cells; checked on %.0f", echo->fine.cells, echo->coarse.cells);
  result->digits = 10;
  if (run->input->chosen.cells && EymCaseIsGiven(run->input, EYM_OPT_TOLERANCE))
    EymNote(result, "the cells were chosen, so -eym_tolerance did not set them");
  if (Refines(run) && LargestError(echo) > run->input->tolerance)
    PetscCall(EymWarn(run, "-eym_tolerance %g is not met: the largest bound is %.1e", run->input->tolerance,
                      LargestError(echo)));
  PetscCall(echo->rules->judge(run, &echo->fine, &echo->coarse));
  PetscCall(echo->rules->tabulate(&echo->flow, &echo->slice, &result->tables[EYM_FILE_ORBIT]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(EymRun *run)
{
  Echo *echo = run->data;

  PetscFunctionBeginUser;
  PetscCall(EymEchoFlowDestroy(&echo->flow));
  for (int part = 0; part < 2; part++) PetscCall(EymRecordDestroy(&echo->slice.parts[part]));
  PetscCall(PetscFree(run->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EymMethod EYM_ECHO_NEWTON = {.name = "newton",
                                   .phrase = "Newton's method",
                                   .order = ORDER,
                                   .set_up = SetUp,
                                   .solve = Solve,
                                   .analyze = Analyze,
                                   .destroy = Destroy};
