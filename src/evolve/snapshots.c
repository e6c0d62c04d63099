#include "snapshots.h"

enum { MOST_SNAPSHOTS = 128 }; /* then half of them are dropped */
enum { SNAPSHOT_CELLS = 200 }; /* in each, at most */
enum { MOST_COLUMNS = 8 };     /* for a point */

enum { TIMES = 2 };                /* a snapshot is a row: both times, and then the columns of each of its points */
enum { COMPACTNESS = 1 };          /* its place among those columns */
static const double NO_POINT = -1; /* stands there for a point that is cut out or at infinity */

static int SnapshotPoints(const EymGrid *grid)
{
  return (int)PetscMin(SNAPSHOT_CELLS, grid->domain.cells) + 1;
}

/* The place of a snapshot's point among all of the grid's. */
static ptrdiff_t SnapshotPoint(const EymGrid *grid, ptrdiff_t k)
{
  return k * grid->domain.cells / PetscMax(SnapshotPoints(grid) - 1, 1);
}

/* This rank's points that have a finite radius end here. */
static ptrdiff_t FiniteEnd(const EymEvolution *evolution)
{
  const EymGrid *grid = evolution->unknowns->grid;
  return grid->n - (evolution->slicing->reaches_infinity && EymGridOwnsEnd(grid));
}

typedef struct {
  int            count;
  EymPointColumn columns[MOST_COLUMNS];
} Selection;

static double ValueOf(const EymPointColumn *column, const EymEvolution *evolution, ptrdiff_t i)
{
  return column->at ? column->at(evolution, i) : column->of_field(evolution, column->field, i);
}

static Selection SnapshotColumns(const EymEvolution *evolution)
{
  Selection selection = {0};

  for (const EymPointColumn *column = evolution->slicing->columns(evolution); column->name; column++)
    if (column->in_snapshots) selection.columns[selection.count++] = *column;
  return selection;
}

