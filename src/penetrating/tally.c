#include "tally.h"
#include "fields.h"

/* When the signal has so many rows, every second one goes. */
enum { MOST_SIGNAL_ROWS = 4096 };

static void SnapshotValues(const void *context, ptrdiff_t i, double values[2])
{
  const EymSlice *slice = context;
  const bool      is_shown = i >= EymSliceFirst(slice) && slice->grid->first + i < slice->grid->domain.cells;

  values[0] = is_shown ? slice->u[i] - 1 : 0;
  values[1] = is_shown ? fmax(CompactnessAt(slice, i), 0) : EYM_NO_POINT;
}

static double SnapshotRadius(const void *slice, double p)
{
  return EymSliceRadius(&((const EymSlice *)slice)->map, p);
}

EymSnapshotSource EymSliceSnapshots(const EymSlice *slice)
{
  return (EymSnapshotSource){slice->grid, slice, SnapshotValues, SnapshotRadius};
}

/* From the parabola through the last three steps. Where a horizon appears or leaps between them, the last one counts.
 */
static void InterpolateSignal(const EymSliceTally *tally, const double *now, double time, double *row)
{
  const double *rows[] = {now, tally->last_signals[0], tally->last_signals[1]};
  const int  count = rows[1][SIGNAL_TIME] > rows[2][SIGNAL_TIME] ? 3 : now[SIGNAL_TIME] > rows[1][SIGNAL_TIME] ? 2 : 1;
  const bool leaps = fabs(rows[count - 1][SIGNAL_R_HORIZON] - now[SIGNAL_R_HORIZON]) > 0.01 * now[SIGNAL_R_HORIZON];
  const double times[] = {rows[0][SIGNAL_TIME], rows[1][SIGNAL_TIME], rows[2][SIGNAL_TIME]};
  double       weights[3], unused[3];

  EymLagrangeBasis(count, times, time, weights, unused, unused);
  for (int column = 0; column < SIGNAL_COLUMNS; column++) {
    row[column] = now[column];
    for (int k = 1; k < count && (column < SIGNAL_R_HORIZON || !leaps); k++)
      row[column] += weights[k] * (rows[k][column] - now[column]);
  }
  row[SIGNAL_TIME] = time;
}

static PetscErrorCode KeepSignal(EymSliceTally *tally, const EymSliceMeasures *measures, double dt, EymState *state)
{
  const double now[SIGNAL_COLUMNS] = {state->clock.time, measures->w_infinity, measures->mass, measures->r_horizon,
                                      measures->w_horizon};
  EymRecord   *signal = &state->records[EYM_SIGNAL];
  double       row[SIGNAL_COLUMNS];

  PetscFunctionBeginUser;
  while (signal->rows * tally->signal_interval <= now[SIGNAL_TIME]) {
    InterpolateSignal(tally, now, signal->rows * tally->signal_interval, row);
    PetscCall(EymRecordAppend(signal, SIGNAL_COLUMNS, row));
    if (signal->rows <= MOST_SIGNAL_ROWS) continue;
    EymRecordThin(signal);
    tally->signal_interval *= 2;
  }
  if (dt > 0) memcpy(tally->last_signals[1], tally->last_signals[0], sizeof now);
  memcpy(tally->last_signals[0], now, sizeof now);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A horizon is born where the largest compactness passes 1. */
static void NoteBirth(EymSliceTally *tally, const EymSliceMeasures *measures, double time, double dt)
{
  if (dt > 0 && tally->birth_radius == 0 && tally->map.first_p == 0 && measures->z_max >= 1) {
    const double back = (measures->z_max - 1) / (measures->z_max - tally->last_z),
                 moved = measures->r_z_max - tally->last_r_z;

    tally->birth_time = time - back * dt;
    tally->birth_radius = measures->r_z_max - (fabs(moved) < 0.1 * measures->r_z_max ? back * moved : 0);
  }
  tally->last_z = measures->z_max;
  tally->last_r_z = measures->r_z_max;
}

PetscErrorCode EymSliceRemember(const EymSliceCourse *course, double dt, EymState *state)
{
  const EymSliceMeasures *measures = &course->measures;
  EymSliceTally          *tally = course->tally;
  const double            time = state->clock.time, centre_before = tally->time_centre.value;

  PetscFunctionBeginUser;
  if (EymSliceHasCentre(course->slice)) {
    if (dt > 0) PetscCall(EymKeepEcho(state, centre_before, tally->last_b, measures->b, tally->b_max));
    EymIntegrate(&tally->time_centre, measures->sigma_centre, dt, tally->last_dt);
    tally->last_b = measures->b;
    if (tally->birth_radius == 0) tally->b_max = fmax(tally->b_max, fabs(measures->b));
  }
  if (dt > 0) tally->last_dt = dt;
  tally->z_max = fmax(tally->z_max, measures->z_max);
  NoteBirth(tally, measures, time, dt);
  PetscCall(KeepSignal(tally, measures, dt, state));
  PetscCall(EymKeepSnapshot(EymSliceSnapshots(course->slice), time, &tally->snapshot_interval, false, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}
