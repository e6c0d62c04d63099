/* The data that an evolution starts from, as functions of r, whatever the slices and the grid. */
#pragma once
#include "run/run.h"

typedef struct {
  EymSolution     solution;
  EymPulse        pulse;
  const EymExact *exact; /* of a soliton or a black hole; otherwise NULL */
  EymTable        table; /* its Pi is NULL if there is none */
  double          size;  /* the smallest length on which W is known to change */
  double          table_radius;

  /* From a survey that needs no grid. */
  double    mass, min_A, r_min_A;
  EymRecord masses; /* rows of r and m */
} EymData;

/* Reads the table or shoots, and surveys the data. Those with a centre must have A > 0. */
PetscErrorCode EymDataCreate(EymRun *run, EymData *data);
PetscErrorCode EymDataDestroy(EymData *data);

double EymDataRise(const EymData *data, double r); /* W + 1 */
double EymDataPi(const EymData *data, double r);

/* The least radius at which the data are known: 0, or a little inside a black hole's horizon. */
double EymDataInnermost(const EymData *data);

/* Adds -eym_perturbation times the soliton's first even mode to the first field of U, at this rank's radii. */
PetscErrorCode EymPerturb(const EymRun *run, ptrdiff_t n, const double *r, Vec U);

/* The radius outside which lies this share of the field's mass. */
double EymDataReach(const EymData *data, double share);

/* Five points around a radius, a cell apart in some coordinate, and dr for a cell at the middle one. */
typedef struct {
  double r[5], dr;
} EymStencil;

/* That of a grid with so many cells. Its dr is 0 where it would not fit. */
typedef EymStencil EymStencilAt(const void *grid, double cells, double r);

/* A default grid grows up to so many cells, with which a run takes some minutes. */
enum { EYM_MOST_DEFAULT_CELLS = 25600 };

/* Gives a default grid the cells that keep the error in the mass below `tolerance`, if it is `worth_refining`. Refuses
   a grid that cannot resolve the data, and names the size that would. */
typedef struct {
  EymStencilAt *stencil;
  const void   *context;
  double        end; /* of the grid */
  double        tolerance, worth_refining;
} EymGridShape;
PetscErrorCode EymFitGridToData(const EymData *data, EymGridShape shape, EymCase *input);

/* For the survey's own use: the masses, with derivatives that are exact, or else taken with this grid's stencils. */
PetscErrorCode EymSurvey(const EymData *data, const EymGridShape *shape, double cells, EymRecord *masses);
