/* The equations in physical time on the grid r = core sinh(xi). With c = sigma A, ' = d/dr and E = W'^2 + Pi^2:

     W_t = c Pi,     Pi_t = c W'' + sigma (S - A) W' / r + sigma W (1 - W^2) / r^2,
     sigma' = 2 E sigma / r,     (sigma m)' = sigma (E + V / 2),     A = 1 - 2m / r.

   sigma is 1 at the centre, so t is the proper time there. The unknowns are w = W + 1 and Pi: both even in r, and zero
   at r = 0. Differences and sums are of fourth order. */
#pragma once
#include "grid/grid.h"

enum { WAVE_W, WAVE_PI, WAVE_FIELDS };

/* Each of the two sums reaches a point further than the differences and the other sum do. */
enum { WAVE_HALO = 5 };

typedef struct {
  EymGrid *grid;
  double   core;

  /* On this rank's points and its halo. inv_r is 0 at the centre. */
  double *r, *inv_r, *r_xi, *xi_r;

  /* What the constraints were last solved for, with the halo. Their outcome is sigma and sigma m as if these were 1 and
     0 before this rank's points, and what they really are there. */
  double *w, *Pi, *sigma, *sigma_m;
  double  sigma_before, m_before;

  /* The rest is private. */
  Vec     local;
  double *storage;
} EymWave;

PetscErrorCode EymWaveCreate(MPI_Comm comm, PetscInt cells, double core, double rmax, EymWave **wave);
PetscErrorCode EymWaveDestroy(EymWave **wave);

PetscErrorCode EymWaveSolveConstraints(EymWave *wave, Vec U);

/* Solves the constraints for U, and gives U_t. */
PetscErrorCode EymWaveRate(EymWave *wave, Vec U, Vec U_t);

/* What sums up the state that the constraints were last solved for. */
typedef struct {
  PetscBool finite, flagged; /* the second if some rank passed a non-zero flag */
  double    crossing;        /* the shortest time in which light crosses a cell */
  double    min_A, r_min_A, b;
  double    roughness;         /* the share of w that is too fine for the grid */
  double    mass, sigma, flux; /* at the outer end; the last is -m_t */
} EymWaveMeasures;

PetscErrorCode EymWaveMeasure(const EymWave *wave, int flag, EymWaveMeasures *measures);

/* The mass beyond the grid, if W there is static and tends to 1 or -1. */
PetscErrorCode EymWaveTail(const EymWave *wave, double *mass);
