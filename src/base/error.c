#include "base/error.h"
#include <unistd.h>

static const double PATIENCE_SECONDS = 10; /* for the other ranks to meet the same error */

PetscErrorCode EymShareFailure(MPI_Comm comm, EymMessage *why)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Bcast(why->text, sizeof why->text, MPI_CHAR, 0, comm));
  EymRequire(comm, !why->text[0], "%s", why->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc 3.18's allocators raise their caller's line number in place of the code. */
static bool IsLackOfMemory(PetscErrorCode code, const char *function)
{
  return code == PETSC_ERR_MEM ||
         (function && EymContainsAny(function, (const char *[]){"PetscMallocAlign", "PetscReallocAlign", NULL}));
}

PetscErrorCode EymRecordError(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                              PetscErrorType type, const char *message, void *context)
{
  EymError *error = context;

  if (type != PETSC_ERROR_INITIAL && error->code) return code;
  *error = (EymError){.code = code, .function = function, .file = file, .line = line};
  if (IsLackOfMemory(code, function)) {
    EymSay(&error->message, "there is not enough memory; use fewer cells, or more ranks on more nodes");
    return error->code = PETSC_ERR_MEM;
  }
  EymSay(&error->message, "%s", message ? message : "");
  for (char *c = error->message.text; *c; c++)
    if (*c == '\n') *c = ' ';
  return code;
}

int EymStackDepth(void)
{
#if PetscDefined(USE_DEBUG) && !PetscDefined(HAVE_THREADSAFETY)
  return petscstack.currentsize;
#else
  return 0;
#endif
}

void EymUnwindStack(int depth)
{
#if PetscDefined(USE_DEBUG) && !PetscDefined(HAVE_THREADSAFETY)
  petscstack.currentsize = depth;
#endif
}

PetscErrorCode EymRethrow(MPI_Comm comm, const EymError *error)
{
  if (!error->code) return PETSC_SUCCESS;
  return PetscError(comm, error->line, error->function, error->file, error->code, PETSC_ERROR_INITIAL, "%s",
                    error->message.text);
}

bool EymIsNumerical(const EymError *error)
{
  const PetscErrorCode codes[] = {PETSC_ERR_FP,           PETSC_ERR_NOT_CONVERGED, PETSC_ERR_CONV_FAILED,
                                  PETSC_ERR_MAT_LU_ZRPVT, PETSC_ERR_MAT_CH_ZRPVT,  EYM_ERR_NO_SOLUTION};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(codes); k++)
    if (error->code == codes[k]) return true;
  return false;
}

bool EymAllRanksArrive(MPI_Comm comm)
{
  const double deadline = MPI_Wtime() + PATIENCE_SECONDS;
  MPI_Request  request;
  int          done = 0;

  MPI_Ibarrier(comm, &request);
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done && MPI_Wtime() < deadline) usleep(1000);
  return done;
}

PetscErrorCode EymShareError(MPI_Comm comm, const EymError *error)
{
  EymError    shared = *error;
  PetscMPIInt rank, first;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  first = error->code ? rank : INT_MAX;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == INT_MAX) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Bcast(&shared, sizeof shared, MPI_BYTE, first, comm));
  if (rank != first) shared.function = shared.file = "another rank";
  PetscCall(EymRethrow(comm, &shared));
  PetscFunctionReturn(PETSC_SUCCESS);
}
