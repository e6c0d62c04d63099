#include "theory/path.h"
#include <math.h>

double EymParameterOf(EymParameter parameter, const EymSolution *solution, const EymInvariants *found)
{
  const double values[] = {solution->horizon_radius, found->w_infinity, solution->lambda, solution->higgs_vev,
                           solution->higgs_mass};

  return values[parameter];
}

double EymHeldOf(EymHeld held, const EymInvariants *found)
{
  const double values[] = {found->w_infinity, found->w_horizon.value, found->b.value, found->temperature.value};

  return values[held];
}

void EymSetParameter(EymParameter parameter, double value, EymSolution *solution)
{
  double *const places[] = {&solution->horizon_radius, &value, &solution->lambda, &solution->higgs_vev,
                            &solution->higgs_mass};

  *places[parameter] = value;
}

double EymCoordinateOf(EymParameter parameter, double value)
{
  if (parameter == EYM_VARY_W_INFINITY || parameter == EYM_VARY_HIGGS_MASS) return 2 * asinh(value);
  return parameter == EYM_VARY_LAMBDA ? -log(-value) / 2 : log(value);
}

double EymValueOf(EymParameter parameter, double coordinate)
{
  if (parameter == EYM_VARY_W_INFINITY || parameter == EYM_VARY_HIGGS_MASS) return sinh(coordinate / 2);
  return parameter == EYM_VARY_LAMBDA ? -exp(-2 * coordinate) : exp(coordinate);
}
