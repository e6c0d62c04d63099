#include "remarks.h"
#include "evolve/survey.h"
#include "theory/equations.h"
#include "table.h"

/* A table's m contradicts the data's if it is off by this fraction of their mass. The survey's rows are interpolated to
   a tenth of that. */
static const double CONTRADICTS = 2e-3;

/* The row whose m or A is farthest from the data's, or -1 if all agree with it. */
static ptrdiff_t FindContradiction(const EymData *data, EymTableColumn column)
{
  const EymTable *table = &data->table;
  double          worst = CONTRADICTS * data->mass + data->mass_uncertainty;
  ptrdiff_t       found = -1;

  for (ptrdiff_t i = 0; table->values[column] && i < table->samples.n; i++) {
    const double r = EymTableRadius(table, i), value = table->values[column][i], C = -data->solution.lambda * r * r;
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
  EymMessage     guess;

  PetscFunctionBeginUser;
  PetscCall(EymWarnOfTable(run, &data->table));
  EymNameGuess(data, &guess);
  if (guess.text[0]) EymNote(&run->result, "%.200s", guess.text);
  for (int i = 0; i < data->fields; i++) {
    const EymRadial *rise = &data->field.rises[i];

    if (fabs(rise->at_centre) > fmax(rise->uncertainty, EYM_NEGLIGIBLE_UNCERTAINTY) * rise->height)
      EymNote(&run->result, "%s must be that of the vacuum at the centre, so the table's %.1e more was smoothed away",
              EymTheoryOf(&data->solution)->fields[i].name, data->table_fraction * rise->at_centre);
  }
  for (EymTableColumn column = EYM_TABLE_M; column >= EYM_TABLE_A && data->twist == 0; column--) {
    const ptrdiff_t row = FindContradiction(data, column);

    if (row < 0) continue;
    const double r = EymTableRadius(&data->table, row), m = EymDataMassAt(data, r);
    const bool   is_m = column == EYM_TABLE_M;
    PetscCall(EymWarn(
        run,
        "the table has %s = %.4g at r = %.4g, but its %s give %.4g, which eym uses. So it may lack a momentum or "
        "a phase, or be for another Lambda. To go on with a run of eym, give its folder as -eym_restart",
        is_m ? "m" : "A", data->table.values[column][row], r, EymIsPure(&data->solution) ? "W and Pi" : "fields",
        is_m ? m : EymVacuumA(-data->solution.lambda * r * r) - 2 * m / fmax(r, PETSC_SMALL)));
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
