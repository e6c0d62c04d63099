/* The parts of the evolution. */
#pragma once
#include "run/run.h"
#include "wave.h"

/* Chooses the grid that suits the data, and makes run->result.state.U on it, or adopts the checkpoint's. */
PetscErrorCode EymEvolveStart(EymRun *run, EymWave **wave);

/* The profile's points are the grid's without the centre, where x has no value. */
PetscErrorCode EymWaveProfile(const EymWave *wave, EymProfile *profile);

/* An integral over time, by the parabola through its integrand's last three values. */
typedef struct {
  double value, last, slope;
} EymIntegral;

/* What a run knows of its past. It lives on in the state's `carried`. */
typedef struct {
  double      mass, tail; /* at the start, on the grid and beyond it */
  double      collapse_A; /* a lower min A is a collapse */
  double      min_A, b_max, drift, last_dt;
  double      rough_time; /* when the grid first failed to resolve the solution, or -1 */
  double      snapshot_interval, b;
  EymIntegral time_infinity, radiated;
} EymTally;

/* False if nothing was carried. */
bool EymTallyLoad(const json_t *carried, EymTally *tally);
void EymTallyStore(const EymTally *tally, json_t *carried);

/* Takes in a state that is `dt` after the last; 0 for a run's first. */
void EymTallyAdd(EymTally *tally, const EymWaveMeasures *measures, double dt);

/* Keeps b at the time before, if it is worth keeping, now that its next value is known. */
void EymKeepEcho(json_t *carried, const EymTally *tally, double time_before, double next_b);

/* Keeps the wave's last state, if that is due or `forced`. When they get too many, every second one goes. */
PetscErrorCode EymKeepSnapshot(const EymWave *wave, EymTally *tally, EymState *state, PetscBool forced);
PetscErrorCode EymWriteSnapshots(EymFolder *folder, const EymWave *wave, json_t *carried);
