#include "theory/path.h"
#include "theory/formulated.h"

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

/* A parameter is a scale if the theory is unsound without it, or if it is all that keeps a field's limit from 0. */
EymPath EymPathAlong(const EymSolution *solution, EymParameter parameter)
{
  EymSolution without = *solution;
  EymMessage  why;

  if (parameter < EYM_VARY_THEORY) return (EymPath){.parameter = parameter};
  const double value = solution->parameters[parameter - EYM_VARY_THEORY];
  EymSetParameter(parameter, 0, &without);

  EymPath path = {parameter, .is_scale = !EymIsSound(&without, &why), .sign = value < 0 ? -1 : 1};
  for (int i = 0; i < solution->theory->field_count && !path.is_scale; i++)
    path.is_scale =
        EymScalesOf(&without).fields[i].limit.value == 0 && EymScalesOf(solution).fields[i].limit.value != 0;
  path.is_scale &= value != 0;
  return path;
}

static bool MayBeZero(const EymPath *path)
{
  return path->parameter < EYM_VARY_THEORY ? path->parameter == EYM_VARY_W_INFINITY : !path->is_scale;
}

double EymCoordinateOf(const EymPath *path, double value)
{
  if (MayBeZero(path)) return 2 * asinh(value);
  return path->parameter == EYM_VARY_LAMBDA ? -log(-value) / 2 : path->sign < 0 ? -log(-value) : log(value);
}

double EymValueOf(const EymPath *path, double coordinate)
{
  if (MayBeZero(path)) return sinh(coordinate / 2);
  return path->parameter == EYM_VARY_LAMBDA ? -exp(-2 * coordinate)
         : path->sign < 0                   ? -exp(-coordinate)
                                            : exp(coordinate);
}
