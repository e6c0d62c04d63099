/* A rank that is deep in a case answers no message, so the counter lives in memory that a node's ranks share. Each
   node gets its ranks' share of the numbers, dealt in turn. Where there is no such memory, each rank is a node of its
   own. */
#include "queue.h"
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

/* The memory is a mapped file, which is removed as soon as all have it. MPI's own shared windows are no choice, because
   one that fails on a single rank leaves the others waiting inside the call. */
static PetscErrorCode MapCounter(MPI_Comm node, bool is_first, EymQueue *queue)
{
  static const int zero = 0;
  char             path[32] = "";
  int              file = -1;

  PetscFunctionBeginUser;
  for (int k = 0; k < 2 && is_first && file < 0; k++) {
    (void)snprintf(path, sizeof path, "%s/eym-XXXXXX", k ? "/tmp" : "/dev/shm");
    file = mkstemp(path);
    if (file < 0 || write(file, &zero, sizeof zero) == sizeof zero) continue;
    close(file);
    unlink(path);
    file = -1;
  }
  if (file < 0) path[0] = '\0';
  PetscCallMPI(MPI_Bcast(path, sizeof path, MPI_CHAR, 0, node));
  if (!is_first) file = open(path, O_RDWR);
  if (file >= 0) {
    void *memory = mmap(NULL, sizeof *queue->shared, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);

    if (memory != MAP_FAILED) queue->shared = memory;
    close(file);
  }
  PetscCallMPI(MPI_Barrier(node));
  if (is_first && path[0]) unlink(path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymQueueCreate(MPI_Comm comm, EymQueue *queue)
{
  MPI_Comm node;
  int      rank, on_node, before = 0;

  PetscFunctionBeginUser;
  *queue = (EymQueue){.taken = &queue->alone, .share = 1};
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
  PetscCall(MapCounter(node, on_node == 0, queue));
  bool shares = queue->shared != NULL;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &shares, 1, MPI_C_BOOL, MPI_LAND, comm));
  PetscCallMPI(MPI_Comm_free(&node));
  if (shares) queue->taken = queue->shared;
  else {
    queue->first = rank;
    queue->share = 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymQueueDestroy(EymQueue *queue)
{
  PetscFunctionBeginUser;
  if (queue->shared) munmap(queue->shared, sizeof *queue->shared);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int EymQueueNext(EymQueue *queue)
{
  const int turn = atomic_fetch_add(queue->taken, 1);
  return turn / queue->share * queue->ranks + queue->first + turn % queue->share;
}
