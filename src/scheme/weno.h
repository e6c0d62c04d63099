/* WENO5 face values and the WENO4 second derivative. Weights are put over a common denominator to save divisions. */
#pragma once
#include "model/scalar.h"
#include "scheme/scheme.h"

static const double WENO_EPSILON = 1e-10;

/* Henrick's map: it fixes 0, d and 1 and is flat at d. */
KERNEL Scalar MapWeight(Scalar omega, double d)
{
  return omega * (d + d * d - 3 * d * omega + Sq(omega)) * Inv(d * d + omega * (1 - 2 * d));
}

/* The four differences of v[-2..2], and for each three-point stencil the factor on its linear weight.
   The values at both faces of the middle point share them. */
typedef struct {
  Scalar d0, d1, d2, d3, s0, s1, s2;
} Weno5Stencil;

KERNEL Weno5Stencil Weno5Prepare(EymWeno5 kind, const Scalar *v)
{
  const Scalar d0 = v[-1] - v[-2], d1 = v[0] - v[-1], d2 = v[1] - v[0], d3 = v[2] - v[1];
  /* Four times epsilon + beta_k. The weights only know ratios. */
  const Scalar beta0 = (4 * WENO_EPSILON + Sq(3 * d1 - d0)) + 13. / 3 * Sq(d1 - d0);
  const Scalar beta1 = (4 * WENO_EPSILON + Sq(d1 + d2)) + 13. / 3 * Sq(d2 - d1);
  const Scalar beta2 = (4 * WENO_EPSILON + Sq(3 * d2 - d3)) + 13. / 3 * Sq(d3 - d2);
  const Scalar b0 = Sq(beta0), b1 = Sq(beta1), b2 = Sq(beta2);

  if (kind != EYM_WENO5_Z) return (Weno5Stencil){d0, d1, d2, d3, b1 * b2, b0 * b2, b0 * b1}; /* 1 / b_k */
  const Scalar tau2 = Sq(beta2 - beta0);                                                     /* 1 + tau^2 / b_k */
  return (Weno5Stencil){d0, d1, d2, d3, (b0 + tau2) * (b1 * b2), (b1 + tau2) * (b0 * b2), (b2 + tau2) * (b0 * b1)};
}

/* The value at the right face minus v[0]. Leaving out v[0] keeps its rounding error out of the derivative. */
KERNEL Scalar Weno5Right(EymWeno5 kind, Weno5Stencil w)
{
  Scalar a0 = .1 * w.s0, a1 = .6 * w.s1, a2 = .3 * w.s2;

  if (kind == EYM_WENO5_MAPPED) {
    const Scalar scale = Inv(a0 + a1 + a2);
    a0 = MapWeight(a0 * scale, .1);
    a1 = MapWeight(a1 * scale, .6);
    a2 = MapWeight(a2 * scale, .3);
  }
  return (a0 * (5 * w.d1 - 2 * w.d0) + a1 * (w.d1 + 2 * w.d2) + a2 * (4 * w.d2 - w.d3)) * Inv(6 * (a0 + a1 + a2));
}

/* The value at the left face minus v[0]: the mirror image. */
KERNEL Scalar Weno5Left(EymWeno5 kind, Weno5Stencil w)
{
  return -Weno5Right(kind, (Weno5Stencil){w.d3, w.d2, w.d1, w.d0, w.s2, w.s1, w.s0});
}

/* v[k] - 2 v[0] + v[-k] */
KERNEL Scalar SecondDifference(const Scalar *v, int k)
{
  return (v[k] - v[0]) - (v[0] - v[-k]);
}

/* The first of two weights after mapping both about (gamma, 1 - gamma). */
KERNEL Scalar MapPair(Scalar omega, double gamma)
{
  const Scalar first = MapWeight(omega, gamma);
  return first * Inv(first + MapWeight(1 - omega, 1 - gamma));
}

/* The weight omega_0 of the stencil {-1, 0, 1} in the second derivative; {-2, 0, 2} has 1 - omega_0.
   The linear weights (4/3, -1/3) are split as 13/6 (12/13, 1/13) - 7/6 (4/7, 3/7). The map acts on each part:
   about (4/3, -1/3) it would have a pole at omega_0 = 16/15, which steep fronts cross. */
KERNEL Scalar Weno4Weight(EymWeno4 kind, double xi, const Scalar *v)
{
  const Scalar beta0 = .5 * Sq(v[1] - v[-1]) + 8. / 3 * Sq(SecondDifference(v, 1));
  const Scalar beta1 = .125 * Sq(v[2] - v[-2]) + 1. / 6 * Sq(SecondDifference(v, 2));
  const Scalar s0 = Sq(WENO_EPSILON + beta1), s1 = Sq(WENO_EPSILON + beta0);
  const Scalar sum_plus = 12 * s0 + s1, sum_minus = 4 * s0 + 3 * s1, scale = s0 * Inv(sum_plus * sum_minus);
  Scalar       plus = 12 * sum_minus * scale, minus = 4 * sum_plus * scale;

  if (kind == EYM_WENO4_MAPPED) {
    plus = MapPair(plus, 12. / 13);
    minus = MapPair(minus, 4. / 7);
  }
  return Select(kind == EYM_WENO4_LIMITED && Re(Max(beta0, beta1)) < xi, 4. / 3, 13. / 6 * plus - 7. / 6 * minus);
}
