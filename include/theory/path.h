/* A path through the static solutions: the parameter that changes along it, and with Lambda the number that does not.
 */
#pragma once
#include "theory/solution.h"

typedef enum { EYM_VARY_RADIUS, EYM_VARY_W_INFINITY, EYM_VARY_LAMBDA, EYM_VARY_VEV, EYM_VARY_HIGGS_MASS } EymParameter;
typedef enum { EYM_HOLD_W_INFINITY, EYM_HOLD_W_HORIZON, EYM_HOLD_B, EYM_HOLD_TEMPERATURE } EymHeld;

typedef struct {
  EymParameter parameter;
  EymHeld      held;
  double       held_value;
} EymPath;

double EymParameterOf(EymParameter parameter, const EymSolution *solution, const EymInvariants *found);
double EymHeldOf(EymHeld held, const EymInvariants *found);

/* W at infinity is a result, so that is left as it is. */
void EymSetParameter(EymParameter parameter, double value, EymSolution *solution);

/* A coordinate that rises with the parameter, and in which solutions change about equally fast everywhere. The second
   is its inverse. */
double EymCoordinateOf(EymParameter parameter, double value);
double EymValueOf(EymParameter parameter, double coordinate);
