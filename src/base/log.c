#include "base/log.h"

static PetscLogEvent events[EYM_LOG_EVENTS];
static PetscLogStage stages[EYM_LOG_STAGES];

PetscErrorCode EymLogRegister(void)
{
  static const char *const names[EYM_LOG_EVENTS] = {"EymConstraint", "EymConvection", "EymDiffusion",
                                                    "EymWave",       "EymMeasure",    "EymJacobian",
                                                    "EymSolve",      "EymCuts",       "EymCommunicate"};
  PetscClassId             class_id;

  PetscFunctionBeginUser;
  PetscCall(PetscClassIdRegister("eym", &class_id));
  for (int k = 0; k < EYM_LOG_EVENTS; k++) PetscCall(PetscLogEventRegister(names[k], class_id, &events[k]));
  PetscCall(PetscLogStageRegister("Solve", &stages[EYM_STAGE_SOLVE]));
  PetscCall(PetscLogStageRegister("Spectrum", &stages[EYM_STAGE_SPECTRUM]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymLogBegin(EymLogEvent event)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(events[event], 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymLogEnd(EymLogEvent event, double flops)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogFlops(flops));
  PetscCall(PetscLogEventEnd(events[event], 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymLogPush(EymLogStage stage)
{
  PetscFunctionBeginUser;
  PetscCall(PetscLogStagePush(stages[stage]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool EymIsFirstProcess(void)
{
  int rank = 0;

  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  return rank == 0;
}
