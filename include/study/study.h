/* What one set of options asks for: a single run, one with estimates of its errors, or a search for a threshold. */
#pragma once
#include "study/single.h"

/* Reads the checkpoint and opens the folder that the options name. With `whole_errors`, a grid solution is compared
   with the exact one on its whole domain, unless the user names a range. The result must be destroyed, also after an
   error. */
PetscErrorCode EymRunStudy(MPI_Comm comm, const EymSettings *settings, EymContext context, bool whole_errors,
                           EymResult *result);

/* -eym_threshold. Each rank solves trials of its own. Rank 0 gets the result, which is that of one of the bracket's
   ends, with the threshold's numbers; the others get its status. Only rank 0 has the context's folder. */
PetscErrorCode EymSearchThreshold(const EymCase *input, EymContext context, EymResult *result);

/* An evolution that a second grid checks. Unless the user chose the cells, both are refined
   until they agree to -eym_tolerance. Otherwise the second only shows whether a weak push has decided the fate. */
PetscErrorCode EymEvolveChecked(const EymCase *input, const EymProblem *problem, EymContext context, EymResult *result);

/* -eym_convergence. Solves the result's case again on a half and a quarter of the cells. */
PetscErrorCode EymEstimateErrors(const EymProblem *problem, EymContext context, EymResult *result);

/* -eym_branch. Rank 0 follows the branch through the result's solution, and adds it to the result and its files. */
PetscErrorCode EymFollowBranch(const EymCase *input, EymContext context, EymResult *result);
