#include "start.h"
#include "evolve/data.h"
#include "theory/equations.h"

/* Only a guess, with two digits: U / x and Pi on 12 cells, and the period. */
/* clang-format off */
static const double GUESS[][WAVE_FIELDS] = {
  {0, 0}, {0.05, -0.21}, {0.05, -0.71}, {0, -1.11}, {-0.01, -0.80}, {0.04, -0.51}, {0.09, -0.34},
  {0.11, -0.16}, {0.09, 0.04}, {0.03, 0.20}, {-0.03, 0.21}, {-0.05, -0.02}, {0, -0.21}};
/* clang-format on */
static const double GUESSED_PERIOD = 0.75;

/* The guess has its strongest field at this x, and a table is scaled to match. */
static const double PEAK = 0.042;

static const double NOTABLE = 0.3;      /* a table's innermost peak has at least this fraction of the strongest */
static const double SEARCH_STEP = 0.02; /* between the radii at which that is sought */

static const double STRIDE = 0.02; /* a table is moved on by this fraction of half a period at a time */
enum { SCALINGS = 3 };             /* corrections of its scale */

static double Strength(const EymData *data, double r)
{
  return EymWaveEnergy(EymRadialSlope(&data->field.W, r), EymRadialAt(&data->field.Pi, r));
}

static double InnermostPeak(const EymData *data)
{
  const double first = exp(data->table.samples.x[0]), growth = 1 + SEARCH_STEP;
  const int    count = (int)(log(data->extent / first) / log(growth));
  double       strongest = 0, r = first;

  for (int k = 0; k < count; k++) strongest = fmax(strongest, Strength(data, first * pow(growth, k)));
  while (r < data->extent &&
         (Strength(data, r) < NOTABLE * strongest || Strength(data, r * growth) > Strength(data, r)))
    r *= growth;
  return r;
}

static PetscErrorCode Scale(const EymData *data, double edge, PetscInt cells, EymEchoSlice *slice)
{
  PetscFunctionBeginUser;
  PetscCall(EymRecordDestroy(slice->parts));
  for (PetscInt i = 0; i <= cells; i++) {
    const double   r = edge * EymEchoRadius((double)i / (double)cells);
    const EymDatum datum = EymDataAt(data, r);

    PetscCall(EymRecordAppend(slice->parts, WAVE_FIELDS, (const double[]){i ? datum.rise / r : 0, datum.Pi}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveToZeroOfB(EymEchoFlow *flow, EymEchoSlice *slice)
{
  double gauge, first, b;
  Vec    U;

  PetscFunctionBeginUser;
  PetscCall(EymEchoSample(flow, slice, &U));
  PetscCall(EymEchoMeasure(flow, U, &gauge, &first));
  b = first;
  for (int k = 0; k * STRIDE < 2 && b * first > 0; k++) {
    PetscCall(EymEchoAdvance(flow, slice->period, STRIDE, U));
    PetscCall(EymEchoMeasure(flow, U, &gauge, &b));
  }
  PetscCall(EymEchoGather(flow, U, slice->parts));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the slice the guess's sign, and returns the x of its largest |Pi|. */
static double Orient(EymEchoSlice *slice)
{
  const EymRecord *rows = slice->parts;
  int              top = 1;

  for (int i = 1; i < rows->rows; i++)
    top = fabs(EymRecordAt(rows, i)[WAVE_PI]) > fabs(EymRecordAt(rows, top)[WAVE_PI]) ? i : top;

  const double sign = EymRecordAt(rows, top)[WAVE_PI] > 0 ? -1 : 1;
  for (int k = 0; k < WAVE_FIELDS * rows->rows; k++) rows->values[k] *= sign;
  return EymEchoRadius(top / (rows->rows - 1.));
}

static PetscErrorCode FromTable(EymRun *run, EymData *data, EymEchoFlow *flow, EymEchoSlice *slice)
{
  PetscFunctionBeginUser;
  PetscCall(EymDataCreate(run->input, NULL, run->interrupt, data));
  PetscCall(EymWarnOfTable(run, &data->table));
  double edge = InnermostPeak(data) / PEAK;
  for (int k = 0; k < SCALINGS; k++) {
    PetscCall(Scale(data, edge, flow->wave.grid->domain.cells, slice));
    PetscCall(MoveToZeroOfB(flow, slice));
    edge *= Orient(slice) / PEAK;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoStart(EymRun *run, EymEchoFlow *flow, EymEchoSlice *slice)
{
  EymData  data = {0};
  EymError error = {0};

  PetscFunctionBeginUser;
  slice->period = GUESSED_PERIOD;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(GUESS); k++)
    PetscCall(EymRecordAppend(slice->parts, WAVE_FIELDS, GUESS[k]));
  if (EymStartsFromTable(run->input)) EymCatch(&error, FromTable(run, &data, flow, slice));
  PetscCall(EymDataDestroy(&data));
  PetscCall(EymRethrow(run->input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
