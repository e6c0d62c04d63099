/* What a run found, and its way into the files of the output folder. */
#pragma once
#include "io/folder.h"
#include "io/history.h"
#include "options/case.h"
#include "spectrum/spectrum.h"

/* The numbers of summary.json, in its order. */
typedef enum {
  EYM_MASS,
  EYM_R_HORIZON,
  EYM_W_HORIZON,
  EYM_B,
  EYM_W_INFINITY,
  EYM_NODES,
  EYM_SIGMA_0,
  EYM_MIN_A,
  EYM_RESIDUAL,
  EYM_STEPS,
  EYM_TIME,
  EYM_TIME_INFINITY,
  EYM_MASS_DRIFT,
  EYM_B_MAX,
  EYM_SOLVE_SECONDS,
  EYM_ERROR_W_L1,
  EYM_ERROR_W_MAX,
  EYM_ERROR_A_L1,
  EYM_ERROR_A_MAX,
  EYM_EXACT_MASS,
  EYM_THRESHOLD_LOW,
  EYM_THRESHOLD_HIGH,
  EYM_THRESHOLD_GAMMA,
  EYM_THRESHOLD_DELTA,
  EYM_QUANTITIES
} EymQuantity;

enum { EYM_MOST_WARNINGS = 8 };

typedef struct {
  EymState    state;
  EymProfile  profile;
  PetscBool   horizon;
  PetscBool   strayed; /* a grid solution that is not the soliton or black hole asked for */
  double      W_error; /* the largest, of a grid solution for one of these */
  EymOptional numbers[EYM_QUANTITIES];
  EymOptional bounds[EYM_QUANTITIES]; /* on their errors, where the method knows any */
  EymSpectrum spectra[EYM_SECTORS];
  char        discretisation[160]; /* in words, for the report; may be empty */
  char        note[160];           /* the same, of something that the user did not ask for */
  int         digits;              /* that are worth printing of b and of the horizon's numbers */
  int         warnings;
  char        warning[EYM_MOST_WARNINGS][400];
} EymResult;

/* A value that is not finite stays unknown. */
void           EymResultSet(EymResult *result, EymQuantity quantity, double value);
PetscErrorCode EymResultDestroy(EymResult *result);

/* The content of summary.json. */
PetscErrorCode EymResultToJSON(const EymCase *input, const EymResult *result, json_t **summary);

/* These write files, but do not commit them. */
PetscErrorCode EymWriteSummary(EymFolder *folder, const EymCase *input, const EymResult *result);
PetscErrorCode EymWriteProfile(EymFolder *folder, const EymProfile *profile);
PetscErrorCode EymWriteModes(EymFolder *folder, const EymResult *result, EymSector sector);
