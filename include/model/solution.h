/* Which solution is sought, and the numbers that describe one. */
#pragma once
#include "base/optional.h"

typedef enum { EYM_SHOCK, EYM_SOLITON, EYM_BLACK_HOLE, EYM_PULSE } EymFamily;

typedef struct {
  EymFamily family;
  int       nodes;          /* zeros of W; solitons and black holes */
  double    horizon_radius; /* black holes */
  double    lambda;

  /* If Lambda < 0, one of these picks the solution in place of the nodes. */
  EymOptional w_infinity, b, w_horizon;
} EymSolution;

typedef struct {
  double r, W, W_x, A, delta;
  double m; /* the mass function, without the cancellation that it has when it is taken from A */
} EymPoint;

typedef struct {
  double      mass, w_infinity;
  EymOptional b, r_horizon, w_horizon;
  EymOptional sigma_0; /* e^{-delta} at the centre or the horizon, scaled to 1 at infinity */
  double
      length; /* beyond which the solution is near its limit; |W| = 1 - length / r for the smooth ones at Lambda = 0 */
  int nodes;
} EymInvariants;
