#include "tortoise.h"
#include "theory/equations.h"

static const double CORE_SIZE = 4; /* of a collocated solution, in its inner scales */

EymTortoise EymTortoiseOf(const EymBackground *background)
{
  const EymInvariants found = background->invariants;
  const bool          reflects = EymRegionOf(background->solution.lambda)->reflects;
  const double        curvature = reflects ? 1 / found.length : 0;
  const bool          has_horizon = background->solution.family == EYM_BLACK_HOLE;
  const double size = EymIsPure(&background->solution) ? 1 : fmin(found.length, CORE_SIZE * background->inner_scale);
  double       lightest = INFINITY, heaviest = 0;

  for (int i = 0; i < EymTheoryOf(&background->solution)->field_count; i++) {
    lightest = fmin(lightest, background->scales.tails[i].mass);
    heaviest = fmax(heaviest, background->scales.tails[i].mass);
  }
  return (EymTortoise){background,
                       has_horizon,
                       reflects,
                       curvature,
                       1 / fmax(fmax(1 / size, curvature), heaviest),
                       size,
                       found.length / (reflects || !EymIsPure(&background->solution) ? found.sigma_0.value : 1),
                       has_horizon ? 0
                       : reflects  ? INFINITY
                                   : Sq(lightest)};
}

/* The distance is s / (1 - s curvature), with s = unit sinh y or e^y. */
double EymTortoiseY(const EymTortoise *tortoise, double distance)
{
  const double s = 1 / (1 / distance + tortoise->curvature);
  return tortoise->has_horizon ? log(s) : asinh(s / tortoise->unit);
}

EymLocal EymTortoiseAtDistance(const EymTortoise *tortoise, double distance)
{
  const EymPoint p = EymBackgroundAtDistance(tortoise->background, distance);
  const double sigma = tortoise->background->invariants.sigma_0.value * exp(-p.delta), k = sigma * sqrt(2 * p.A) / p.r;
  return (EymLocal){p, sigma, .k = k};
}

EymLocal EymTortoiseAt(const EymTortoise *tortoise, double y)
{
  const double s = tortoise->has_horizon ? exp(fmax(y, FROZEN)) : tortoise->unit * sinh(y);
  const double gap = fmax(1 - s * tortoise->curvature, 1e-9);
  const double r_y = (tortoise->has_horizon ? s : tortoise->unit * cosh(y)) / Sq(gap);
  EymLocal     local = EymTortoiseAtDistance(tortoise, s / gap);

  local.rho_y = r_y / (local.sigma * local.point.A);
  return local;
}

double EymEvenTerm(const EymMatterTerms *matter, double r, int i, int j)
{
  return EYM_EVEN_POTENTIAL(matter->U.second[i][j], matter->U.first[i], matter->U.first[j],
                            matter->k[i].value * matter->slope[i], matter->k[j].value * matter->slope[j], matter->S, r);
}

double EymEvenPotential(const EymLocal *local, const EymMatterTerms *matter, int fields, int i, int j)
{
  const EymTerm *k = matter->k;
  double         V = EymEvenTerm(matter, local->point.r, i, j);

  for (int l = 0; l < fields; l++)
    V += local->point.A * Sq(matter->slope[l]) * (k[l].second[i][j] / 2 - k[l].first[i] * k[l].first[j] / k[l].value);
  return Sq(local->sigma) * local->point.A * V / sqrt(k[i].value * k[j].value);
}
