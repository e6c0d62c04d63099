/* A theory's static solution on the pencil's path, whose last elements follow a ray into complex r; and its field
   equations there. Far from the real axis only a solve can continue it, since rounding would grow exponentially. */
#pragma once
#include "pencil.h"
#include "theory/formulated.h"

typedef struct {
  double complex  r, A, sigma, S;
  double complex  slope[EYM_MOST_FIELDS];
  EymComplexTerms terms;
} EymPathPoint;

/* Fills in the problem's `on_ray`, and says whether that has converged. */
PetscErrorCode EymSolveRay(EymPencilProblem *problem, bool *converged);

void EymPathPointAt(const EymPencilProblem *problem, int element, double t, EymPathPoint *point);

/* Field i obeys A phi_i'' + rest = 0. A change u of the fields at a fixed m adds this to the rest:

     (S - A) u_i' / r + sum (A drift[l] u_l' + force[l] u_l).

   The change of m that goes with u adds sum gravity[l] u_l. */
typedef struct {
  double complex rest, drift[EYM_MOST_FIELDS], force[EYM_MOST_FIELDS], gravity[EYM_MOST_FIELDS];
} EymFieldEquation;

EymFieldEquation EymFieldEquationAt(const EymPathPoint *point, int fields, int i);
