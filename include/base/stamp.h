/* Tells whether a vector is still the one that something was computed from, and has not changed since. */
#pragma once
#include "base/compat.h"

typedef struct {
  PetscObjectId    id;
  PetscObjectState state;
} EymVecStamp;

static inline PetscErrorCode EymStamp(Vec V, EymVecStamp *stamp)
{
  PetscFunctionBeginUser;
  PetscCall(PetscObjectGetId((PetscObject)V, &stamp->id));
  PetscCall(VecGetState(V, &stamp->state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode EymIsAsStamped(EymVecStamp stamp, Vec V, bool *same)
{
  EymVecStamp now = {0};

  PetscFunctionBeginUser;
  PetscCall(EymStamp(V, &now));
  *same = now.id == stamp.id && now.state == stamp.state;
  PetscFunctionReturn(PETSC_SUCCESS);
}
