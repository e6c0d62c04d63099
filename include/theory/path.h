/* A path through the static solutions: the parameter that changes along it, and with Lambda the number that does not.
 */
#pragma once
#include "theory/theory.h"

/* The last stands for a theory's first parameter, and its others follow. */
typedef enum { EYM_VARY_RADIUS, EYM_VARY_W_INFINITY, EYM_VARY_LAMBDA, EYM_VARY_THEORY } EymParameter;
typedef enum { EYM_HOLD_W_INFINITY, EYM_HOLD_W_HORIZON, EYM_HOLD_B, EYM_HOLD_TEMPERATURE } EymHeld;

typedef struct {
  EymParameter parameter;
  EymHeld      held;
  double       held_value;

  /* These are for a theory's parameter. */
  bool is_scale; /* the theory ends where it is 0, so steps are taken in its logarithm */
  int  sign;     /* that it keeps, or 0 if it may change that */
} EymPath;

/* The path in one of the solution's parameters, which keeps its sign. */
EymPath EymPathAlong(const EymSolution *solution, EymParameter parameter);

double EymParameterOf(EymParameter parameter, const EymSolution *solution, const EymInvariants *found);
double EymHeldOf(EymHeld held, const EymInvariants *found);

/* W at infinity is a result, so that is left as it is. */
void EymSetParameter(EymParameter parameter, double value, EymSolution *solution);

/* A coordinate that rises with the parameter, and in which solutions change about equally fast everywhere. EymValueOf
   is its inverse. */
double EymCoordinateOf(const EymPath *path, double value);
double EymValueOf(const EymPath *path, double coordinate);
