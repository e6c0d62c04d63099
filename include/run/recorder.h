/* Watches a solve: keeps its history, writes its periodic checkpoints, and shows a progress line on a terminal. */
#pragma once
#include "run/result.h"

/* A method's four columns of the history. The progress line shows the first two, of which the second is the mass. */
typedef struct {
  const char *header, *first_label;
  bool        shows_time; /* the progress line has the time in place of the first */
} EymColumns;

/* Those of every method that relaxes to a steady state. */
extern const EymColumns EYM_RELAXATION_COLUMNS;

typedef struct {
  EymResult *result;
  EymFolder *folder; /* NULL if no checkpoints are written */

  /* The rest is private. */
  const EymColumns *columns;
  PetscInt          saved_step;
  double            started, shown;
  PetscBool         on_terminal;
} EymRecorder;

/* Fills the method's columns for the state in hand. It is collective, and only called when a row is due. */
typedef PetscErrorCode EymDescribe(void *context, double *columns);

typedef struct {
  EymDescribe *describe;
  void        *context;
  PetscInt     cells;
  double       work_left; /* as a multiple of this run's work so far; 0 if there is no telling */
} EymProgressLine;

PetscErrorCode EymRecorderStart(EymRecorder *recorder, const EymColumns *columns, PetscBool show_progress);
void           EymRecorderStop(EymRecorder *recorder);

/* Call for every finite state of the result, the first included. `recorder` may be NULL. */
PetscErrorCode EymRecordStep(EymRecorder *recorder, const EymState *state, EymProgressLine progress);

/* Gives the history a row for this state, whether it is its turn or not. */
PetscErrorCode EymRecordRow(EymRecorder *recorder, const EymState *state, EymDescribe *describe, void *context);
