/* What a user has to know before trusting a captured solution, and what to try when there is none. */
#pragma once
#include "options/time.h"
#include "run/run.h"

/* `time` is all zeros for Newton's method. */
PetscErrorCode EymAdviseBeforeSolve(EymRun *run, const EymTimeOptions *time);
PetscErrorCode EymAdviseAfterSolve(EymRun *run, const EymTimeOptions *time);
