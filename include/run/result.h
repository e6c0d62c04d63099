/* What a run found, and its way into the files of the output folder. */
#pragma once
#include "io/folder.h"
#include "io/history.h"
#include "options/case.h"
#include "spectrum/spectrum.h"

/* The numbers of summary.json, in its order. */
typedef enum {
  EYM_MASS,
  EYM_FINAL_MASS,
  EYM_RADIATED,
  EYM_R_HORIZON,
  EYM_W_HORIZON,
  EYM_B,
  EYM_W_INFINITY,
  EYM_NODES,
  EYM_SIGMA_0,
  EYM_TEMPERATURE,
  EYM_ENTROPY,
  EYM_MAGNETIC_CHARGE,
  EYM_W_TAIL,
  EYM_MIN_A,
  EYM_RESIDUAL,
  EYM_STEPS,
  EYM_TIME,
  EYM_TIME_INFINITY,
  EYM_TIME_CENTRE,
  EYM_MASS_DRIFT,
  EYM_DEFECT,
  EYM_B_MAX,
  EYM_SOLVE_SECONDS,
  EYM_BIRTH_TIME,
  EYM_BIRTH_RADIUS,
  EYM_ERROR_W_L1,
  EYM_ERROR_W_MAX,
  EYM_ERROR_A_L1,
  EYM_ERROR_A_MAX,
  EYM_EXACT_MASS,
  EYM_THRESHOLD_LOW,
  EYM_THRESHOLD_HIGH,
  EYM_MASS_GAP,
  EYM_LINGERING_RADIUS,
  EYM_LINGERING_W,
  EYM_QUANTITIES
} EymQuantity;

/* What the summary calls a number, and whether it is a property of the solution, which a finer grid should not change.
 */
typedef struct {
  const char *group, *key;
  bool        is_count, is_physical;
} EymQuantityName;
extern const EymQuantityName EYM_QUANTITY_NAMES[EYM_QUANTITIES];

/* The exponents of a threshold. */
typedef enum { EYM_GAMMA, EYM_DELTA, EYM_GAMMA_OF_MASS, EYM_LIFETIME, EYM_EXPONENTS } EymExponentKind;

typedef struct {
  bool        known;
  double      value, scatter, window; /* the errors from the fit's residuals, and from moving its window */
  EymOptional grid;                   /* and that from the grid */
} EymExponent;

static inline double EymExponentError(const EymExponent *exponent)
{
  return hypot(hypot(exponent->scatter, exponent->window), EymValueOr(exponent->grid, 0));
}

/* What coarser grids tell of a number. */
typedef struct {
  bool        tried;
  EymOptional order, error; /* a number that does not change has an error but no order */
} EymConvergence;

/* A file of rows that rank 0 has. */
typedef struct {
  char      header[200]; /* empty if there is no such file */
  EymRecord rows;
} EymResultTable;

enum { EYM_MOST_WARNINGS = 8 };

typedef struct {
  EymCase        input;          /* as it was solved, with the defaults that depend on the solution */
  EymSettings    settings;       /* that the solvers were given */
  const char    *phrase;         /* names the method after "by" */
  const char    *history_header; /* NULL if the method has neither a history nor a checkpoint */
  EymHistory     history;
  EymResultTable tables[EYM_FILES];
  EymState       state;
  EymProfile     profile;
  PetscBool      horizon;
  PetscBool      strayed; /* a grid solution that is not the soliton or black hole asked for */
  double         W_error; /* the largest, of a grid solution for one of these */
  EymOptional    numbers[EYM_QUANTITIES];
  EymOptional    bounds[EYM_QUANTITIES];                        /* on their errors, where the method knows any */
  EymConvergence convergence[EYM_QUANTITIES], mode_convergence; /* the second of the flow's first mode */
  const char    *threshold_type;                                /* "I", "II" or "III"; NULL if it is not known */
  EymExponent    exponents[EYM_EXPONENTS];
  bool           unresolved; /* the grid has not resolved an evolution */
  EymSpectrum    spectra[EYM_SECTORS];
  char           discretisation[160]; /* in words, for the report; may be empty */
  char           note[600];           /* what else the user must know to read the numbers; may be empty */
  int            digits;              /* that are worth printing of b and of the horizon's numbers */
  int            warnings;
  char           warning[EYM_MOST_WARNINGS][400];
} EymResult;

/* A value that is not finite stays unknown. */
void           EymResultSet(EymResult *result, EymQuantity quantity, double value);
PetscErrorCode EymResultDestroy(EymResult *result);

/* Adds a sentence to the note. */
void EymNote(EymResult *result, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Keeps a warning for the summary. Unless `quiet`, it also goes to stderr at once. */
PetscErrorCode EymResultWarn(EymResult *result, bool quiet, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The content of summary.json. */
PetscErrorCode EymResultToJSON(const EymResult *result, json_t **summary);

/* These write files, but do not commit them. The last writes the history, the tables and the profile. */
PetscErrorCode EymWriteCheckpoint(EymFolder *folder, const EymResult *result);
PetscErrorCode EymWriteSummary(EymFolder *folder, const EymResult *result);
PetscErrorCode EymWriteModes(EymFolder *folder, const EymResult *result);
PetscErrorCode EymWriteSolution(EymFolder *folder, const EymResult *result);
