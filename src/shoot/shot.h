/* What an exact solution is made of: a series about the centre or the horizon, an orbit, and an outer part. */
#pragma once
#include "model/series.h"
#include "orbit.h"
#include "shoot/exact.h"

struct EymExact {
  EymSolution   solution;
  EymInvariants invariants;
  double        parameter; /* b, or W at the horizon */
  EymSeries     inner, outer;
  EymOrbit      orbit;
  EymOrbitNode  end; /* where the outer part takes over */
  double        delta_infinity;
};

/* Sets the parameter and the inner series, and gives the last point that this reaches. */
EymPoint EymLeaveInnerSeries(EymExact *exact, double parameter);

/* For Lambda = 0 and for Lambda < 0. These set the mass, w_infinity, length, nodes and delta_infinity, or else `why`.
 */
PetscErrorCode EymShootFlat(EymExact *exact, EymMessage *why);
PetscErrorCode EymShootAntiDeSitter(EymExact *exact, EymMessage *why);

/* Beyond the inner series. `distance` is that of EymExactAtDistance. */
EymPoint EymFlatAt(const EymExact *exact, double x);
EymPoint EymAntiDeSitterAt(const EymExact *exact, double distance);
