/* What an evolution remembers: integrals and extremes over time, the echoes, and the snapshots. */
#include "evolve.h"
#include "polar/method.h"
#include "io/csv.h"
#include "io/json.h"
#include "stencils.h"

enum { MOST_SNAPSHOTS = 128, SNAPSHOT_CELLS = 200, MOST_ECHO_ROWS = 4000 };

/* Between its extrema, b is kept whenever it has changed by this share of its largest size. */
static const double ECHO_CHANGE = 0.05;

#define MEMBER(name)                \
  {                                 \
#name, offsetof(EymTally, name) \
  }
static const struct {
  const char *key;
  size_t      offset;
} MEMBERS[] = {MEMBER(mass),
               MEMBER(tail),
               MEMBER(collapse_A),
               MEMBER(min_A),
               MEMBER(b_max),
               MEMBER(drift),
               MEMBER(last_dt),
               MEMBER(rough_time),
               MEMBER(snapshot_interval),
               MEMBER(b),
               MEMBER(time_infinity.value),
               MEMBER(time_infinity.last),
               MEMBER(time_infinity.slope),
               MEMBER(radiated.value),
               MEMBER(radiated.last),
               MEMBER(radiated.slope)};

bool EymTallyLoad(const json_t *carried, EymTally *tally)
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(MEMBERS); k++)
    *(double *)((char *)tally + MEMBERS[k].offset) = json_number_value(json_object_get(carried, MEMBERS[k].key));
  return json_object_get(carried, MEMBERS->key);
}

void EymTallyStore(const EymTally *tally, json_t *carried)
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(MEMBERS); k++) {
    const double value = *(const double *)((const char *)tally + MEMBERS[k].offset);

    if (json_real_set(json_object_get(carried, MEMBERS[k].key), value))
      json_object_set_new(carried, MEMBERS[k].key, json_real(value));
  }
}

static void Integrate(EymIntegral *integral, double integrand, double dt, double dt_before)
{
  if (dt > 0) {
    const double slope = (integrand - integral->last) / dt;
    const double bend = dt_before > 0 ? (slope - integral->slope) / (dt + dt_before) : 0;

    integral->value += dt * ((integrand + integral->last) / 2 - Sq(dt) / 6 * bend);
    integral->slope = slope;
  }
  integral->last = integrand;
}

void EymTallyAdd(EymTally *tally, const EymWaveMeasures *measures, double dt)
{
  Integrate(&tally->time_infinity, measures->sigma, dt, tally->last_dt);
  Integrate(&tally->radiated, measures->flux, dt, tally->last_dt);
  if (dt > 0) tally->last_dt = dt;
  tally->min_A = fmin(tally->min_A, measures->min_A);
  tally->b = measures->b;
  tally->b_max = fmax(tally->b_max, fabs(measures->b));
  tally->drift = fmax(tally->drift, fabs(measures->mass + tally->radiated.value - tally->mass));
}

void EymKeepEcho(json_t *carried, const EymTally *tally, double time_before, double next_b)
{
  json_t      *rows = EymJSONList(carried, EYM_ECHOES);
  const size_t count = json_array_size(rows);
  const double change = tally->b - EymJSONEntry(rows, count - 1, 1);
  const bool   turns = change * (next_b - tally->b) < 0 && fabs(tally->b) > ECHO_CHANGE * tally->b_max;

  if (count < MOST_ECHO_ROWS && (turns || fabs(change) > ECHO_CHANGE * tally->b_max))
    json_array_append_new(rows, json_pack("[ff]", time_before, tally->b));
}

/* A snapshot has evenly spaced points of the grid. This is one's place among all. */
static ptrdiff_t SnapshotPoint(const EymGrid *grid, ptrdiff_t k)
{
  return k * grid->domain.cells / PetscMin(SNAPSHOT_CELLS, grid->domain.cells);
}

/* A snapshot is a row: both times, and then W and 2m / r for each of its points. */
PetscErrorCode EymKeepSnapshot(const EymWave *wave, EymTally *tally, EymState *state, PetscBool forced)
{
  const EymGrid *grid = wave->grid;
  const int      count = 2 * ((int)PetscMin(SNAPSHOT_CELLS, grid->domain.cells) + 1);
  const double   time = state->clock.time, interval = tally->snapshot_interval;
  json_t        *rows = EymJSONList(state->carried, "snapshots");
  const size_t   kept = json_array_size(rows);
  const double   last = EymJSONEntry(rows, kept - 1, 0);
  double         values[2 * (SNAPSHOT_CELLS + 1)] = {0};

  PetscFunctionBeginUser;
  if (kept && (forced ? time == last : floor(time / interval) == floor(last / interval)))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (ptrdiff_t k = 0; 2 * k < count; k++) {
    const ptrdiff_t i = SnapshotPoint(grid, k) - grid->first;

    if (i < 0 || i >= grid->n) continue;
    values[2 * k] = wave->w[i] - 1;
    values[2 * k + 1] = 1 - MetricAt(wave, i);
  }
  PetscCall(EymGridReduce(grid, count, MPI_SUM, values));

  if (kept >= MOST_SNAPSHOTS) {
    for (size_t k = 1; k < json_array_size(rows); k++) json_array_remove(rows, k);
    tally->snapshot_interval *= 2;
  }
  json_t *row = json_pack("[ff]", time, tally->time_infinity.value);
  for (int k = 0; k < count; k++) json_array_append_new(row, json_real(values[k]));
  json_array_append_new(rows, row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const EymWave *wave;
  const json_t  *rows;
  PetscInt       points;
} Snapshots;

static void FillRow(const void *source, PetscInt row, double *values)
{
  const Snapshots *all = source;
  const EymGrid   *grid = all->wave->grid;
  const size_t     snapshot = row / all->points, k = row % all->points;

  for (size_t j = 0; j < 2; j++) {
    values[j] = EymJSONEntry(all->rows, snapshot, j);
    values[3 + j] = EymJSONEntry(all->rows, snapshot, 2 + 2 * k + j);
  }
  values[2] = all->wave->core * sinh((double)SnapshotPoint(grid, (ptrdiff_t)k) * grid->h);
}

PetscErrorCode EymWriteSnapshots(EymFolder *folder, const EymWave *wave, json_t *carried)
{
  const Snapshots all = {wave, EymJSONList(carried, "snapshots"),
                         PetscMin(SNAPSHOT_CELLS, wave->grid->domain.cells) + 1};
  const PetscInt  rows = wave->grid->first == 0 ? (PetscInt)json_array_size(all.rows) * all.points : 0;

  PetscFunctionBeginUser;
  PetscCall(EymWriteTable(folder, EYM_FILE_SNAPSHOTS, "time,time_infinity,r,W,compactness",
                          (EymRows){rows, 5, FillRow, &all}));
  PetscFunctionReturn(PETSC_SUCCESS);
}
