/* The fields at one of this rank's points. */
#pragma once
#include "evolve/stencils.h"
#include "slice.h"

/* Rises from 0 to 1 with three continuous derivatives. */
KERNEL double Ramp(double x)
{
  x = PetscClipInterval(x, 0, 1);
  return Sq(Sq(x)) * (35 + x * (-84 + x * (70 - 20 * x)));
}

KERNEL double RampSlope(double x)
{
  return 140 * Sq(x * (1 - x)) * x * (1 - x);
}

KERNEL double PhiAt(const EymSlice *slice, ptrdiff_t i)
{
  return First6(slice->u + i) * (1 / slice->grid->h);
}

KERNEL double CompactnessAt(const EymSlice *slice, ptrdiff_t i)
{
  return slice->z_per_m[i] * slice->m[i];
}

/* w and N^2, each times its power of cos theta */
KERNEL double TiltAt(const EymSlice *slice, ptrdiff_t i, double s)
{
  return s / 2 * slice->root_A0[i] * Sq(CompactnessAt(slice, i)) + slice->w_far[i];
}

KERNEL double LapseSquaredAt(const EymSlice *slice, ptrdiff_t i, double w)
{
  return Max(slice->A0[i] * (1 - CompactnessAt(slice, i)) + w * w, 1e-30);
}

/* r_p V / 2 */
KERNEL double PotentialAt(const EymSlice *slice, ptrdiff_t i)
{
  return EymMassDensity(0, slice->r_p_over_r2[i] * Sq(EymDeficitOfRise(slice->u[i])));
}

/* m_p, as the constraint has it */
KERNEL double DensityAt(const EymSlice *slice, ptrdiff_t i)
{
  return slice->pi[i] * slice->rate[i] + PhiAt(slice, i) * slice->flux[i] + PotentialAt(slice, i);
}
