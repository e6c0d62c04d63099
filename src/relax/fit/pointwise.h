/* The fitted problem's equations at one point. Like the schemes, they are compiled with real and with complex numbers.
 */
#pragma once
#include "front.h"
#include "theory/centre.h"
#include "theory/equations.h"

enum { POINTWISE_FLOPS = 110 }; /* for a point */

/* Behind a held front, W moves along with it. If the front is far inside, that leaves W so low at the foot that the
   waves run out of the jump. A static W is highest there, but far from moving with the front. So W lags by this
   fraction of an outward speed; marches from anything between 0.3 and 0.6 did equally well. */
static const double LAG = 0.5;

KERNEL void AtCentre(const EymInnerEnd *inner, Scalar x_y, const Scalar *jet, Scalar *F)
{
  const double r2 = exp(2 * inner->xmin);
  const Scalar b = EymCentreParameter(jet[JET_W], r2, 0);

  F[FIT_A] = jet[JET_A] - (inner->regular ? EymCentreA(b, r2, 0) : inner->A);
  F[FIT_W] = inner->regular ? EymCentreSlope(b, r2, 0) - jet[JET_W_Y] * Inv(x_y) : jet[JET_W] - inner->w;
}

/* A vanishes like s^2 there. The constraint also has a solution that goes like s, and A_y = 0 excludes it. */
KERNEL void AtFront(const Scalar *jet, Scalar *F)
{
  F[FIT_A] = jet[JET_A_Y];
  F[FIT_W] = jet[JET_SPEED] - EymFrontSpeed(jet[JET_W] - 1, Exp(-2 * jet[JET_FRONT]));
  F[FIT_FRONT] = jet[JET_A];
}

/* Only the front writes F[FIT_FRONT]. A point moves at the fraction 1 - s^2 of the front's speed. */
KERNEL void FrontEquations(const EymFront *front, ptrdiff_t i, const Scalar *jet, Scalar *F)
{
  const ptrdiff_t point = front->grid->first + i;
  const double    s = -EymGridX(front->grid, i);
  const Scalar    L = jet[JET_FRONT] - front->inner.xmin, x_y = 2 * s * L;

  if (point == 0) return AtCentre(&front->inner, x_y, jet, F);
  if (point == front->grid->domain.cells) return AtFront(jet, F);
  const Scalar A = jet[JET_A], inv_r2 = Exp(-2 * (jet[JET_FRONT] - s * s * L)), y_x = Inv(x_y);
  const Scalar W_x = jet[JET_W_Y] * y_x, W_xx = (jet[JET_W_YY] + jet[JET_W_Y] * (1 / s)) * Sq(y_x);
  const Scalar deficit = EymDeficitOfRise(jet[JET_W]), S = EymSource(EymPotential(deficit, inv_r2), 0);

  const Scalar speed = jet[JET_SPEED] - (front->held.known ? LAG * Max(jet[JET_SPEED], 0) : 0);

  F[FIT_A] = jet[JET_A_Y] - x_y * (S - EymDamping(Sq(W_x), inv_r2) * A);
  F[FIT_W] = jet[JET_W_T] -
             (Max(A, 0) * W_xx + (S - 2 * A + (1 - s * s) * speed) * W_x + EymReaction(jet[JET_W] - 1, deficit));
}
