/* The schemes on one tile: a patch of at most TILE points, whose intermediate arrays stay in the first-level cache.
   Each `switch` turns an option into a constant, so that the loop inlined behind it has no branch. */
#pragma once
#include "gauss.h"
#include "minmod.h"
#include "theory/equations.h"
#include "relax/scheme/scheme.h"
#include <stdint.h>

#ifdef EYM_COMPLEX_STEP
enum { TILE = EYM_TANGENT_TILE };
#else
enum { TILE = 512 }; /* the intermediate arrays of so many points stay in the cache */
#endif
#define SCRATCH(name)                                      \
  _Alignas(64) Scalar name##_storage[TILE + 2 * EYM_HALO]; \
  Scalar *const       name = name##_storage + EYM_HALO

KERNEL Scalar SourceAt(const EymPatch *tile, ptrdiff_t i, Scalar W)
{
  return EymSource(EymPotential(EymDeficit(W), tile->inv_r2[i]), tile->C[i]);
}

KERNEL Scalar SpeedAt(const EymPatch *tile, ptrdiff_t i, Scalar W, Scalar A)
{
  return tile->mobility[i] * EymSpeed(W, A, tile->inv_r2[i], tile->C[i]);
}

/* The integral of S e^q over the cell that ends at S[0], with q = 0 there. */
KERNEL Scalar Offset(EymAdams kind, int wide, double h, const Scalar *S, const Scalar *decay)
{
  const Scalar e1 = decay[0], e2 = e1 * decay[-1], e3 = e2 * decay[-2];
  return h * eym_adams(kind, wide, h, S[-3] * e3, S[-2] * e2, S[-1] * e1, S[0]);
}

KERNEL Scalar StarterOffset(double h, const Scalar *S, const Scalar *decay)
{
  return h * eym_adams_starter(S[-1] * decay[0], S[0], S[1] * Inv(decay[1]), S[2] * Inv(decay[1] * decay[2]));
}

/* What Lambda's part of A adds over the cell that ends at point i. */
KERNEL Scalar VacuumOffset(const EymPatch *tile, ptrdiff_t i, Scalar decay)
{
  return (tile->C[i] - decay * tile->C[i - 1]) * (1. / 3);
}

/* Integrates (A e^q)_x = S e^q over the cell that ends at each point. e^q itself overflows across the jump,
   so only decay = e^{-dq} appears. Lambda's part of A, C / 3, grows too fast for the weights to take it for smooth, so
   only the rest is integrated. */
KERNEL void AdamsMaps(EymAdams kind, const EymPatch *tile, const Scalar *restrict W, Scalar *restrict alpha,
                      Scalar *restrict beta, Scalar *restrict dq_out)
{
  const double    h = tile->h, inv_h2 = 1 / (h * h), *restrict inv_r2 = tile->inv_r2;
  const ptrdiff_t n = tile->n;
  int64_t         large = 0; /* as wide as a double, to share its vector lanes */
  SCRATCH(qx);
  SCRATCH(S);
  SCRATCH(dq);
  SCRATCH(decay);

  for (ptrdiff_t i = -5; i < n; i++) {
    qx[i] = EymDamping(MinmodSlopeSquared(W + i) * inv_h2, inv_r2[i]);
    S[i] = SourceAt(tile, i, W[i]) - (2 + qx[i]) * (tile->C[i] * (1. / 3));
  }
  for (ptrdiff_t i = -2; i < n; i++) dq[i] = h * eym_adams(kind, 0, h, qx[i - 3], qx[i - 2], qx[i - 1], qx[i]);
  if (tile->first == 0) {
    dq[0] = 0;
    for (int i = 1; i <= 2; i++) dq[i] = h * eym_adams_starter(qx[i - 1], qx[i], qx[i + 1], qx[i + 2]);
  }

  for (ptrdiff_t i = -2; i < n; i++) {
    decay[i] = ExpSmall(-dq[i]);
    large |= fabs(Re(dq[i])) > SMALL_EXPONENT;
  }
  if (large) {
    for (ptrdiff_t i = -2; i < n; i++)
      if (fabs(Re(dq[i])) > SMALL_EXPONENT) decay[i] = Exp(-dq[i]);
    for (ptrdiff_t i = 0; i < n; i++) beta[i] = Offset(kind, 1, h, S + i, decay + i) + VacuumOffset(tile, i, decay[i]);
  } else
    for (ptrdiff_t i = 0; i < n; i++) beta[i] = Offset(kind, 0, h, S + i, decay + i) + VacuumOffset(tile, i, decay[i]);
  for (int i = 1; tile->first == 0 && i <= 2; i++)
    beta[i] = StarterOffset(h, S + i, decay + i) + VacuumOffset(tile, i, decay[i]);
  for (ptrdiff_t i = 0; i < n; i++) alpha[i] = decay[i];
  for (ptrdiff_t i = 0; dq_out && i < n; i++) dq_out[i] = dq[i];
}

