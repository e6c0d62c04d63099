/* One cell of y' = s - p y by the fourth-order Magnus step, from values at the cell's two Gauss points.

   The Adams rules extrapolate, and beside a jump they can give a negative integral of p, so that y grows where it
   should decay. Here that integral is a sum of squares. */
#pragma once
#include "theory/scalar.h"

/* The Gauss points lie this many cells to each side of the middle. */
static const double GAUSS_OFFSET = 0.28867513459481288; /* 1 / (2 sqrt 3) */

typedef struct {
  Scalar W, slope; /* h W_x */
} GaussValue;

/* In the cell that ends at W[0], on the side -1 or 1. */
KERNEL GaussValue AtGaussPoint(const Scalar *W, int side)
{
  const Scalar d = W[0] - W[-1], c = .5 * ((W[1] - W[0]) - (W[-1] - W[-2])),
               middle = .5 * (W[-1] + W[0]) - c * (1. / 12);

  return (GaussValue){middle + side * GAUSS_OFFSET * d, d + side * GAUSS_OFFSET * c};
}

/* y_new = e^{-dq} y + (1 - e^{-dq}) / dq * forcing */
typedef struct {
  Scalar dq, forcing;
} MagnusStep;

/* Takes h p and h s at the two points. The commutator is damped where the cell is stiff, since there it would dominate.
 */
KERNEL MagnusStep Magnus(const Scalar p[2], const Scalar s[2])
{
  const Scalar dq = .5 * (p[0] + p[1]), commutator = GAUSS_OFFSET / 2 * (p[0] * s[1] - p[1] * s[0]);

  return (MagnusStep){dq, .5 * (s[0] + s[1]) + commutator * Inv(1 + Sq(dq))};
}

/* alpha and beta of that step. The first form vectorises, and holds for dq <= SMALL_EXPONENT. */
KERNEL void SmallMagnusMap(MagnusStep step, Scalar *alpha, Scalar *beta)
{
  const Scalar mean = ExpSlopeSmall(-step.dq);

  *alpha = 1 - step.dq * mean;
  *beta = mean * step.forcing;
}

KERNEL void LargeMagnusMap(MagnusStep step, Scalar *alpha, Scalar *beta)
{
  *alpha = Exp(-step.dq);
  *beta = (1 - *alpha) * Inv(step.dq) * step.forcing;
}
