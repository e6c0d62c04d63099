#include "theory/path.h"
#include <math.h>

double EymParameterOf(EymParameter parameter, const EymSolution *solution, const EymInvariants *found)
{
  const double values[] = {solution->horizon_radius, found->w_infinity, solution->lambda};

  return parameter < EYM_VARY_THEORY ? values[parameter] : solution->parameters[parameter - EYM_VARY_THEORY];
}

double EymHeldOf(EymHeld held, const EymInvariants *found)
{
  const double values[] = {found->w_infinity, found->w_horizon.value, found->b.value, found->temperature.value};

  return values[held];
}

void EymSetParameter(EymParameter parameter, double value, EymSolution *solution)
{
  double *const places[] = {&solution->horizon_radius, &value, &solution->lambda};

  *(parameter < EYM_VARY_THEORY ? places[parameter] : &solution->parameters[parameter - EYM_VARY_THEORY]) = value;
}

static bool MayBeZero(const EymPath *path)
{
  if (path->parameter < EYM_VARY_THEORY) return path->parameter == EYM_VARY_W_INFINITY;
  return !path->theory->parameters[path->parameter - EYM_VARY_THEORY].is_scale;
}

double EymCoordinateOf(const EymPath *path, double value)
{
  if (MayBeZero(path)) return 2 * asinh(value);
  return path->parameter == EYM_VARY_LAMBDA ? -log(-value) / 2 : log(value);
}

double EymValueOf(const EymPath *path, double coordinate)
{
  if (MayBeZero(path)) return sinh(coordinate / 2);
  return path->parameter == EYM_VARY_LAMBDA ? -exp(-2 * coordinate) : exp(coordinate);
}
