/* The periodic orbit on one grid, and its growing modes. */
#pragma once
#include "flow.h"

/* Newton's method, from the slice to the orbit's slice at b = 0, with a residual of this root mean square. If it does
   not get there, it ends the run. */
PetscErrorCode EymEchoFindOrbit(EymRun *run, EymEchoFlow *flow, double tolerance, EymEchoSlice *slice);

typedef struct {
  EymOptional rate;       /* of the fastest mode that grows, in tau */
  double      rate_error; /* that the eigensolver leaves */
  EymOptional growing;    /* how many do; unknown if the eigensolver may have missed one */
} EymEchoModes;

/* In the even or the odd sector. Changes of the coordinates or of the gauge are left out. If a coarser grid has shown
 * how many modes to expect, no more are sought. */
PetscErrorCode EymEchoFindModes(EymEchoFlow *flow, const EymEchoSlice *slice, EymSector sector, EymOptional expected,
                                EymEchoModes *modes);

/* Multiplies U by the weight that makes it about as large as Pi at every x, or with `power` -1 takes that away. The
   held values at the centre become 0. */
PetscErrorCode EymEchoWeigh(const EymEchoFlow *flow, int power, Vec U);

/* The rest also serves the spiral. The centre's U is held at 0, so its entry can carry another unknown. */
PetscErrorCode EymEchoGetAtCentre(const EymEchoFlow *flow, Vec X, double *value);
PetscErrorCode EymEchoSetAtCentre(const EymEchoFlow *flow, double value, Vec X);

typedef struct {
  EymRun      *run;
  EymEchoFlow *flow;
  double       tolerance;
  Vec          previous;
  bool         has_converged;
} EymEchoNewton;

/* Solves for the run's state, with the user's options. If that does not converge, it ends the run. */
PetscErrorCode EymEchoSolve(EymEchoNewton *newton, SNES snes);

/* The basis must be orthonormal. EymIsInSpan tells a change of gauge from other modes, and overwrites v. */
PetscErrorCode EymRemoveSpan(const Vec *basis, PetscInt count, Vec v);
PetscErrorCode EymIsInSpan(const Vec *basis, PetscInt count, Vec v, bool *is_in);
