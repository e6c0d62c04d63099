/* One trial of a search, and the questions that a search can ask of it. */
#pragma once
#include "exponents.h"
#include "study/search/search.h"

typedef struct {
  double value;
  int    level; /* of its grid */

  /* Of an evolution. */
  bool   collapsed, resolved;
  int    vacuum; /* the sign of W at the last horizon; 0 if the trial did not wait for it */
  double b_max, min_A, time, time_infinity, time_centre;
  double r_birth;   /* 0 if no horizon formed */
  double departure; /* when the horizon left the black hole with hair that it lingered as; 0 if it did not */
  double echo[ECHO_FIGURES], echo_error[ECHO_FIGURES]; /* 0 if the echoes are too few */

  /* Of a static solution: its growing modes under the flow, and in the even and the odd sector. */
  int growing[EYM_ODD + 1];
} EymTrial;

/* Checkpoints and threshold.csv know a trial's members by these names. */
extern const EymMember EYM_TRIAL_MEMBERS[];

/* A trial as it ended. It only has an outcome if it neither stopped nor failed. */
typedef struct {
  EymStatus status; /* EYM_RUNNING if the rank had nothing to do */
  EymEnding ending;
  EymTrial  trial;
  char      reason[400];
  bool      interrupted;
} EymTrialEnd;

EymTrialEnd EymTrialEndOf(const EymResult *result, double value, int level);

/* How a trial without an outcome is tried again: moved by this multiple of EYM_DISPLACEMENT times the tolerance, with a
   shorter step, or on a finer grid. */
typedef struct {
  double displacement;
  bool   shortens_step, doubles_cells;
} EymRetry;
enum { EYM_RETRIES = 2 };                   /* of a trial without an outcome */
static const double EYM_DISPLACEMENT = 0.3; /* its value then moves by multiples of this fraction of the tolerance */

enum { EYM_OUTCOME_TEXT = 80 }; /* in bytes */

typedef struct {
  bool (*agree)(const EymTrial *a, const EymTrial *b);
  void (*describe)(const EymCase *input, const EymTrial *trial, char text[EYM_OUTCOME_TEXT]);

  /* Names the columns of threshold.csv after the first, in a list that ends with NULL. */
  void (*columns)(const EymCase *input, const char **names);

  bool (*may_retry)(const EymTrialEnd *end, const EymResult *result);
  EymRetry retries[EYM_RETRIES];

  bool        evolves; /* the trials have echoes and a grid's error, and the threshold has a type */
  EymUntil    until;
  const char *noun, *end; /* the search's files show this, at that end of the bracket */
} EymQuestion;

/* Whether a black hole is left; in which vacuum it ends; and how many modes of a static solution grow. */
extern const EymQuestion EYM_FATE_QUESTION, EYM_VACUUM_QUESTION, EYM_MODES_QUESTION;

/* If every trial on penetrating slices has left a black hole, only the final vacuum can differ. With a twist, that
 * cannot either. */
const EymQuestion *EymQuestionFor(const EymCase *input, int count, const EymTrial *trials);
