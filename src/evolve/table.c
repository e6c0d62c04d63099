#include "table.h"
#include "io/samples.h"
#include "theory/equations.h"
#include "theory/formulated.h"

/* A shape must have fallen to this fraction of its height where its rows end, since eym can only guess what lies
   beyond. What is left there holds a millionth of its energy. */
static const double VANISHED = 1e-3;

/* A regular field begins like a power of r that is known, as W does like r^2. Rows whose power is this much lower, and
   this much above 0, begin with another. */
static const double OTHER_POWER = 0.5;

/* A theory's start may miss a field's value at an end by this fraction of its height. */
static const double NEAR_END = 0.1;

/* A value shows that power only if it is this many times its rounding. */
static const double CLEAR_OF_ROUNDING = 10;

/* The power matters if it makes the value over the regular power this many times as large in the first row as at half
 * the height. */
static const double TOO_STEEP = 3;

/* The field strength would be infinite at the centre, and every finer grid would see more of that. Pi may begin like r,
 * as it does where it is the slope of a regular W. */
static PetscErrorCode RequireRegularCentre(const EymCase *input, const char *name, double regular, EymRadialRows rows,
                                           const EymRadial *function)
{
  const ptrdiff_t first = rows.r[0] == 0;
  const double   *r = rows.r + first, *f = rows.values + first;
  double          power = 0;

  PetscFunctionBeginUser;
  if (EymHorizonRadius(&input->solution) > 0 || function->first > 0 || rows.n < first + 3 ||
      fabs(f[0]) <= CLEAR_OF_ROUNDING * (rows.rounding ? rows.rounding[first] : 0) ||
      fabs(f[0]) <= TOO_STEEP * function->height / 2 * pow(r[0] / function->size, regular))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 1; k >= 0; k--) {
    power = f[k] * f[k + 1] > 0 ? log(f[k + 1] / f[k]) / log(r[k + 1] / r[k]) : 0;
    if (power < OTHER_POWER || power > regular - OTHER_POWER) PetscFunctionReturn(PETSC_SUCCESS);
  }
  SETERRQ(input->comm, EYM_ERR_INPUT,
          "%s: in %s, %s is not regular at the centre: it changes like r^%.2g there, and the power must be at least %g",
          input->shape[0] ? "-eym_pulse_shape" : "-eym_initial", EymDataTable(input), name, power, regular);
}

