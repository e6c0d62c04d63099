/* The boundary values and the starting state that the options name. */
#pragma once
#include "relax/flow/flow.h"
#include "run/run.h"

/* The problem refers to the run. */
PetscErrorCode EymProblemOfRun(EymRun *run, EymProblem *problem);

/* Makes run->result.state.U, or fits the checkpoint's to the flow's grid. */
PetscErrorCode EymStartFlow(EymRun *run, EymFlow *flow);
