/* The solution near a regular centre, to O(r^4), which serves as a boundary condition that needs no shooting:

     W + 1 = b r^2 + d r^4,      A = 1 - Lambda r^2 / 3 - 4 b^2 r^2 + 16 b^2 (b - Lambda / 3) r^4 / 5.            */
#pragma once
#include "theory/equations.h"

KERNEL Scalar EymCentreQuartic(Scalar b, double lambda)
{
  return b * (b * (0.8 * b - 0.3) + 0.2 * lambda);
}

/* W + 1, and its derivative in x */
KERNEL Scalar EymCentreRise(Scalar b, double r2, double lambda)
{
  return r2 * (b + r2 * EymCentreQuartic(b, lambda));
}

KERNEL Scalar EymCentreSlope(Scalar b, double r2, double lambda)
{
  return r2 * (2 * b + 4 * r2 * EymCentreQuartic(b, lambda));
}

KERNEL Scalar EymCentreA(Scalar b, double r2, double lambda)
{
  return EymVacuumA(-lambda * r2) + r2 * Sq(b) * (3.2 * r2 * (b - lambda / 3) - 4);
}

/* The b for which W + 1 = rise. Each round gains a factor of about r^2 or r^2 / l^2, which are at most e^-4. */
KERNEL Scalar EymCentreParameter(Scalar rise, double r2, double lambda)
{
  Scalar b = 0;

  for (int round = 0; round < 10; round++) b = rise * (1 / r2) - r2 * EymCentreQuartic(b, lambda);
  return b;
}
