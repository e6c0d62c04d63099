/* Hands out the numbers 0, 1, 2, ... to whichever rank asks next. */
#pragma once
#include "base/compat.h"
#include <stdatomic.h>

typedef struct {
  atomic_int *taken, *shared, alone; /* the first points to one of the others */
  int         first, share, ranks;   /* this node's ranks among all */
} EymQueue;

PetscErrorCode EymQueueCreate(MPI_Comm comm, EymQueue *queue);
PetscErrorCode EymQueueDestroy(EymQueue *queue);
int            EymQueueNext(EymQueue *queue);
