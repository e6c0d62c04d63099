/* What a user has to know before trusting a captured solution, and what to try when there is none. */
#pragma once
#include "options/time.h"
#include "run/run.h"

/* `time` is all zeros for Newton's method. */
PetscErrorCode EymAdviseBeforeSolve(EymRun *run, const EymTimeOptions *time);
PetscErrorCode EymAdviseAfterSolve(EymRun *run, const EymTimeOptions *time);

/* Whether the flow may leave the solution. It keeps the jump solution, and the branch that joins the vacuum. */
bool EymSeeksUnstable(const EymCase *input);

/* Whether a run may turn to the Gauss rule, because its quadrature is only the default. */
bool EymMayFallBack(const EymRun *run);

/* After a failure: whether that could help. */
bool EymShouldFallBack(const EymRun *run, const EymTimeOptions *time);

/* Whether this is a march on which the paper's quadratures often do not settle. */
bool EymIsRisky(const EymRun *run);
