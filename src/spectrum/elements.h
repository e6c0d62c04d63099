/* Finite elements for the even and odd perturbations of a smooth solution: K v = omega^2 M v, on one rank.

   The coordinate y is like asinh r for a soliton, and like ln(r - r_horizon) for a black hole. */
#pragma once
#include "spectrum/spectrum.h"

typedef struct QuadraturePoint QuadraturePoint;

typedef struct {
  const EymExact  *exact;
  EymSector        sector;
  int              fields;
  double           curvature, unit; /* the first is 0 without Lambda */
  double           length;          /* in rho, of the slowest modes; with Lambda it includes the redshift */
  PetscInt         count;           /* of elements */
  double          *edges;
  double           nodes[16]; /* of the basis, in [-1, 1] */
  QuadraturePoint *points;
  Mat              K, M;
} Elements;

/* Each refinement halves the elements and makes the domain ten times longer. */
PetscErrorCode EymElementsCreate(const EymExact *exact, EymSector sector, int refinements, Elements *elements);
PetscErrorCode EymElementsDestroy(Elements *elements);

/* U / T. It squares small differences where v^T K v subtracts large terms, so it stays accurate for omega^2 far below
 * K's rounding. */
double EymElementsQuotient(const Elements *elements, const double *coefficients, bool *is_gauge);

/* psi, or alpha and beta, at x. */
void EymElementsEvaluate(const Elements *elements, const double *coefficients, double x, double values[2]);
