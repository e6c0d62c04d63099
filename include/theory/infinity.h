/* The solution far out in anti-de Sitter space, to O(z^3) in z = 1 / r, as a boundary condition that needs no shooting:

     W = W_inf + c z - l^2 (1 - W_inf^2) (W_inf z^2 + c z^3) / 2,      with c free.                                 */
#pragma once
#include "theory/equations.h"

typedef struct {
  double W, l2; /* W_inf and l^2 */
} EymInfinity;

KERNEL double EymFarBend(EymInfinity at)
{
  return -at.l2 * Re(EymDeficit(at.W)) / 2;
}

KERNEL Scalar EymFarW(EymInfinity at, Scalar c, double z)
{
  return at.W + z * (c + z * EymFarBend(at) * (at.W + c * z));
}

/* The c for which W has that value at z. */
KERNEL Scalar EymFarParameter(EymInfinity at, Scalar W, double z)
{
  return (W - EymFarW(at, 0, z)) * (1 / (z * (1 + z * z * EymFarBend(at))));
}

/* The mass beyond z, by Simpson's rule on -m_z = (1 / l^2 + z^2) W_z^2 + (1 - W^2)^2 / 2. */
KERNEL Scalar EymFarMass(EymInfinity at, Scalar c, double z)
{
  Scalar sum = 0;

  for (int k = 0; k <= 2; k++) {
    const double y = k * z / 2;
    const Scalar W_z = c + y * EymFarBend(at) * (2 * at.W + 3 * c * y);

    sum += (k == 1 ? 4 : 1) * EymMassDensity((1 / at.l2 + y * y) * Sq(W_z), Sq(EymDeficit(EymFarW(at, c, y))));
  }
  return z / 6 * sum;
}
