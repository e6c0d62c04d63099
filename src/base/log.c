#include "base/log.h"

static PetscLogEvent events[EYM_LOG_EVENTS];

PetscErrorCode EymLogRegister(void)
{
  static const char *const names[EYM_LOG_EVENTS] = {"EymConstraint", "EymConvection", "EymDiffusion",  "EymMeasure",
                                                    "EymJacobian",   "EymSolve",      "EymCommunicate"};
  PetscClassId             class_id;

  PetscFunctionBeginUser;
  PetscCall(PetscClassIdRegister("eym", &class_id));
  for (int k = 0; k < EYM_LOG_EVENTS; k++) PetscCall(PetscLogEventRegister(names[k], class_id, &events[k]));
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
