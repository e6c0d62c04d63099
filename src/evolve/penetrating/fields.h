/* The fields at one of this rank's points. */
#pragma once
#include "parts.h"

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

KERNEL Complex WAt(const EymSlice *slice, ptrdiff_t i, bool twisted)
{
  const Complex rise = Load(slice->u, i, twisted);
  return (Complex){rise.re - 1, rise.im};
}

/* What the files and the report call W. */
KERNEL double Shown(Complex W, bool twisted)
{
  return twisted ? sqrt(Dot(W, W, true)) : W.re;
}

/* What a change of W makes of that, and with a twist its part that turns W instead. */
KERNEL double ShownChange(const EymSlice *slice, ptrdiff_t i, Complex change)
{
  const Complex W = WAt(slice, i, slice->twisted);
  return slice->twisted ? Dot(W, change, true) / Max(Shown(W, true), 1e-150) : change.re;
}

KERNEL double TurningChange(const EymSlice *slice, ptrdiff_t i, Complex change)
{
  const Complex W = WAt(slice, i, slice->twisted);
  return Cross(W, change) / Max(fabs(Shown(W, slice->twisted)), 1e-150);
}

/* 1 - |W|^2 */
KERNEL double DeficitAt(const EymSlice *slice, ptrdiff_t i, bool twisted)
{
  const double real = EymDeficitOfRise(slice->u.re[i]);
  return twisted ? real - Sq(slice->u.im[i]) : real;
}

KERNEL Complex GradientAt(const EymSlice *slice, ptrdiff_t i, bool twisted)
{
  return Difference(slice->u, i, 1 / slice->grid->h, twisted);
}

KERNEL double CompactnessAt(const EymSlice *slice, ptrdiff_t i)
{
  return slice->z_per_m[i] * slice->m[i];
}

/* w and N^2, each times its power of cos theta */
KERNEL double TiltAt(const EymSlice *slice, ptrdiff_t i, double s)
{
  return s * EymHorizonTilt(slice->root_A0[i], CompactnessAt(slice, i)) + slice->w_far[i];
}

KERNEL double LapseSquaredAt(const EymSlice *slice, ptrdiff_t i, double w)
{
  return Max(slice->A0[i] * (1 - CompactnessAt(slice, i)) + w * w, 1e-30);
}

typedef struct {
  double z, c, v, lean; /* the last is w / N */
  double tilting;       /* r_p w_z / (s N^3) */
} Metric;

KERNEL Metric MetricAt(const EymSlice *slice, ptrdiff_t i, double s)
{
  const double z = CompactnessAt(slice, i), w = TiltAt(slice, i, s);
  const double N2 = LapseSquaredAt(slice, i, w), inv_N = 1 / sqrt(N2), c = N2 * slice->inv_r_p[i];

  return (Metric){z, c, c * w * inv_N, w * inv_N, slice->r_p[i] * inv_N * Sq(inv_N) * slice->root_A0[i] * z};
}

/* r_p V / 2, with the electric field's part */
KERNEL double PotentialAt(const EymSlice *slice, ptrdiff_t i, bool twisted)
{
  const double magnetic = Sq(DeficitAt(slice, i, twisted));
  return EymMassDensity(0, slice->r_p_over_r2[i] * (twisted ? magnetic + Sq(slice->Q[i]) : magnetic));
}

/* m_p, as the constraint has it */
KERNEL double DensityAt(const EymSlice *slice, ptrdiff_t i, bool twisted)
{
  return Dot(Load(slice->pi, i, twisted), Load(slice->rate, i, twisted), twisted) +
         Dot(GradientAt(slice, i, twisted), Load(slice->flux, i, twisted), twisted) + PotentialAt(slice, i, twisted);
}

/* Q / r^2, from Gauss's law. Extrapolating it to the centre would be unstable. */
KERNEL double CentralElectricField(const EymSlice *slice)
{
  return -First6(slice->pi.im) / slice->grid->h * Sq(slice->inv_r_p[0]);
}
