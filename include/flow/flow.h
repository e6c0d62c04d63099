/* The discrete flow on a grid: given W, it finds A by one scan over the ranks, and then the terms of W_t. */
#pragma once
#include "grid/grid.h"

typedef struct {
  EymScheme scheme;
  EymDomain domain;
  EymCurve  boundary; /* W on and beyond both ends, and A at the first point */
} EymProblem;

typedef struct {
  EymProblem problem;
  EymGrid   *grid;

  /* The state that EymFlowSetState last saw, on this rank's points. W has its halo, and A the point before the first.
   */
  double *W, *A, *convection, *diffusion, *near, *far;
  double  viscosity; /* Lax-Friedrichs only */

  /* The rest is private. */
  PetscObjectId    id;
  PetscObjectState state;
  Vec              halo, trial_halo;
  double          *storage, left[EYM_HALO + 1], right[EYM_HALO + 1], A_first;
  MPI_Datatype     affine_map;
  MPI_Op           compose;
  struct {
    PetscLogEvent constraint, convection, diffusion, communicate;
  } log;
} EymFlow;

/* Extremes over the whole grid. */
typedef struct {
  double    residual; /* max |W_t|; infinite if anything is not finite */
  double    speed, max_W, min_A, max_A, mass;
  PetscBool flagged; /* some rank passed a non-zero flag */
} EymMeasures;

PetscErrorCode EymFlowCreate(MPI_Comm comm, const EymProblem *problem, EymFlow **flow);
PetscErrorCode EymFlowDestroy(EymFlow **flow);

/* Puts the boundary values into the two ends of W. */
PetscErrorCode EymFlowImposeEnds(EymFlow *flow, Vec W);

/* Costs nothing if W has not changed since the last call. */
PetscErrorCode EymFlowSetState(EymFlow *flow, Vec W);

/* These read the state last set. */
PetscErrorCode EymFlowRate(const EymFlow *flow, double scale, Vec out); /* scale * W_t */
PetscErrorCode EymFlowMeasure(const EymFlow *flow, int flag, EymMeasures *measures);
PetscErrorCode EymFlowVariation(const EymFlow *flow, double *variation);
PetscErrorCode EymFlowDelta(const EymFlow *flow, double *delta); /* zero at the first point */

/* V with its halo, filled with boundary values, or with zeros for a perturbation. Valid until the next call. */
typedef enum { EYM_HALO_BOUNDARY, EYM_HALO_ZERO } EymHaloEnds;
PetscErrorCode EymFlowHalo(EymFlow *flow, Vec V, EymHaloEnds ends, const double **v);

/* Solves y_i = alpha_i y_{i-1} + beta_i along the whole grid, from y_{-1} = start. On entry y holds beta and needs room
   for y[-1]; alpha is overwritten. */
PetscErrorCode EymFlowScan(const EymFlow *flow, double start, double *alpha, double *y);
