/* The exact Jacobian J = dW_t/dW, with the response of A, of the nonlinear weights and of the global viscosity.

   J is dense, because A depends on all W to its left. It is stored as the band matrix of the system in (A, W), of which it
   is the Schur complement, so a product and a solve both cost O(N). */
#pragma once
#include "flow.h"

typedef struct EymJacobian EymJacobian;

/* Makes `ksp` solve with shift * I - J. Its options (-ksp_type, -pc_type, behind its prefix) pass to the solver of the band
   system, and its own prefix gains "schur_". */
PetscErrorCode EymJacobianCreate(EymFlow *flow, EymTerms terms, KSP ksp, EymJacobian **jacobian);
PetscErrorCode EymJacobianDestroy(EymJacobian **jacobian);

/* The operator shift * I - J. The Jacobian owns it. */
Mat EymJacobianOperator(const EymJacobian *jacobian);

/* After an update, a shift must be set before the next use. A new shift alone does not evaluate J again. */
PetscErrorCode EymJacobianUpdate(EymJacobian *jacobian, Vec W);
PetscErrorCode EymJacobianSetShift(EymJacobian *jacobian, double shift);

/* The fixed ends are rows of zeros, hence two eigenvalues 0. This moves them to -rate. */
void EymJacobianDampEnds(EymJacobian *jacobian, double rate);

PetscErrorCode EymJacobianMult(EymJacobian *jacobian, Vec v, Vec Jv);
PetscErrorCode EymJacobianSolve(EymJacobian *jacobian, Vec b, Vec x, PetscBool *solved); /* (shift * I - J) x = b */
