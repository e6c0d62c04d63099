/* What the constraint needs: integrals over one cell, and W_x^2. */
#pragma once
#include "weno.h"

/* The Adams rules give the mean over the cell between c and d of a function sampled as a, b, c, d. Beside the jump the
   samples differ by many orders of magnitude, so a stencil's sum must hold its own samples alone. */
KERNEL Scalar AdamsLinear(Scalar a, Scalar b, Scalar c, Scalar d)
{
  return (a - 5 * b + 19 * c + 9 * d) * (1. / 24);
}

/* The mean between a and b instead, for the first two cells, which lack points on their left. */
KERNEL Scalar AdamsStarter(Scalar a, Scalar b, Scalar c, Scalar d)
{
  return AdamsLinear(d, c, b, a);
}

/* Three straight lines. The linear weights (-1, 10, 27)/36 are split as (1, 20, 54)/36 - (2, 10, 27)/36.
   The common denominator overflows on samples past 1e19, which S e^q reaches beside the jump; `wide` does without it.
 */
KERNEL Scalar AdamsThreeStencil(int wide, double epsilon, Scalar a, Scalar b, Scalar c, Scalar d)
{
  const Scalar b0 = epsilon + Sq(b - a), b1 = epsilon + Sq(c - b), b2 = epsilon + Sq(d - c);
  const Scalar s0 = Sq(wide ? Inv(b0) : b1 * b2), s1 = 10 * Sq(wide ? Inv(b1) : b0 * b2),
               s2 = 27 * Sq(wide ? Inv(b2) : b0 * b1);
  const Scalar first = s0 * (5 * b - 3 * a), others = s1 * (3 * c - b) + s2 * (c + d);
  const Scalar sum_plus = s0 + 2 * (s1 + s2), sum_minus = 2 * s0 + (s1 + s2);

  return (75. / 72 * (first + 2 * others) * sum_minus - 39. / 72 * (2 * first + others) * sum_plus) *
         Inv(sum_plus * sum_minus);
}

/* Two parabolas with linear weights (1, 9)/10. Smoothness is measured around c or, if `on_cell`, between c and d. */
KERNEL Scalar AdamsTwoStencil(int on_cell, Scalar a, Scalar b, Scalar c, Scalar d)
{
  const Scalar d0 = b - a, d1 = c - b, d2 = d - c;
  const Scalar beta0 = (on_cell ? Sq(2 * d1 - d0) : .25 * Sq(3 * d1 - d0)) + 13. / 12 * Sq(d1 - d0);
  const Scalar beta1 = (on_cell ? Sq(d2) : .25 * Sq(d1 + d2)) + 13. / 12 * Sq(d2 - d1);
  const Scalar s0 = Sq(WENO_EPSILON + beta1), s1 = 9 * Sq(WENO_EPSILON + beta0);

  return (s0 * (5 * a - 16 * b + 23 * c) + s1 * (8 * c - b + 5 * d)) * Inv(12 * (s0 + s1));
}

KERNEL Scalar Adams(EymQuadrature kind, int wide, double h, Scalar a, Scalar b, Scalar c, Scalar d)
{
  switch (kind) {
  case EYM_THREE_STENCIL: return AdamsThreeStencil(wide, WENO_EPSILON, a, b, c, d);
  case EYM_SCALED: return AdamsThreeStencil(wide, h, a, b, c, d);
  case EYM_TWO_STENCIL: return AdamsTwoStencil(0, a, b, c, d);
  case EYM_TWO_STENCIL_CELL: return AdamsTwoStencil(1, a, b, c, d);
  default: return AdamsLinear(a, b, c, d);
  }
}

/* (h v_x)^2 at v[0]: the smallest square among the two biased fifth-order differences and their mean. */
KERNEL Scalar MinmodSlopeSquared(const Scalar *v)
{
  const Scalar d0 = v[-2] - v[-3], d1 = v[-1] - v[-2], d2 = v[0] - v[-1], d3 = v[1] - v[0], d4 = v[2] - v[1],
               d5 = v[3] - v[2];
  const Scalar left = 2 * d0 - 13 * d1 + 47 * d2 + 27 * d3 - 3 * d4,
               right = 2 * d5 - 13 * d4 + 47 * d3 + 27 * d2 - 3 * d1;

  return Min(Min(Sq(left), Sq(right)), Sq(.5 * (left + right))) * (1. / 3600);
}
