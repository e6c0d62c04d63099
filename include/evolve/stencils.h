/* Central differences and sums on unit spacing, of sixth order. Each takes a pointer to its own point. */
#pragma once
#include "theory/equations.h"
#include <stddef.h>
#include <stdint.h>

enum { EYM_SUM_REACH = 5 }; /* a source is weighted with the sums over two cells, each reaching 3 points */
enum { EYM_EVOLUTION_HALO = EYM_SUM_REACH + 3 }; /* the first derivative reaches three points further */

/* Kreiss and Oliger's dissipation: the shortest wave decays by this much while light crosses a cell. */
static const double EYM_DISSIPATION = 0.3;

KERNEL double First6(const double *u)
{
  return 0.75 * (u[1] - u[-1]) - 0.15 * (u[2] - u[-2]) + (1. / 60) * (u[3] - u[-3]);
}

KERNEL double Second6(const double *u)
{
  return 1.5 * (u[1] + u[-1]) - 0.15 * (u[2] + u[-2]) + (1. / 90) * (u[3] + u[-3]) - (49. / 18) * u[0];
}

/* Scaled to give -u for the shortest wave on the grid. */
KERNEL double Eighth(const double *u)
{
  return (56 * (u[1] + u[-1]) - 28 * (u[2] + u[-2]) + 8 * (u[3] + u[-3]) - (u[4] + u[-4]) - 70 * u[0]) * (1. / 256);
}

/* The integral over the cell that ends at the point. */
KERNEL double CellSum6(const double *f)
{
  return (802. / 1440) * (f[0] + f[-1]) - (93. / 1440) * (f[1] + f[-2]) + (11. / 1440) * (f[2] + f[-3]);
}

/* The same for the source of y' = growth y + source, which counts as it has grown by the cell's end. `factor` is what
   y grows by in each cell. */
KERNEL double GrownCellSum6(const double *source, const double *factor)
{
  const double back = factor[0] * factor[-1], ahead = 1 / (factor[1] * factor[2]);
  const double f[] = {source[-3] * back * factor[-2], source[-2] * back, source[-1] * factor[0], source[0],
                      source[1] * ahead * factor[2],  source[2] * ahead};

  return CellSum6(f + 3);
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
