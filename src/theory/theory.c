#include "base/compat.h"
#include "theory/theory.h"
#include "theory/equations.h"

/* U = (1 - W^2)^2 / 2r^2 and its first two derivatives in W. */
#define GAUGE_TERMS(W, deficit, inv_r2) \
  (deficit) * (deficit) * (inv_r2) / 2, -2 * (W) * (deficit) * (inv_r2), 2 * (3 * (W) * (W)-1) * (inv_r2)

EymComplexPotential EymGaugePotential(double _Complex r, double _Complex W)
{
  const double _Complex deficit = (1 - W) * (1 + W), inv_r2 = 1 / (r * r);

  return (EymComplexPotential){GAUGE_TERMS(W, deficit, inv_r2)};
}

static EymPotentialTerms YangMillsPotential(const EymSolution *solution, double r, const double *phi)
{
  const double deficit = EymDeficit(phi[0]), inv_r2 = 1 / (r * r), terms[] = {GAUGE_TERMS(phi[0], deficit, inv_r2)};

  return (EymPotentialTerms){terms[0], -2 * terms[0] / r, {terms[1]}, {{terms[2]}}, .in_W2 = -deficit * inv_r2};
}

static EymFarField YangMillsFar(const EymSolution *solution, int field)
{
  return (EymFarField){solution->w_infinity, .mass = 0};
}

/* A Higgs triplet adds W^2 H^2 + beta^2 r^2 (H^2 - alpha^2)^2 / 8. */
static EymPotentialTerms HiggsPotential(const EymSolution *solution, double r, const double *phi)
{
  const double      W = phi[0], H = phi[1], excess = (H - solution->higgs_vev) * (H + solution->higgs_vev);
  const double      coupling = Sq(solution->higgs_mass * r), own = coupling * Sq(excess) / 8;
  EymPotentialTerms U = YangMillsPotential(solution, r, phi);

  U.U += Sq(W * H) + own;
  U.U_r += 2 * own / r;
  U.first[0] += 2 * W * H * H;
  U.first[1] = 2 * W * W * H + coupling * excess * H / 2;
  U.second[0][0] += 2 * H * H;
  U.second[0][1] = U.second[1][0] = 4 * W * H;
  U.second[1][1] = 2 * W * W + coupling * (excess / 2 + H * H);
  U.in_W2 += H * H;
  return U;
}

static EymFarField HiggsFar(const EymSolution *solution, int field)
{
  return (EymFarField){EymKnown(field ? solution->higgs_vev : 0),
                       solution->higgs_vev * (field ? solution->higgs_mass : 1)};
}

#define GAUGE_FIELD                                      \
  {                                                      \
    "W", .weight = 1, .at_centre = -1, .centre_power = 2 \
  }

static const EymMatter YANG_MILLS = {1, {GAUGE_FIELD}, YangMillsPotential, YangMillsFar};
static const EymMatter HIGGS = {
    2, {GAUGE_FIELD, {"H", .weight = 0.5, .weight_power = 2, .centre_power = 1}}, HiggsPotential, HiggsFar};

const EymMatter *EymMatterOf(const EymSolution *solution)
{
  return solution->higgs_vev > 0 ? &HIGGS : &YANG_MILLS;
}

EymMatterTerms EymMatterAt(const EymSolution *solution, const EymPoint *point)
{
  const EymMatter *matter = EymMatterOf(solution);
  const double     r = point->r, phi[EYM_MATTER_FIELDS] = {point->W, point->H};
  EymMatterTerms   terms = {matter->potential(solution, r, phi), .slope = {point->W_x / r, point->H_x / r}};

  terms.S = EymSource(2 * terms.potential.U, -solution->lambda * r * r);
  terms.tension = -r / 2 * terms.potential.U_r;
  for (int i = 0; i < matter->count; i++) {
    const EymMatterField *field = &matter->fields[i];

    terms.k[i] = field->weight * PetscPowRealInt(r, field->weight_power);
    terms.K += terms.k[i] * Sq(terms.slope[i]);
    terms.tension -= field->weight_power / 2. * point->A * terms.k[i] * Sq(terms.slope[i]);
  }
  return terms;
}
