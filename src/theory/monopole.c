#include "theory/monopole.h"
#include "theory/equations.h"

enum { W, H };
enum { ALPHA, BETA };

static const double WEAK_GRAVITY = 0.5; /* up to this alpha, every branch is far from its end */
static const double SMALL_HOLE = 0.25;  /* so it is up to this alpha times the horizon's radius */

/* H has the weight r^2 / 2, and adds W^2 H^2 + beta^2 r^2 (H^2 - alpha^2)^2 / 8 to the pure theory's U. */
static void Terms(const double *parameters, int count, const EymPoint *points, EymMatterTerms *terms)
{
  EYM_YANG_MILLS.terms(parameters, count, points, terms);
  for (int n = 0; n < count; n++) {
    const double r = points[n].r, w = points[n].phi[W], h = points[n].phi[H];
    const double excess = (h - parameters[ALPHA]) * (h + parameters[ALPHA]);
    const double coupling = Sq(parameters[BETA] * r), own = coupling * Sq(excess) / 8;
    EymTerm     *U = &terms[n].U;

    terms[n].k[H].value = r * r / 2;
    terms[n].k[H].first[EYM_IN_R] = r;
    U->value += Sq(w * h) + own;
    U->first[EYM_IN_R] += 2 * own / r;
    U->first[W] += 2 * w * h * h;
    U->first[H] = 2 * w * w * h + coupling * excess * h / 2;
    U->second[W][W] += 2 * h * h;
    U->second[W][H] = U->second[H][W] = 4 * w * h;
    U->second[H][H] = 2 * w * w + coupling * (excess / 2 + h * h);
  }
}

static EymScales Scales(const double *parameters)
{
  const double alpha = parameters[ALPHA];

  return (EymScales){{[W] = {EymKnown(-1), EymKnown(0), alpha, .unit = 1},
                      [H] = {EymKnown(0), EymKnown(alpha), alpha * parameters[BETA], .unit = alpha}},
                     .wavenumber = alpha,
                     .mass = alpha};
}

/* W = -z / sinh z and H = alpha (coth z - 1 / z), with z = alpha r, solve the equations without gravity for beta = 0.
 */
static void Guess(const double *parameters, double r, double *phi)
{
  const double z = parameters[ALPHA] * r, decay = exp(-fmin(z, 300));
  const double rest = z < 1e-2 ? 1 - z / 3 + z * z * z / 45 : 1 + 1 / z - 1 / tanh(z);

  phi[W] = z > 0 && z < 300 ? 2 * z * decay / expm1(-2 * z) : -decay * (z < 1);
  phi[H] = parameters[ALPHA] * (1 - rest * exp(-fmin(parameters[BETA] * z / 2, 300)));
}

static double Start(const double *parameters, double r_horizon)
{
  return fmin(parameters[ALPHA], SMALL_HOLE / fmax(r_horizon, SMALL_HOLE / WEAK_GRAVITY));
}

/* With a smaller alpha, a monopole's mass is lost beside a horizon's. */
const EymTheory EYM_MONOPOLE = {
    .soliton_name = "monopole",
    .matter_name = "a Higgs field",
    .field_count = 2,
    .parameter_count = 2,
    .fields = {{"W", "psi", 2, {"w_horizon", "W at horizon"}, {"b", "b"}},
               {"H", "chi", 1, {"h_horizon", "H at horizon"}, {"h_slope", "slope of H"}}},
    .parameters = {{"alpha", "-eym_higgs_vev", 1e-4, 100, .weakest = 0.01, .is_scale = true},
                   {"beta", "-eym_higgs_mass", .least = 0, .most = 10}},
    .has_gauge_field = true,
    .terms = Terms,
    .scales = Scales,
    .guess = Guess,
    .start = Start};
