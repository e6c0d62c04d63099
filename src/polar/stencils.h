/* Central differences and sums on unit spacing. Each takes a pointer to its own point. */
#pragma once
#include "model/equations.h"
#include "wave.h"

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

KERNEL double SigmaAt(const EymWave *wave, ptrdiff_t i)
{
  return wave->sigma[i] * wave->sigma_before;
}

KERNEL double MassAt(const EymWave *wave, ptrdiff_t i)
{
  return (wave->sigma_m[i] + wave->m_before) / wave->sigma[i];
}

/* A */
KERNEL double MetricAt(const EymWave *wave, ptrdiff_t i)
{
  return 1 - 2 * MassAt(wave, i) * wave->inv_r[i];
}

KERNEL double SlopeAt(const EymWave *wave, ptrdiff_t i)
{
  return First(wave->w + i) * (wave->xi_r[i] * (1 / wave->grid->h));
}

KERNEL double PotentialAt(const EymWave *wave, ptrdiff_t i)
{
  return EymPotential(EymDeficitOfRise(wave->w[i]), Sq(wave->inv_r[i]));
}
