/* One run, and the interface of the methods that can carry it out. */
#pragma once
#include "io/table.h"
#include "options/time.h"
#include "run/recorder.h"
#include "run/result.h"
#include <signal.h>

/* A run stops when this is set on any of its ranks. */
typedef const volatile sig_atomic_t EymInterrupt;

typedef struct EymMethod EymMethod;

typedef struct {
  EymCase          input; /* with the communicator */
  const EymMethod *method;
  void            *data;      /* the method's */
  json_t          *stored;    /* the options of the checkpoint that the run restarts from, or NULL */
  PetscBool        continues; /* that checkpoint is of the same method, so its clock and history go on */
  PetscBool        quiet;     /* nothing goes to the terminal */
  EymInterrupt    *interrupt; /* may be NULL */
  EymMessage       no_exact;  /* why shooting found none */
  EymExact        *exact;     /* once something has asked for it */
  EymRecorder      recorder;
  EymResult        result;
} EymRun;

struct EymMethod {
  const char *name;    /* as in -eym_method */
  const char *phrase;  /* follows "by" in the report */
  const char *ts_type; /* the default, if the method steps in time */

  /* Options for a small problem that the method can take a few steps on, to try the solver options out. */
  const char *standard_problem;

  /* Does all that can still turn out to be bad input, and makes the start or adopts the checkpoint's result.state. */
  PetscErrorCode (*set_up)(EymRun *run);

  /* Takes result.state to its final status. This alone is timed. */
  PetscErrorCode (*solve)(EymRun *run);

  /* Fills in the profile and the numbers, whatever the status, and warns of what should not be trusted. */
  PetscErrorCode (*analyze)(EymRun *run);

  /* These may be NULL. */
  PetscErrorCode (*flow_spectrum)(EymRun *run, EymSpectrum *spectrum);
  PetscErrorCode (*destroy)(EymRun *run);
  PetscErrorCode (*write)(const EymRun *run); /* files of its own, without committing them */
};

/* Prints to stderr at once, and keeps the warning for the summary. */
PetscErrorCode EymWarn(EymRun *run, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A line on stdout, at once, for work that has many parts. */
PetscErrorCode EymProgress(const EymRun *run, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Shoots for run->exact, unless that has been tried. For the second it is an error if there is none. */
PetscErrorCode EymSeekExact(EymRun *run);
PetscErrorCode EymNeedExact(EymRun *run);

/* EymCaseSetDomain, with the exact solution's length if the default depends on it. */
PetscErrorCode EymSetDomain(EymRun *run);

/* The -ts_ options of a method that steps in time. */
PetscErrorCode EymReadTimeOptions(const EymRun *run, EymTimeOptions *options);

/* Puts the checkpoint's vector on the method's grid, whose size it must have. */
PetscErrorCode EymAdoptCheckpoint(EymRun *run, const EymGrid *grid);

/* The table that -eym_initial names. */
PetscErrorCode EymReadInitialTable(EymRun *run, EymTableFrame frame, EymTable *table);

/* The largest max |W_t| that counts as steady. Rounding W leaves about 5e-16 / h^2. */
static inline double EymSteadyTolerance(EymOptional given, double h)
{
  return EymValueOr(given, fmax(1e-10, 2e-15 / (h * h)));
}

static inline int EymIsInterrupted(EymInterrupt *interrupt)
{
  return interrupt && *interrupt;
}
