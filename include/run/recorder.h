/* Watches a solve: keeps its history, writes its periodic checkpoints, and shows a progress line on a terminal. */
#pragma once
#include "io/checkpoint.h"
#include "options/config.h"

typedef struct {
  const EymConfig *config;
  EymFolder       *folder; /* NULL without -eym_output */
  EymHistory       history;

  /* The rest is private. */
  PetscInt  first_step, saved_step, max_steps, level_cells;
  double    first_time, max_time, started, level_started, shown;
  PetscBool on_terminal;
} EymRecorder;

/* Gives the observer for an EymControl. `config`, `folder` and any earlier history must be set. */
PetscErrorCode EymRecorderStart(EymRecorder *recorder, const EymClock *clock, EymControl *control);
void           EymRecorderStop(EymRecorder *recorder);

/* Writes a checkpoint, but does not commit it. */
PetscErrorCode EymRecorderSave(const EymRecorder *recorder, const EymState *state);
