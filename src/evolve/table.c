#include "table.h"
#include "io/samples.h"
#include "model/equations.h"

/* A shape must have fallen to this share of its height where its rows end, since eym can only guess what lies beyond.
   What is left there holds a millionth of its energy. */
static const double VANISHED = 1e-3;

static PetscErrorCode RequireVanishing(const EymCase *input, EymTableColumn column, EymRadialRows rows)
{
  const char *name = column == EYM_TABLE_W ? "W" : column == EYM_TABLE_PI ? "Pi" : "Q";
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
