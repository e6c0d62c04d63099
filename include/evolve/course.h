/* What evolutions share on any slices: the integrator, and what they keep of their course. */
#pragma once
#include "run/stepper.h"
#include "run/run.h"

/* Reads the -ts_ options, and refuses an integrator that is not explicit. */
PetscErrorCode EymReadExplicitOptions(MPI_Comm comm, EymTimeOptions *options);

PetscErrorCode EymCreateExplicitTS(DM da, const EymTimeOptions *options, TS *ts);

/* The default step of this integrator, in units of the shortest time in which light crosses a cell. */
PetscErrorCode EymUsualStep(TS ts, double *step);

/* The default -eym_cfl. */
static const double EYM_USUAL_CFL = 0.5;

/* A step this many times the usual one may be unstable. */
static const double EYM_RISKY_STEP = 1.5;

/* Adds the likely cause to the reason of a failure. */
void EymExplainBlowUp(const EymCase *input, const EymTimeOptions *options, EymState *state);

/* Warns if the data are an unstable solution that nothing but the grid's errors has pushed. */
PetscErrorCode EymWarnIfUnpushed(EymRun *run);

/* The digits that hold in a run that has kept its constraint to this share of the mass. */
int EymDigitsOfEvolution(double relative_error);

/* The tally is one row of a method's own numbers, which lives in the state. Makes it, or checks the checkpoint's. */
PetscErrorCode EymOpenTally(EymRun *run, size_t bytes, void *pointer);

/* An integral over time, by the parabola through its integrand's last three values. */
typedef struct {
  double value, last, slope;
} EymIntegral;

/* Takes in a value that is `dt` after the last; 0 for a run's first. */
void EymIntegrate(EymIntegral *integral, double integrand, double dt, double dt_before);

/* Keeps b at the time before, if it is an extremum or has changed much, now that its next value is known. */
PetscErrorCode EymKeepEcho(EymState *state, double time_before, double b, double next_b, double b_max);

/* A snapshot has W and the compactness at some evenly spaced points of the grid. A point that has no values gets the
   compactness EYM_NO_POINT. */
typedef struct {
  const EymGrid *grid;
  const void    *context;
  void (*values)(const void *context, ptrdiff_t i, double values[2]); /* at this rank's point i */
  double (*radius)(const void *context, double coordinate);
} EymSnapshotSource;
static const double EYM_NO_POINT = -1;

/* Keeps one, if that is due or `forced`. When they get too many, every second one goes, and the interval doubles. */
PetscErrorCode EymKeepSnapshot(EymSnapshotSource source, double time_infinity, double *interval, bool forced,
                               EymState *state);

/* Makes the table for snapshots.csv. */
PetscErrorCode EymTabulateSnapshots(EymSnapshotSource source, EymResult *result);
