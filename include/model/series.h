/* Power series of a static solution about its three singular points, where it cannot be integrated. */
#pragma once
#include "shoot/exact.h"

enum { SERIES_TERMS = 28 };

/* The variable z is r about the centre, ln(r / length) about a horizon, and length / r about infinity. */
typedef enum { SERIES_CENTRE, SERIES_HORIZON, SERIES_INFINITY } SeriesKind;

typedef struct {
  SeriesKind kind;
  double     length; /* the horizon's radius, or c */
  double     reach;  /* the series holds to rounding for |z| up to this */
  double     W[SERIES_TERMS], A[SERIES_TERMS], delta[SERIES_TERMS];
} Series;

/* delta is 0 at z = 0. */
void SeriesAtCentre(double b, Series *series);                             /* W = -1 + b r^2 + ... */
void SeriesAtHorizon(double r_horizon, double w_horizon, Series *series);  /* A = 0 at r_horizon */
void SeriesAtInfinity(double sign, double c, double mass, Series *series); /* W = sign (1 - c / r + ...) */

/* The series about infinity that has the point's W and m. False if the point is beyond its reach. */
PetscBool SeriesThrough(const EymPoint *point, Series *series);

EymPoint SeriesEvaluate(const Series *series, double z);
