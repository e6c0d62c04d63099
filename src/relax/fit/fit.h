/* The parts of the fitted method. */
#pragma once
#include "front.h"
#include "run/run.h"

/* Makes the starting guess that the options name. */
PetscErrorCode EymFitStart(EymRun *run, const EymFront *front, Vec *U);

/* What sums up a state. */
typedef struct {
  double
      residual; /* the largest of |W_t|, the front's speed and the constraint's defect; infinite if U is not finite */
  double    x_s, W_front, speed, min_A;
  double    foot_defect; /* |W_s^2 / (L r^2) - 1| at the front, which is 0 in a smooth steady state */
  double    variation;   /* of W, with its jump */
  PetscBool flagged;     /* some rank passed a non-zero flag */
} EymFitMeasures;

PetscErrorCode EymFitMeasure(EymFront *front, Vec U, int flag, EymFitMeasures *measures);

/* The history's columns. It is an EymDescribe. */
PetscErrorCode EymFitDescribe(void *measures, double *columns);

/* Both take run->result.state to its end. */
PetscErrorCode EymFitNewton(EymRun *run, EymFront *front);
PetscErrorCode EymFitMarch(EymRun *run, EymFront *front, const EymTimeOptions *options);

/* Outside the front, the profile and the modes have a uniform grid in x, up to -eym_xmax. */
EymDomain EymFitExterior(const EymCase *input, double x_s);

/* The grid's points, and after them on the last rank the exterior's, without its first. */
PetscErrorCode EymFitProfile(const EymCase *input, EymFront *front, Vec U, double x_s, EymProfile *profile);

/* The modes of both regions, on that profile. */
PetscErrorCode EymFitSpectrum(const EymRun *run, EymFront *front, EymSpectrum *spectrum);
