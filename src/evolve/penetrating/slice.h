/* The equations on slices that a function w tilts. With N^2 = A + w^2, a grid coordinate p, phi = W_p, c = N^2 / r_p,
   v = N w / r_p, the rate R = c pi + v phi, the flux F = c phi + v pi, and a.b = Re(a* b):

     W_t = sigma R + i Phi W       pi_t = (sigma F)_p + sigma r_p W (1 - W.W) / r^2 + i Phi pi
     m_t = 2 sigma R.F             sigma_p = 2 sigma (pi.pi + phi.phi + pi.phi w / N) / (r r_p) - r_p w_t / N^3
     Q_t = 2 sigma Im(W* F)        Phi_p = -sigma r_p Q / r^2

   Q / r^2 is the electric field, and its potential Phi is 0 at the centre or the cut. Without a twist W and pi are
   real, and Q and Phi vanish.

   sigma is 1 at infinity, so t is the time there. The tilt is w = s(t) sqrt(A_0) z^2 / 2 + w_far, with the vacuum's A_0
   and the compactness z = 1 - A / A_0. The first part crosses horizons, and in flat space the second reaches null
   infinity.

   The grid is r = outer tan(theta) exp(-kappa cos^2 theta), with theta = pi p / 2 and uniform p up to 1. Since A, w and
   N grow without bound there, they are carried times powers of cos theta.

   matter.h has the equations of any other theory. */
#pragma once
#include "evolve/evolution.h"
#include "theory/region.h"

/* A run without a twist has only the first three. */
enum {
  SLICE_W,
  SLICE_PI,
  SLICE_M,
  SLICE_REAL_FIELDS,
  SLICE_W_IM = SLICE_REAL_FIELDS,
  SLICE_PI_IM,
  SLICE_Q,
  SLICE_FIELDS
};

/* The imaginary part is NULL without a twist. */
typedef struct {
  double *re, *im;
} EymComplexArray;

/* In flat space the slices are polar or horizon-crossing up to this p, and bend to infinity beyond it. */
static const double SLICE_LAYER = 0.7;

typedef struct {
  double outer, kappa, lambda;
  double slowing;   /* at null infinity, w_far is short of -1 / cos theta by this fraction */
  double first_p;   /* 0 at a centre */
  double near_p;    /* a wave that has gone beyond this has left the black hole behind */
  double ramp_time; /* s rises from 0 to 1 in this time; 0 if it starts at 1 */
} EymSliceMap;

double EymSliceRadius(const EymSliceMap *map, double p);
double EymSliceStretch(const EymSliceMap *map, double p); /* r_p */
double EymSliceCoordinate(const EymSliceMap *map, double r);

typedef struct EymSliceMatter EymSliceMatter;

typedef struct {
  EymUnknowns     unknowns;
  const EymGrid  *grid;
  EymSliceMap     map;
  bool            reflects, twisted;
  EymSliceMatter *matter; /* NULL in the pure theory */

  /* On this rank's points and its halo, each times its power of cos theta. */
  double *z_per_m;
  double *A0, *root_A0;
  double *w_far;
  double *r_p, *inv_r_p, *two_over_r_r_p, *r_p_over_r2;

  /* What sigma was last solved for. */
  EymComplexArray u, pi; /* the first is W + 1 */
  EymComplexArray rate, flux;
  double         *m, *Q;
  double         *speed; /* c + |v| */
  double          s, s_t;

  double *growth, *push; /* sigma_p = growth sigma + push */
  double *product, *sum; /* on this rank, sigma = sigma_before product + sum */
  double  sigma_before;

  /* With a twist: -Phi_p, and Phi less its value before this rank's points. */
  double *electric, *Phi;
} EymSlice;

/* EymUnknownsDestroy and EymMatterDestroy undo this. */
PetscErrorCode EymSliceCreate(const EymCase *input, EymSliceMap map, bool twisted, EymSlice *slice);

PetscErrorCode EymSliceSolveLapse(EymSlice *slice, double t, Vec U);

/* For y_p = growth y + push, composes the maps that carry y from the point before `first` to each of this rank's
 * points. */
void EymSliceIntegrate(const EymSlice *slice, ptrdiff_t first, bool pushes);

/* Solves for sigma, and gives U_t. */
PetscErrorCode EymSliceRate(EymSlice *slice, double t, Vec U, Vec U_t);

static inline double EymSliceSigma(const EymSlice *slice, ptrdiff_t i)
{
  return slice->sigma_before * slice->product[i] + slice->sum[i];
}

/* What sums up the state that sigma was last solved for, beyond the driver's measures. */
typedef struct {
  EYM_FIELD_ARRAY(double, at_infinity, w_infinity); /* with a twist, each W here is |W| */
  EYM_FIELD_ARRAY(double, at_horizon, w_horizon);
  double    news[EYM_MOST_FIELDS];  /* W_t or chi_t at infinity; with Lambda it is c in W + c / r */
  double    phase_news, q_infinity; /* the first is the part of W_t that turns W */
  double    luminosity;             /* of a theory's massless fields, if it also has massive ones */
  double    r_horizon, q_horizon;   /* of the outermost zero of A; 0 if there is none */
  ptrdiff_t horizon;                /* the last point inside it, or -1 */
  ptrdiff_t deepest_cut;            /* the point to which the cut may move */
} EymSliceMeasures;

/* A rank that has had a signal passes a non-zero flag. */
PetscErrorCode EymSliceMeasure(const EymSlice *slice, int flag, EymMeasures *common, EymSliceMeasures *measures);

/* Sums over the points outside the horizon. They cost more, and change slowly. */
typedef struct {
  double energy, motion;           /* the field's mass, and the part of it that W_t has */
  double near_energy, near_motion; /* their parts within near_p; the pure theory needs only the first */
  double defect;                   /* of the constraint on m_p, which the scheme does not use */
  double core_defect;              /* the part of that inside the core */
  double odd_energy;   /* of the electric field, and of the motion of W's phase, which `motion` leaves out */
  double gauss_defect; /* of Gauss's law, which the scheme does not use either */
  double least_W;      /* the least of |W| with a twist, and otherwise of W times its sign at the horizon */
} EymSliceSums;

PetscErrorCode EymSliceSum(const EymSlice *slice, const EymSliceMeasures *measures, EymSliceSums *sums);
