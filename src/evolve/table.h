/* Data from the table that -eym_initial names. */
#pragma once
#include "evolve/data.h"

PetscErrorCode EymDataFromTable(EymRun *run, EymData *data);
