/* Two ways to the steady state of the discrete flow: marching in flow time, and Newton's method. */
#pragma once
#include "flow/flow.h"
#include <signal.h>

typedef enum { EYM_RUNNING, EYM_STEADY, EYM_STOPPED, EYM_FAILED } EymStatus;

typedef struct {
  PetscInt step;
  double   time;                     /* flow time; Newton's method has none */
  double   dt;                       /* of the next step; 0 if it is not chosen yet */
  double   best_residual, best_time; /* when the residual last halved; 0 before the first look at it */
} EymClock;

/* All that is needed to go on with a run. */
typedef struct {
  Vec       W;
  EymClock  clock;
  EymStatus status;
  char      reason[320]; /* why it stopped or failed */
} EymState;

typedef struct {
  double    cfl;
  double    tolerance;      /* on max |W_t|; NaN for the default, which depends on h */
  PetscBool seeks_unstable; /* Newton's method may end on a state that the flow leaves */

  /* Optional. `observe` sees every finite state, the first and the last included. */
  PetscErrorCode (*observe)(void *context, const EymFlow *flow, const EymState *state, const EymMeasures *measures);
  void                        *context;
  const volatile sig_atomic_t *interrupt; /* the run stops when this is set on any rank */
} EymControl;

double EymSteadyTolerance(const EymControl *control, double h);

/* Measures state->W, and ends the run if it has blown up, is interrupted or, if `settled` allows, is steady. Then tells
 * the observer. */
PetscErrorCode EymInspect(EymFlow *flow, const EymControl *control, PetscBool settled, EymState *state,
                          EymMeasures *measures);
void           EymEnd(EymState *state, EymStatus status, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Marches state->W, which lives on the flow's grid, with the integrator that the options name. */
PetscErrorCode EymMarch(EymFlow *flow, const EymControl *control, EymState *state);

/* Reads the -ts options as a march would, which is how -help lists them. */
PetscErrorCode EymMarchCheckOptions(EymFlow *flow);

/* Takes at most `steps` forward-backward Euler steps, whatever the -ts options say. */
PetscErrorCode EymMarchSteps(EymFlow *flow, const EymControl *control, PetscInt steps, EymState *state);

typedef enum {
  EYM_FAR_START,  /* begin on the coarsest grid, unless W is nearly steady already */
  EYM_NEAR_START, /* begin on the flow's grid with full Newton steps, which also reach unstable states */
  EYM_RESUME      /* go on with an interrupted solve, on the grid and with the dt that it had */
} EymNewtonStart;

/* Solves on ever finer grids up to the flow's. state->W is replaced by a vector on the grid where the run ends.
   A state that was steady is only checked. */
PetscErrorCode EymNewton(EymFlow *flow, const EymControl *control, EymNewtonStart start, EymState *state);
