/* The result on the terminal. */
#pragma once
#include "run/run.h"

PetscErrorCode EymPrintReport(const EymResult *result);
