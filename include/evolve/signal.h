/* What is seen at infinity and at the horizon of an evolution on penetrating slices. */
#pragma once
#include <stdbool.h>

/* The columns of signal.csv. Those of the horizon are 0 while there is none. Only a run with a twist has the last two.
 */
enum {
  SIGNAL_TIME,
  SIGNAL_W_INFINITY,
  SIGNAL_MASS,
  SIGNAL_R_HORIZON,
  SIGNAL_W_HORIZON,
  SIGNAL_REAL_COLUMNS,
  SIGNAL_Q_INFINITY = SIGNAL_REAL_COLUMNS,
  SIGNAL_Q_HORIZON,
  SIGNAL_COLUMNS
};

static inline int EymSignalColumns(bool twisted)
{
  return twisted ? SIGNAL_COLUMNS : SIGNAL_REAL_COLUMNS;
}
