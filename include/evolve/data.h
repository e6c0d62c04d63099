/* The data that an evolution starts from, as functions of r, whatever the slices and the grid. */
#pragma once
#include "run/run.h"

typedef struct {
  double rise, Pi; /* the first is W + 1, before any twist */
} EymDatum;

typedef struct EymData EymData;
struct EymData {
  EymDatum (*at)(const EymData *data, double r);

  /* How far a step of the survey may go from r, given that nothing but r itself would hold it to `length`. */
  double (*step)(const EymData *data, double r, double length);

  EymSolution     solution;
  const char     *noun, *option; /* for messages: what they are, and the option that makes them strong */
  double          size, extent;  /* the smallest length on which W is known to change, and the largest */
  double          innermost;     /* the least radius at which they are known: 0, or a little inside a horizon */
  EymOptional     outermost;     /* the radius beyond which they are only continued */
  EymPulse        pulse;         /* the place and the width of a pulse or a kink */
  double          twist;         /* which has that place and width too */
  bool            has_shape;     /* whether there is any of these */
  const EymExact *exact;         /* the soliton or black hole that they start from, or NULL */

  /* From a survey that needs no grid. */
  double    mass, min_A, r_min_A;
  EymRecord masses; /* rows of r and m */

  EymTable table; /* private */
};

/* A step of the survey is this share of the length on which the data change. */
static const double EYM_SURVEY_STEP = 0.03;

double EymPulseAt(EymPulse pulse, double r);

/* The phase that turns W and its momentum, and its derivative in r. */
double EymTwistAt(const EymData *data, double r, double *theta_r);

/* W + 1 as a complex number, once W is turned. */
static inline void EymTurn(double rise, double theta, double *real, double *imaginary)
{
  const double half = sin(theta / 2);

  *real = rise * cos(theta) + 2 * half * half;
  *imaginary = (rise - 1) * sin(theta);
}

/* The tilt w of a black hole's first slice, from the vacuum's A and the compactness z. Other data begin with none. */
static inline double EymHorizonTilt(double root_A0, double z)
{
  return root_A0 * z * z / 2;
}

/* Reads the table or shoots, and surveys the data. Those with a centre must have A > 0. */
PetscErrorCode EymDataCreate(EymRun *run, EymData *data);
PetscErrorCode EymDataDestroy(EymData *data);

/* Adds -eym_perturbation times the soliton's first even mode to the first field of U, at this rank's radii. */
PetscErrorCode EymPerturb(const EymRun *run, ptrdiff_t n, const double *r, Vec U);

/* A bound on the error of a grid's mass for these data. The survey itself holds to 1e-8. */
static inline double EymMassError(const EymData *data, double mass)
{
  return fabs(mass - data->mass) + 1e-8 * data->mass;
}

/* The radius outside which lies this share of the field's mass. */
double EymDataReach(const EymData *data, double share);

/* The order + 1 points around a radius, a cell apart in some coordinate, and dr for a cell at the middle one. */
typedef struct {
  double r[7], dr;
} EymStencil;

/* That of a grid with so many cells. Its dr is 0 where it would not fit. */
typedef EymStencil EymStencilAt(const void *grid, double cells, double r);

/* A default grid grows up to so many cells, with which a run takes some minutes. */
enum { EYM_MOST_DEFAULT_CELLS = 25600 };

/* Gives a default grid the cells that keep the error in the mass below `tolerance`, if it is `worth_refining`. Refuses
   a grid that cannot resolve the data, and names the size that would. */
typedef struct {
  EymStencilAt *stencil;
  int           order; /* 4 or 6 */
  int           round; /* a grid that grows gets a multiple of so many cells */
  const void   *context;
  double        end; /* of the grid */
  double        tolerance, worth_refining;
} EymGridShape;
PetscErrorCode EymFitGridToData(const EymData *data, EymGridShape shape, EymCase *input);

/* For the survey's own use: the masses, with derivatives that are exact, or else taken with this grid's stencils. */
PetscErrorCode EymSurvey(const EymData *data, const EymGridShape *shape, double cells, EymRecord *masses);
