/* What a run found, and its ways out: the files in the output folder and the report on the terminal. */
#pragma once
#include "options/config.h"
#include "io/folder.h"
#include "io/history.h"
#include "spectrum/spectrum.h"

enum { EYM_MOST_WARNINGS = 8 };

/* NaN where a number has no meaning. */
typedef struct {
  EymState       state;
  const EymGrid *grid;
  double        *W, *A, *delta, *m; /* the profile on this rank's points */
  PetscBool      horizon;
  PetscBool      strayed; /* a grid solution that is not the soliton or black hole asked for */
  EymInvariants  invariants;
  double         min_A, residual, solve_seconds;
  struct {
    double W_l1, W_max, A_l1, A_max;
  } error;
  EymSpectrum spectra[EYM_SECTORS];
  int         warnings;
  char        warning[EYM_MOST_WARNINGS][320];
} EymResult;

/* Fill in the profile and the numbers: from result->state.W, which may live on a coarser grid, or from the exact
 * solution. */
PetscErrorCode EymAnalyzeGridSolution(const EymConfig *config, EymFlow *flow, const EymExact *exact,
                                      EymHistory *history, EymResult *result);
PetscErrorCode EymAnalyzeExactSolution(const EymGrid *grid, const EymExact *exact, EymResult *result);
PetscErrorCode EymResultDestroy(EymResult *result);

/* Each prints to stderr at once, and keeps the warning for the summary. The second also names a failure's likely cause.
 */
PetscErrorCode EymWarnBeforeSolve(const EymConfig *config, const EymExact *exact, EymResult *result);
PetscErrorCode EymWarnAfterSolve(const EymConfig *config, const EymExact *exact, EymResult *result);

/* These write files, but do not commit them. */
PetscErrorCode EymWriteProfile(EymFolder *folder, const EymResult *result);
PetscErrorCode EymWriteHistory(EymFolder *folder, const EymHistory *history);
PetscErrorCode EymWriteModes(EymFolder *folder, const EymResult *result, EymSector sector);
PetscErrorCode EymWriteSummary(EymFolder *folder, const EymConfig *config, const EymResult *result);

PetscErrorCode EymPrintReport(const EymConfig *config, const EymResult *result);

extern const char *const EYM_STATUS_NAMES[], *const EYM_VERDICT_NAMES[];
