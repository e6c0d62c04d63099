#include "evolve/evolution.h"
#include "timing.h"
#include "evolve/signal.h"
#include "numerics/grid/curve.h"
#include "theory/equations.h"

/* Two runs have parted if W at the horizon differs by this much, or the least A, the largest b or the horizon's radius
   by this fraction. That is far above any resolved grid's error, and far below the distance between two outcomes. */
static const double PARTED = 0.1;

/* One may lag behind the other by this fraction of the time scale. Where the grid's error is the seed, the coarser grid
   leaves an unstable state earlier by about two lifetimes, and no lifetime is shorter than a few masses. */
static const double LAG = 0.5;

/* No soliton has a smaller A, so it stands for a horizon. */
static const double LEAST_A = 1e-12;

enum { HISTORY_TIME = 1 };                       /* its column in a history */
enum { HISTORY_OTHER_TIME = EYM_CLOCK_COLUMNS }; /* that of the clock that the slicing does not step with */
enum { HISTORY_MIN_A = HISTORY_OTHER_TIME + 2 }; /* that of the least A */

/* A number against the time at infinity, from two columns of a table. */
typedef struct {
  const double *time, *value;
  ptrdiff_t     rows, stride;
  double        unit; /* in which differences count; 0 for those of the logarithm */
} Track;

static double ValueAt(Track track, ptrdiff_t row)
{
  const double value = track.value[row * track.stride];
  return track.unit > 0 ? value / track.unit : log(fmax(value, LEAST_A));
}

/* Whether the other comes near each value of this one, no more than `lag` earlier or later. The last row is left out,
   since a run steps beyond its fate by any amount. */
static bool Follows(Track one, Track other, double lag)
{
  for (ptrdiff_t i = 0; i < one.rows - 1 && other.rows; i++) {
    const double time = one.time[i * one.stride], value = ValueAt(one, i);
    bool         has_lower = false, has_higher = false, is_past = false;

    for (ptrdiff_t j = EymLastAtOrBelow(other.time, other.rows, other.stride, time - lag);
         j < other.rows && !is_past && !(has_lower && has_higher); j++) {
      has_lower |= ValueAt(other, j) <= value + PARTED;
      has_higher |= ValueAt(other, j) >= value - PARTED;
      is_past = other.time[j * other.stride] > time + lag;
    }
    if (!has_lower || !has_higher) return false;
  }
  return true;
}

static bool KeepPace(Track one, Track other, double lag)
{
  return Follows(one, other, lag) && Follows(other, one, lag);
}

static Track LeastA(const EymResult *result)
{
  const double *first = result->history.rows[0];
  const int     clock = result->slicing->reaches_infinity ? HISTORY_TIME : HISTORY_OTHER_TIME;

  return (Track){first + clock, first + HISTORY_MIN_A, result->history.count, EYM_HISTORY_COLUMNS, .unit = 0};
}

static Track Signal(const EymResult *result, int column, double unit)
{
  const EymRecord *signal = &result->state.records[EYM_SIGNAL];

  if (!signal->rows) return (Track){0};
  return (Track){signal->values + SIGNAL_TIME, signal->values + column, signal->rows, signal->columns, unit};
}

/* What has left a grid no longer slows the clocks inside it. So a larger rmax delays them, as in Shapiro's effect. */
static double Lag(const EymResult *fine, const EymResult *coarse)
{
  const double mass = fine->numbers[EYM_MASS].value;
  const double outward = fine->input.rmax.known ? fine->input.rmax.value / coarse->input.rmax.value : 1;

  return LAG * fmin(mass, EymCurvatureRadius(fine->input.solution.lambda)) + 2 * mass * log(outward);
}

bool EymSameFate(const EymResult *one, const EymResult *other)
{
  return one->state.status == other->state.status && one->horizon == other->horizon &&
         fabs(one->numbers[EYM_W_HORIZON].value - other->numbers[EYM_W_HORIZON].value) < 1;
}

bool EymSameTiming(const EymResult *fine, const EymResult *coarse)
{
  const EymOptional *ours = fine->numbers, *theirs = coarse->numbers;
  const double       lag = Lag(fine, coarse), radius = 2 * ours[EYM_MASS].value;

  if (!EymSameFate(fine, coarse)) return false;
  if (fabs(ours[EYM_B_MAX].value - theirs[EYM_B_MAX].value) > PARTED * ours[EYM_B_MAX].value) return false;
  return KeepPace(LeastA(fine), LeastA(coarse), lag) &&
         KeepPace(Signal(fine, SIGNAL_W_HORIZON, 1), Signal(coarse, SIGNAL_W_HORIZON, 1), lag) &&
         KeepPace(Signal(fine, SIGNAL_R_HORIZON, radius), Signal(coarse, SIGNAL_R_HORIZON, radius), lag);
}
