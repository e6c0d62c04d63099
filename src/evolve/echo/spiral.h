/* Newton's method for the spiral, and its modes. */
#pragma once
#include "orbit.h"
#include "steady.h"

/* The time of one turn is the slice's period. */
static inline double EymSpiralOmega(const EymEchoSlice *slice)
{
  return 2 * PETSC_PI / slice->period;
}

/* As EymEchoStart and EymEchoFindOrbit. */
PetscErrorCode EymSpiralStart(EymRun *run, EymEchoFlow *flow, EymEchoSlice *slice);
PetscErrorCode EymSpiralFind(EymRun *run, EymEchoFlow *flow, double tolerance, EymEchoSlice *slice);

PetscErrorCode EymSpiralLeastA(EymEchoFlow *flow, const EymEchoSlice *slice, double *least);

typedef struct {
  EymEchoModes growing, decaying; /* of those that decay, only the slowest */
  double       frequency;         /* of that one */
} EymSpiralModes;

/* EymSpiralAllModes computes every eigenvalue, which only a coarse grid allows. EymSpiralRefineModes finds those again
 * that EymSpiralAllModes has shown to matter. */
PetscErrorCode EymSpiralAllModes(EymEchoFlow *flow, const EymEchoSlice *slice, EymSpiralModes *modes);
PetscErrorCode EymSpiralRefineModes(EymEchoFlow *flow, const EymEchoSlice *slice, int growing, double frequency,
                                    EymSpiralModes *modes);
