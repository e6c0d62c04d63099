/* Power series of a static solution about its three singular points, where it cannot be integrated. */
#pragma once
#include "theory/solution.h"

enum { EYM_SERIES_TERMS = 28 }; /* these reach rounding at a quarter of the radius of convergence */

/* The variable z is r about the centre, ln(r / length) about a horizon, and length / r about infinity. */
typedef enum { EYM_SERIES_CENTRE, EYM_SERIES_HORIZON, EYM_SERIES_INFINITY } EymSeriesKind;

typedef struct {
  EymSeriesKind kind;
  double        length;  /* the horizon's radius, or c */
  double        lambda;  /* 0 about infinity */
  double        deficit; /* 1 - W^2 at z = 0 */
  double        reach;   /* the series holds to rounding for |z| up to this */
  double        W[EYM_SERIES_TERMS], A[EYM_SERIES_TERMS], delta[EYM_SERIES_TERMS];
  double        gain[EYM_SERIES_TERMS]; /* the mass since the centre or the horizon, over r */
} EymSeries;

/* delta is 0 at z = 0. */
void EymSeriesAtCentre(double b, double lambda, EymSeries *series); /* W = -1 + b r^2 + ... */

/* A = 0 and W = base + offset at r_horizon. The offset may be far below the rounding of that sum. */
void EymSeriesAtHorizon(double r_horizon, double base, double offset, double lambda, EymSeries *series);

/* The series about infinity that has the point's W and m. False if the point is beyond its reach. */
bool EymSeriesThrough(const EymPoint *point, EymSeries *series);

EymPoint EymSeriesEvaluate(const EymSeries *series, double z);

/* What W and m have changed by since the centre or the horizon. A weak field has all its digits only in these. */
typedef struct {
  double W, m;
} EymChange;
EymChange EymSeriesChange(const EymSeries *series, double z);
