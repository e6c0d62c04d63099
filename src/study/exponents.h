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

/* The extrema of b alternate in sign, and every second one is e^Delta times as large. `echoes` has rows of t and b. The
   window's error is the largest change when it moves by one extremum. With a twist b is only the magnetic part of the
   field, whose share drifts. Delta then comes from the times between the zeros of b, which shrink by the same factor.
 */
EymExponent EymFitDelta(const EymRecord *echoes, bool is_twisted);

/* The black hole with hair at which the horizon in a penetrating run's signal changes least, and the time at which W
   there has gone half of the way from it to its last vacuum. All are 0 if the horizon never has hair. */
typedef struct {
  double r_horizon, departure;
  double w_horizon, w_swing; /* the mean of W while the radius stays, and its largest distance from that */
} EymLingering;
EymLingering EymFindLingering(const EymRecord *signal);
