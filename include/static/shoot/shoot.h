/* Backgrounds by shooting: the paper's solution with its jump fitted, the Bartnik-McKinnon solitons, the coloured black
   holes, and their kin in anti-de Sitter space. */
#pragma once
#include "base/state.h"
#include "theory/background.h"

/* As EymSeekBackground. An interrupt ends a search for W at infinity, which can be long. */
PetscErrorCode EymShoot(MPI_Comm comm, EymSolution solution, EymInterrupt *interrupt, EymBackground **background,
                        EymAbsence *absence);
