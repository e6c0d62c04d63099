/* The flow as a TS problem: the split between explicit and implicit terms that suits the -ts_type, and its callbacks.

   Every callback is a function of its arguments and writes all its output. In the paper's scheme they also read A and
   the diffusion's weights, which the pre-stage hook takes from the TS's solution. */
#pragma once
#include "relax/flow/jacobian.h"
#include "numerics/linalg/band.h"
#include "options/time.h"

typedef enum {
  EYM_FROZEN_IMEX, /* the paper's: the diffusion is implicit, and A and the weights come from the step's start */
  EYM_IMEX,        /* the same, but A and the weights follow each stage */
  EYM_EXPLICIT,
  EYM_IMPLICIT
} EymSplit;

typedef struct {
  TS        ts;
  EymSplit  split;
  PetscBool damps_stiff_modes; /* implicit, and long steps do it no harm */
  PetscBool is_fbeuler;        /* eym's own TS type */

  /* The rest is private. */
  EymFlow     *flow;
  EymBand     *band;
  EymJacobian *jacobian;
} EymIntegrator;

/* Everything but TSSetFromOptions, so that the caller can add defaults. */
PetscErrorCode EymIntegratorCreate(EymFlow *flow, const EymTimeOptions *options, EymIntegrator **integrator);
PetscErrorCode EymIntegratorDestroy(EymIntegrator **integrator);
