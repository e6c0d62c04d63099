/* What is seen at infinity and at the horizon of an evolution on penetrating slices. */
#pragma once

/* What is known of each step. The first five are also the first columns of every signal.csv. Those of the horizon and
   of the centre are 0 while there is none. */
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
  SIGNAL_COLUMNS
};
