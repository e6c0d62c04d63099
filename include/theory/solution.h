/* Which solution is sought, and the numbers that describe one. */
#pragma once
#include "base/optional.h"
#include "theory/region.h"

enum { EYM_MOST_FIELDS = 4 };      /* of a theory */
enum { EYM_MOST_PARAMETERS = 16 }; /* of a theory */

typedef struct EymTheory EymTheory;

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

  const EymTheory *theory; /* NULL for the pure one */
  double           parameters[EYM_MOST_PARAMETERS];
  EymOptional      limits[EYM_MOST_FIELDS]; /* in place of the theory's own, where an evolution has other vacua */
  bool             is_bald;                 /* all fields of such a theory have their limits */
  bool             is_collocated;           /* although it could be shot */
} EymSolution;

static inline bool EymIsPure(const EymSolution *solution)
{
  return !solution->theory;
}

/* 0 without a horizon. */
static inline double EymHorizonRadius(const EymSolution *solution)
{
  return solution->family == EYM_BLACK_HOLE ? solution->horizon_radius : 0;
}

/* An array over a theory's fields. The pure theory's own code knows its one entry by a name. */
#define EYM_FIELD_ARRAY(type, array, pure_name) \
  union {                                       \
    type array[EYM_MOST_FIELDS], pure_name;     \
  }

typedef struct {
  double r, A, delta;
  double m; /* the mass function, without the cancellation that it has when it is taken from A */
  EYM_FIELD_ARRAY(double, phi, W);
  EYM_FIELD_ARRAY(double, phi_x, W_x);
} EymPoint;

typedef struct {
  double mass;
  EYM_FIELD_ARRAY(double, at_infinity, w_infinity);
  EYM_FIELD_ARRAY(EymOptional, at_centre, b); /* as EymTheoryField has it */
  EYM_FIELD_ARRAY(EymOptional, at_horizon, w_horizon);
  double      w_tail; /* W = w_infinity + w_tail / r far out */
  EymOptional r_horizon;
  EymOptional sigma_0; /* e^{-delta} at the centre or the horizon, scaled to 1 at infinity */
  EymOptional temperature;
  double      length; /* beyond this radius the solution is near its limit */
  int         nodes;
} EymInvariants;

/* A without the field's mass, at the distance d from the centre or the horizon. It has no cancellation beside a
 * horizon. */
static inline double EymBaldA(const EymSolution *solution, double d)
{
  const double r_horizon = EymHorizonRadius(solution), r = r_horizon + d;

  return r > 0 ? d / r * (1 - solution->lambda / 3 * (r * r + r * r_horizon + r_horizon * r_horizon)) : 1;
}
