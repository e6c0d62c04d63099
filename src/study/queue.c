/* A rank that is deep in a case answers no message, so the counter lives in the memory that a node's ranks share. Each
   node gets its ranks' share of the numbers, dealt in turn. */
#include "queue.h"

PetscErrorCode EymQueueCreate(MPI_Comm comm, EymQueue *queue)
{
  MPI_Comm node;
  MPI_Aint size;
  int      rank, on_node, unit, before = 0;

  PetscFunctionBeginUser;
  *queue = (EymQueue){.window = MPI_WIN_NULL, .taken = &queue->alone, .share = 1};
  PetscCallMPI(MPI_Comm_size(comm, &queue->ranks));
  if (queue->ranks == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Comm_rank(node, &on_node));
  PetscCallMPI(MPI_Comm_size(node, &queue->share));

  int brings = on_node == 0 ? queue->share : 0;
  PetscCallMPI(MPI_Exscan(&brings, &before, 1, MPI_INT, MPI_SUM, comm));
  queue->first = rank == 0 ? 0 : before;
  PetscCallMPI(MPI_Bcast(&queue->first, 1, MPI_INT, 0, node));
  PetscCallMPI(MPI_Win_allocate_shared(on_node == 0 ? sizeof *queue->taken : 0, 1, MPI_INFO_NULL, node, &queue->taken,
                                       &queue->window));
  PetscCallMPI(MPI_Win_shared_query(queue->window, 0, &size, &unit, &queue->taken));
  if (on_node == 0) atomic_store(queue->taken, 0);
  PetscCallMPI(MPI_Barrier(node));
  PetscCallMPI(MPI_Comm_free(&node));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymQueueDestroy(EymQueue *queue)
{
  PetscFunctionBeginUser;
  if (queue->window != MPI_WIN_NULL) PetscCallMPI(MPI_Win_free(&queue->window));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int EymQueueNext(EymQueue *queue)
{
  const int turn = atomic_fetch_add(queue->taken, 1);
  return turn / queue->share * queue->ranks + queue->first + turn % queue->share;
}
