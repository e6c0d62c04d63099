/* Finite elements for the even and odd perturbations of a smooth solution: K v = omega^2 M v, on one rank. */
#pragma once
#include "tortoise.h"
#include "numerics/grid/chebyshev.h"

typedef struct QuadraturePoint QuadraturePoint;

typedef struct {
  EymTortoise      tortoise;
  EymSector        sector;
  int              fields;
  PetscInt         count; /* of elements */
  double          *edges;
  EymNodes         nodes;
  QuadraturePoint *points;
  PetscInt         size;            /* the number of unknowns */
  int              bands;           /* on each side of the diagonal */
  double          *K_rows, *M_rows; /* as band matrices */
  Mat              K, M;            /* the same for SLEPc, in the compressed rows that follow */
  PetscInt        *starts, *columns;
  double          *K_values, *M_values;
} Elements;

/* The mesh holds modes that decay over `reach` in rho. Each refinement halves the elements and makes the domain ten
 * times longer. */
PetscErrorCode EymElementsCreate(const EymTortoise *tortoise, EymSector sector, double reach, int refinements,
                                 Elements *elements);
PetscErrorCode EymElementsDestroy(Elements *elements);

/* U / T. It squares small differences where v^T K v subtracts large terms, so it stays accurate for omega^2 far below
 * K's rounding. */
double EymElementsQuotient(const Elements *elements, const double *coefficients, bool *is_gauge);

/* The parts of psi, or alpha and beta, at x. */
void EymElementsEvaluate(const Elements *elements, const double *coefficients, double x, double *values);
