/* The exact Jacobian J = dW_t/dW, with the response of A, of the nonlinear weights and of the global viscosity.

   J is dense, because A depends on all W to its left. It is stored as the band matrix of the system in (A, W), of which
   it is the Schur complement, so a product and a solve both cost O(N). */
#pragma once
#include "relax/flow/flow.h"

typedef struct EymJacobian EymJacobian;

/* The solver of the band system reads -ksp_type and -pc_type behind `prefix`. */
PetscErrorCode EymJacobianCreate(EymFlow *flow, EymTerms terms, const char *prefix, EymJacobian **jacobian);
PetscErrorCode EymJacobianDestroy(EymJacobian **jacobian);

/* Makes `ksp` solve with the operator shift * I - J, which the Jacobian owns. Its prefix gains "schur_", which leaves
   the plain options to the band system. */
PetscErrorCode EymJacobianServe(EymJacobian *jacobian, KSP ksp, Mat *shifted);

/* After an update, a shift must be set before the next use. A new shift alone does not evaluate J again. */
PetscErrorCode EymJacobianUpdate(EymJacobian *jacobian, Vec W);
PetscErrorCode EymJacobianSetShift(EymJacobian *jacobian, double shift);
double         EymJacobianShift(const EymJacobian *jacobian);

/* The fixed ends are rows of zeros, hence two eigenvalues 0. This moves them to -rate. */
void EymJacobianDampEnds(EymJacobian *jacobian, double rate);

PetscErrorCode EymJacobianMult(EymJacobian *jacobian, Vec v, Vec Jv);
PetscErrorCode EymJacobianSolve(EymJacobian *jacobian, Vec b, Vec x, PetscBool *solved); /* (shift * I - J) x = b */

/* After a solve: whether an odd number of real eigenvalues lie above the shift. */
PetscErrorCode EymJacobianOutgrowsShift(const EymJacobian *jacobian, PetscBool *outgrows);
