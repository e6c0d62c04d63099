/* The signal, at even steps of time. */
#include "evolution.h"

/* When the signal has more rows than this, every second one goes. They then take about 70 MB on each rank. */
enum { MOST_SIGNAL_ROWS = 1 << 20 };

/* A horizon has appeared or leapt if its radius changes by this fraction within two steps, which is more than it can
   grow by while light crosses a cell or two. */
static const double LEAP = 0.01;

/* From the parabola through the last three steps. Where a horizon leaps between them, the last one counts. */
static void InterpolateSignal(const EymPenetratingEvolution *penetrating, const double *now, double time, double *row)
{
  const double *rows[] = {now, penetrating->last_signal, penetrating->signal_before};
  const double  times[] = {rows[0][SIGNAL_TIME], rows[1][SIGNAL_TIME], rows[2][SIGNAL_TIME]};
  double        weights[3], unused[3];
  int           count = 1;

  while (count < 3 && times[count] < times[count - 1]) count++;
  const bool has_centre = EymHasCentre(&penetrating->slice.unknowns);
  const bool leaps = fabs(rows[count - 1][SIGNAL_R_HORIZON] - now[SIGNAL_R_HORIZON]) > LEAP * now[SIGNAL_R_HORIZON];

  EymLagrangeBasis(count, times, time, weights, unused, unused);
  for (int column = 0; column < SIGNAL_COLUMNS; column++) {
    const bool is_of_horizon = column == SIGNAL_R_HORIZON || column == SIGNAL_W_HORIZON || column == SIGNAL_Q_HORIZON;
    const bool is_of_centre = column == SIGNAL_TIME_CENTRE || column == SIGNAL_B || column == SIGNAL_E;

    row[column] = now[column];
    for (int k = 1; k < count && !(is_of_horizon && leaps) && !(is_of_centre && !has_centre); k++)
      row[column] += weights[k] * (rows[k][column] - now[column]);
  }
  row[SIGNAL_TIME] = time;
}

/* Lists the columns that mean something on this slice, and gives their number. */
static int ChooseColumns(const EymSlice *slice, int columns[SIGNAL_COLUMNS])
{
  int count = 0;

  for (int column = 0; column < SIGNAL_COLUMNS; column++) {
    const bool needs_twist = column == SIGNAL_Q_INFINITY || column == SIGNAL_Q_HORIZON || column >= SIGNAL_PHASE_NEWS;

    if ((needs_twist && !slice->twisted) || (column == SIGNAL_PHASE_NEWS && slice->reflects)) continue;
    columns[count++] = column;
  }
  return count;
}

bool EymSliceSignalFits(const EymSlice *slice, const EymRecord *signal)
{
  int columns[SIGNAL_COLUMNS];
  return !signal->rows || (signal->columns > SIGNAL_W_HORIZON && signal->columns <= ChooseColumns(slice, columns));
}

/* The signal of an older checkpoint goes on with the columns that it has, which are the first ones. */
PetscErrorCode EymSliceKeepSignal(EymPenetratingEvolution *penetrating, double dt, EymState *state)
{
  static const char *const names[SIGNAL_COLUMNS] = {"time",      "w_infinity", "mass",       "r_horizon",
                                                    "w_horizon", "q_infinity", "q_horizon",  "time_centre",
                                                    "b",         "news",       "phase_news", "e"};
  const EymSliceMeasures  *own = &penetrating->measures;
  const EymEvolution      *evolution = &penetrating->common;
  const double time_centre = EymHasCentre(&penetrating->slice.unknowns) ? evolution->diagnostics.other_time.value : 0;
  const double now[SIGNAL_COLUMNS] = {state->clock.time, own->w_infinity, evolution->measures.mass,
                                      own->r_horizon,    own->w_horizon,  own->q_infinity,
                                      own->q_horizon,    time_centre,     evolution->measures.b,
                                      own->news,         own->phase_news, evolution->measures.e};
  EymRecord   *signal = &state->records[EYM_SIGNAL];
  double       row[SIGNAL_COLUMNS];
  int          columns[SIGNAL_COLUMNS];
  const int    count = ChooseColumns(&penetrating->slice, columns);
  const bool   is_named = signal->names;

  PetscFunctionBeginUser;
  for (int k = 0; k < count && !is_named; k++)
    PetscCall(EymRecordAddNames(signal, columns[k] == SIGNAL_NEWS && penetrating->slice.reflects ? "w_tail"
                                                                                                 : names[columns[k]]));
  while (signal->rows * penetrating->signal_interval <= now[SIGNAL_TIME]) {
    InterpolateSignal(penetrating, now, signal->rows * penetrating->signal_interval, row);
    for (int k = 0; k < count; k++) row[k] = row[columns[k]];
    PetscCall(EymRecordAppend(signal, signal->rows ? signal->columns : count, row));
    if (signal->rows <= MOST_SIGNAL_ROWS) continue;
    EymRecordThin(signal);
    penetrating->signal_interval *= 2;
    penetrating->is_thinned = true;
  }
  if (dt > 0) memcpy(penetrating->signal_before, penetrating->last_signal, sizeof now);
  memcpy(penetrating->last_signal, now, sizeof now);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSliceWarnOfSignal(EymPenetratingEvolution *penetrating)
{
  PetscFunctionBeginUser;
  if (penetrating->is_thinned)
    PetscCall(
        EymWarn(penetrating->common.run,
                "signal.csv may have %d rows, so the time between them has grown to %g; a shorter run keeps it finer",
                MOST_SIGNAL_ROWS, penetrating->signal_interval));
  PetscFunctionReturn(PETSC_SUCCESS);
}
