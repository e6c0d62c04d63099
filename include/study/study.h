/* What one set of options asks for: a single run, one with estimates of its errors, or a search for a threshold. */
#pragma once
#include "study/single/single.h"

/* Reads the checkpoint and opens the folder that the options name. With `whole_errors`, a grid solution is compared
   with the exact one on its whole domain, unless the user names a range. The result must be destroyed, also after an
   error. */
PetscErrorCode EymRunStudy(MPI_Comm comm, const EymSettings *settings, EymContext context, bool whole_errors,
                           EymResult *result);

/* -eym_branch. Rank 0 follows the branch through the result's solution, and adds it to the result and its files. */
PetscErrorCode EymFollowBranch(const EymCase *input, EymContext context, EymResult *result);

/* Finds the solution that -eym_branch_at asks for, and makes it the case's. It is an error if there is none. */
PetscErrorCode EymSeekAtBranch(EymCase *input, EymBackground **found);
