/* Which solution is sought, and the numbers that describe one. */
#pragma once
#include "base/optional.h"
#include "theory/region.h"

typedef enum { EYM_SHOCK, EYM_SOLITON, EYM_BLACK_HOLE, EYM_PULSE, EYM_KINK, EYM_ECHO, EYM_SPIRAL } EymFamily;

/* Whether it is a solution at the threshold of type II. */
static inline bool EymIsCritical(EymFamily family)
{
  return family == EYM_ECHO || family == EYM_SPIRAL;
}

typedef struct {
  EymFamily family;
  int       nodes;          /* zeros of W; solitons and black holes */
  double    horizon_radius; /* black holes */
  double    lambda;

  /* If Lambda < 0, one of these picks the solution in place of the nodes. */
  EymOptional w_infinity, b, w_horizon;

  double higgs_vev, higgs_mass; /* alpha, which is 0 without a Higgs field, and beta */
  bool   is_collocated;         /* although it could be shot */
} EymSolution;

/* 0 without a horizon. */
static inline double EymHorizonRadius(const EymSolution *solution)
{
  return solution->family == EYM_BLACK_HOLE ? solution->horizon_radius : 0;
}

typedef struct {
  double r, W, W_x, A, delta;
  double m;      /* the mass function, without the cancellation that it has when it is taken from A */
  double H, H_x; /* 0 without a Higgs field */
} EymPoint;

typedef struct {
  double      mass, w_infinity;
  double      w_tail; /* W = w_infinity + w_tail / r far out */
  EymOptional b, r_horizon, w_horizon;
  EymOptional sigma_0; /* e^{-delta} at the centre or the horizon, scaled to 1 at infinity */
  EymOptional temperature;
  EymOptional h_slope, h_horizon; /* H = h_slope r at a centre */
  double      length;             /* beyond this radius the solution is near its limit */
  int         nodes;
} EymInvariants;