static PetscErrorCode NameColumns(const Selection *selection, const char *first_names, EymRecord *record)
{
  PetscFunctionBeginUser;
  PetscCall(EymRecordAddNames(record, first_names));
  for (int c = 0; c < selection->count; c++) PetscCall(EymRecordAddNames(record, selection->columns[c].name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeSnapshot(const EymEvolution *evolution, double time, EymRecord *snapshots)
{
  const EymGrid  *grid = evolution->unknowns->grid;
  const Selection selection = SnapshotColumns(evolution);
  const int       count = selection.count * SnapshotPoints(grid);
  double          row[TIMES + MOST_COLUMNS * (SNAPSHOT_CELLS + 1)] = {time, EymTimeAtInfinity(evolution)};

  PetscFunctionBeginUser;

  if (!snapshots->names) PetscCall(NameColumns(&selection, "time,time_infinity", snapshots));
  for (ptrdiff_t k = 0; k < SnapshotPoints(grid); k++) {
    const ptrdiff_t i = SnapshotPoint(grid, k) - grid->first;
    double         *values = row + TIMES + k * selection.count;

    if (i < 0 || i >= grid->n) continue;
    if (i < EymFirstEvolved(evolution->unknowns) || i >= FiniteEnd(evolution)) values[COMPACTNESS] = NO_POINT;
    else
      for (int c = 0; c < selection.count; c++) values[c] = ValueOf(&selection.columns[c], evolution, i);
  }
  PetscCall(EymGridReduce(grid, count, MPI_SUM, row + TIMES));
  PetscCall(EymRecordAppend(snapshots, TIMES + count, row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool EymSnapshotsFit(const EymEvolution *evolution, const EymRecord *snapshots)
{
  return !snapshots->rows ||
         snapshots->columns == TIMES + SnapshotColumns(evolution).count * SnapshotPoints(evolution->unknowns->grid);
}

PetscErrorCode EymKeepSnapshot(EymEvolution *evolution, bool forced, EymState *state)
{
  EymRecord   *snapshots = &state->records[EYM_SNAPSHOTS];
  double      *interval = &evolution->diagnostics.snapshot_interval;
  const double time = state->clock.time, last = snapshots->rows ? *EymRecordAt(snapshots, snapshots->rows - 1) : 0;
  const bool   is_due = forced ? time != last : floor(time / *interval) != floor(last / *interval);

  PetscFunctionBeginUser;
  if (snapshots->rows && !is_due) PetscFunctionReturn(PETSC_SUCCESS);
  if (snapshots->rows >= MOST_SNAPSHOTS) {
    EymRecordThin(snapshots);
    *interval *= 2;
  }
  PetscCall(TakeSnapshot(evolution, time, snapshots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymTabulateSnapshots(const EymEvolution *evolution, EymResult *result)
{
  const EymGrid   *grid = evolution->unknowns->grid;
  const EymRecord *snapshots = &result->state.records[EYM_SNAPSHOTS];
  const Selection  selection = SnapshotColumns(evolution);
  EymRecord       *table = &result->tables[EYM_FILE_SNAPSHOTS];
  double           radii[SNAPSHOT_CELLS + 1];

  PetscFunctionBeginUser;
  PetscCall(NameColumns(&selection, "time,time_infinity,r", table));

  for (ptrdiff_t k = 0; k < SnapshotPoints(grid); k++)
    radii[k] = evolution->slicing->radius(evolution, grid->domain.xmin + (double)SnapshotPoint(grid, k) * grid->h);
  for (int j = 0; grid->first == 0 && j < snapshots->rows; j++)
    for (ptrdiff_t k = 0; k < SnapshotPoints(grid); k++) {
      const double *times = EymRecordAt(snapshots, j), *values = times + TIMES + k * selection.count;
      double        row[TIMES + 1 + MOST_COLUMNS] = {times[0], times[1], radii[k]};

      if (values[COMPACTNESS] == NO_POINT) continue;
      memcpy(row + TIMES + 1, values, selection.count * sizeof *row);
      PetscCall(EymRecordAppend(table, TIMES + 1 + selection.count, row));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a static solution's profile has the column too, and then its array. That is NULL on a rank without points. */
static bool IsUsual(const EymProfile *profile, const char *name, bool is_first, double **values)
{
  const struct {
    const char *name;
    double     *values;
  } usual[] = {{"A", profile->A}, {"delta", profile->delta}, {"m", profile->m}, {is_first ? name : "", profile->W}};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(usual); k++) {
    *values = usual[k].values;
    if (!strcmp(usual[k].name, name)) return true;
  }
  return false;
}

PetscErrorCode EymMakeProfile(const EymEvolution *evolution, EymProfile *profile)
{
  const EymGrid  *grid = evolution->unknowns->grid;
  const ptrdiff_t first = EymOwnsCentre(evolution->unknowns) ? 1 : EymFirstEvolved(evolution->unknowns);
  Selection       further = {0};
  double          row[MOST_COLUMNS];

  PetscFunctionBeginUser;
  PetscCall(EymProfileCreate(grid->comm, PetscMax(FiniteEnd(evolution) - first, 0), profile));
  for (const EymPointColumn *column = evolution->slicing->columns(evolution); column->name; column++) {
    double    *values;
    const bool is_usual = IsUsual(profile, column->name, column == evolution->slicing->columns(evolution), &values);

    for (ptrdiff_t k = 0; is_usual && k < profile->n; k++) values[k] = ValueOf(column, evolution, first + k);
    if (is_usual || !column->in_profile) continue;
    further.columns[further.count++] = *column;
    PetscCall(EymRecordAddNames(&profile->further, column->name));
  }
  profile->further.columns = further.count;
  for (ptrdiff_t k = 0; k < profile->n; k++) {
    profile->x[k] = log(evolution->slicing->radius(evolution, EymGridX(grid, first + k)));
    for (int c = 0; c < further.count; c++) row[c] = ValueOf(&further.columns[c], evolution, first + k);
    if (further.count) PetscCall(EymRecordAppend(&profile->further, further.count, row));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