static PetscErrorCode RequireVanishing(const EymCase *input, const char *name, bool begins_freely, EymRadialRows rows)
{
  double height = 0;

  PetscFunctionBeginUser;
  for (ptrdiff_t i = 0; i < rows.n; i++) height = fmax(height, fabs(rows.values[i]));
  EymRequire(input->comm, fabs(rows.values[rows.n - 1]) <= VANISHED * height,
             "-eym_pulse_shape: %s ends at r = %g with %s = %g. A shape is what is added to the start, and must have "
             "fallen to %g of its height there",
             input->shape, rows.r[rows.n - 1], name, rows.values[rows.n - 1], VANISHED);
  EymRequire(input->comm, begins_freely || fabs(rows.values[0]) <= VANISHED * height,
             "-eym_pulse_shape: %s begins at r = %g with %s = %g. A shape must begin with less than %g of its height, "
             "or else at a horizon; at a centre it %s",
             input->shape, rows.r[0], name, rows.values[0], VANISHED,
             rows.inside == EYM_REGULAR_CENTRE ? "vanishes like r^2"
             : rows.inside == EYM_ODD_CENTRE   ? "is odd in r"
                                               : "may have any value");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Around a black hole a shape has no parity, and one that begins outside the horizon goes on inward like W. */
static EymRadialRows RowsOf(const EymData *data, const double *r, EymTableColumn column, int field)
{
  const double r_horizon = EymHorizonRadius(&data->solution);

  return (EymRadialRows){data->table.samples.n,
                         r,
                         data->table.values[column],
                         data->table.rounding[column],
                         r_horizon == 0      ? EymCentreOf(&data->scales, field)
                         : r[0] <= r_horizon ? EYM_OPEN_INSIDE
                                             : EYM_REGULAR_CENTRE,
                         EymKnown(0)};
}

/* A start's W tends to a vacuum, but with Lambda to any value. */
static PetscErrorCode FitField(const EymCase *input, const double *r, EymData *data)
{
  static const char *const names[EYM_TABLE_NAMED] = {[EYM_TABLE_W] = "W", [EYM_TABLE_PI] = "Pi", [EYM_TABLE_Q] = "Q"};
  EymTable                *table = &data->table;
  EymRadial *const         parts[EYM_TABLE_NAMED] = {
              [EYM_TABLE_W] = &data->field.W, [EYM_TABLE_PI] = &data->field.Pi, [EYM_TABLE_Q] = &data->field.Q};

  PetscFunctionBeginUser;
  for (EymTableColumn k = EYM_TABLE_W; k < EYM_TABLE_NAMED; k++) {
    if (!parts[k] || !table->values[k]) continue;
    EymRadialRows rows = RowsOf(data, r, k, 0);

    if (input->shape[0]) PetscCall(RequireVanishing(input, names[k], rows.inside == EYM_OPEN_INSIDE, rows));
    else if (k == EYM_TABLE_W) {
      for (ptrdiff_t i = 0; i < rows.n; i++) table->values[k][i] += 1;
      rows.limit = (EymOptional){!EymCaseRegion(input)->free_limit, table->W_right + 1};
    }
    PetscCall(EymRadialCreate(rows, parts[k]));
    if (parts[k]->height > 0 && k != EYM_TABLE_PI) PetscCall(RequireRegularCentre(input, names[k], 2, rows, parts[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The column of a theory's field, or of its momentum. One without a field's name is the pulse's. */
static EymTableColumn ColumnOf(const EymData *data, int field, bool is_momentum)
{
  const int unnamed = is_momentum ? EYM_TABLE_PI : EYM_TABLE_W;

  return field == data->pulse_field && data->table.values[unnamed] ? unnamed
                                                                   : EYM_TABLE_NAMED + 2 * field + is_momentum;
}

/* Turns a start's fields into their rises, and gives the vacuum that it ends in. */
static PetscErrorCode CountFromOrigins(const EymData *data, EymScales *far)
{
  const ptrdiff_t n = data->table.samples.n;
  EymSolution     solution = data->solution;
  double          last[EYM_MOST_FIELDS] = {0};

  PetscFunctionBeginUser;
  for (int field = 0; field < data->fields; field++) {
    const double origin = EymOriginOf(&data->scales, field);
    double      *values = data->table.values[ColumnOf(data, field, false)];

    last[field] = values ? values[n - 1] : origin;
    for (ptrdiff_t i = 0; values && i < n; i++) values[i] -= origin;
  }
  EymChooseLimits(last, &solution);
  *far = EymScalesOf(&solution);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RequireEnds(const EymCase *input, const char *name, double origin, bool begins_freely,
                                  EymRadialRows rows, const EymRadial *part)
{
  const double slack = NEAR_END * fmax(part->height, fabs(rows.limit.value)), last = rows.values[rows.n - 1];

  PetscFunctionBeginUser;
  EymRequire(input->comm, fabs(last - rows.limit.value) <= slack,
             "-eym_initial: %s ends at r = %g with %s = %g, far from its limit %g; extend the table", input->initial,
             rows.r[rows.n - 1], name, origin + last, origin + rows.limit.value);
  EymRequire(input->comm,
             begins_freely || fabs(rows.values[0]) <=
                                  (rows.r[0] == 0 && rows.inside == EYM_ODD_CENTRE ? VANISHED * part->height : slack),
             "-eym_initial: %s begins at r = %g with %s = %g, which is neither at the centre nor near %g; check the "
             "table, or extend it",
             input->initial, rows.r[0], name, origin + rows.values[0], origin);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FitTheory(const EymCase *input, const double *r, EymData *data)
{
  EymScales far = data->scales;

  PetscFunctionBeginUser;
  if (!input->shape[0]) PetscCall(CountFromOrigins(data, &far));
  for (int k = 0; k < 2 * data->fields; k++) {
    const int             field = k / 2, is_momentum = k % 2;
    const EymTheoryField *words = &input->solution.theory->fields[field];
    const char           *name = is_momentum ? words->momentum_name : words->name;
    const double          origin = is_momentum ? 0 : EymOriginOf(&data->scales, field);
    EymRadial            *part = is_momentum ? &data->field.momenta[field] : &data->field.rises[field];
    EymRadialRows         rows = RowsOf(data, r, ColumnOf(data, field, is_momentum), field);

    if (!input->shape[0] && !is_momentum) rows.limit.value = far.fields[field].limit.value - origin;
    EymRequire(input->comm,
               !data->table.values[EYM_TABLE_NAMED + k] || rows.values == data->table.values[EYM_TABLE_NAMED + k],
               "%s has two columns for %s, one of them without that name", EymDataTable(input), name);
    EymRequire(input->comm, rows.values || rows.limit.value == 0,
               "-eym_initial: %s needs a column %s, since that field has other values at the two ends", input->initial,
               name);
    if (!rows.values) continue;
    EymRequire(input->comm, rows.n > 2, "%s needs more than two rows", EymDataTable(input));
    PetscCall(EymRadialCreate(rows, part));

    const bool begins_freely =
        rows.inside == EYM_OPEN_INSIDE ||
        (rows.inside != EYM_REGULAR_CENTRE && part->first == 0 &&
         (rows.inside == EYM_FREE_CENTRE ||
          (r[0] > 0 && fabs(rows.values[0]) * r[1] <= (1 + NEAR_END) * fabs(rows.values[1]) * r[0])));
    PetscCall(input->shape[0] ? RequireVanishing(input, name, begins_freely, rows)
                              : RequireEnds(input, name, origin, begins_freely, rows, part));
    if (part->height > 0 && !is_momentum)
      PetscCall(RequireRegularCentre(input, name, data->scales.fields[field].centre_power, rows, part));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymReadDataTable(const EymCase *input, EymData *data)
{
  const double     end = input->chosen.rmax ? EymValueOr(input->rmax, 1e-2) : 1e-2;
  const EymTheory *theory = input->solution.theory;
  EymTableFrame    frame = {-5, log(end), -1, 0, .in_time = true, .is_shape = input->shape[0] != '\0'};
  EymError         error;
  double          *r;

  PetscFunctionBeginUser;
  for (ptrdiff_t i = 0; theory && i < theory->field_count; i++) {
    frame.names[2 * i] = theory->fields[i].name;
    frame.names[2 * i + 1] = theory->fields[i].momentum_name;
  }
  PetscCall(EymReadTable(input->comm, EymDataTable(input), frame, &data->table));
  PetscCall(EymShareChecksum(input->comm, EymDataTable(input), &data->checksum));
  PetscCall(PetscMalloc1(data->table.samples.n, &r));
  for (ptrdiff_t i = 0; i < data->table.samples.n; i++) r[i] = EymTableRadius(&data->table, i);
  EymCatch(&error, theory ? FitTheory(input, r, data) : FitField(input, r, data));
  PetscCall(PetscFree(r));
  PetscCall(EymRethrow(input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
