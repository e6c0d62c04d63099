/* The pointwise terms of the flow and the constraint. */
#pragma once
#include "model/scalar.h"

/* 1 - W^2, without cancellation near W = -1 or 1. */
KERNEL Scalar Deficit(Scalar W)
{
  return (1 - W) * (1 + W);
}

/* f(W) + 8/15. The plain f = W - 2W^3/3 + W^5/5 cancels near W = -1, where 1/r^2 magnifies the noise. */
KERNEL Scalar Flux(Scalar W)
{
  return (1 + W) * Sq(1 + W) * (8 + W * (3 * W - 9)) * (1. / 15);
}

KERNEL Scalar Reaction(Scalar W)
{
  return W * Deficit(W);
}

/* S = 1 - (1 - W^2)^2 / r^2 */
KERNEL Scalar Source(Scalar W, double inv_r2)
{
  return 1 - inv_r2 * Sq(Deficit(W));
}

/* q_x = 1 + 2 W_x^2 / r^2, so that the constraint reads (A e^q)_x = S e^q. */
KERNEL Scalar Damping(Scalar Wx_squared, double inv_r2)
{
  return 1 + 2 * inv_r2 * Wx_squared;
}

/* a = 2A - 1 */
KERNEL Scalar Drift(Scalar A)
{
  return 2 * A - 1;
}

KERNEL Scalar Speed(Scalar W, Scalar A, double inv_r2)
{
  return Max(Drift(A), -Drift(A)) + inv_r2 * Sq(Deficit(W));
}
