/* What an evolution remembers: its tally, the echoes, and the snapshots. */
#include "evolve/course.h"
#include "model/scalar.h"

enum { MOST_SNAPSHOTS = 128, SNAPSHOT_CELLS = 200, MOST_ECHO_ROWS = 4000, MOST_TALLY = 64 };

/* A snapshot is a row: both times, and then the two values of each of its points. */
enum { SNAPSHOT_TIMES = 2 };

/* Between its extrema, b is kept whenever it has changed by this share of its largest size. */
static const double ECHO_CHANGE = 0.05;

PetscErrorCode EymOpenTally(EymRun *run, size_t bytes, void *pointer)
{
  EymRecord *tally = &run->result.state.records[EYM_TALLY];
  const int  columns = (int)(bytes / sizeof(double));

  PetscFunctionBeginUser;
  if (!run->stored) PetscCall(EymRecordAppend(tally, columns, (const double[MOST_TALLY]){0}));
  EymRequire(run->input->comm, tally->rows == 1 && tally->columns == columns,
             "-eym_restart: %s does not hold a state of this method", run->input->restart);
  *(void **)pointer = tally->values;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymIntegrate(EymIntegral *integral, double integrand, double dt, double dt_before)
{
  if (dt > 0) {
    const double slope = (integrand - integral->last) / dt;
    const double bend = dt_before > 0 ? (slope - integral->slope) / (dt + dt_before) : 0;

    integral->value += dt * ((integrand + integral->last) / 2 - Sq(dt) / 6 * bend);
    integral->slope = slope;
  }
  integral->last = integrand;
}

PetscErrorCode EymKeepEcho(EymState *state, double time_before, double b, double next_b, double b_max)
{
  EymRecord   *echoes = &state->records[EYM_ECHOES];
  const double change = b - (echoes->rows ? EymRecordAt(echoes, echoes->rows - 1)[1] : 0);
  const bool   turns = change * (next_b - b) < 0 && fabs(b) > ECHO_CHANGE * b_max;

  PetscFunctionBeginUser;
  if (echoes->rows < MOST_ECHO_ROWS && (turns || fabs(change) > ECHO_CHANGE * b_max))
    PetscCall(EymRecordAppend(echoes, 2, (const double[]){time_before, b}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int SnapshotPoints(const EymGrid *grid)
{
  return (int)PetscMin(SNAPSHOT_CELLS, grid->domain.cells) + 1;
}

/* The place of a snapshot's point among all of the grid's. */
static ptrdiff_t SnapshotPoint(const EymGrid *grid, ptrdiff_t k)
{
  return k * grid->domain.cells / PetscMax(SnapshotPoints(grid) - 1, 1);
}

PetscErrorCode EymKeepSnapshot(EymSnapshotSource source, double time_infinity, double *interval, bool forced,
                               EymState *state)
{
  const EymGrid *grid = source.grid;
  EymRecord     *snapshots = &state->records[EYM_SNAPSHOTS];
  const int      count = 2 * SnapshotPoints(grid);
  const double   time = state->clock.time, last = snapshots->rows ? *EymRecordAt(snapshots, snapshots->rows - 1) : 0;

  PetscFunctionBeginUser;
  if (snapshots->rows && (forced ? time == last : floor(time / *interval) == floor(last / *interval)))
    PetscFunctionReturn(PETSC_SUCCESS);
  EymRequire(grid->comm, !snapshots->rows || snapshots->columns == SNAPSHOT_TIMES + count,
             "-eym_restart: the checkpoint's snapshots are corrupted");

  double row[SNAPSHOT_TIMES + 2 * (SNAPSHOT_CELLS + 1)] = {time, time_infinity}, *values = row + SNAPSHOT_TIMES;
  for (ptrdiff_t k = 0; 2 * k < count; k++) {
    const ptrdiff_t i = SnapshotPoint(grid, k) - grid->first;
    if (i >= 0 && i < grid->n) source.values(source.context, i, values + 2 * k);
  }
  PetscCall(EymGridReduce(grid, count, MPI_SUM, values));
  if (snapshots->rows >= MOST_SNAPSHOTS) {
    EymRecordThin(snapshots);
    *interval *= 2;
  }
  PetscCall(EymRecordAppend(snapshots, SNAPSHOT_TIMES + count, row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymTabulateSnapshots(EymSnapshotSource source, EymResult *result)
{
  const EymRecord *snapshots = &result->state.records[EYM_SNAPSHOTS];
  EymResultTable  *table = &result->tables[EYM_FILE_SNAPSHOTS];

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(table->header, "time,time_infinity,r,W,compactness", sizeof table->header));
  for (int j = 0; source.grid->first == 0 && j < snapshots->rows; j++)
    for (ptrdiff_t k = 0; k < SnapshotPoints(source.grid); k++) {
      const double *times = EymRecordAt(snapshots, j), *values = times + SNAPSHOT_TIMES + 2 * k;

      if (values[1] == EYM_NO_POINT) continue;
      const double r = source.radius(source.context,
                                     source.grid->domain.xmin + (double)SnapshotPoint(source.grid, k) * source.grid->h);
      PetscCall(EymRecordAppend(&table->rows, 5, (const double[]){times[0], times[1], r, values[0], values[1]}));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
