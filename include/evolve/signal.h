/* What is seen at infinity and at the horizon of an evolution on penetrating slices. */
#pragma once

/* The columns of signal.csv. Those of the horizon are 0 while there is none. */
enum { SIGNAL_TIME, SIGNAL_W_INFINITY, SIGNAL_MASS, SIGNAL_R_HORIZON, SIGNAL_W_HORIZON, SIGNAL_COLUMNS };
