/* What a run found, and its way into the files of the output folder. */
#pragma once
#include "analysis/interior.h"
#include "analysis/geometry.h"
#include "io/folder.h"
#include "io/history.h"
#include "options/case.h"
#include "run/numbers.h"
#include "spectrum/spectrum.h"

/* What coarser grids tell of a number. */
typedef struct {
  bool        tried;
  EymOptional order, error; /* a number that does not change has an error but no order */
} EymConvergence;

/* How hard an unstable static solution is pushed. */
typedef struct {
  bool   matters; /* the evolution starts from one */
  double rate;    /* of its fastest mode, in the time at infinity */
  double size;    /* of the seed that the push amounts to at the start */
} EymPush;

/* Shooting's own error is a seed that every grid shares. A push must be well above it. */
static const double EYM_WEAKEST_PUSH = 1e-11;

enum { EYM_MOST_WARNINGS = 8 }; /* that a summary keeps */

typedef struct EymSlicingRules EymSlicingRules;

typedef struct {
  EymCase                input;           /* as it was solved, with the defaults that depend on the solution */
  EymSettings            settings;        /* that the solvers were given */
  const char            *phrase;          /* names the method after "by" */
  const EymSlicingRules *slicing;         /* of an evolution */
  PetscInt               cells;           /* more than the case's if the method has refined them by itself */
  int                    solutions_found; /* by eym's own guesses */
  const char            *history_header;  /* NULL if the method has neither a history nor a checkpoint */
  EymHistory             history;
  EymRecord              tables[EYM_FILES]; /* rank 0 has their rows. One without names is no file */
  EymState               state;
  EymProfile             profile;
  PetscBool              horizon;
  PetscBool              is_other_solution; /* a grid solution that is not the soliton or black hole asked for */
  double                 W_error;           /* the largest, of a grid solution for one of these */
  EymOptional            numbers[EYM_QUANTITIES];
  EymOptional            bounds[EYM_QUANTITIES]; /* on their errors, where the method knows any */
  double                 unseen[EYM_QUANTITIES]; /* the parts of their errors that another grid would not show */
  EymConvergence         convergence[EYM_QUANTITIES], mode_convergence; /* the mode is the flow's first */
  EymThreshold           threshold;
  double                 masses_found[EYM_MOST_FOUND];
  EymCircularOrbits      orbits;
  EymInterior            interior;
  json_t                *branch;    /* as in the summary, or NULL */
  char                  *functions; /* the text of functions.json, or NULL */
  bool    is_checked;    /* a second grid has bounded the numbers of an evolution; those left over only mark its end */
  bool    unresolved;    /* the grid has not resolved an evolution */
  bool    rough_in_core; /* its errors are mostly within -eym_core */
  int     order_in_time; /* of an evolution's integrator; otherwise 0 */
  double  likely_work;   /* cells times steps of an evolution, had it not been cut short */
  double  least_error;   /* that an evolution's own diagnostics make likely, as a fraction of its mass */
  double  r_min_A;       /* of its last finite state */
  EymPush push;
  EymBackground *remnant; /* the static solution that a theory's evolution leaves, or NULL */
  EymSpectrum    spectra[EYM_SECTORS];
  char           discretisation[160]; /* in words, for the report; may be empty */
  char           note[1200];          /* what else the user must know to read the numbers; may be empty */
  int            digits;              /* that are worth printing of b and of the horizon's numbers */
  int            warnings;
  char           warning[EYM_MOST_WARNINGS][400];
} EymResult;

/* Cells times steps. */
static inline double EymWork(const EymResult *result)
{
  return (double)result->input.domain.cells * (double)result->state.clock.step;
}

/* A value that is not finite stays unknown. */
void           EymResultSet(EymResult *result, EymQuantity quantity, double value);
PetscErrorCode EymResultDestroy(EymResult *result);

/* Adds a sentence to the note. */
void EymNote(EymResult *result, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds words to the discretisation. */
void EymDescribeGrid(EymResult *result, const char *format, ...) __attribute__((format(printf, 2, 3)));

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
