/* Grid-free static solutions, found by shooting: the paper's solution with its jump fitted, the Bartnik-McKinnon
   solitons, and the coloured black holes. Each rank computes its own copy. */
#pragma once
#include "base/compat.h"
#include "grid/curve.h"

typedef enum { EYM_SHOCK, EYM_SOLITON, EYM_BLACK_HOLE } EymFamily;

typedef struct {
  EymFamily family;
  PetscInt  nodes;          /* zeros of W; solitons and black holes */
  double    horizon_radius; /* black holes */
} EymSolution;

typedef struct {
  double r, W, W_x, A, delta;
  double m; /* r (1 - A) / 2, without its cancellation where A is near 1 */
} EymPoint;

/* NaN where a number has no meaning. */
typedef struct {
  double mass, b, r_horizon, w_horizon;
  double sigma_0; /* e^{-delta} at the centre or the horizon, scaled to 1 at infinity */
  double c;       /* |W| = 1 - c / r far out */
} EymInvariants;

typedef struct EymExact EymExact;

PetscErrorCode EymExactCreate(EymSolution solution, EymExact **exact);
PetscErrorCode EymExactDestroy(EymExact **exact);

EymSolution   EymExactSolution(const EymExact *exact);
EymInvariants EymExactInvariants(const EymExact *exact);

/* delta is 0 at the centre or the horizon. It diverges at the jump, so outside that it starts again from 0.
   The second form takes r - r_horizon for a black hole, which resolves the horizon better than x can, and r otherwise.
 */
EymPoint EymExactAt(const EymExact *exact, double x);
EymPoint EymExactAtDistance(const EymExact *exact, double distance);
EymCurve EymExactCurve(const EymExact *exact);
