/* What an evolution on penetrating slices knows of its past, and how it ends. */
#pragma once
#include "evolve/course.h"
#include "slice.h"

/* The columns of signal.csv. */
enum { SIGNAL_TIME, SIGNAL_W_INFINITY, SIGNAL_MASS, SIGNAL_R_HORIZON, SIGNAL_W_HORIZON, SIGNAL_COLUMNS };

/* Checkpoints hold these numbers in this order. */
typedef struct {
  EymSliceMap map;
  double      cut;
  double      mass, mass_error, field_mass; /* at the start; the last is that outside a horizon */
  double      passing_time;                 /* by which all of the data have had the time to reach the centre */
  double      z_max, b_max, defect, most_motion;
  double rough_time, rough_in_core; /* when the grid first failed to resolve the solution or -1, and whether there */
  double quiet_since;               /* -1 while the field moves */
  double birth_time, birth_radius;  /* 0 until a horizon forms */
  double snapshot_interval, signal_interval;
  EymIntegral time_centre;
  double      last_dt, last_b, last_z, last_r_z, last_crossing;
  double      last_signals[2][SIGNAL_COLUMNS]; /* of the last step and the one before */
} EymSliceTally;

typedef struct {
  EymSlice        *slice;
  EymSliceTally   *tally;
  EymSliceMeasures measures;
  EymSliceSums     sums;
} EymSliceCourse;

EymSnapshotSource EymSliceSnapshots(const EymSlice *slice);

/* Takes in the measured state, which is `dt` after the last; 0 for a run's first. */
PetscErrorCode EymSliceRemember(const EymSliceCourse *course, double dt, EymState *state);

/* Takes the sums, and ends the run if they show a blow-up or a fate. `limited` says that the user has set a limit. */
PetscErrorCode EymSliceJudge(const EymCase *input, bool limited, EymSliceCourse *course, EymState *state);
