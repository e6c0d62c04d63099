/* A path through the static solutions: the parameter that changes along it, and with Lambda the number that does not.
 */
#pragma once
#include "theory/theory.h"

/* The last stands for a theory's first parameter, and its others follow. */
typedef enum { EYM_VARY_RADIUS, EYM_VARY_W_INFINITY, EYM_VARY_LAMBDA, EYM_VARY_THEORY } EymParameter;
typedef enum { EYM_HOLD_W_INFINITY, EYM_HOLD_W_HORIZON, EYM_HOLD_B, EYM_HOLD_TEMPERATURE } EymHeld;

typedef struct {
  EymParameter     parameter;
  EymHeld          held;
  double           held_value;
  const EymTheory *theory; /* if the parameter is one of its */
} EymPath;

double EymParameterOf(EymParameter parameter, const EymSolution *solution, const EymInvariants *found);
double EymHeldOf(EymHeld held, const EymInvariants *found);

/* W at infinity is a result, so that is left as it is. */
void EymSetParameter(EymParameter parameter, double value, EymSolution *solution);

/* A coordinate that rises with the parameter, and in which solutions change about equally fast everywhere. EymValueOf
   is its inverse. */
double EymCoordinateOf(const EymPath *path, double value);
double EymValueOf(const EymPath *path, double coordinate);
