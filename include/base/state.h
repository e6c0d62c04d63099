/* Where a run stands: all that is needed to go on with it. */
#pragma once
#include "base/error.h"

typedef enum { EYM_RUNNING, EYM_STEADY, EYM_STOPPED, EYM_FAILED, EYM_DISPERSED, EYM_COLLAPSED } EymStatus;
extern const char *const EYM_STATUS_NAMES[];

typedef struct {
  PetscInt step;
  double   time;                     /* Newton's method has none */
  double   dt;                       /* of the next step; 0 if it is not chosen yet */
  double   best_residual, best_time; /* when the residual last halved; 0 before the first look at it */
} EymClock;

typedef struct {
  Vec       U; /* the method's unknowns */
  EymClock  clock;
  EymStatus status;
  char      reason[512];    /* why it stopped or failed */
  PetscBool solver_gave_up; /* it failed in an inner solver, which is no fault of the equations */
  json_t   *carried;        /* whatever else the method needs after a restart, or NULL */
} EymState;

void EymEnd(EymState *state, EymStatus status, const char *format, ...) __attribute__((format(printf, 3, 4)));

#define EYM_SIGNAL_REASON "a signal asked the run to stop"
void EymEndBySignal(EymState *state);

/* Adds to the reason. */
void EymExplain(EymState *state, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A numerical error that was caught from a solver ends the run as failed. Any other is raised again. */
PetscErrorCode EymEndOnError(MPI_Comm comm, const EymError *error, EymState *state);
