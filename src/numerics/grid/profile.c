#include "numerics/grid/profile.h"

PetscErrorCode EymProfileCreate(MPI_Comm comm, ptrdiff_t n, EymProfile *profile)
{
  long mine = n, through;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Scan(&mine, &through, 1, MPI_LONG, MPI_SUM, comm));
  *profile = (EymProfile){.comm = comm, .first = through - n, .n = n};
  PetscCall(PetscCalloc6(n + 1 /* so that x marks a profile also where it has no points */, &profile->x, n, &profile->W,
                         n, &profile->A, n, &profile->delta, n, &profile->m, n, &profile->width));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymProfileOnGrid(const EymGrid *grid, EymProfile *profile)
{
  PetscFunctionBeginUser;
  PetscCall(EymProfileCreate(grid->comm, grid->n, profile));
  for (ptrdiff_t i = 0; i < grid->n; i++) {
    profile->x[i] = EymGridX(grid, i);
    profile->width[i] = grid->h;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymProfileDestroy(EymProfile *profile)
{
  PetscFunctionBeginUser;
  PetscCall(EymRecordDestroy(&profile->further));
  PetscCall(PetscFree6(profile->x, profile->W, profile->A, profile->delta, profile->m, profile->width));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymProfileCreateVector(const EymProfile *profile, Vec *vector)
{
  PetscFunctionBeginUser;
  PetscCall(VecCreateMPI(profile->comm, (PetscInt)profile->n, PETSC_DETERMINE, vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymProfileValue(const EymProfile *profile, const double *values, ptrdiff_t point, double *value)
{
  const ptrdiff_t i = point - profile->first;

  PetscFunctionBeginUser;
  *value = i >= 0 && i < profile->n ? values[i] : 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, value, 1, MPI_DOUBLE, MPI_SUM, profile->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymProfileFirstWithin(const EymProfile *profile, const double *values, double low, double high,
                                     ptrdiff_t *point)
{
  ptrdiff_t i = 0;

  PetscFunctionBeginUser;
  while (i < profile->n && !(values[i] >= low && values[i] <= high)) i++;
  long least[] = {i < profile->n ? profile->first + i : LONG_MAX, 1 - profile->first - profile->n};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, least, 2, MPI_LONG, MPI_MIN, profile->comm));
  *point = PetscMin(least[0], -least[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
