/* Two ways to the steady state of the discrete flow: marching in flow time, and Newton's method. */
#pragma once
#include "relax/flow/flow.h"
#include "options/time.h"
#include "run/run.h"

typedef struct {
  double        cfl;
  EymOptional   tolerance;      /* on max |W_t|; the default depends on h */
  PetscBool     seeks_unstable; /* Newton's method may end on a state that the flow leaves */
  EymRecorder  *recorder;       /* may be NULL */
  EymInterrupt *interrupt;      /* may be NULL */
  PetscBool     gives_up_early; /* waiting is dear, and there is another quadrature to turn to */
} EymControl;

/* From flow->measures: ends the run if it has blown up, is interrupted or, if `settled` allows, is steady. */
void EymJudge(const EymFlow *flow, const EymControl *control, PetscBool settled, EymState *state);

/* Marches state->U, which lives on the flow's grid. `steps` limits them, unless it is 0. */
PetscErrorCode EymMarch(EymFlow *flow, const EymControl *control, const EymTimeOptions *options, PetscInt steps,
                        EymState *state);

typedef enum {
  EYM_FAR_START,  /* begin on the coarsest grid, unless W is nearly steady already */
  EYM_NEAR_START, /* begin on the flow's grid with full Newton steps, which also reach unstable states */
  EYM_RESUME      /* go on with an interrupted solve, on the grid and with the dt that it had */
} EymNewtonStart;

/* Solves on ever finer grids up to the flow's. state->U is replaced by a vector on the grid where the run ends.
   A state that was steady is only checked. */
PetscErrorCode EymNewton(EymFlow *flow, const EymControl *control, EymNewtonStart start, EymState *state);

/* These make the solver of the finest grid, so that PETSc can object to its options before anything is solved or said.
 */
PetscErrorCode EymMarchCheckOptions(EymFlow *flow, const EymTimeOptions *options);
PetscErrorCode EymNewtonCheckOptions(EymFlow *flow);
