/* The system at the interfaces between ranks, reduced along a tree.

   A stretch of ranks has as its tips its first `upper` and its last `lower` unknowns, which are all that its neighbours
   see. They obey

     tips + spikes * (the `lower` unknowns before the stretch, the `upper` ones after it) = values.

   Two neighbouring stretches join into one of the same form. Ranks exchange stretches in pairs, and both join them, so
   after log2 P exchanges every rank has the whole, and finds its neighbours' unknowns without another message. */
#pragma once
#include "base/compat.h"

typedef struct EymInterfaces EymInterfaces;

PetscErrorCode EymInterfacesCreate(MPI_Comm comm, int lower, int upper, EymInterfaces **interfaces);
PetscErrorCode EymInterfacesDestroy(EymInterfaces **interfaces);

/* What a factorisation tells of the matrix. */
typedef struct {
  bool sound; /* no pivot is zero or infinite */
  int  negative_pivots;
} EymPivots;

/* Gives the unknowns before and after this rank's. With `spikes`, which has a row for each tip, the same messages first
   factor the system, and turn this rank's `pivots` into those of all. Without, the last factors serve. */
PetscErrorCode EymInterfacesSolve(EymInterfaces *interfaces, const double *spikes, EymPivots *pivots,
                                  const double *values, double *outside);
