/* The fields at one of this rank's points, once the constraints are solved. */
#pragma once
#include "evolve/stencils.h"
#include "wave.h"

KERNEL double SigmaAt(const EymWave *wave, ptrdiff_t i)
{
  return wave->sigma_before / wave->decay[i];
}

KERNEL double MassAt(const EymWave *wave, ptrdiff_t i)
{
  return wave->decay[i] * wave->m_before + wave->gain[i];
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
