/* The W_x^2 of the constraint. */
#pragma once
#include "theory/scalar.h"

/* (h v_x)^2 at v[0]: the smallest square among the two biased fifth-order differences and their mean. */
KERNEL Scalar MinmodSlopeSquared(const Scalar *v)
{
  const Scalar d0 = v[-2] - v[-3], d1 = v[-1] - v[-2], d2 = v[0] - v[-1], d3 = v[1] - v[0], d4 = v[2] - v[1],
               d5 = v[3] - v[2];
  const Scalar left = 2 * d0 - 13 * d1 + 47 * d2 + 27 * d3 - 3 * d4,
               right = 2 * d5 - 13 * d4 + 47 * d3 + 27 * d2 - 3 * d1;

  return Min(Min(Sq(left), Sq(right)), Sq(.5 * (left + right))) * (1. / 3600);
}
