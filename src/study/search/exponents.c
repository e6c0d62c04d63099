#include "evolve/evolution.h"
#include "exponents.h"
#include "evolve/signal.h"

enum { MOST_EXTREMA = 200 }; /* of b that are used */

enum { EARLY_EXTREMA = 4 }; /* these still remember the pulse */
enum { LATE_EXTREMA = 3 };  /* these are leaving the critical solution */
enum { FEWEST_RATIOS = 2 }; /* of extrema that give a period */

/* A black hole counts as having hair while |W| at its horizon is below this. The first coloured ones have 0.93 or less
   from a radius of 0.4 on, and a bald one's ringing soon falls below the rest. */
static const double HAIRY = 0.95;

/* It lingers while its radius stays within this fraction, the last of the four digits that are printed of it. */
static const double SAME_RADIUS = 1e-4;

void EymAddPoint(EymPoints *points, int side, double x, double y)
{
  if (points->count == MOST_POINTS) return;
  points->side[points->count] = side;
  points->x[points->count] = x;
  points->y[points->count++] = y;
}

/* Least squares through the points with low <= x <= high. */
static EymExponent Line(const EymPoints *points, double low, double high)
{
  double xx = 0, xy = 0, yy = 0, freedom = -1;

  for (int side = 0; side < 2; side++) {
    double n = 0, mean_x = 0, mean_y = 0;

    for (int k = 0; k < points->count; k++) {
      if (points->side[k] != side || points->x[k] < low || points->x[k] > high) continue;
      const double dx = points->x[k] - mean_x, dy = points->y[k] - mean_y;

      mean_x += dx / ++n;
      mean_y += dy / n;
      xx += dx * (points->x[k] - mean_x);
      xy += dx * (points->y[k] - mean_y);
      yy += dy * (points->y[k] - mean_y);
    }
    freedom += fmax(n - 1, 0);
  }
  if (freedom < 1 || xx <= 0) return (EymExponent){0};
  return (EymExponent){true, xy / xx, .scatter = sqrt(fmax(yy - xy * xy / xx, 0) / (freedom * xx))};
}

EymExponent EymFitSlope(const EymPoints *points, int fewest)
{
  double low = INFINITY, high = -INFINITY;

  if (points->count < fewest) return (EymExponent){0};
  for (int k = 0; k < points->count; k++) {
    low = fmin(low, points->x[k]);
    high = fmax(high, points->x[k]);
  }

  EymExponent       slope = Line(points, low, high);
  const EymExponent shorter[] = {Line(points, low + (high - low) / 4, high),
                                 Line(points, low, high - (high - low) / 4)};
  for (int k = 0; k < 2; k++)
    if (shorter[k].known) slope.window = fmax(slope.window, fabs(shorter[k].value - slope.value));
  return slope;
}

/* Takes the part along `unit` out of a vector, and gives the length of the rest. */
static double Reject(int count, const double *unit, double *vector)
{
  double along = 0, square = 0;

  for (int k = 0; k < count; k++) along += unit[k] * vector[k];
  for (int k = 0; k < count; k++) {
    vector[k] -= along * unit[k];
    square += vector[k] * vector[k];
  }
  return sqrt(square);
}

/* By Gram and Schmidt's method. Gives the length of the residual. */
static double FitWave(const EymPoints *points, double frequency, double *slope)
{
  enum { CONSTANT, SINE, COSINE, X, Y, COLUMNS };
  double columns[COLUMNS][MOST_POINTS], lengths[COLUMNS] = {sqrt(points->count)};

  for (int k = 0; k < points->count; k++) {
    const double x = points->x[k], row[] = {1, sin(frequency * x), cos(frequency * x), x, points->y[k]};

    for (int c = 0; c < COLUMNS; c++) columns[c][k] = row[c];
  }
  *slope = 0;
  for (int c = 0; c < Y; c++) {
    for (int k = 0; k < points->count; k++) columns[c][k] /= lengths[c];
    for (int k = 0; k < points->count && c == X; k++) *slope += columns[X][k] * columns[Y][k] / lengths[X];
    for (int later = c + 1; later < COLUMNS; later++)
      lengths[later] = Reject(points->count, columns[c], columns[later]);
  }
  return lengths[Y];
}

