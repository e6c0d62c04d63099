/* The orbit on ever finer grids, each started from the one before. The last two bound the errors. */
#include "echo/method.h"
#include "orbit.h"
#include "polar/fields.h"
#include "start.h"

/* The first grid has at least so many cells, which is about the fewest that hold the orbit. */
static const double FEWEST_CELLS = 56;

/* No default grid has more. By then rounding is as large as its error. */
static const double MOST_CELLS = 1100;

/* The residual for a grid that only starts the next, and for one whose numbers count. */
static const double ROUGH_RESIDUAL = 1e-5, RESIDUAL = 1e-11;

/* Those residuals, and the differences that give the Jacobian, leave this much of a number open on all grids. */
static const double SOLVER_ERROR = 1e-9;

/* The speed at the edge moves from the guess's to the user's in steps that Newton's method can follow. */
static const double SPEED_STEP = 0.05;

/* orbit.csv has so many slices in each half of the period, and at most so many cells in each. */
enum { SLICES = 48, SHOWN_CELLS = 150 };

/* The order of the differences. An error is at most this multiple of its change on a finer grid, or with half the
 * steps. */
enum { ORDER = 6 };
static const double ERROR_PER_CHANGE = 3;

enum { DELTA, GAMMA, ODD_RATE, FIGURES };

typedef struct {
  double       cells;
  EymOptional  values[FIGURES];
  double       unseen[FIGURES]; /* the errors that another grid would not show */
  EymEchoModes modes[EYM_ODD + 1];
} Figures;

typedef struct {
  EymEchoFlow  flow;
  EymEchoSlice slice;
  Figures      fine, coarse; /* the second checks the first. It has more cells if fewer would not hold the orbit */
} Echo;

