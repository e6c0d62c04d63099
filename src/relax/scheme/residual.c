/* The kernels with real numbers. */
#include "tiles.h"

void EymConstraintMaps(const EymScheme *scheme, const EymPatch *patch, const double *W, double *alpha, double *beta,
                       double *dq)
{
  for (ptrdiff_t i = 0; i < patch->n; i += TILE) {
    const EymPatch tile = EymSubpatch(patch, i, TILE);
    ConstraintTile(scheme, &tile, W + i, alpha + i, beta + i, dq ? dq + i : NULL);
  }
}

void EymMassMaps(const EymPatch *patch, const double *W, double *alpha, double *beta)
{
  for (ptrdiff_t i = 0; i < patch->n; i += TILE) {
    const EymPatch tile = EymSubpatch(patch, i, TILE);
    GaussMaps(1, &tile, W + i, alpha + i, beta + i, NULL);
  }
}

void EymConvection(const EymScheme *scheme, const EymPatch *patch, const double *W, const double *A, double viscosity,
                   double *out)
{
  for (ptrdiff_t i = 0; i < patch->n; i += TILE) {
    const EymPatch tile = EymSubpatch(patch, i, TILE);
    ConvectionTile(scheme, &tile, W + i, A + i, viscosity, out + i);
  }
}

void EymDiffusionWeights(const EymScheme *scheme, const EymPatch *patch, const double *W, const double *A, double *near,
                         double *far)
{
  DiffusionWeightsTile(scheme, patch, W, A, near, far);
}

void EymAddDiffusion(ptrdiff_t n, const double *near, const double *far, const double *W, const double *base,
                     double sign, double *out)
{
#pragma omp simd
  for (ptrdiff_t i = 0; i < n; i++) out[i] = base[i] + sign * Diffusion(near[i], far[i], W + i);
}

double EymMaxSpeed(const EymPatch *patch, const double *W, const double *A)
{
  const EymPatch copy = *patch; /* so that the loop need not reload it */
  double         largest = 0;

#pragma omp simd reduction(max : largest)
  for (ptrdiff_t i = 0; i < patch->n; i++) largest = Max(largest, SpeedAt(&copy, i, W[i], A[i]));
  return largest;
}

ptrdiff_t EymFastestPoint(const EymPatch *patch, const double *W, const double *A)
{
  ptrdiff_t fastest = 0;

  for (ptrdiff_t i = 1; i < patch->n; i++)
    if (SpeedAt(patch, i, W[i], A[i]) > SpeedAt(patch, fastest, W[fastest], A[fastest])) fastest = i;
  return fastest;
}

/* Counted in the default kernels' source. */
EymFlops EymSchemeFlops(const EymScheme *scheme)
{
  EymFlops flops = {.constraint = 165, .convection = 195, .weights = 48, .diffusion = 9};

  if (scheme->quadrature == EYM_GAUSS) flops.constraint = 75;
  if (scheme->kind == EYM_LAX_FRIEDRICHS)
    flops = (EymFlops){.constraint = 22, .convection = 35, .weights = 5, .diffusion = 9};
  /* One evaluation for each point of a stencil, in which an operation costs about three. */
  flops.jacobian = 3 * ((2 * EYM_REACH + 2) * (flops.convection + flops.weights + flops.diffusion) +
                        ConstraintColours(scheme) * flops.constraint);
  return flops;
}
