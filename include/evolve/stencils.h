/* Central differences and sums on unit spacing, of fourth and of sixth order. Each takes a pointer to its own point. */
#pragma once
#include "model/equations.h"
#include <stddef.h>
#include <stdint.h>

KERNEL double First(const double *u)
{
  return (8 * (u[1] - u[-1]) - (u[2] - u[-2])) * (1. / 12);
}

KERNEL double Second(const double *u)
{
  return (16 * (u[1] + u[-1]) - (u[2] + u[-2]) - 30 * u[0]) * (1. / 12);
}

/* Scaled to give -u for the shortest wave on the grid. */
KERNEL double Sixth(const double *u)
{
  return ((u[3] + u[-3]) - 6 * (u[2] + u[-2]) + 15 * (u[1] + u[-1]) - 20 * u[0]) * (1. / 64);
}

/* The integral over the cell that ends at the point. */
KERNEL double CellSum(const double *f)
{
  return (13 * (f[0] + f[-1]) - (f[1] + f[-2])) * (1. / 24);
}

KERNEL double First6(const double *u)
{
  return 0.75 * (u[1] - u[-1]) - 0.15 * (u[2] - u[-2]) + (1. / 60) * (u[3] - u[-3]);
}

KERNEL double Second6(const double *u)
{
  return 1.5 * (u[1] + u[-1]) - 0.15 * (u[2] + u[-2]) + (1. / 90) * (u[3] + u[-3]) - (49. / 18) * u[0];
}

/* Scaled like Sixth. */
KERNEL double Eighth(const double *u)
{
  return (56 * (u[1] + u[-1]) - 28 * (u[2] + u[-2]) + 8 * (u[3] + u[-3]) - (u[4] + u[-4]) - 70 * u[0]) * (1. / 256);
}

KERNEL double CellSum6(const double *f)
{
  return (802. / 1440) * (f[0] + f[-1]) - (93. / 1440) * (f[1] + f[-2]) + (11. / 1440) * (f[2] + f[-3]);
}

/* The next value of the polynomial of degree 4 or 5 through those before it, which lie `step` apart. */
KERNEL double Extrapolated(const double *u, ptrdiff_t step, int degree)
{
  if (degree == 4) return 5 * (u[-step] - u[-4 * step]) - 10 * (u[-2 * step] - u[-3 * step]) + u[-5 * step];
  return 6 * (u[-step] + u[-5 * step]) - 15 * (u[-2 * step] + u[-4 * step]) + 20 * u[-3 * step] - u[-6 * step];
}

/* Replaces each value by its exponential. They are usually small, and then a series does it in the vector lanes. Only a
   state that is blowing up has any beyond 50, which are held there so that it does not overflow. */
KERNEL void Exponentiate(ptrdiff_t n, double *q)
{
  int64_t large = 0; /* as wide as a double, to share its vector lanes */

  for (ptrdiff_t i = 0; i < n; i++) large |= fabs(q[i]) > SMALL_EXPONENT;
  if (large)
    for (ptrdiff_t i = 0; i < n; i++)
      q[i] = fabs(q[i]) > SMALL_EXPONENT ? exp(fmax(fmin(q[i], 50), -50)) : ExpSmall(q[i]);
  else
    for (ptrdiff_t i = 0; i < n; i++) q[i] = ExpSmall(q[i]);
}