static PetscErrorCode SetUp(EymRun *run)
{
  static const char *const own_steps[] = {
      "-ts_dt",     "-ts_time_step",        "-ts_max_time",  "-ts_rtol",   "-ts_atol",
      "-ts_adapt_", "-ts_exact_final_time", "-ts_run_steps", "trajectory", NULL};
  static const char *const own_modes[] = {
      "-eps_nev", "-eps_target", "-eps_smallest", "-eps_largest_real", "-eps_largest_imaginary", "-st_", NULL};

  PetscFunctionBeginUser;
  EymForEachSetting (setting, &run->result.settings) {
    EymRequire(run->input->comm, !EymContainsAny(setting->name, own_steps),
               "%s does not go with -eym_solution echo, which takes half a period in equal steps, many times over; "
               "-eym_cfl scales them",
               setting->name);
    EymRequire(run->input->comm, !EymContainsAny(setting->name, own_modes),
               "%s does not go with -eym_solution echo, which seeks all growing modes and no others", setting->name);
  }
  PetscCall(PetscCalloc(sizeof(Echo), &run->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindFirstOrbit(EymRun *run, Echo *echo)
{
  const double distance = run->input->edge_speed - EYM_GUESSED_EDGE_SPEED;
  const int    steps = (int)ceil(fabs(distance) / SPEED_STEP);

  PetscFunctionBeginUser;
  echo->flow.edge_speed = EYM_GUESSED_EDGE_SPEED;
  PetscCall(EymEchoStart(run, &echo->flow, &echo->slice));
  for (int k = 0; k < steps && run->result.state.status == EYM_RUNNING; k++) {
    echo->flow.edge_speed = EYM_GUESSED_EDGE_SPEED + distance * k / steps;
    PetscCall(EymEchoFindOrbit(run, &echo->flow, ROUGH_RESIDUAL, &echo->slice));
  }
  echo->flow.edge_speed = run->input->edge_speed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindFigures(EymRun *run, Echo *echo, const EymEchoModes expected[EYM_ODD + 1], Figures *figures)
{
  const EymEchoModes *even = &figures->modes[EYM_EVEN];

  PetscFunctionBeginUser;
  PetscCall(EymEchoFindOrbit(run, &echo->flow, RESIDUAL, &echo->slice));
  if (run->result.state.status != EYM_RUNNING) PetscFunctionReturn(PETSC_SUCCESS);
  for (EymSector sector = EYM_EVEN; sector <= EYM_ODD; sector++)
    PetscCall(EymEchoFindModes(&echo->flow, &echo->slice, sector, expected[sector].growing, &figures->modes[sector]));
  figures->values[DELTA] = EymKnown(echo->slice.period);
  figures->values[GAMMA] = (EymOptional){even->rate.known, 1 / EymValueOr(even->rate, 1)};
  figures->values[ODD_RATE] = figures->modes[EYM_ODD].rate;
  figures->unseen[GAMMA] = even->rate_error * Sq(figures->values[GAMMA].value);
  figures->unseen[ODD_RATE] = figures->modes[EYM_ODD].rate_error;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error of an integrator of lower order can cancel that of the cells in a difference of grids, so it is measured
   apart, with half the steps. */
static PetscErrorCode AddStepError(EymRun *run, Echo *echo)
{
  Figures *fine = &echo->fine, shorter = {0};

  PetscFunctionBeginUser;
  if (echo->flow.order >= ORDER || run->result.state.status != EYM_RUNNING) PetscFunctionReturn(PETSC_SUCCESS);
  echo->flow.steps *= 2;
  PetscCall(FindFigures(run, echo, fine->modes, &shorter));
  for (int k = 0; k < FIGURES; k++) {
    fine->values[k].known &= shorter.values[k].known;
    fine->unseen[k] += ERROR_PER_CHANGE * fabs(fine->values[k].value - shorter.values[k].value);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveOn(EymRun *run, double cells, bool counts)
{
  Echo     *echo = run->data;
  EymState *state = &run->result.state;

  PetscFunctionBeginUser;
  PetscCall(EymEchoFlowDestroy(&echo->flow));
  PetscCall(EymEchoFlowCreate(run->input, (PetscInt)cells, &echo->flow));
  echo->coarse = echo->fine;
  echo->fine = (Figures){.cells = cells};
  if (!echo->slice.rows.rows) PetscCall(FindFirstOrbit(run, echo));
  if (state->status == EYM_RUNNING)
    PetscCall(counts ? FindFigures(run, echo, echo->coarse.modes, &echo->fine)
                     : EymEchoFindOrbit(run, &echo->flow, ROUGH_RESIDUAL, &echo->slice));
  if (state->status == EYM_FAILED) EymExplain(state, ", on %.0f cells", cells);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The grids' errors may happen to cancel in one figure, so each gets at least a share of the largest difference. */
static EymOptional Bound(const Echo *echo, int figure)
{
  static const double share = 0.2;
  double              differences[FIGURES] = {0}, largest = 0;

  for (int k = 0; k < FIGURES; k++) {
    const EymOptional fine = echo->fine.values[k], coarse = echo->coarse.values[k];

    if (fine.known && coarse.known) differences[k] = fabs(fine.value - coarse.value);
    else if (k == figure) return (EymOptional){0};
    largest = fmax(largest, differences[k]);
  }
  const double factor = echo->coarse.cells > echo->fine.cells ? ERROR_PER_CHANGE : 1;
  return EymKnown(factor * fmax(differences[figure], share * largest) + echo->fine.unseen[figure] + SOLVER_ERROR);
}

static double LargestError(const Echo *echo)
{
  double largest = 0;

  for (int k = 0; k < FIGURES; k++) largest = fmax(largest, EymValueOr(Bound(echo, k), 0));
  return largest;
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
  while (state->status == EYM_RUNNING && Refines(run) && LargestError(echo) > run->input->tolerance &&
         echo->fine.cells * EYM_GROWTH <= MOST_CELLS)
    PetscCall(SolveOn(run, round(echo->fine.cells * EYM_GROWTH), true));
  PetscCall(AddStepError(run, echo));
  if (state->status == EYM_RUNNING) state->status = EYM_STEADY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSlice(EymEchoFlow *flow, Vec U, double tau, EymRecord *table)
{
  const EymWave  *wave = &flow->wave;
  const ptrdiff_t cells = wave->grid->domain.cells, stride = (cells - 1) / SHOWN_CELLS + 1;
  const int       first_row = table->rows;
  double          gauge, b;

  PetscFunctionBeginUser;
  PetscCall(EymEchoMeasure(flow, U, &gauge, &b));
  for (ptrdiff_t point = 0; point < cells + stride; point += stride) {
    const ptrdiff_t i = PetscMin(point, cells) - wave->grid->first;
    double          row[6] = {0};

    if (i >= 0 && i < wave->grid->n)
      memcpy(
          row,
          (const double[]){tau, wave->r[i], wave->w[i], 1 - MetricAt(wave, i), wave->Pi[i], gauge * SigmaAt(wave, i)},
          sizeof row);
    PetscCall(EymRecordAppend(table, PETSC_STATIC_ARRAY_LENGTH(row), row));
  }
  PetscCall(
      EymGridReduce(wave->grid, (table->rows - first_row) * table->columns, MPI_SUM, EymRecordAt(table, first_row)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Any error grows sixfold in each half, which the residual leaves room for. So the table shows that the orbit closes.
 */
static PetscErrorCode Tabulate(Echo *echo, EymRecord *table)
{
  Vec U;

  PetscFunctionBeginUser;
  PetscCall(EymRecordAddNames(table, "tau,x,U,compactness,Pi,sigma"));
  PetscCall(EymEchoSample(&echo->flow, &echo->slice, &U));
  for (int k = 0; k <= 2 * SLICES; k++) {
    if (k) PetscCall(EymEchoAdvance(&echo->flow, echo->slice.period, 1. / SLICES, U));
    PetscCall(AddSlice(&echo->flow, U, echo->slice.period * k / (2 * SLICES), table));
  }
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Judge(EymRun *run, EymSector sector)
{
  const Echo       *echo = run->data;
  const EymOptional growing = echo->fine.modes[sector].growing, before = echo->coarse.modes[sector].growing;
  EymSpectrum      *spectrum = &run->result.spectra[sector];

  PetscFunctionBeginUser;
  if (growing.known && before.known && before.value == growing.value) {
    *spectrum = (EymSpectrum){growing.value > 0 ? EYM_UNSTABLE : EYM_STABLE, .growing = growing};
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  *spectrum = (EymSpectrum){EYM_UNDECIDED, .why_undecided = growing.known && before.known
                                                                ? "two grids count differently"
                                                                : "the eigensolver did not find every mode"};
  PetscCall(EymWarn(run, "the number of growing %s modes is undecided, because %s", EYM_SECTOR_NAMES[sector],
                    spectrum->why_undecided));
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
  for (int k = 0; k < FIGURES; k++) {
    const EymQuantity quantity = EYM_ECHO_DELTA + 2 * k;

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
    PetscCall(EymWarn(run, "-eym_tolerance %g is not met: the last two grids agree to %.1e", run->input->tolerance,
                      LargestError(echo)));
  for (EymSector sector = EYM_EVEN; sector <= EYM_ODD; sector++) PetscCall(Judge(run, sector));
  PetscCall(Tabulate(echo, &result->tables[EYM_FILE_ORBIT]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(EymRun *run)
{
  Echo *echo = run->data;

  PetscFunctionBeginUser;
  PetscCall(EymEchoFlowDestroy(&echo->flow));
  PetscCall(EymRecordDestroy(&echo->slice.rows));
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
