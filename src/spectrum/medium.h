/* A smooth static solution as its perturbations see it, in the tortoise coordinate d rho = dr / (sigma A).

   The coordinate y is like asinh r for a soliton, and like ln(r - r_horizon) for a black hole. */
#pragma once
#include "spectrum/spectrum.h"

/* Below this y the background is that of the horizon, to rounding. */
static const double FROZEN = -60;

typedef struct {
  const EymExact *exact;
  bool            has_horizon, reflects;
  double          curvature, unit; /* the first is 0 in flat space */
  double          length;          /* in rho, of the solution; with Lambda it includes the redshift */
} EymMedium;

typedef struct {
  EymPoint point;
  double   sigma; /* 1 at infinity */
  double   k;     /* sigma sqrt(2A) / r */
  double   W_r, S;
  double   even_potential;
  double   rho_y;
} EymLocal;

/* The even sector's potential, over sigma^2 A / r^2. It also serves for complex r. `field` is (W^2 - 1) / r. */
#define EYM_EVEN_BRACKET(W, W_r, field, S) (3 * (W) * (W)-1 + 8 * (W) * (W_r) * (field)-4 * (W_r) * (W_r) * (S))

/* The same for a test field. */
#define EYM_TEST_BRACKET(waves, S, A) \
  ((waves).multipole * ((waves).multipole + 1) + ((waves).sector == EYM_SCALAR) * ((S) - (A)))

EymMedium EymMediumOf(const EymExact *exact);

/* `distance` is that from the centre or the horizon. */
double   EymMediumY(const EymMedium *medium, double distance);
EymLocal EymMediumAt(const EymMedium *medium, double y);

/* The same without rho_y. */
EymLocal EymMediumAtDistance(const EymMedium *medium, double distance);
