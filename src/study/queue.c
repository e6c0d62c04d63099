/* A rank that is deep in a case answers no message, so the counter lives in the memory that a node's ranks share. Each
   node gets its ranks' share of the numbers, dealt in turn. Where MPI offers no shared window, each rank is a node of
   its own. */
#include "queue.h"

/* Some of Open MPI's one-sided components, which job scripts often choose, have no shared memory. */
static PetscErrorCode OpenWindow(MPI_Comm node, bool is_first, EymQueue *queue, bool *shares)
{
  MPI_Aint size;
  int      unit;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_set_errhandler(node, MPI_ERRORS_RETURN));
  *shares = !MPI_Win_allocate_shared(is_first ? sizeof *queue->taken : 0, 1, MPI_INFO_NULL, node, &queue->taken,
                                     &queue->window);
  if (!*shares) queue->window = MPI_WIN_NULL;
  else
    *shares = !MPI_Win_set_errhandler(queue->window, MPI_ERRORS_RETURN) &&
              !MPI_Win_shared_query(queue->window, 0, &size, &unit, &queue->taken);
  if (*shares && is_first) atomic_store(queue->taken, 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymQueueCreate(MPI_Comm comm, EymQueue *queue)
{
  MPI_Comm node;
  int      rank, on_node, before = 0;
  bool     shares = false;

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
  PetscCall(OpenWindow(node, on_node == 0, queue, &shares));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &shares, 1, MPI_C_BOOL, MPI_LAND, comm));
  PetscCallMPI(MPI_Comm_free(&node));
  if (shares) PetscFunctionReturn(PETSC_SUCCESS);
  queue->taken = &queue->alone;
  queue->first = rank;
  queue->share = 1;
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
