/* The trials of a search: single runs, which the ranks share out and whose outcomes they pool. */
#pragma once
#include "study/single/methods.h"
#include "outcome.h"

/* A trial's grid: the one that suits its data, a half or a quarter of its cells, or all of them with a larger rmax. The
   last has the full grid, and a table that is moved by its own error. Checkpoints hold these numbers. */
enum { FULL_GRID, HALF_GRID, QUARTER_GRID, WIDER_GRID, DISPLACED_TABLE, TRIAL_LEVELS };

/* The wider grid's rmax is so many times the usual one. That leaves less than a third of what rmax costs. */
static const double EYM_WIDER = 1.5;

typedef struct {
  const EymCase *input;
  EymContext     context;
  PetscMPIInt    rank, ranks;
  EymResult     *result;    /* its state ends the search */
  EymThreshold   threshold; /* what it has found so far */
  int            count;
  EymTrial      *trials;
  EymResult      kept; /* this rank's last trial on the full grid that may yet be the result, or an empty one */
  double         kept_value, started;
  int            runs;
} EymSearch;

static inline const EymQuestion *EymQuestionOf(const EymSearch *search)
{
  return EymQuestionFor(search->input, search->count, search->trials);
}

/* NULL if there has been no such trial. */
const EymTrial *EymFindTrial(const EymSearch *search, double value, int level);
PetscErrorCode  EymAddTrial(EymSearch *search, EymTrial trial);

/* The case of one trial, and its run on the grid of a level, with its cells multiplied by a factor. */
PetscErrorCode EymTrialCase(const EymSearch *search, double value, EymCase *trial);
PetscErrorCode EymSolveTrial(EymSearch *search, const EymCase *trial, int level, double cells, EymResult *result);

/* Shares out those values that have not been tried, a round at a time. A trial without an outcome is not kept. If it is
   `essential` it ends the search, and otherwise only a signal does. */
PetscErrorCode EymRunTrials(EymSearch *search, int count, const double *values, int level, bool essential);

typedef struct {
  const EymTrial *low, *high; /* the last trial with the outcome of the range's low end, and the first with another */
} EymBracket;
EymBracket EymBracketOf(const EymSearch *search, int level);

static inline double EymMiddle(EymBracket bracket)
{
  return (bracket.low->value + bracket.high->value) / 2;
}

static inline double EymWidth(EymBracket bracket)
{
  return bracket.high->value - bracket.low->value;
}

/* Gives the search's result all that has been found, and the trials for its checkpoint and for its table. */
PetscErrorCode EymTabulateTrials(EymSearch *search);
