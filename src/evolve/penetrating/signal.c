/* The signal, at even steps of time. */
#include "evolution.h"
#include "matter.h"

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
    const bool is_of_horizon = column == SIGNAL_R_HORIZON || column == SIGNAL_W_HORIZON || column == SIGNAL_Q_HORIZON ||
                               (column >= SIGNAL_AT_HORIZON && column < SIGNAL_MORE_NEWS);
    const bool is_of_centre = column == SIGNAL_TIME_CENTRE || column == SIGNAL_B || column == SIGNAL_E;

    row[column] = now[column];
    for (int k = 1; k < count && !(is_of_horizon && leaps) && !(is_of_centre && !has_centre); k++)
      row[column] += weights[k] * (rows[k][column] - now[column]);
  }
  row[SIGNAL_TIME] = time;
}

typedef struct {
  int         count, columns[SIGNAL_COLUMNS];
  const char *names[SIGNAL_COLUMNS];
} Choice;

static void Choose(Choice *choice, int column, const char *name)
{
  static const char *const usual[SIGNAL_AT_HORIZON] = {"time",      "w_infinity", "mass",       "r_horizon",
                                                       "w_horizon", "q_infinity", "q_horizon",  "time_centre",
                                                       "b",         "news",       "phase_news", "e"};

  choice->columns[choice->count] = column;
  choice->names[choice->count++] = name ? name : usual[column];
}

static Choice ColumnsOfTheory(const EymSliceMatter *matter)
{
  static const int      first[] = {SIGNAL_TIME, SIGNAL_TIME_CENTRE, SIGNAL_MASS, SIGNAL_R_HORIZON};
  const EymTheoryField *fields = matter->solution.theory->fields;
  Choice                choice = {0};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(first); k++) Choose(&choice, first[k], NULL);
  for (int k = 0; k < matter->count; k++)
    Choose(&choice, k ? SIGNAL_AT_HORIZON + k - 1 : SIGNAL_W_HORIZON, fields[k].at_horizon.key);
  Choose(&choice, SIGNAL_B, NULL);
  for (int k = 0; k < matter->count; k++)
    if (matter->scales.fields[k].mass == 0)
      Choose(&choice, k ? SIGNAL_MORE_NEWS + k - 1 : SIGNAL_NEWS, fields[k].news_name);
  return choice;
}

/* The columns that mean something on this slice. */
static Choice ChooseColumns(const EymSlice *slice)
{
  Choice choice = {0};

  if (slice->matter) return ColumnsOfTheory(slice->matter);
  for (int column = 0; column < SIGNAL_AT_HORIZON; column++) {
    const bool needs_twist = column == SIGNAL_Q_INFINITY || column == SIGNAL_Q_HORIZON || column >= SIGNAL_PHASE_NEWS;

    if ((needs_twist && !slice->twisted) || (column == SIGNAL_PHASE_NEWS && slice->reflects)) continue;
    Choose(&choice, column, column == SIGNAL_NEWS && slice->reflects ? "w_tail" : NULL);
  }
  return choice;
}

bool EymSliceSignalFits(const EymSlice *slice, const EymRecord *signal)
{
  return !signal->rows || (signal->columns > SIGNAL_W_HORIZON && signal->columns <= ChooseColumns(slice).count);
}

/* The signal of an older checkpoint goes on with the columns that it has, which are the first ones. */
PetscErrorCode EymSliceKeepSignal(EymPenetratingEvolution *penetrating, double dt, EymState *state)
{
  const EymSliceMeasures *own = &penetrating->measures;
  const EymEvolution     *evolution = &penetrating->common;
  const double time_centre = EymHasCentre(&penetrating->slice.unknowns) ? evolution->diagnostics.other_time.value : 0;
  double       now[SIGNAL_COLUMNS] = {state->clock.time, own->w_infinity, evolution->measures.mass,
                                      own->r_horizon,    own->w_horizon,  own->q_infinity,
                                      own->q_horizon,    time_centre,     evolution->measures.b,
                                      own->news[0],      own->phase_news, evolution->measures.e};
  EymRecord   *signal = &state->records[EYM_SIGNAL];

  PetscFunctionBeginUser;
  for (int k = 1; k < EYM_MOST_FIELDS; k++) {
    now[SIGNAL_AT_HORIZON + k - 1] = own->at_horizon[k];
    now[SIGNAL_MORE_NEWS + k - 1] = own->news[k];
  }
  while (signal->rows * penetrating->signal_interval <= now[SIGNAL_TIME]) {
    const Choice choice = ChooseColumns(&penetrating->slice);
    const bool   is_named = signal->names;
    double       all[SIGNAL_COLUMNS], row[SIGNAL_COLUMNS];

    InterpolateSignal(penetrating, now, signal->rows * penetrating->signal_interval, all);
    for (int k = 0; k < choice.count && !is_named; k++) PetscCall(EymRecordAddNames(signal, choice.names[k]));
    for (int k = 0; k < choice.count; k++) row[k] = all[choice.columns[k]];
    PetscCall(EymRecordAppend(signal, signal->rows ? signal->columns : choice.count, row));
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
