#include "theory/region.h"
#include "theory/equations.h"

/* The paper's domain is -5 <= x <= 5. */
static const double PAPERS_REACH = 5;

/* The series leave out r^6 about the centre, and 1 / r^4 about infinity. They need this distance in x from any
   scale. */
static const double SERIES_MARGIN = 2;
static const double FAR_OUT = 7; /* the distance of the default outer end with Lambda */

/* From the default outer end on, |W| is within 1 % of 1. */
static EymRegionDomain FlatDomain(double lambda, double length, double r_horizon)
{
  return (EymRegionDomain){.xmin = -PAPERS_REACH,
                           .xmax = fmax(PAPERS_REACH, ceil(log(length) + PAPERS_REACH)),
                           .last_xmin = -SERIES_MARGIN,
                           .first_xmax = -INFINITY,
                           .front = 0.1,
                           .slope = 10};
}

static EymRegionDomain AntiDeSitterDomain(double lambda, double length, double r_horizon)
{
  const double l = EymCurvatureRadius(lambda), inner = fmin(log(l), 0), outer = log(fmax(l, r_horizon));

  return (EymRegionDomain){.xmin = floor(inner) - PAPERS_REACH,
                           .xmax = ceil(outer + FAR_OUT),
                           .last_xmin = inner - SERIES_MARGIN,
                           .first_xmax = outer + SERIES_MARGIN,
                           .front = log(2 * l),
                           .slope = 1};
}

const EymRegion *EymRegionOf(double lambda)
{
  static const EymRegion regions[EYM_REGIONS] = {{EYM_FLAT, .last_x_for_mass = 5, .domain = FlatDomain},
                                                 {EYM_ANTI_DE_SITTER, .free_limit = true, .reflects = true,
                                                  .last_x_for_mass = -INFINITY, .domain = AntiDeSitterDomain}};

  return &regions[lambda < 0 ? EYM_ANTI_DE_SITTER : EYM_FLAT];
}
