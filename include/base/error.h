/* Errors are PETSc errors. Bad input, and nothing else, is PETSC_ERR_USER_INPUT, with a message that names the option
   or the file. Any other code is a failed solver or a fault of the program. */
#pragma once
#include "base/compat.h"
#include "base/message.h"
#include <jansson.h>

#define EymRequire(comm, condition, ...) PetscCheck(condition, comm, PETSC_ERR_USER_INPUT, __VA_ARGS__)

/* For work that only rank 0 does: if it has written `why`, all ranks raise that as bad input. */
PetscErrorCode EymShareFailure(MPI_Comm comm, EymMessage *why);

typedef struct {
  PetscErrorCode code; /* 0 while there is none */
  EymMessage     message;
  const char    *function, *file;
  int            line;
} EymError;

/* A PETSc error handler that keeps the first error in the EymError that is its context, and prints nothing. */
PetscErrorCode EymRecordError(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                              PetscErrorType type, const char *message, void *context);

/* Makes the call, and leaves any error in *(error) instead of returning with it. */
#define EymCatch(error, call)                                                                                    \
  do {                                                                                                           \
    (error)->code = PETSC_SUCCESS;                                                                               \
    PetscCall(PetscPushErrorHandler(EymRecordError, error));                                                     \
    const PetscErrorCode caught_ = (call);                                                                       \
    PetscCall(PetscPopErrorHandler());                                                                           \
    if (caught_ && !(error)->code) *(error) = (EymError){caught_, {"no message"}, __func__, __FILE__, __LINE__}; \
  } while (0)

/* Raises a caught error again, from its first place. Does nothing if there is none. */
PetscErrorCode EymRethrow(MPI_Comm comm, const EymError *error);

/* Whether the numbers are to blame: an overflow, a zero pivot, an iteration that gave up. */
bool EymIsNumerical(const EymError *error);

/* An error may strike all ranks or only some, and the others may be stuck in a collective call. This waits a while for
   all of them. */
bool EymAllRanksArrive(MPI_Comm comm);

/* For a call that only applies the user's options to a PETSc object: what PETSc objects to there is bad input. Its
   messages seldom name the option, so the likely ones are put in front. */
#define EymCallOnOptions(comm, call)               \
  do {                                             \
    EymError objection_;                           \
    EymCatch(&objection_, call);                   \
    PetscCall(EymBlameOptions(comm, &objection_)); \
  } while (0)
PetscErrorCode EymBlameOptions(MPI_Comm comm, const EymError *error);

/* All options in PETSc's database, as names with the first word of their values. This marks none as used. */
PetscErrorCode EymGivenOptions(json_t **options);
