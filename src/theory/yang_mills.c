/* The pure theory: k = 1 and U = (1 - W^2)^2 / 2r^2. */
#include "theory/equations.h"
#include "theory/theory.h"

/* U and its first two derivatives in W. */
#define GAUGE_TERMS(W, deficit, inv_r2) \
  (deficit) * (deficit) * (inv_r2) / 2, -2 * (W) * (deficit) * (inv_r2), 2 * (3 * (W) * (W)-1) * (inv_r2)

EymComplexPotential EymGaugePotential(double _Complex r, double _Complex W)
{
  const double _Complex deficit = (1 - W) * (1 + W), inv_r2 = 1 / (r * r);

  return (EymComplexPotential){GAUGE_TERMS(W, deficit, inv_r2)};
}

static void Terms(const EymSolution *solution, int count, const EymPoint *points, EymMatterTerms *terms)
{
  for (int n = 0; n < count; n++) {
    const double r = points[n].r, W = points[n].W, U[] = {GAUGE_TERMS(W, EymDeficit(W), 1 / (r * r))};

    terms[n].k[0].value = 1;
    terms[n].U.value = U[0];
    terms[n].U.first[0] = U[1];
    terms[n].U.first[EYM_IN_R] = -2 * U[0] / r;
    terms[n].U.second[0][0] = U[2];
  }
}

static EymScales Scales(const EymSolution *solution)
{
  return (EymScales){{{EymKnown(-1), .centre_power = 2, .unit = 1}}, .tails = {{.power = 1}}};
}

const EymTheory EYM_YANG_MILLS = {
    .field_count = 1,
    .fields = {{"W", "psi", .at_horizon = {"w_horizon", "W at horizon"}, {[2] = {"b", "b"}}}},
    .has_gauge_field = true,
    .terms = Terms,
    .scales = Scales};
