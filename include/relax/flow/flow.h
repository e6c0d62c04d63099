/* The discrete flow on a grid in x: given W, it finds A by one scan over the ranks, and then the terms of W_t. */
#pragma once
#include "numerics/grid/grid.h"
#include "theory/region.h"
#include "relax/scheme/scheme.h"
#include "base/stamp.h"

typedef struct {
  EymScheme scheme;
  EymDomain domain;
  EymCurve  boundary; /* W on and beyond both ends, and A at the first point */
  PetscBool
      regular; /* the centre's series takes its place on the left, and with Lambda that about infinity on the right */
  double lambda, w_infinity;
} EymProblem;

/* Extremes over the whole grid. */
typedef struct {
  double    residual;                   /* max |W_t|; infinite if anything is not finite */
  double    speed, max_W, min_A, max_A; /* the maxima are of absolute values, and A's includes the mobility */
  PetscBool flagged;                    /* some rank passed a non-zero flag */
} EymFlowMeasures;

typedef struct {
  EymProblem problem;
  EymGrid   *grid;
  EymPatch   patch; /* this rank's points */

  /* What the constraint was last solved for, and its outcome. W has its halo, and A the point before the first. */
  double *W, *A;
  double *near, *far; /* the diffusion's weights, which hold A */
  double  viscosity;  /* Lax-Friedrichs only */
  EymEnds ends;

  EymFlowMeasures measures; /* the last taken */

  /* The rest is private. */
  EymVecStamp solved_for;
  PetscBool   has_rate;
  Vec         halo, trial_halo, rate;
  double     *storage, *work;
} EymFlow;

PetscErrorCode EymFlowCreate(MPI_Comm comm, const EymProblem *problem, EymFlow **flow);
PetscErrorCode EymFlowDestroy(EymFlow **flow);

/* Puts the boundary values into the two ends of W. The flow does not read these two entries, and gives them no rate. */
PetscErrorCode EymFlowImposeEnds(EymFlow *flow, Vec W);

/* Finds A, and all that follows from it, for this W. Costs nothing if W has not changed since the last call. */
PetscErrorCode EymFlowSolveConstraint(EymFlow *flow, Vec W);

/* The two parts of W_t for any vector, with the A and the weights that the constraint last gave. */
PetscErrorCode EymFlowConvection(EymFlow *flow, Vec W, Vec out);
PetscErrorCode EymFlowDiffusion(EymFlow *flow, Vec W, Vec W_t, Vec out); /* W_t minus the diffusion */

/* W_t, after solving the constraint for W. The vector is the flow's, and holds until the constraint is solved anew. */
PetscErrorCode EymFlowRate(EymFlow *flow, Vec W, Vec *rate);

/* Sets flow->measures, for the constraint's last W, whose W_t or -W_t is `rate`. */
PetscErrorCode EymFlowMeasure(EymFlow *flow, Vec rate, int flag);

/* The two before in one. */
PetscErrorCode EymFlowEvaluate(EymFlow *flow, Vec W, int flag);

/* V with its halo, filled with boundary values, or with zeros for a perturbation. Valid until the next call. */
typedef enum { EYM_HALO_BOUNDARY, EYM_HALO_ZERO } EymHaloEnds;
PetscErrorCode EymFlowHalo(EymFlow *flow, Vec V, EymHaloEnds ends, const double **v);

/* These describe the constraint's last W, on this rank's points. `m` may be NULL; `mass` is m at the grid's end, or
 * with Lambda at infinity. */
PetscErrorCode EymFlowMass(const EymFlow *flow, double *m, double *mass);
PetscErrorCode EymFlowDelta(const EymFlow *flow, double *delta); /* zero at the first point */

/* The history's columns for that W, which must have been measured. It is an EymDescribe. */
PetscErrorCode EymFlowDescribe(void *flow, double *columns);
