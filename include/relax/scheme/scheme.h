/* The discrete equations on a stretch of a uniform grid in x = ln r. Arrays in, arrays out: no PETSc, no MPI.

     W_t = mobility (convection + diffusion),      A_i = alpha_i A_{i-1} + beta_i,
     convection = -a W_x - f(W)_x / r^2 + W (1 - W^2),      diffusion = max(A, 0) W_xx.

   The mobility is 1 unless there is a cosmological constant. Every term below includes it. */
#pragma once
#include "base/optional.h"
#include "eym/weno.h"

enum {
  EYM_REACH = 3,         /* W_t at a point reads W this far to each side */
  EYM_HALO = 8,          /* Adams' alpha and beta read W this far to the left; no patch has fewer points */
  EYM_START_REACH = 5,   /* the starter formula makes points 1 to 3 read W this far to the right */
  EYM_TANGENT_TILE = 128 /* the most points that EymLinearizePatch takes */
};

typedef enum { EYM_WENO, EYM_LAX_FRIEDRICHS } EymSchemeKind;
typedef enum {
  EYM_THREE_STENCIL,
  EYM_SCALED,
  EYM_TWO_STENCIL,
  EYM_TWO_STENCIL_CELL,
  EYM_LINEAR,
  EYM_GAUSS
} EymQuadrature;

typedef struct {
  EymSchemeKind kind;
  EymWeno5      weno5;
  EymWeno4      weno4;
  EymOptional   xi; /* threshold of the limited WENO4; h^2 unless given */
  EymQuadrature quadrature;
} EymScheme;

static inline bool EymUsesAdams(const EymScheme *scheme)
{
  return scheme->kind == EYM_WENO && scheme->quadrature != EYM_GAUSS;
}

/* How far to each side of a point its alpha and beta read W, at most. */
typedef struct {
  int left, right;
} EymReach;

static inline EymReach EymConstraintReach(const EymScheme *scheme)
{
  return EymUsesAdams(scheme) ? (EymReach){EYM_HALO, EYM_START_REACH} : (EymReach){2, 1};
}

/* W on an end and k points beyond it. No stencil that counts reaches further. The values may follow W at the nearest
   inner point, with these slopes. */
typedef struct {
  double W[EYM_REACH + 1], slope[EYM_REACH + 1];
} EymEndValues;

typedef struct {
  EymEndValues left, right;
  double       A, A_slope; /* at the first point */
} EymEnds;

/* Points first .. first + n - 1 of the grid 0 .. cells. Arrays are indexed from the patch's first point;
   W and those below also hold EYM_HALO points on each side. C is -Lambda r^2. */
typedef struct {
  double         h;
  ptrdiff_t      cells, first, n;
  const double  *inv_r2, *C, *mobility;
  const EymEnds *ends;
} EymPatch;

/* The part of a patch that begins `offset` points in and has at most `most` points. */
static inline EymPatch EymSubpatch(const EymPatch *patch, ptrdiff_t offset, ptrdiff_t most)
{
  const ptrdiff_t left = patch->n - offset;
  return (EymPatch){patch->h,
                    patch->cells,
                    patch->first + offset,
                    left < most ? left : most,
                    patch->inv_r2 + offset,
                    patch->C + offset,
                    patch->mobility + offset,
                    patch->ends};
}

/* The constraint's affine maps; point 0 gets the identity. dq, if not NULL, gets the integral of 1 + 2 W_x^2 / r^2 over
 * each cell. */
void EymConstraintMaps(const EymScheme *scheme, const EymPatch *patch, const double *W, double *alpha, double *beta,
                       double *dq);

/* The same for the mass function, m_i = alpha_i m_{i-1} + beta_i, by the Gauss rule. */
void EymMassMaps(const EymPatch *patch, const double *W, double *alpha, double *beta);

/* The explicit terms. Only Lax-Friedrichs reads `viscosity`, the largest speed on the whole grid. */
void EymConvection(const EymScheme *scheme, const EymPatch *patch, const double *W, const double *A, double viscosity,
                   double *out);

/* diffusion_i = near_i (W_{i+1} - 2 W_i + W_{i-1}) + far_i (W_{i+2} - 2 W_i + W_{i-2}) */
void EymDiffusionWeights(const EymScheme *scheme, const EymPatch *patch, const double *W, const double *A, double *near,
                         double *far);

/* out = base + sign * diffusion. `out` may be `base`. */
void EymAddDiffusion(ptrdiff_t n, const double *near, const double *far, const double *W, const double *base,
                     double sign, double *out);

/* The largest speed, mobility (|a| + V), on the patch, and the first point that has it. */
double    EymMaxSpeed(const EymPatch *patch, const double *W, const double *A);
ptrdiff_t EymFastestPoint(const EymPatch *patch, const double *W, const double *A);

typedef enum { EYM_DIFFUSION_ONLY, EYM_ALL_TERMS } EymTerms;

/* Exact partial derivatives at each point i of a patch. W on and beyond the grid's ends has none: its effect counts for
 * the point that it follows. */
typedef struct {
  double rate_W[2 * EYM_REACH + 1][EYM_TANGENT_TILE]; /* d W_t / d W_{i + k - EYM_REACH} */
  double rate_A[EYM_TANGENT_TILE];                    /* d W_t / d A_i */
  double rate_viscosity[EYM_TANGENT_TILE];            /* d W_t / d viscosity */
  double A_W[EYM_HALO + EYM_START_REACH + 1]
            [EYM_TANGENT_TILE]; /* d A_i / d W_{i + k - EYM_HALO} at fixed A_{i-1}, within the reach */
  double A_A[EYM_TANGENT_TILE]; /* d A_i / d A_{i-1} */
} EymDerivatives;

/* A also holds the point before the patch. */
void EymLinearizePatch(const EymScheme *scheme, const EymPatch *patch, EymTerms terms, const double *W, const double *A,
                       double viscosity, EymDerivatives *d);
void EymLinearizeSpeed(const EymPatch *patch, ptrdiff_t i, double W, double A, double *speed_W, double *speed_A);

/* Operations a point, for -log_view. */
typedef struct {
  double constraint, convection, weights, diffusion, jacobian;
} EymFlops;
EymFlops EymSchemeFlops(const EymScheme *scheme);