EymOptional EymSlopeUnderWiggle(const EymPoints *points)
{
  enum { FEWEST = 12, A_PERIOD = 4 };    /* points in all, and in each period */
  enum { STEPS = 20, LEAST_STEPS = 30 }; /* a period is tried in so many steps, from one and a half periods on */
  EymOptional best = {0};
  double      least = INFINITY, slope;

  if (points->count < FEWEST) return best;
  const double span = fabs(points->x[points->count - 1] - points->x[0]);
  for (int k = LEAST_STEPS; k <= STEPS * points->count / A_PERIOD; k++) {
    const double residual = FitWave(points, 2 * PETSC_PI * k / (STEPS * span), &slope);

    if (residual < least) best = EymKnown(slope);
    least = fmin(least, residual);
  }
  return best;
}

static double MeanGrowth(const double *extrema, int last, int periods)
{
  return log(extrema[last] / extrema[last - 2 * periods]) / periods;
}

static EymExponent FromSizes(const double *extrema, int last, int periods)
{
  EymExponent delta = {true, .value = MeanGrowth(extrema, last, periods)};

  for (int shift = -1; shift <= 1; shift += 2)
    delta.window = fmax(delta.window, fabs(MeanGrowth(extrema, last + shift, periods) - delta.value));
  return delta;
}

/* Each interval spans two swings, so that it does not matter if those of one sign are the longer. */
static EymExponent FromTimes(const double *zeros, int last)
{
  EymPoints points = {0};

  for (int k = EARLY_EXTREMA; k <= last + 1; k++) EymAddPoint(&points, 0, k / 2., -log(zeros[k + 1] - zeros[k - 1]));
  const EymExponent slope = EymFitSlope(&points, 2 * FEWEST_RATIOS);
  const int         end = points.count - 1;
  const double      of_ends =
      (points.y[end] - points.y[0]) / (points.x[end] - points.x[0]); /* the misses are not independent */

  return (EymExponent){slope.known, slope.value,
                       .window = hypot(slope.scatter, fmax(slope.window, fabs(of_ends - slope.value)))};
}

/* Between two zeros of b: the angle by which b + ie turns, and the extremes of the least A. */
typedef struct {
  double angle, low, high;
} Span;

static Span SpanBetween(const EymRecord *echoes, double from, double to)
{
  Span span = {0, INFINITY, -INFINITY};

  for (int k = 1; k + 1 < echoes->rows; k++) {
    const double *row = EymRecordAt(echoes, k), *before = EymRecordAt(echoes, k - 1),
                 *after = EymRecordAt(echoes, k + 1);

    if (after[ECHO_TIME] <= from || row[ECHO_TIME] > to) continue;
    span.low = fmin(span.low, row[ECHO_MIN_A]);
    span.high = fmax(span.high, row[ECHO_MIN_A]);
    /* At each zero of b the field lies along e, and a change of its side is half a turn. */
    if (before[ECHO_TIME] > from && before[ECHO_E] * row[ECHO_E] < 0)
      span.angle += copysign(PETSC_PI, row[ECHO_B] * row[ECHO_E]);
  }
  return span;
}

static void AddTurning(const EymRecord *echoes, const double *zeros, int last, EymExponent figures[ECHO_FIGURES])
{
  const EymExponent delta = figures[PERIOD];
  double            values[3][ECHO_FIGURES] = {{0}};

  for (int shift = 0; shift < 3; shift++) {
    const int  end = last + shift, first = EARLY_EXTREMA + shift - 1;
    const Span period = SpanBetween(echoes, zeros[end - 2], zeros[end]);

    values[shift][TURNING_RATE] =
        SpanBetween(echoes, zeros[first], zeros[end]).angle / (delta.value * (end - first) / 2);
    values[shift][SWING] = period.high - period.low;
    values[shift][MEAN_A] = (period.high + period.low) / 2;
  }
  for (int k = TURNING_RATE; k < ECHO_FIGURES; k++)
    figures[k] = (EymExponent){true, values[1][k],
                               .window = fmax(fabs(values[0][k] - values[1][k]), fabs(values[2][k] - values[1][k]))};
  figures[TURNING_RATE].window += fabs(figures[TURNING_RATE].value) * delta.window / delta.value;
}