/* The constraint for A, or with `for_mass` the same equation written for m: m_x = r (A_0 W_r^2 + V / 2) - (q_x - 1) m,
 * with the vacuum's A_0. */
KERNEL void GaussMaps(int for_mass, const EymPatch *tile, const Scalar *restrict W, Scalar *restrict alpha,
                      Scalar *restrict beta, Scalar *restrict dq_out)
{
  const double h = tile->h, inv_h2 = 1 / (h * h), *restrict inv_r2 = tile->inv_r2;
  const double r2_ratio[] = {exp(h * (1 + 2 * GAUSS_OFFSET)),
                             exp(h * (1 - 2 * GAUSS_OFFSET))}; /* the cell's end to each point */
  int64_t      large = 0;
  SCRATCH(dq);
  SCRATCH(forcing);

  for (ptrdiff_t i = 0; i < tile->n; i++) {
    Scalar p[2], s[2];
    for (int k = 0; k < 2; k++) {
      const GaussValue at = AtGaussPoint(W + i, 2 * k - 1);
      const double     inv_r2_at = inv_r2[i] * r2_ratio[k], C = tile->C[i] * (1 / r2_ratio[k]);
      const Scalar     slope2 = Sq(at.slope) * inv_h2, V = EymPotential(EymDeficit(at.W), inv_r2_at);
      p[k] = h * (EymDamping(slope2, inv_r2_at) - for_mass);
      s[k] = h * (for_mass ? EymMassDensity(EymVacuumA(C) * slope2 * inv_r2_at, V) / sqrt(inv_r2_at) : EymSource(V, C));
    }
    const MagnusStep step = Magnus(p, s);
    SmallMagnusMap(step, alpha + i, beta + i);
    dq[i] = step.dq;
    forcing[i] = step.forcing;
    large |= Re(step.dq) > SMALL_EXPONENT;
  }
  for (ptrdiff_t i = 0; large && i < tile->n; i++)
    if (Re(dq[i]) > SMALL_EXPONENT) LargeMagnusMap((MagnusStep){dq[i], forcing[i]}, alpha + i, beta + i);
  for (ptrdiff_t i = 0; dq_out && i < tile->n; i++) dq_out[i] = dq[i];
}

/* The first-order scheme's constraint: backward Euler in the damping, the trapezoidal rule in the source. */
KERNEL void EulerMaps(const EymPatch *tile, const Scalar *restrict W, Scalar *restrict alpha, Scalar *restrict beta,
                      Scalar *restrict dq_out)
{
  const double h = tile->h, inv_h2 = 1 / (h * h), *restrict inv_r2 = tile->inv_r2;
  SCRATCH(dq);

  for (ptrdiff_t i = 0; i < tile->n; i++) {
    dq[i] = h * EymDamping(Sq(W[i] - W[i - 1]) * inv_h2, inv_r2[i - 1]);
    alpha[i] = Inv(1 + dq[i]);
    beta[i] = h / 2 * (SourceAt(tile, i - 1, W[i - 1]) + SourceAt(tile, i, W[i])) * alpha[i];
  }
  for (ptrdiff_t i = 0; dq_out && i < tile->n; i++) dq_out[i] = dq[i];
}

