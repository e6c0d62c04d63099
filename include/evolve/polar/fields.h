/* The fields at one of this rank's points, once the constraints are solved. */
#pragma once
#include "evolve/stencils.h"
#include "evolve/polar/wave.h"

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

/* 1 - W^2 */
KERNEL double DeficitAt(const EymWave *wave, ptrdiff_t i)
{
  return wave->w[i] * (2 - wave->nonlinearity * wave->w[i]);
}

KERNEL double ReactionAt(const EymWave *wave, ptrdiff_t i)
{
  return EymReaction(wave->nonlinearity * wave->w[i] - 1, DeficitAt(wave, i));
}

/* In W = -1 + b r^2, on the rank that has the centre. */
KERNEL double CentralCurvature(const EymWave *wave)
{
  return Second6(wave->w) / (2 * Sq(wave->core * wave->grid->h));
}

KERNEL double PotentialAt(const EymWave *wave, ptrdiff_t i)
{
  return EymPotential(DeficitAt(wave, i), Sq(wave->inv_r[i]));
}

/* Far out, a wave that leaves is W - W_vacuum = f' + f / r, with any f(t - r). It has a small part Pi + W' that moves
   inward, and this is that part's rate over sigma. */
KERNEL double PullAt(const EymWave *wave, ptrdiff_t i)
{
  return (ReactionAt(wave, i) * wave->inv_r[i] / 2 - wave->Pi[i] - wave->slope[i]) * wave->inv_r[i];
}
