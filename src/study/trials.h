/* The trials of a search: single runs, which the ranks share out and whose outcomes they pool. */
#pragma once
#include "study/study.h"

/* The columns of the record. Checkpoints of format 1 have the first six. */
enum {
  TRIAL_VALUE,
  TRIAL_COLLAPSED,
  TRIAL_B_MAX,
  TRIAL_TIME,
  TRIAL_MIN_A,
  TRIAL_RESOLVED,
  TRIAL_TIME_INFINITY,
  TRIAL_VACUUM,    /* the sign of W at the last horizon; 0 if the trial did not wait for it */
  TRIAL_R_BIRTH,   /* 0 if no horizon formed */
  TRIAL_DEPARTURE, /* when the horizon left the black hole with hair that it lingered as; 0 if it did not */
  TRIAL_DELTA,     /* from the echoes; 0 if they are too few */
  TRIAL_DELTA_ERROR,
  TRIAL_GROWING, /* three columns: the growing modes of the flow, and of the even and the odd sector */
  TRIAL_LEVEL = TRIAL_GROWING + 3, /* the trial had 2^-level of the cells */
  TRIAL_COLUMNS
};

enum { TRIAL_LEVELS = 3 };

typedef struct {
  const EymCase *input;
  EymContext     context;
  PetscMPIInt    rank, ranks;
  EymResult     *result; /* its state has the trials, and ends the search */
  EymRecord     *trials;
  EymResult     *kept; /* this rank's last trial on the full grid that may yet be the result, or an empty one */
  double         kept_value, started;
  int            runs;
} EymSearch;

/* The row of a trial, or NULL. */
const double *EymFindTrial(const EymSearch *search, double value, int level);

/* A number that tells a trial's outcome from all others. */
double EymOutcome(const EymSearch *search, const double *trial);
void   EymDescribeOutcome(const EymSearch *search, const double *trial, char text[80]);

/* Whether every trial has left a black hole, so that only the final vacuum can differ. */
bool EymSeeksVacuum(const EymSearch *search);

/* The case of one trial. */
PetscErrorCode EymTrialCase(const EymSearch *search, double value, int level, EymCase *trial);
PetscErrorCode EymSolveTrial(EymSearch *search, const EymCase *trial, EymResult *result);

/* Shares out those values that have no row yet, a round at a time. A trial without an outcome gets no row. If it is
   `essential` it ends the search, and otherwise only a signal does. */
PetscErrorCode EymRunTrials(EymSearch *search, int count, const double *values, int level, bool essential);

typedef struct {
  const double *low, *high; /* the last trial with the outcome of the range's low end, and the first with another */
} EymBracket;
EymBracket EymBracketOf(const EymSearch *search, int level);

/* Sets the bracket and the table of trials in the search's result. */
PetscErrorCode EymTabulateTrials(EymSearch *search);