static inline void ConstraintTile(const EymScheme *scheme, const EymPatch *tile, const Scalar *W, Scalar *alpha,
                                  Scalar *beta, Scalar *dq)
{
  if (scheme->kind == EYM_LAX_FRIEDRICHS) EulerMaps(tile, W, alpha, beta, dq);
  else switch (scheme->quadrature) {
    case EYM_THREE_STENCIL: AdamsMaps(EYM_ADAMS_THREE_STENCIL, tile, W, alpha, beta, dq); break;
    case EYM_SCALED: AdamsMaps(EYM_ADAMS_SCALED, tile, W, alpha, beta, dq); break;
    case EYM_TWO_STENCIL: AdamsMaps(EYM_ADAMS_TWO_STENCIL, tile, W, alpha, beta, dq); break;
    case EYM_TWO_STENCIL_CELL: AdamsMaps(EYM_ADAMS_TWO_STENCIL_CELL, tile, W, alpha, beta, dq); break;
    case EYM_LINEAR: AdamsMaps(EYM_ADAMS_LINEAR, tile, W, alpha, beta, dq); break;
    case EYM_GAUSS: GaussMaps(0, tile, W, alpha, beta, dq); break;
    }
  if (tile->first > 0) return;
  alpha[0] = 1;
  beta[0] = 0;
  if (dq) dq[0] = 0;
}

/* The width of the constraint's stencil, away from the starter. */
static inline int ConstraintColours(const EymScheme *scheme)
{
  const EymReach reach = EymConstraintReach(scheme);
  return reach.left + 1 + (reach.right < EYM_REACH ? reach.right : EYM_REACH);
}

/* W at the grid's two ends does not move. */
KERNEL void ClearEnds(const EymPatch *tile, Scalar *values)
{
  if (tile->first == 0) values[0] = 0;
  if (tile->first + tile->n > tile->cells) values[tile->n - 1] = 0;
}

/* Upwind in a; f is always taken from the left because f' >= 0. In most tiles a has one sign, and then W is only needed
   at one face of each point. */
KERNEL void WenoConvection(EymWeno5 kind, const EymPatch *tile, const Scalar *restrict W, const Scalar *restrict A,
                           Scalar *restrict out)
{
  const double    inv_h = 1 / tile->h, *restrict inv_r2 = tile->inv_r2;
  const ptrdiff_t n = tile->n;
  ptrdiff_t       outwards = 0;
  SCRATCH(f);
  SCRATCH(f_right);
  SCRATCH(W_right);
  SCRATCH(W_left);

  for (ptrdiff_t i = -3; i < n + 2; i++) f[i] = EymFlux(W[i]);
  for (ptrdiff_t i = -1; i < n; i++) f_right[i] = eym_weno5_right(kind, eym_weno5_prepare(kind, f + i));
  for (ptrdiff_t i = 0; i < n; i++) outwards += Re(EymDrift(A[i], tile->C[i])) > 0;
  const Scalar *right = W_right, *left = W_left; /* a face that no point needs stands for the other */
  if (outwards == n) {
    for (ptrdiff_t i = -1; i <= n; i++) W_right[i] = eym_weno5_right(kind, eym_weno5_prepare(kind, W + i));
    left = right;
  } else if (outwards == 0) {
    for (ptrdiff_t i = -1; i <= n; i++) W_left[i] = eym_weno5_left(kind, eym_weno5_prepare(kind, W + i));
    right = left;
  } else
    for (ptrdiff_t i = -1; i <= n; i++) {
      const eym_weno5_stencil stencil = eym_weno5_prepare(kind, W + i);
      W_right[i] = eym_weno5_right(kind, stencil);
      W_left[i] = eym_weno5_left(kind, stencil);
    }
  for (ptrdiff_t i = 0; i < n; i++) {
    const Scalar a = EymDrift(A[i], tile->C[i]), df = (f[i] - f[i - 1]) + (f_right[i] - f_right[i - 1]);
    const Scalar dW =
        Select(Re(a) > 0, (W[i] - W[i - 1]) + (right[i] - right[i - 1]), (W[i + 1] - W[i]) + (left[i + 1] - left[i]));
    out[i] = tile->mobility[i] * (EymReaction(W[i], EymDeficit(W[i])) - inv_h * (a * dW + inv_r2[i] * df));
  }
}

