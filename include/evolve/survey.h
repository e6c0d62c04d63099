/* What can be known of the data without a grid, and the cells that they need. */
#pragma once
#include "evolve/data.h"

/* Finds the data's masses. Those with a centre must have A > 0. */
PetscErrorCode EymSurveyData(const EymCase *input, EymData *data);

/* A bound on the error of a grid's mass for these data. The survey itself holds to 1e-8. */
static inline double EymMassError(const EymData *data, double mass)
{
  return fabs(mass - data->mass) + 1e-8 * data->mass + data->mass_uncertainty;
}

/* The part of a total mass that lies outside any horizon. Errors are measured against it, so it is no less than what
   rounding leaves of a bald black hole's mass, or of the vacuum's. */
static inline double EymFieldMass(const EymData *data, double mass)
{
  const double least_of_hole = 1e-9 * mass, least_of_vacuum = 1e-25 * data->size;
  return fmax(mass - EymRecordAt(&data->masses, 0)[1], fmax(least_of_hole, least_of_vacuum));
}

/* ln sigma at infinity, where it is 0 at the centre; to about three digits. */
double EymDataRedshift(const EymData *data);

/* m, to about four digits. */
double EymDataMassAt(const EymData *data, double r);

/* -eym_tolerance, or a looser one if a table's own error would hide what finer grids gain. */
double EymUsefulTolerance(const EymCase *input, const EymData *data);

/* The radius outside which lies this fraction of the field's mass. */
double EymDataReach(const EymData *data, double fraction);

/* The seven points around a radius, a cell apart in some coordinate, and dr for a cell at the middle one. */
typedef struct {
  double r[7], dr;
} EymStencil;

enum { EYM_MOST_DEFAULT_CELLS = 25600 }; /* of a grid that eym chooses */
static const double EYM_MOST_WORK = 1e9; /* cells times steps to which eym refines: a minute on one core */

/* The steps of this length in a run that lasts so long, or as far as the user's limits allow. */
double EymLikelySteps(const EymCase *input, double duration, double dt);

typedef struct {
  EymStencil (*stencil)(const void *context, double cells, double r); /* its dr is 0 where it would not fit */
  const void *context;
  double      end;      /* of the grid */
  double      duration; /* of a usual run */
} EymGridShape;

/* Gives a default grid the cells that the data's mass needs to meet the tolerance. Refuses a grid of the user's that
   cannot resolve the data, and names the size that would. */
PetscErrorCode EymFitCells(const EymCase *input, const EymData *data, EymGridShape shape, EymGridPlan *grid);

/* Refuses to go beyond the cells that the user chose, or beyond a default grid's limit. */
PetscErrorCode EymRequireCells(MPI_Comm comm, EymGridPlan grid, double needed, const char *what);
