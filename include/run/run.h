/* A method at work on a case, and the interface of the methods. */
#pragma once
#include "numerics/grid/curve.h"
#include "io/checkpoint.h"
#include "io/table.h"
#include "options/time.h"
#include "run/recorder.h"

typedef struct EymMethod EymMethod;
typedef struct EymData   EymData;

typedef struct {
  const EymCase   *input;
  const EymMethod *method;
  const EymData   *start;     /* of an evolution. A restart need not have it */
  void            *data;      /* the method's */
  Vec              stored;    /* the checkpoint's unknowns, or NULL. Its clock and records are in the result already */
  PetscBool        continues; /* that checkpoint is of the same method, so its clock and history go on */
  PetscBool        quiet;     /* nothing goes to the terminal */
  bool             is_shown;  /* its files will be written, now or later */
  bool             provisional; /* its warnings are only kept */
  bool             set_up_only; /* the solvers only get to object to their options */
  double           budget;      /* cells times steps within which it abandons a grid that has lost the solution */
  bool             keeps_grid;  /* it must not refine the cells by itself */
  int              tries;       /* this one included */
  EymInterrupt    *interrupt;   /* may be NULL */
  EymAbsence       no_exact;    /* why shooting found none */
  EymBackground   *exact;       /* once something has asked for it */
  EymRecorder      recorder;
  EymResult        result;
} EymRun;

struct EymMethod {
  const char            *name;    /* as in -eym_method */
  const char            *phrase;  /* follows "by" in the report */
  const char            *ts_type; /* the default, if the method steps in time */
  const EymColumns      *columns; /* of the history; NULL if there is none, and no checkpoint */
  const EymSlicingRules *slicing; /* of an evolution */
  int order; /* in space, if that is the same for all cases and the cells cause all of the error; otherwise 0 */

  /* Gives the grid the lengths that it lacks, with this fraction of the usual core, and the cells that the data need.
     Refuses what the user chose if it cannot hold them. Only an evolution has this. */
  PetscErrorCode (*propose)(const EymCase *input, const EymData *data, double core_fraction, EymGridPlan *grid);

  /* Gives a copy of the case those defaults that depend on the solution. The run goes on with that copy. May be NULL.
   */
  PetscErrorCode (*complete)(EymRun *run, EymCase *copy);

  /* Does all that can still turn out to be bad input, and makes result.state.U. It may be NULL. */
  PetscErrorCode (*set_up)(EymRun *run);

  /* Takes result.state to its end. This alone is timed. */
  PetscErrorCode (*solve)(EymRun *run);

  /* Fills in the profile and the numbers, whatever the status, and warns of what should not be trusted. A steady state
     that turns out to stand for no solution fails here. */
  PetscErrorCode (*analyze)(EymRun *run);

  /* These may be NULL. After a solve, the first may change a default in a copy of the case, which is then solved in its
     place from the same start. */
  PetscErrorCode (*second_try)(EymRun *run, EymCase *copy, bool *again);
  PetscErrorCode (*flow_spectrum)(EymRun *run, EymSpectrum *spectrum);
  PetscErrorCode (*destroy)(EymRun *run);
};

/* Clears the progress line first. */
#define EymWarn(run, ...) \
  (EymRecorderStop(&(run)->recorder), EymResultWarn(&(run)->result, (run)->quiet || (run)->provisional, __VA_ARGS__))

/* Finds a static solution in the way that suits it. If there is none, or it is not found, *background is NULL and
   `absence` says why. After an interrupt on any rank of `comm` none has it. */
PetscErrorCode EymSeekBackground(MPI_Comm comm, EymSolution solution, EymInterrupt *interrupt,
                                 EymBackground **background, EymAbsence *absence);

/* The same for a case's solution, from its -eym_initial if that is a theory's earlier one. */
PetscErrorCode EymSeekOfCase(const EymCase *input, EymInterrupt *interrupt, EymBackground **background,
                             EymAbsence *absence);

/* run->exact, as starting or boundary values. */
EymCurve EymExactCurve(const EymRun *run);

/* Seeks run->exact, unless that has been tried. For EymNeedExact it is an error if there is none. */
PetscErrorCode EymSeekExact(EymRun *run);
PetscErrorCode EymNeedExact(EymRun *run);

/* The `complete` of the static methods: EymCaseSetDomain, with the exact solution's length if the default needs it. */
PetscErrorCode EymCompleteDomain(EymRun *run, EymCase *copy);

/* Whether the user has given any option of the solvers whose name holds one of these parts, which end with NULL. */
bool EymHasSolverOptions(const EymRun *run, const char *const parts[]);

#define EYM_OTHER_STATE "-eym_restart: %s does not hold a state of this method"

/* Puts the checkpoint's vector on the method's grid, whose size it must have. */
PetscErrorCode EymAdoptCheckpoint(EymRun *run, const EymGrid *grid);

/* The table that -eym_initial names. */
PetscErrorCode EymReadInitialTable(EymRun *run, EymTableFrame frame, EymTable *table);
PetscErrorCode EymWarnOfTable(EymRun *run, const EymTable *table);

/* The largest max |W_t| that counts as steady. Rounding W leaves about 5e-16 / h^2. */
static inline double EymSteadyTolerance(EymOptional given, double h)
{
  return EymValueOr(given, fmax(1e-10, 2e-15 / (h * h)));
}
