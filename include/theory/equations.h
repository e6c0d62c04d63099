/* The equations' pointwise terms, each written once for every method. With x = ln r and V = (1 - W^2)^2 / r^2:

     W_t = A W_xx + (S - 2A) W_x + W (1 - W^2),      A_x = S - (1 + 2 W_x^2 / r^2) A,      S = 1 - V + C.

   C = -Lambda r^2 is the cosmological constant's term, and A = 1 - 2m / r + C / 3. Terms take the deficit 1 - W^2,
   which a method forms from whatever it carries without losing digits. */
#pragma once
#include "theory/scalar.h"

KERNEL Scalar EymDeficit(Scalar W)
{
  return (1 - W) * (1 + W);
}

/* The same from W + 1 */
KERNEL Scalar EymDeficitOfRise(Scalar rise)
{
  return rise * (2 - rise);
}

/* The same from the change of W since a point where it is W_0 */
KERNEL Scalar EymDeficitOfChange(double W_0, Scalar change)
{
  return ((1 - W_0) - change) * ((1 + W_0) + change);
}

/* V, twice the magnetic energy density times r^2 */
KERNEL Scalar EymPotential(Scalar deficit, Scalar inv_r2)
{
  return inv_r2 * Sq(deficit);
}

/* S is linear in its parts, so this also gives one term of its power series from those of 1, V and C. */
KERNEL Scalar EymSourceTerm(Scalar one, Scalar V, double C)
{
  return (one + C) - V;
}

KERNEL Scalar EymSource(Scalar V, double C)
{
  return EymSourceTerm(1, V, C);
}

/* A without any mass. The flow is divided by it, or its speeds would grow like r^2. */
KERNEL double EymVacuumA(double C)
{
  return 1 + C / 3;
}

/* l, the radius of anti-de Sitter space; infinite without Lambda */
static inline double EymCurvatureRadius(double lambda)
{
  return lambda < 0 ? sqrt(-3 / lambda) : INFINITY;
}

KERNEL Scalar EymReaction(Scalar W, Scalar deficit)
{
  return W * deficit;
}

/* q_x = 1 + 2 W_x^2 / r^2, so that the constraint reads (A e^q)_x = S e^q. The lapse has delta_x = 1 - q_x. */
KERNEL Scalar EymDamping(Scalar Wx_squared, Scalar inv_r2)
{
  return 1 + 2 * inv_r2 * Wx_squared;
}

/* The flow's speed 2A - S is split as a + V. The second part is in conservation form: V W_x = f(W)_x / r^2. */
KERNEL Scalar EymDrift(Scalar A, double C)
{
  return 2 * A - EymSource(0, C);
}

/* f(W) + 8/15. The plain f = W - 2W^3/3 + W^5/5 cancels near W = -1, where 1/r^2 magnifies the noise. */
KERNEL Scalar EymFlux(Scalar W)
{
  return (1 + W) * Sq(1 + W) * (8 + W * (3 * W - 9)) * (1. / 15);
}

/* |a| + V */
KERNEL Scalar EymSpeed(Scalar W, Scalar A, Scalar inv_r2, double C)
{
  return Max(EymDrift(A, C), -EymDrift(A, C)) + EymPotential(EymDeficit(W), inv_r2);
}

/* dx/dt of a jump from W to 1 at A = 0. As f is odd, f(1) - f(W) is EymFlux(-W). */
KERNEL Scalar EymFrontSpeed(Scalar W, Scalar inv_r2)
{
  return inv_r2 * EymFlux(-W) * Inv(1 - W) + EymDrift(0, 0);
}

/* m, from A */
KERNEL Scalar EymMassFunction(Scalar A, Scalar r, double C)
{
  return r / 2 * (EymVacuumA(C) - A);
}

/* E, from the slope of W and its momentum */
KERNEL Scalar EymWaveEnergy(Scalar slope, Scalar momentum)
{
  return Sq(slope) + Sq(momentum);
}

/* dm/dr, from the kinetic term A W_r^2 and V */
KERNEL Scalar EymMassDensity(Scalar kinetic, Scalar V)
{
  return kinetic + V / 2;
}

/* Schwarzschild's A, at a distance in x from its horizon */
static inline double EymSchwarzschildA(double distance)
{
  return -expm1(-distance);
}
