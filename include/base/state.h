/* Where a run stands: all that is needed to go on with it. */
#pragma once
#include "base/error.h"
#include "base/record.h"
#include <signal.h>

typedef enum {
  EYM_RUNNING,
  EYM_STEADY,
  EYM_STOPPED,
  EYM_FAILED,
  EYM_DISPERSED,
  EYM_COLLAPSED,
  EYM_SETTLED,
  EYM_RINGING
} EymStatus;
extern const char *const EYM_STATUS_NAMES[];

static inline bool EymIsFate(EymStatus status)
{
  return status == EYM_DISPERSED || status == EYM_COLLAPSED || status == EYM_SETTLED || status == EYM_RINGING;
}

/* Why a run stopped or failed. Code branches on this; the reason's words are for the user alone. */
typedef enum {
  EYM_NOT_CUT_SHORT, /* it is still running, is steady, or has met its fate */

  /* These stop a run. */
  EYM_AT_LIMIT,       /* of time, or a solver's: the user's, or eym's default */
  EYM_OUT_OF_STEPS,   /* another grid would reach this limit at another time */
  EYM_INTERRUPTED,    /* by a signal */
  EYM_GRID_ABANDONED, /* it has lost the solution, and the budget allows for a better one */

  /* These fail it. */
  EYM_BROKE_DOWN,
  EYM_NO_SOLUTION,   /* none with these parameters exists */
  EYM_NO_START,      /* the solution was not found, or the grid cannot hold the data */
  EYM_SOLVER_GAVE_UP /* an inner one, which is no fault of the equations */
} EymEnding;

typedef struct {
  PetscInt step;
  double   time;                     /* Newton's method has none */
  double   dt;                       /* of the next step; 0 if it is not chosen yet */
  double   best_residual, best_time; /* when the residual last halved; 0 before the first look at it */
} EymClock;

/* What a run remembers of its past. docs/files.md has the columns of each. */
typedef enum {
  EYM_DIAGNOSTICS,
  EYM_SNAPSHOTS,
  EYM_ECHOES,
  EYM_SIGNAL,
  EYM_TRIALS,
  EYM_INPUTS,
  EYM_RECORDS
} EymRecordKind;

typedef struct {
  Vec       U;          /* the method's unknowns */
  char      fields[64]; /* of an evolution: the names of the unknowns at a point, with commas between them */
  EymClock  clock;
  EymStatus status;
  EymEnding ending;
  char      reason[512];       /* the ending in words */
  bool      diverging;         /* it may be blowing up, so it must not replace a checkpoint */
  bool      quadrature_chosen; /* the user asked for the default quadrature by name, so no other may take over */
  bool      varies_step;       /* the user gave no -eym_cfl, so a march may take longer steps than the paper's */
  EymRecord records[EYM_RECORDS];
} EymState;

PetscErrorCode EymStateDestroy(EymState *state);

/* The ending decides the status. */
void EymEnd(EymState *state, EymEnding ending, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* A run stops when this is set on any of its ranks. A pointer to it may be NULL. */
typedef const volatile sig_atomic_t EymInterrupt;

static inline int EymIsInterrupted(EymInterrupt *interrupt)
{
  return interrupt && *interrupt;
}

/* Whether that holds on any rank. It is collective. */
PetscErrorCode EymIsAnyInterrupted(MPI_Comm comm, EymInterrupt *interrupt, bool *interrupted);

void EymEndBySignal(EymState *state);

/* Adds to the reason. */
void EymExplain(EymState *state, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A numerical error that was caught from a solver ends the run as failed. Any other is raised again. */
PetscErrorCode EymEndOnError(MPI_Comm comm, const EymError *error, EymState *state);
