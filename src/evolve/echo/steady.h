/* The spiral on one grid. Its U and Pi are complex, and only turn, like exp(i omega tau). So in a frame that turns with
   them they are a steady state, and its modes are the eigenvectors of that state's Jacobian. */
#pragma once
#include "flow.h"
#include "numerics/linalg/band.h"

/* At each point a vector has the real parts, and then the imaginary ones. */
enum { SPIRAL_FIELDS = 2 * WAVE_FIELDS };

/* The first makes a new vector. */
PetscErrorCode EymSpiralSample(const EymEchoFlow *flow, const EymEchoSlice *slice, Vec *U);
PetscErrorCode EymSpiralGather(EymEchoFlow *flow, Vec U, EymEchoSlice *slice);

/* Solves the constraints for U, and gives the factor on the wave's sigma. */
PetscErrorCode EymSpiralMeasure(EymEchoFlow *flow, Vec U, double *gauge);

/* U_tau - i omega U, which is 0 at the centre. EymSpiralScaling gives the change of U as all lengths shrink. */
PetscErrorCode EymSpiralRate(EymEchoFlow *flow, double omega, Vec U, Vec U_tau);
PetscErrorCode EymSpiralScaling(EymEchoFlow *flow, Vec U, Vec change);

/* Adds i times this multiple of U to V. */
PetscErrorCode EymSpiralAddTurned(double factor, Vec U, Vec V);

/* The Jacobian is dense, since the metric depends on all the field inside it. In U's metric, held fixed, it is a band.
 * That serves as the preconditioner, for a field in one frame, or for two fields side by side in frames of their own.
 */
typedef struct {
  int    count;
  double omega[2];
  double shift; /* this multiple of the identity is taken away */
} EymFrames;

/* The first makes GMRES with the band the default of `ksp`. */
PetscErrorCode EymSpiralCreateBand(const EymEchoFlow *flow, int frames, KSP ksp, double tolerance, EymBand **band);
PetscErrorCode EymSpiralFillBand(EymEchoFlow *flow, EymFrames frames, Vec U, EymBand *band);
