/* The kernels with complex numbers, which gives their exact derivatives. Points further apart than a stencil
   is wide are perturbed together, so the number of evaluations is the stencil's width. */
#define EYM_COMPLEX_STEP
#include "theory/scalar.h"

#define EYM_WENO_OWN_NUMBER
typedef Scalar eym_number;
#define eym_real Re
#define eym_inverse Inv
#define eym_square Sq
#define eym_select Select
#include "tiles.h"
#include <string.h>

static void SetImaginary(const EymPatch *tile, ptrdiff_t i, double value, Scalar *W)
{
  if (i >= -EYM_HALO && i < tile->n + EYM_HALO) W[i] = __builtin_complex(creal(W[i]), value);
}

/* Sets the imaginary part of every stride-th free W, beginning at point `from`, and of the ends that follow them. */
static void Seed(const EymPatch *tile, ptrdiff_t from, int stride, double step, Scalar *W)
{
  for (ptrdiff_t i = from; i < tile->n + EYM_REACH; i += stride) {
    const ptrdiff_t point = tile->first + i;
    if (point > 0 && point < tile->cells) SetImaginary(tile, i, step, W);
    for (int k = 0; point == 1 && k <= EYM_REACH; k++)
      SetImaginary(tile, i - 1 - k, step * tile->ends->left.slope[k], W);
    for (int k = 0; point == tile->cells - 1 && k <= EYM_REACH; k++)
      SetImaginary(tile, i + 1 + k, step * tile->ends->right.slope[k], W);
  }
}

static void RateSlope(const EymScheme *scheme, const EymPatch *tile, EymTerms terms, const Scalar *W, const Scalar *A,
                      Scalar viscosity, double *slope)
{
  Scalar near[TILE], far[TILE], term[TILE];

  DiffusionWeightsTile(scheme, tile, W, A, near, far);
  for (ptrdiff_t i = 0; i < tile->n; i++) slope[i] = Slope(Diffusion(near[i], far[i], W + i));
  if (terms == EYM_DIFFUSION_ONLY) return;
  ConvectionTile(scheme, tile, W, A, viscosity, term);
  for (ptrdiff_t i = 0; i < tile->n; i++) slope[i] += Slope(term[i]);
}

static void LinearizeRate(const EymScheme *scheme, const EymPatch *tile, EymTerms terms, Scalar *W,
                          const double *real_A, double viscosity, EymDerivatives *d)
{
  enum { WIDTH = 2 * EYM_REACH + 1 };
  Scalar A[TILE] = {0};
  double slope[TILE];

  for (ptrdiff_t i = 0; i < tile->n; i++) A[i] = Perturbed(real_A[i]);
  RateSlope(scheme, tile, terms, W, A, viscosity, d->rate_A);
  for (ptrdiff_t i = 0; i < tile->n; i++) A[i] = real_A[i];
  if (scheme->kind == EYM_LAX_FRIEDRICHS) RateSlope(scheme, tile, terms, W, A, Perturbed(viscosity), d->rate_viscosity);
  else memset(d->rate_viscosity, 0, sizeof d->rate_viscosity);

  for (int colour = 0; colour < WIDTH; colour++) {
    Seed(tile, colour - EYM_REACH, WIDTH, COMPLEX_STEP, W);
    RateSlope(scheme, tile, terms, W, A, viscosity, slope);
    Seed(tile, colour - EYM_REACH, WIDTH, 0, W);
    for (int i = 0, k = colour; i < tile->n; i++, k = k ? k - 1 : WIDTH - 1) d->rate_W[k][i] = slope[i];
  }
}

static void LinearizeConstraint(const EymScheme *scheme, const EymPatch *tile, Scalar *W, const double *A,
                                EymDerivatives *d)
{
  const EymReach reach = EymConstraintReach(scheme);
  const int      width = ConstraintColours(scheme), lowest = EYM_HALO - reach.left;
  Scalar         alpha[TILE], beta[TILE];

  for (int colour = 0; colour < width; colour++) {
    Seed(tile, colour - reach.left, width, COMPLEX_STEP, W);
    ConstraintTile(scheme, tile, W, alpha, beta, NULL);
    Seed(tile, colour - reach.left, width, 0, W);
    for (int i = 0, k = colour; i < tile->n; i++, k = k ? k - 1 : width - 1)
      d->A_W[lowest + k][i] = Slope(alpha[i] * A[i - 1] + beta[i]);
    for (ptrdiff_t i = 0; colour == 0 && i < tile->n; i++) d->A_A[i] = tile->first + i > 0 ? creal(alpha[i]) : 0;
  }

  if (tile->first == 0) d->A_W[EYM_HALO + 1][0] = tile->ends->A_slope;

  /* What the starter's points seem to owe to a W left of the grid comes from the W of the same colour on their right.
   */
  for (int k = lowest + width; k <= EYM_HALO + reach.right; k++) {
    memset(d->A_W[k], 0, sizeof d->A_W[k]);
    for (int i = 1; tile->first == 0 && i <= 3; i++) {
      d->A_W[k][i] = d->A_W[k - width][i];
      d->A_W[k - width][i] = 0;
    }
  }
}

void EymLinearizePatch(const EymScheme *scheme, const EymPatch *patch, EymTerms terms, const double *W, const double *A,
                       double viscosity, EymDerivatives *d)
{
  SCRATCH(complex_W);

  for (ptrdiff_t i = -EYM_HALO; i < patch->n + EYM_HALO; i++) complex_W[i] = W[i];
  LinearizeRate(scheme, patch, terms, complex_W, A, viscosity, d);
  LinearizeConstraint(scheme, patch, complex_W, A, d);
}

void EymLinearizeSpeed(const EymPatch *patch, ptrdiff_t i, double W, double A, double *speed_W, double *speed_A)
{
  *speed_W = Slope(SpeedAt(patch, i, Perturbed(W), A));
  *speed_A = Slope(SpeedAt(patch, i, W, Perturbed(A)));
}
