/* A static solution as polynomials on elements, which are stretches of the distance d from the centre or the horizon.
   An element's own coordinate t runs from 0 to 1. It is linear in d, but in the last element in 1 / d, so that this
   reaches infinity. The unknowns at a node are the matter's fields, less their offsets, and then the mass gained since
   d = 0. */
#pragma once
#include "numerics/grid/chebyshev.h"
#include "static/collocate/collocate.h"

enum { MOST_DEGREE = 16 };                    /* that of the solution */
enum { MOST_ELEMENTS = 160 };                 /* of a mesh */
enum { MOST_UNKNOWNS = EYM_MOST_FIELDS + 1 }; /* at a node */

/* An element's nodes, with the weights of two derivatives at each, and of the integral up to it. */
typedef struct {
  int      degree;
  EymNodes nodes;
  double   first[MOST_DEGREE + 1][MOST_DEGREE + 1], second[MOST_DEGREE + 1][MOST_DEGREE + 1];
  double   integral[MOST_DEGREE + 1][MOST_DEGREE + 1];
} EymBasis;

void EymBasisOfDegree(int degree, EymBasis *basis);

typedef struct {
  int    count;
  double edges[MOST_ELEMENTS]; /* where each element begins */
} EymElementMesh;

typedef struct {
  double d, t_d, t_dd;
} EymNodePlace;

EymNodePlace EymNodeIn(const EymElementMesh *mesh, int element, double t);

/* The parameter's coordinate is an unknown too, if the solution must lie in a plane across a path. That is given by its
   point and its normal, in the parameter and in the unknowns at some edges. */
typedef struct {
  const EymPath *path;
  EymElementMesh anchors;
  double         point[MOST_ELEMENTS][MOST_UNKNOWNS], normal[MOST_ELEMENTS][MOST_UNKNOWNS];
  double         coordinate, coordinate_normal;
} EymPlane;

typedef struct {
  EymSolution     solution;
  EymScales       scales;
  double          w_infinity; /* in the pure theory */
  double          mass_unit;  /* about the most mass that the fields gain */
  EymElementMesh  mesh;
  const EymBasis *basis;
  int             width; /* unknowns at a node */
  double         *u;     /* neighbours share their end node. There is room for one more number after the last */
} EymNodal;

static inline ptrdiff_t EymNodeCount(const EymNodal *nodal)
{
  return (ptrdiff_t)nodal->mesh.count * nodal->basis->degree + 1;
}

/* An unknown's usual size, against which its errors count. */
double EymUnitOfUnknown(const EymNodal *nodal, int unknown, double d);

/* The fields and their slopes at a node that is neither the centre nor infinity. */
EymPoint EymPointAtNode(const EymNodal *nodal, int element, int node);

/* Newton's method from the values in hand. `plane` may be NULL. */
PetscErrorCode EymSolveNodal(const EymPlane *plane, EymNodal *nodal, bool *converged);

void EymUnknownsOf(const void *background, double d, double *unknowns);

typedef struct {
  double inner,
      outer;   /* no field changes much before the first distance, and all are near their limits after the other */
  double gain; /* the most mass that they gain */
} EymLengths;

EymLengths EymLengthsOf(const EymSolution *solution, EymGuess guess);

/* What is sought, and from where. The first mesh is fitted to `shape`, which should be smooth, if there is one. */
typedef struct {
  EymSolution solution;
  double      w_infinity;
  double      smallest, largest; /* lengths; 0 if they follow from the guess and the fields' masses */
  EymGuess    guess, shape;
  EymPlane   *plane;  /* may be NULL. Its anchors, point and normal are filled in from `guess` and `across` */
  EymGuess    across; /* the plane's direction */
} EymCollocationTask;

/* Adapts the elements until a second degree agrees. *background is NULL if Newton's method fails, or that never does.
 */
PetscErrorCode EymCollocate(EymCollocationTask task, EymBackground **background);

/* One solve with a low degree, on a mesh for solutions between two sizes. It is quick, but may give a false solution.
 */
PetscErrorCode EymSketch(EymCollocationTask task, double smallest, double largest, EymBackground **background);

/* EymCollocatedBackground makes a background without errors. EymBoundByCoarser gives it those that a coarser one shows.
 */
PetscErrorCode EymCollocatedBackground(const EymNodal *nodal, EymBackground **background);
void           EymBoundByCoarser(const EymBackground *coarse, EymBackground *fine);

/* Gives a background its length and its far radius. */
void EymMeasureExtent(EymBackground *background);

/* The background's `step` and `shift`. */
PetscErrorCode EymCollocatedStep(const EymPath *path, const EymBackground *from, const EymBackground *to, double t,
                                 EymBackground **next);
PetscErrorCode EymCollocatedShift(const EymPath *path, const EymBackground *from, double value, EymBackground **next);
