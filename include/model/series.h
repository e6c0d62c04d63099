/* Power series of a static solution about its three singular points, where it cannot be integrated. */
#pragma once
#include "model/solution.h"

enum { EYM_SERIES_TERMS = 28 };

/* The variable z is r about the centre, ln(r / length) about a horizon, and length / r about infinity. */
typedef enum { EYM_SERIES_CENTRE, EYM_SERIES_HORIZON, EYM_SERIES_INFINITY } EymSeriesKind;

typedef struct {
  EymSeriesKind kind;
  double        length; /* the horizon's radius, or c */
  double        lambda; /* 0 about infinity */
  double        reach;  /* the series holds to rounding for |z| up to this */
  double        W[EYM_SERIES_TERMS], A[EYM_SERIES_TERMS], delta[EYM_SERIES_TERMS];
} EymSeries;

/* delta is 0 at z = 0. */
void EymSeriesAtCentre(double b, double lambda, EymSeries *series); /* W = -1 + b r^2 + ... */
void EymSeriesAtHorizon(double r_horizon, double w_horizon, double lambda, EymSeries *series); /* A = 0 at r_horizon */
void EymSeriesAtInfinity(double sign, double c, double mass, EymSeries *series); /* W = sign (1 - c / r + ...) */

/* The series about infinity that has the point's W and m. False if the point is beyond its reach. */
bool EymSeriesThrough(const EymPoint *point, EymSeries *series);

EymPoint EymSeriesEvaluate(const EymSeries *series, double z);
