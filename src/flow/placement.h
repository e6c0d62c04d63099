/* A fixed number of cells around the jump, as a problem of their own on every rank, with boundary values from the whole
 * state. */
#pragma once
#include "flow/flow.h"

enum { EYM_WINDOW_CELLS = 512 };

typedef struct {
  PetscInt first; /* on the whole grid */
  EymFlow *flow;
  Vec      W;
} EymWindow;

/* Leaves window->flow NULL if there is no room around x. */
PetscErrorCode EymWindowCut(EymFlow *flow, Vec W, double x, EymWindow *window);
PetscErrorCode EymWindowPaste(const EymWindow *window, const EymGrid *grid, Vec W);
PetscErrorCode EymWindowDestroy(EymWindow *window);
