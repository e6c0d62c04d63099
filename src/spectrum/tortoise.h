/* A smooth static solution as its perturbations see it, in the tortoise coordinate d rho = dr / (sigma A).

   The coordinate y is like asinh r for a soliton, and like ln(r - r_horizon) for a black hole. */
#pragma once
#include "spectrum/spectrum.h"

/* Below this y the background is that of the horizon, to rounding. */
static const double FROZEN = -60;

typedef struct {
  const EymBackground *background;
  bool                 has_horizon, reflects;
  double               curvature, unit; /* the first is 0 in flat space */
  double               size;            /* of the solution's core, which is 1 in the pure theory */
  double               length;    /* in rho, of the solution; with Lambda or other matter it includes the redshift */
  double               continuum; /* the omega^2 at which it begins. Below that the modes are discrete */
} EymTortoise;

typedef struct {
  EymPoint point;
  double   sigma; /* 1 at infinity */
  double   k;     /* sigma sqrt(2A) / r */
  double   rho_y;
} EymLocal;

/* A test field's potential, over sigma^2 A / r^2. */
#define EYM_TEST_BRACKET(waves, S, A) \
  ((waves).multipole * ((waves).multipole + 1) + ((waves).sector == EYM_SCALAR) * ((S) - (A)))

EymTortoise EymTortoiseOf(const EymBackground *background);

/* `distance` is that from the centre or the horizon. */
double   EymTortoiseY(const EymTortoise *tortoise, double distance);
EymLocal EymTortoiseAt(const EymTortoise *tortoise, double y);

/* The same without rho_y. */
EymLocal EymTortoiseAtDistance(const EymTortoise *tortoise, double distance);

/* The potential in rho between two parts sqrt(k_i) dphi_i of an even mode, once the terms of theory/theory.h with their
   slopes have been completed to squares. */
double EymEvenPotential(const EymLocal *local, const EymMatterTerms *matter, int fields, int i, int j);

/* V_ij of theory/theory.h. */
double EymEvenTerm(const EymMatterTerms *matter, double r, int i, int j);
