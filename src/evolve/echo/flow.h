/* The polar equations near a singularity at t = 0, in x = r / (-t) and tau = -ln(-t). There w = (-t) U is small, so
   they lose their scale:

     U_tau = U - x U_x + c Pi,     Pi_tau = -x Pi_x + (c U_x)_x - 2 sigma U / x^2.

   sigma is scaled so that c has a fixed value below 1 at the edge x = 1. Both light rays then leave the grid there, and
   it needs no condition. The echoing solution repeats with the opposite sign after half of its period Delta. */
#pragma once
#include "evolve/polar/wave.h"

/* A state on all ranks, from which any grid can take its own: U / x and Pi at even steps of asinh(x / core). */
typedef struct {
  EymRecord parts[2]; /* the real one, and the spiral's imaginary one */
  double    period;
} EymEchoSlice;

typedef struct {
  EymWave  wave, probe; /* the probe carries a test field, or the spiral's imaginary part */
  double   edge_speed;
  PetscInt steps; /* for half a period */
  int      order; /* of the integrator */

  Vec views[2]; /* of the two waves' unknowns */

  /* The rest is private. */
  TS ts, pair_ts;
} EymEchoFlow;

/* A complex flow takes no steps. */
PetscErrorCode EymEchoFlowCreate(const EymCase *input, PetscInt cells, bool is_complex, EymEchoFlow *flow);
PetscErrorCode EymEchoFlowDestroy(EymEchoFlow *flow);

PetscErrorCode EymEchoWaveCreate(MPI_Comm comm, PetscInt cells, EymWave *wave);

/* The x at this fraction of the grid's cells. */
double EymEchoRadius(double fraction);

PetscErrorCode EymEchoRate(EymEchoFlow *flow, Vec U, Vec U_tau);

/* The rates of a field in the flow's metric, whose sigma has the factor `gauge`. */
void EymEchoFieldRate(const EymEchoFlow *flow, const EymWave *field, double gauge, double *u_t);

/* The change of U as all lengths shrink. */
PetscErrorCode EymEchoScaling(EymEchoFlow *flow, Vec U, Vec change);

/* Moves U on by this fraction of half a period. EymEchoAdvanceProbe moves a test field on with it, and leaves U as it
 * is. */
PetscErrorCode EymEchoAdvance(EymEchoFlow *flow, double period, double fraction, Vec U);
PetscErrorCode EymEchoAdvanceProbe(EymEchoFlow *flow, double period, Vec U, Vec probe);

/* Solves U's constraints, and gives the factor on the wave's sigma, and b times the core. */
PetscErrorCode EymEchoMeasure(EymEchoFlow *flow, Vec U, double *gauge, double *b);

/* The first makes a new vector. */
PetscErrorCode EymEchoSample(const EymEchoFlow *flow, const EymEchoSlice *slice, Vec *U);
PetscErrorCode EymEchoInterpolate(const EymEchoFlow *flow, const EymRecord *part, Vec U);
PetscErrorCode EymEchoGather(const EymEchoFlow *flow, Vec U, EymRecord *part);
