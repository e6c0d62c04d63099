/* What a grid solution's profile tells: its horizon, its centre, and how far it is from the exact solution. */
#pragma once
#include "run/run.h"

/* Sets the exact mass, the errors that -eym_error_range asks for, and result.is_other_solution. */
PetscErrorCode EymCompareWithExact(EymRun *run);

/* Once the numbers are set: takes their distance from the exact ones as their errors, which limits the printed digits.
 */
void EymBoundByExact(EymRun *run);

/* After the comparison: warns if a steady state is too far from the exact solution to stand for it. */
PetscErrorCode EymWarnIfUnresolved(EymRun *run);

/* Gives a verdict on the flow its caveat, if the domain leaves part of the solution out. */
PetscErrorCode EymQualifyVerdict(EymRun *run, EymSpectrum *spectrum);

/* Sets the horizon's numbers, sigma_0, b and the zeros of W, as far as they apply, from a profile on the uniform grid
   in x. Needs min A, and result.is_other_solution. */
PetscErrorCode EymFindFeatures(EymRun *run);

/* Sets b alone, from the profile of any steady state with a regular centre. */
PetscErrorCode EymFitCentre(EymRun *run);
