#include "table.h"
#include "io/samples.h"
#include "theory/equations.h"

/* A shape must have fallen to this fraction of its height where its rows end, since eym can only guess what lies
   beyond. What is left there holds a millionth of its energy. */
static const double VANISHED = 1e-3;

static const double LEAST_ODD_POWER = 0.5; /* a regular field begins like r^2. Rows with a power from here */
static const double MOST_ODD_POWER = 1.5;  /* up to here begin like r instead */

/* A value shows that power only if it is this many times its rounding. */
static const double CLEAR_OF_ROUNDING = 10;

/* The power matters if it makes the value over r^2 this many times as large in the first row as at half the height. */
static const double TOO_STEEP = 3;

static const char *NameOf(EymTableColumn column)
{
  return column == EYM_TABLE_W ? "W" : column == EYM_TABLE_PI ? "Pi" : "Q";
}

/* The field strength would be infinite at the centre, and every finer grid would see more of that. Pi may begin like r,
 * as it does where it is the slope of a regular W. */
static PetscErrorCode RequireRegularCentre(const EymCase *input, EymTableColumn column, EymRadialRows rows,
                                           const EymRadial *function)
{
  const ptrdiff_t first = rows.r[0] == 0;
  const double   *r = rows.r + first, *f = rows.values + first;
  double          power = 0;

  PetscFunctionBeginUser;
  if (EymHorizonRadius(&input->solution) > 0 || function->first > 0 || rows.n < first + 3 ||
      fabs(f[0]) <= CLEAR_OF_ROUNDING * (rows.rounding ? rows.rounding[first] : 0) ||
      fabs(f[0]) <= TOO_STEEP * function->height / 2 * Sq(r[0] / function->size))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 1; k >= 0; k--) {
    power = f[k] * f[k + 1] > 0 ? log(f[k + 1] / f[k]) / log(r[k + 1] / r[k]) : 0;
    if (power < LEAST_ODD_POWER || power > MOST_ODD_POWER) PetscFunctionReturn(PETSC_SUCCESS);
  }
  SETERRQ(input->comm, EYM_ERR_INPUT,
          "%s: in %s, %s is not regular at the centre: it changes like r^%.2g there, and the power must be at least 2",
          input->shape[0] ? "-eym_pulse_shape" : "-eym_initial", EymDataTable(input), NameOf(column), power);
}

static PetscErrorCode RequireVanishing(const EymCase *input, EymTableColumn column, EymRadialRows rows)
{
  const char *name = NameOf(column);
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
  EymTable        *table = &data->table;
  const double     r_horizon = EymHorizonRadius(&input->solution);
  EymRadial *const parts[EYM_TABLE_COLUMNS] = {
      [EYM_TABLE_W] = &data->field.W, [EYM_TABLE_PI] = &data->field.Pi, [EYM_TABLE_Q] = &data->field.Q};

  PetscFunctionBeginUser;
  for (EymTableColumn k = EYM_TABLE_W; k < EYM_TABLE_COLUMNS; k++) {
    if (!parts[k] || !table->values[k]) continue;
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
    PetscCall(EymRadialCreate(rows, parts[k]));
    if (parts[k]->height > 0 && k != EYM_TABLE_PI) PetscCall(RequireRegularCentre(input, k, rows, parts[k]));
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
  for (ptrdiff_t i = 0; i < data->table.samples.n; i++) r[i] = EymTableRadius(&data->table, i);
  EymCatch(&error, FitField(input, r, data));
  PetscCall(PetscFree(r));
  PetscCall(EymRethrow(input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