KERNEL void LaxFriedrichsConvection(const EymPatch *tile, const Scalar *restrict W, const Scalar *restrict A,
                                    Scalar          viscosity, Scalar *restrict out)
{
  const double half_inv_h = .5 / tile->h, *restrict inv_r2 = tile->inv_r2;

  for (ptrdiff_t i = 0; i < tile->n; i++) {
    const Scalar central =
        EymDrift(A[i], tile->C[i]) * (W[i + 1] - W[i - 1]) + inv_r2[i] * (EymFlux(W[i + 1]) - EymFlux(W[i - 1]));
    out[i] = tile->mobility[i] * (EymReaction(W[i], EymDeficit(W[i])) - half_inv_h * central) +
             half_inv_h * viscosity * eym_second_difference(W + i, 1);
  }
}

static inline void ConvectionTile(const EymScheme *scheme, const EymPatch *tile, const Scalar *W, const Scalar *A,
                                  Scalar viscosity, Scalar *out)
{
  if (scheme->kind == EYM_LAX_FRIEDRICHS) LaxFriedrichsConvection(tile, W, A, viscosity, out);
  else switch (scheme->weno5) {
    case EYM_WENO5_Z: WenoConvection(EYM_WENO5_Z, tile, W, A, out); break;
    case EYM_WENO5_JS: WenoConvection(EYM_WENO5_JS, tile, W, A, out); break;
    case EYM_WENO5_MAPPED: WenoConvection(EYM_WENO5_MAPPED, tile, W, A, out); break;
    }
  ClearEnds(tile, out);
}

KERNEL void StencilWeights(EymSchemeKind scheme, EymWeno4 kind, double xi, const EymPatch *tile,
                           const Scalar *restrict W, const Scalar *restrict A, Scalar *restrict near,
                           Scalar *restrict far)
{
  const double inv_h2 = 1 / (tile->h * tile->h);

  for (ptrdiff_t i = 0; i < tile->n; i++) {
    const Scalar scale = Max(A[i], 0) * (tile->mobility[i] * inv_h2),
                 omega = scheme == EYM_WENO ? eym_weno4_weight(kind, xi, W + i) : 1;
    near[i] = scale * omega;
    far[i] = scale * .25 * (1 - omega);
  }
}

static inline void DiffusionWeightsTile(const EymScheme *scheme, const EymPatch *tile, const Scalar *W, const Scalar *A,
                                        Scalar *near, Scalar *far)
{
  const double xi = EymValueOr(scheme->xi, tile->h * tile->h);

  if (scheme->kind == EYM_LAX_FRIEDRICHS)
    StencilWeights(EYM_LAX_FRIEDRICHS, EYM_WENO4_PLAIN, xi, tile, W, A, near, far);
  else switch (scheme->weno4) {
    case EYM_WENO4_PLAIN: StencilWeights(EYM_WENO, EYM_WENO4_PLAIN, xi, tile, W, A, near, far); break;
    case EYM_WENO4_MAPPED: StencilWeights(EYM_WENO, EYM_WENO4_MAPPED, xi, tile, W, A, near, far); break;
    case EYM_WENO4_LIMITED: StencilWeights(EYM_WENO, EYM_WENO4_LIMITED, xi, tile, W, A, near, far); break;
    }
  ClearEnds(tile, near);
  ClearEnds(tile, far);
}

KERNEL Scalar Diffusion(Scalar near, Scalar far, const Scalar *W)
{
  return near * eym_second_difference(W, 1) + far * eym_second_difference(W, 2);
}
