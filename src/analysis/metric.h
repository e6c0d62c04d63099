/* A static metric's functions along a stretch of r on which it is smooth. With f = sigma^2 A, the field equations give

     r f' = sigma^2 G,      r^3 (f / r^2)' = sigma^2 P

   from the matter's terms alone, so nothing is differentiated numerically. P is G - 2A, but Lambda cancels in it, so it
   has a formula of its own. */
#pragma once
#include "analysis/geometry.h"

typedef struct {
  const EymBackground *background;
  double               sigma_0; /* at the centre or the horizon */
  double               jump;    /* the radius at which the stretch ends, or infinity */
} EymStretch;

typedef struct {
  double r, m, A, sigma, slope; /* the last is the first field's */
  double kinetic;               /* A K */
  double stress[3];             /* the density, and the radial and the tangential pressure, times 4 pi r^2 */
  double G, P, P_x;             /* the last is r P' */
} EymMetric;

/* At a distance from the centre or the horizon. */
EymMetric EymMetricAt(const EymStretch *stretch, double distance);

/* Rising distances that pass over no feature, from very near one end to very near the other. */
PetscErrorCode EymStretchDistances(const EymStretch *stretch, EymRecord *distances);

/* Appends the stretch's rows of geometry.csv. */
PetscErrorCode EymTabulateGeometry(const EymStretch *stretch, const EymRecord *distances, EymRecord *table);
