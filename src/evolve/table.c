#include "table.h"
#include "evolve/survey.h"
#include "io/samples.h"
#include "model/equations.h"

/* A shape must have fallen to this share of its height where its rows end, since eym can only guess what lies beyond.
   What is left there holds a millionth of its energy. */
static const double VANISHED = 1e-3;

/* A table's m contradicts the data's if it is off by this share of their mass. The survey's rows are interpolated to a
   tenth of that. */
static const double CONTRADICTS = 2e-3;

static double RadiusOf(const EymTable *table, ptrdiff_t row)
{
  return row == 0 && table->from_centre ? 0 : exp(table->samples.x[row]);
}

static PetscErrorCode RequireVanishing(const EymCase *input, EymTableColumn column, EymRadialRows rows)
{
  const char *name = column == EYM_TABLE_W ? "W" : "Pi";
  double      height = 0;

  PetscFunctionBeginUser;
  for (ptrdiff_t i = 0; i < rows.n; i++) height = fmax(height, fabs(rows.values[i]));
  EymRequire(input->comm, fabs(rows.values[rows.n - 1]) <= VANISHED * height,
             "-eym_pulse_shape: %s ends at r = %g with %s = %g. A shape is what is added to the start, and must have "
             "fallen to %g of its height there",
             input->shape, rows.r[rows.n - 1], name, rows.values[rows.n - 1], VANISHED);
  EymRequire(input->comm, rows.inside == EYM_OPEN_INSIDE || fabs(rows.values[0]) <= VANISHED * height,
             "-eym_pulse_shape: %s begins at r = %g with %s = %g. A shape must begin with less than %g of its height, "
             "or else at a horizon; at a centre it vanishes like r^2",
             input->shape, rows.r[0], name, rows.values[0], VANISHED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A start's W tends to a vacuum, but with Lambda to any value. */
static PetscErrorCode FitField(const EymCase *input, const double *r, EymData *data)
{
  EymTable    *table = &data->table;
  const double r_horizon = EymHorizonRadius(&input->solution);

  PetscFunctionBeginUser;
  for (EymTableColumn k = EYM_TABLE_W; k <= EYM_TABLE_PI && table->values[k]; k++) {
    EymRadialRows rows = {table->samples.n,
                          r,
                          table->values[k],
                          table->rounding[k],
                          r_horizon > 0 && r[0] <= r_horizon ? EYM_OPEN_INSIDE : EYM_REGULAR_CENTRE,
                          EymKnown(0)};

    if (input->shape[0]) PetscCall(RequireVanishing(input, k, rows));
    else if (k == EYM_TABLE_W) {
      for (ptrdiff_t i = 0; i < rows.n; i++) table->values[k][i] += 1;
      rows.limit = (EymOptional){!EymCaseRegion(input)->free_limit, table->W_right + 1};
    }
    PetscCall(EymRadialCreate(rows, k == EYM_TABLE_W ? &data->field.W : &data->field.Pi));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymReadDataTable(const EymCase *input, EymData *data)
{
  const double        end = input->chosen.rmax ? EymValueOr(input->rmax, 1e-2) : 1e-2;
  const EymTableFrame frame = {-5, log(end), -1, 0, .in_time = true, .is_shape = input->shape[0] != '\0'};
  EymError            error;
  double             *r;

  PetscFunctionBeginUser;
  PetscCall(EymReadTable(input->comm, EymDataTable(input), frame, &data->table));
  PetscCall(EymShareChecksum(input->comm, EymDataTable(input), &data->checksum));
  PetscCall(PetscMalloc1(data->table.samples.n, &r));
  for (ptrdiff_t i = 0; i < data->table.samples.n; i++) r[i] = RadiusOf(&data->table, i);
  EymCatch(&error, FitField(input, r, data));
  PetscCall(PetscFree(r));
  PetscCall(EymRethrow(input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The row whose m or A is farthest from the data's, or -1 if all agree with it. */
static ptrdiff_t FindContradiction(const EymData *data, EymTableColumn column)
{
  const EymTable *table = &data->table;
  double          worst = CONTRADICTS * data->mass + data->mass_doubt;
  ptrdiff_t       found = -1;

  for (ptrdiff_t i = 0; table->values[column] && i < table->samples.n; i++) {
    const double r = RadiusOf(table, i), value = table->values[column][i], C = -data->solution.lambda * r * r;
    const double m = column == EYM_TABLE_M ? value : EymMassFunction(value, r, C);
    const double rounding = table->rounding[column][i] + 1e-14 * fabs(value);
    const double miss = fabs(m - EymDataMassAt(data, r)) - rounding * (column == EYM_TABLE_M ? 1 : r / 2);

    if (miss <= worst) continue;
    worst = miss;
    found = i;
  }
  return found;
}

PetscErrorCode EymWarnOfData(EymRun *run)
{
  const EymData *data = run->start;
  const double   at_centre = data->table_share * data->field.W.at_centre;
  EymMessage     guess;

  PetscFunctionBeginUser;
  PetscCall(EymWarnOfTable(run, &data->table));
  EymNameGuess(data, &guess);
  if (guess.text[0]) EymNote(&run->result, "%.200s", guess.text);
  if (fabs(data->field.W.at_centre) > fmax(data->field.W.doubt, EYM_NEGLIGIBLE_DOUBT) * data->field.W.height)
    EymNote(&run->result, "W must be that of the vacuum at the centre, so the table's %.1e more was smoothed away",
            at_centre);
  for (EymTableColumn column = EYM_TABLE_M; column >= EYM_TABLE_A && data->twist == 0; column--) {
    const ptrdiff_t row = FindContradiction(data, column);

    if (row < 0) continue;
    const double r = RadiusOf(&data->table, row), m = EymDataMassAt(data, r);
    const bool   is_m = column == EYM_TABLE_M;
    PetscCall(EymWarn(
        run,
        "the table has %s = %.4g at r = %.4g, but its W and Pi give %.4g, which eym uses. So it may lack a momentum or "
        "a phase, or be for another Lambda. To go on with a run of eym, give its folder as -eym_restart",
        is_m ? "m" : "A", data->table.values[column][row], r,
        is_m ? m : EymVacuumA(-data->solution.lambda * r * r) - 2 * m / fmax(r, PETSC_SMALL)));
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
