/* Linear stability, with SLEPc: of a grid solution under the relaxation flow, and of a smooth solution in physical
 * time. */
#pragma once
#include "shoot/exact.h"
#include "flow/flow.h"

typedef enum { EYM_FLOW, EYM_EVEN, EYM_ODD, EYM_SECTORS } EymSector;
typedef enum { EYM_NO_VERDICT, EYM_STABLE, EYM_UNSTABLE, EYM_UNDECIDED } EymVerdict;

typedef struct {
  double re, im;   /* flow: a mode goes as e^{(re + i im) t}. even, odd: re is omega^2 */
  double error;    /* flow: |Jv - lambda v| / |v|. even, odd: an estimate of the error in omega^2 */
  Vec    parts[2]; /* on the grid. flow: real and imaginary part of W. even: psi, and NULL. odd: alpha and beta */
} EymMode;

typedef struct {
  EymVerdict  verdict;
  const char *doubt; /* why it is undecided */
  PetscInt    count;
  EymMode    *modes; /* the most unstable first */
} EymSpectrum;

/* The rightmost eigenvalues of the flow's Jacobian at W, which should be steady. */
PetscErrorCode EymFlowSpectrum(EymFlow *flow, Vec W, EymSpectrum *spectrum);

/* Every mode with omega^2 < 0, in the time of an observer at infinity. */
PetscErrorCode EymPhysicalSpectrum(const EymExact *exact, EymSector sector, const EymGrid *grid, EymSpectrum *spectrum);

/* Reads the -eps and -st options, so that a wrong one is refused before the solve, and -help lists them. */
PetscErrorCode EymSpectrumCheckOptions(MPI_Comm comm);

/* Inserts a mode in its place, scaled so that its largest value is 1. The spectrum takes over its vectors. */
PetscErrorCode EymSpectrumAdd(EymSpectrum *spectrum, EymSector sector, EymMode mode);
PetscErrorCode EymSpectrumTruncate(EymSpectrum *spectrum, PetscInt count);
PetscErrorCode EymSpectrumDestroy(EymSpectrum *spectrum);
