/* The equations in physical time on the grid r = core sinh(xi). With c = sigma A, ' = d/dr and E = W'^2 + Pi^2:

     W_t = c Pi,     Pi_t = c W'' + sigma (S - A) W' / r + sigma W (1 - W^2) / r^2,
     sigma' = 2 E sigma / r,     (sigma m)' = sigma (E + V / 2),     A = 1 - 2m / r.

   sigma is 1 at the centre, so t is the proper time there. The unknowns are w = W + 1 and Pi: both even in r, and zero
   at r = 0. Differences and sums are of sixth order. W'' is the first difference taken twice, so that
   the waves keep the same energy that the constraint sums up, however short they are. */
#pragma once
#include "evolve/evolution.h"

enum { WAVE_W, WAVE_PI, WAVE_FIELDS };

typedef struct EymWave {
  EymUnknowns    unknowns;
  const EymGrid *grid;
  double         core;
  double         nonlinearity; /* 1; or 0 in the limit of a small w, where the potential is linear in it */

  /* In that limit w may have an imaginary part, which adds its energy. Its constraints must be solved first. */
  const struct EymWave *imaginary;

  /* On this rank's points and its halo. */
  double *r, *inv_r; /* `inv_r` is 0 at the centre */
  double *r_xi, *xi_r;
  double *w, *Pi; /* what the constraints were last solved for */
  double *slope;  /* W' */

  /* From the point before this rank's first, sigma grows by the factor 1 / decay, and m becomes decay m + gain. */
  double *decay, *gain;
  double  sigma_before, m_before;
} EymWave;

/* EymUnknownsDestroy undoes this. */
PetscErrorCode EymWaveCreate(MPI_Comm comm, PetscInt cells, double core, double rmax, EymWave *wave);

PetscErrorCode EymWaveSolveConstraints(EymWave *wave, Vec U);

/* Solves the constraints for U, and gives U_t. The condition at the outer end is that of a weak field, and would pull a
   static tail out of shape. So it only counts the change of the pull from `static_pull`. */
PetscErrorCode EymWaveRate(EymWave *wave, double static_pull, Vec U, Vec U_t);

/* The rates of a field's w and Pi at all of this rank's points, with no conditions at the ends. It moves in the metric
   of `wave`, and is usually that itself. The constraints of both must have been solved. */
void EymWaveInteriorRates(const EymWave *wave, const EymWave *field, double *u_t);

/* What sums up the state that the constraints were last solved for, beyond the driver's measures. */
typedef struct {
  double steepness, ripple; /* the largest root of E, and the largest slope of what is too fine for the grid */
  double central_ripple;    /* the same within the central fraction of the core */
  double flux, pull;        /* -m_t at the outer end, and the rate that its condition gives */
} EymWaveMeasures;

/* A rank that has had a signal passes a non-zero flag. */
PetscErrorCode EymWaveMeasure(const EymWave *wave, int flag, EymMeasures *measures, EymWaveMeasures *own);

/* The mass beyond the grid, if W there is static and tends to 1 or -1. */
PetscErrorCode EymWaveTail(const EymWave *wave, double *mass);
