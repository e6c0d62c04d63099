/* What a shot solution is made of: a series about the centre or the horizon, an orbit, and an outer part. */
#pragma once
#include "theory/series.h"
#include "root.h"
#include "static/shoot/shoot.h"
#include "numerics/grid/orbit.h"

typedef struct EymShot EymShot;

/* How to shoot in one outer region. */
typedef struct {
  EymSlope *slope;
  EymSizes *sizes;

  /* Follows one orbit of the EymShot that is its context. If the mismatch with the outer condition is finite, it sets
     the mass, w_infinity, w_tail, length, nodes and delta_infinity. */
  EymRootFunction *follow;

  /* Follows orbits until the last is the solution's. Otherwise it says why not. */
  PetscErrorCode (*search)(EymShot *shot, EymMessage *why);

  /* Beyond the inner series. `distance` is that of EymBackgroundAtDistance. */
  EymPoint (*at)(const EymShot *shot, double x, double distance);

  /* For the background. These are NULL with Lambda. */
  EymFarPoint (*far)(const EymShot *shot, double _Complex r);
  double (*far_radius)(const EymShot *shot);
  double A_floor;
} EymShooter;

extern const EymShooter EYM_FLAT_SHOOTER, EYM_ANTI_DE_SITTER_SHOOTER;

struct EymShot {
  EymBackground     common;
  const EymShooter *shooter;
  EymInterrupt     *interrupt; /* of the search */
  bool              was_interrupted;
  bool              does_not_exist; /* the search has shown that */

  double        parameter; /* b, or W at the horizon minus `base` */
  double        base;  /* -1 at a centre or in a search from the vacuum; a given W at the horizon, rounded; else 0 */
  EymRoot       root;  /* if the parameter had to be sought */
  double        reach; /* the fraction of the inner series' reach that is used */
  EymSeries     inner, outer;
  EymOrbit      orbit;
  EymOrbitState end; /* where the outer part takes over */
  double        delta_infinity;
};

PetscErrorCode EymShotCreate(EymSolution solution, EymShot **shot);

/* Makes the last orbit a background. */
EymBackground *EymShotFinish(EymShot *shot);

/* The background's `step` and `shift`. */
PetscErrorCode EymShotStep(const EymPath *path, const EymBackground *from, const EymBackground *to, double t,
                           EymBackground **next);
PetscErrorCode EymShotShift(const EymPath *path, const EymBackground *from, double value, EymBackground **next);

/* Sets the parameter and the inner series, and gives the series' variable where the orbit takes over. */
static inline double EymExpandInnerSeries(EymShot *shot, double parameter)
{
  const EymSolution *solution = &shot->common.solution;

  shot->parameter = parameter;
  if (solution->family == EYM_BLACK_HOLE)
    EymSeriesAtHorizon(solution->horizon_radius, shot->base, parameter, solution->lambda, &shot->inner);
  else EymSeriesAtCentre(parameter, solution->lambda, &shot->inner);
  return shot->reach * shot->inner.reach;
}
