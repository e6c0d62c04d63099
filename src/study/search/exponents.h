/* The exponents of a threshold, from evolutions near it. */
#pragma once
#include "run/result.h"

/* Points on one side of a threshold, or on both, each with a line of its own but with one slope. */
enum { MOST_POINTS = 200 };
typedef struct {
  int    count, side[MOST_POINTS];
  double x[MOST_POINTS], y[MOST_POINTS];
} EymPoints;

void EymAddPoint(EymPoints *points, int side, double x, double y);

/* The slope of y against x. Its window's error is the largest change when a quarter of the range of x is left out at
   either end. It is unknown with fewer than `fewest` points. */
EymExponent EymFitSlope(const EymPoints *points, int fewest);

/* The slope of a line with a sine wave on it, for points on one side. A line alone is tilted by a slow wave. It is
   unknown if the points are too few. */
EymOptional EymSlopeUnderWiggle(const EymPoints *points);

/* What the echoes of one evolution show, in a window that leaves out the first and the last ones. */
typedef enum { PERIOD, TURNING_RATE, SWING, MEAN_A, ECHO_FIGURES } EymEchoFigure;

/* The extrema of b alternate in sign, and every second one is e^Delta times as large. With a twist b is only the
magnetic part of the field, whose fraction drifts. Delta then comes from the times between the zeros of b, which shrink
by the same factor.

A complex field has the other figures too: the rate in tau at which b + ie turns, and in the window's last period the
distance and the mean of the extremes of the least A. An error is the largest change when the window moves by one
extremum. */
void EymFitEchoes(const EymRecord *echoes, bool is_twisted, EymExponent figures[ECHO_FIGURES]);

/* The black hole with hair at which the horizon in a penetrating run's signal changes least, and the time at which W
   there has gone half of the way from it to its last vacuum. All are 0 if the horizon never has hair. */
typedef struct {
  double r_horizon, departure;
  double w_horizon, w_swing; /* the mean of W while the radius stays, and its largest distance from that */
} EymLingering;
EymLingering EymFindLingering(const EymRecord *signal);
