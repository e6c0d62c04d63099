/* What is seen at infinity and at the horizon of an evolution on penetrating slices. */
#pragma once
#include "theory/solution.h"

/* What is known of each step. The first five are also the first columns of every signal.csv, but a theory has the time
   at the centre as its second. Those of the horizon and of the centre are 0 while there is none. */
enum {
  SIGNAL_TIME,
  SIGNAL_W_INFINITY,
  SIGNAL_MASS,
  SIGNAL_R_HORIZON,
  SIGNAL_W_HORIZON,
  SIGNAL_Q_INFINITY,
  SIGNAL_Q_HORIZON,
  SIGNAL_TIME_CENTRE,
  SIGNAL_B,
  SIGNAL_NEWS, /* or with Lambda the tail of W */
  SIGNAL_PHASE_NEWS,
  SIGNAL_E,
  SIGNAL_AT_HORIZON, /* these two stand for a theory's second field, and the others' follow */
  SIGNAL_MORE_NEWS = SIGNAL_AT_HORIZON + EYM_MOST_FIELDS - 1,
  SIGNAL_COLUMNS = SIGNAL_MORE_NEWS + EYM_MOST_FIELDS - 1
};
