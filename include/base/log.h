/* eym's events in -log_view, and who prints. */
#pragma once
#include "base/compat.h"

typedef enum {
  EYM_LOG_CONSTRAINT,
  EYM_LOG_CONVECTION,
  EYM_LOG_DIFFUSION,
  EYM_LOG_WAVE,
  EYM_LOG_MEASURE,
  EYM_LOG_JACOBIAN,
  EYM_LOG_SOLVE,
  EYM_LOG_INTERFACES,
  EYM_LOG_COMMUNICATE,
  EYM_LOG_EVENTS
} EymLogEvent;

typedef enum { EYM_STAGE_SOLVE, EYM_STAGE_SPECTRUM, EYM_LOG_STAGES } EymLogStage;

/* Call it once, before the others. */
PetscErrorCode EymLogRegister(void);

PetscErrorCode EymLogBegin(EymLogEvent event);
PetscErrorCode EymLogEnd(EymLogEvent event, double flops);

/* PetscLogStagePop ends it. */
PetscErrorCode EymLogPush(EymLogStage stage);

/* Where every rank of a run solves the same small problem by itself, only the first one's monitors print. The choice is
   kept in the run's own options, and lasts as long as they do. */
PetscErrorCode EymChooseMonitorRank(MPI_Comm comm);
bool           EymIsMonitorRank(void);
