#include "medium.h"
#include "model/equations.h"

EymMedium EymMediumOf(const EymExact *exact)
{
  const EymInvariants found = EymExactInvariants(exact);
  const bool          reflects = EymRegionOf(EymExactSolution(exact).lambda)->reflects;
  const double        curvature = reflects ? 1 / found.length : 0;

  return (EymMedium){exact,
                     EymExactSolution(exact).family == EYM_BLACK_HOLE,
                     reflects,
                     curvature,
                     1 / fmax(1, curvature),
                     found.length / (reflects ? found.sigma_0.value : 1)};
}

/* The distance is s / (1 - s curvature), with s = unit sinh y or e^y. */
double EymMediumY(const EymMedium *medium, double distance)
{
  const double s = 1 / (1 / distance + medium->curvature);
  return medium->has_horizon ? log(s) : asinh(s / medium->unit);
}

EymLocal EymMediumAtDistance(const EymMedium *medium, double distance)
{
  const EymPoint p = EymExactAtDistance(medium->exact, distance);
  const double sigma = EymExactInvariants(medium->exact).sigma_0.value * exp(-p.delta), k = sigma * sqrt(2 * p.A) / p.r;
  const double W = p.W, W_r = p.W_x / p.r, field = -EymDeficit(W) / p.r;
  const double S = EymSource(field * field, -EymExactSolution(medium->exact).lambda * Sq(p.r));

  return (EymLocal){p, sigma, k, W_r, S, .even_potential = k * k / 2 * EYM_EVEN_BRACKET(W, W_r, field, S)};
}

EymLocal EymMediumAt(const EymMedium *medium, double y)
{
  const double s = medium->has_horizon ? exp(fmax(y, FROZEN)) : medium->unit * sinh(y);
  const double gap = fmax(1 - s * medium->curvature, 1e-9);
  const double r_y = (medium->has_horizon ? s : medium->unit * cosh(y)) / Sq(gap);
  EymLocal     local = EymMediumAtDistance(medium, s / gap);

  local.rho_y = r_y / (local.sigma * local.point.A);
  return local;
}