void EymFitEchoes(const EymRecord *echoes, bool is_twisted, EymExponent figures[ECHO_FIGURES])
{
  double extrema[MOST_EXTREMA] = {0}, zeros[MOST_EXTREMA] = {0}; /* each zero comes before its extremum */
  int    count = 0, largest = 0;

  for (int k = 0; k < echoes->rows && count < MOST_EXTREMA - 1; k++) {
    const double *row = EymRecordAt(echoes, k), *before = EymRecordAt(echoes, k > 0 ? k - 1 : 0), b = row[1];

    if (b * extrema[count] < 0) zeros[++count] = row[0] - b * (row[0] - before[0]) / (b - before[1]);
    if (fabs(b) > fabs(extrema[count])) extrema[count] = b;
    if (fabs(b) > fabs(extrema[largest])) largest = count;
  }

  const int last = largest - LATE_EXTREMA, periods = (last - EARLY_EXTREMA) / 2;
  memset(figures, 0, ECHO_FIGURES * sizeof *figures);
  if (periods < FEWEST_RATIOS) return;
  figures[PERIOD] = is_twisted ? FromTimes(zeros, last) : FromSizes(extrema, last, periods);
  if (figures[PERIOD].known && echoes->columns == ECHO_COLUMNS) AddTurning(echoes, zeros, last, figures);
}

/* The hair still rings slowly long after the radius has come to rest. */
static void AverageHair(const EymRecord *signal, EymLingering *lingering)
{
  double count = 0, least = INFINITY, most = -INFINITY;

  for (int k = 0; k < signal->rows; k++) {
    const double *row = EymRecordAt(signal, k);

    if (fabs(row[SIGNAL_R_HORIZON] / lingering->r_horizon - 1) > SAME_RADIUS) continue;
    lingering->w_horizon += (row[SIGNAL_W_HORIZON] - lingering->w_horizon) / ++count;
    least = fmin(least, row[SIGNAL_W_HORIZON]);
    most = fmax(most, row[SIGNAL_W_HORIZON]);
  }
  lingering->w_swing = fmax(most - lingering->w_horizon, lingering->w_horizon - least);
}

EymLingering EymFindLingering(const EymRecord *signal)
{
  enum { SPAN = 8 };
  double least = INFINITY;
  int    best = 0;

  for (int k = SPAN; k + SPAN < signal->rows; k++) {
    const double *now = EymRecordAt(signal, k);
    double        change = 0;

    if (EymRecordAt(signal, k - SPAN)[SIGNAL_R_HORIZON] == 0 || fabs(now[SIGNAL_W_HORIZON]) > HAIRY) continue;
    for (int j = k - SPAN; j <= k + SPAN; j++)
      change += fabs(EymRecordAt(signal, j)[SIGNAL_W_HORIZON] - now[SIGNAL_W_HORIZON]) +
                fabs(EymRecordAt(signal, j)[SIGNAL_R_HORIZON] / now[SIGNAL_R_HORIZON] - 1);
    if (change >= least) continue;
    least = change;
    best = k;
  }
  if (!best) return (EymLingering){0};

  EymLingering lingering = {.r_horizon = EymRecordAt(signal, best)[SIGNAL_R_HORIZON]};
  AverageHair(signal, &lingering);

  const double half_way = (EymRecordAt(signal, best)[SIGNAL_W_HORIZON] +
                           copysign(1, EymRecordAt(signal, signal->rows - 1)[SIGNAL_W_HORIZON])) /
                          2;
  for (int k = best + 1; k < signal->rows && lingering.departure == 0; k++) {
    const double *before = EymRecordAt(signal, k - 1), *now = EymRecordAt(signal, k);

    if ((before[SIGNAL_W_HORIZON] - half_way) * (now[SIGNAL_W_HORIZON] - half_way) <= 0 &&
        now[SIGNAL_W_HORIZON] != before[SIGNAL_W_HORIZON])
      lingering.departure = before[SIGNAL_TIME] + (now[SIGNAL_TIME] - before[SIGNAL_TIME]) *
                                                      (half_way - before[SIGNAL_W_HORIZON]) /
                                                      (now[SIGNAL_W_HORIZON] - before[SIGNAL_W_HORIZON]);
  }
  return lingering;
}
