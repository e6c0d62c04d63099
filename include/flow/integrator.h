/* The flow as a TS problem: the split between explicit and implicit terms that suits the chosen -ts_type, and its
 * callbacks. */
#pragma once
#include "linalg/band.h"
#include "flow/jacobian.h"

#define EYM_FORWARD_BACKWARD_EULER "fbeuler" /* the name of the default -ts_arkimex_type */

typedef enum {
  EYM_FROZEN_IMEX, /* the paper's: A and the diffusion weights come from the step's start */
  EYM_IMEX,        /* the diffusion is implicit, and A and the weights follow each stage */
  EYM_EXPLICIT,
  EYM_IMPLICIT
} EymSplit;

typedef struct {
  TS        ts;
  EymSplit  split;
  PetscBool damps_stiff_modes; /* implicit, and long steps do it no harm */
  char      name[136];

  /* The rest is private, except for `owner`, which is free for the TS's other hooks. */
  void        *owner;
  EymFlow     *flow;
  EymBand     *band;
  EymJacobian *jacobian;
  PetscBool    at_start, guess_is_start, extrapolates;
} EymIntegrator;

/* Makes the default scheme known to PETSc. Call it once. */
PetscErrorCode EymIntegratorRegister(void);

/* Everything but TSSetFromOptions, so that the caller can add defaults. TSGetApplicationContext gives the integrator.
 */
PetscErrorCode EymIntegratorCreate(EymFlow *flow, const char *prefix, EymIntegrator **integrator);
PetscErrorCode EymIntegratorDestroy(EymIntegrator **integrator);

/* Whether the ARKIMEX scheme's fixed points differ from the steady states. */
PetscBool EymMovesSteadyStates(const char *arkimex_type);
