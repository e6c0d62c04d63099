#include "base/log.h"

static PetscLogEvent events[EYM_LOG_EVENTS];
static PetscLogStage stages[EYM_LOG_STAGES];

PetscErrorCode EymLogRegister(void)
{
  static const char *const names[EYM_LOG_EVENTS] = {"EymConstraint", "EymConvection", "EymDiffusion",
                                                    "EymWave",       "EymMeasure",    "EymJacobian",
                                                    "EymSolve",      "EymInterfaces", "EymCommunicate"};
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

static const char MONITOR_RANK[] = "-eym_is_monitor_rank";

PetscErrorCode EymChooseMonitorRank(MPI_Comm comm)
{
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) PetscCall(PetscOptionsSetValue(NULL, MONITOR_RANK, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool EymIsMonitorRank(void)
{
  PetscBool prints = PETSC_FALSE;
  return !PetscOptionsHasName(NULL, NULL, MONITOR_RANK, &prints) && prints;
}
