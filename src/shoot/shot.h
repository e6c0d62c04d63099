/* What an exact solution is made of: a series about the centre or the horizon, an orbit, and an outer part. */
#pragma once
#include "model/series.h"
#include "root.h"
#include "shoot/exact.h"
#include "grid/orbit.h"

/* How to shoot in one outer region. */
typedef struct {
  EymSlope *slope;
  EymSizes *sizes;

  /* Follows one orbit of the EymExact that is its context. If the mismatch with the outer condition is finite, it sets
     the mass, w_infinity, w_tail, length, nodes and delta_infinity. */
  EymRootFunction *follow;

  /* Follows orbits until the last is the solution's. Otherwise it says why not. */
  PetscErrorCode (*search)(EymExact *exact, EymMessage *why);

  /* Beyond the inner series. `distance` is that of EymExactAtDistance. */
  EymPoint (*at)(const EymExact *exact, double x, double distance);
} EymShooter;

extern const EymShooter EYM_FLAT_SHOOTER, EYM_ANTI_DE_SITTER_SHOOTER;

struct EymExact {
  EymSolution       solution;
  const EymShooter *shooter;
  EymInterrupt     *interrupt; /* of the search */
  bool              was_interrupted;
  bool              does_not_exist; /* the search has shown that */
  EymInvariants     invariants;
  double            parameter; /* b, or W at the horizon minus `base` */
  double            base; /* -1 at a centre or in a search from the vacuum; a given W at the horizon, rounded; else 0 */
  EymRoot           root; /* if the parameter had to be sought */
  double            reach; /* the share of the inner series' reach that is used */
  EymSeries         inner, outer;
  EymOrbit          orbit;
  EymOrbitState     end; /* where the outer part takes over */
  double            delta_infinity;
};

/* Sets the parameter and the inner series, and gives the series' variable where the orbit takes over. */
static inline double EymExpandInnerSeries(EymExact *exact, double parameter)
{
  const EymSolution *solution = &exact->solution;

  exact->parameter = parameter;
  if (solution->family == EYM_BLACK_HOLE)
    EymSeriesAtHorizon(solution->horizon_radius, exact->base, parameter, solution->lambda, &exact->inner);
  else EymSeriesAtCentre(parameter, solution->lambda, &exact->inner);
  return exact->reach * exact->inner.reach;
}
