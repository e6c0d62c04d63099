/* Perturbations on slices t = tau + h(rho) that enter the horizon and reach null infinity. With H = dh/d rho, a mode
   e^{s tau} chi of the even sector obeys

     s^2 (1 - H^2) chi + s (2 H chi_rho + H_rho chi) - chi_rho,rho + U chi = 0,      s = -i omega.

   A test field only has another U. In the odd sector chi is the electric field, U = k^2 W^2, and 2 (W_rho / W) (chi_rho
   - s H chi) is added. Collocation on a few elements makes that a band matrix T(s) = T_0 + s T_1 + s^2 T_2.

   In flat space the last element may run to infinity along a complex ray. That turns the branch cut away from the
   negative imaginary axis of omega, and leaves the modes where they are.

   Another theory has a chi for each field: its change, times r where its weight goes like r^2. A massive wave is
   irregular at null infinity, so with one of those the slices only bend into the horizon. The ray then makes an
   outgoing wave decay, and each mass starts a turned continuum of its own. */
#pragma once
#include "tortoise.h"
#include "numerics/grid/chebyshev.h"
#include <complex.h>

enum { MOST_ELEMENTS = 200 }; /* of a mesh */

/* The elements' edges, as distances from the centre or the horizon. The last element lies beyond them. */
typedef struct {
  int    count, turn; /* the ray begins with the element `turn`, and its edges count along it */
  double edges[MOST_ELEMENTS];
  double slowest, fastest; /* the rates at which light crosses its lengths */
} EymMesh;

typedef struct {
  int    points, last_points; /* of each element, and of the last */
  double scale;               /* near 1; stretches the mesh and the slices */
  double angle;               /* of the complex ray; 0 gives real matrices */
} EymCollocation;

/* A theory's fields at a node of the ray, with m and ln sigma. */
typedef double complex EymRayNode[EYM_MOST_FIELDS + 2];

typedef struct {
  const EymTortoise *tortoise;
  EymPerturbation    waves;
  EymCollocation     collocation;
  EymMesh            mesh;
  double             r_horizon;
  double complex     ray;        /* the last element is r = R + ray t / (1 - t) */
  EymNodes           nodes[2];   /* at which the unknowns are chi: in each element, and in the last */
  bool               is_massive; /* some of the waves have a mass */
  EymRayNode        *on_ray;     /* NULL if the solution is known there without a solve */
} EymPencilProblem;

typedef struct {
  int             size, band;            /* each row has entries within `band` of the diagonal */
  int             fields, first_element; /* a node has so many unknowns, and the nodes begin with that element's */
  bool            is_sound;              /* false if the solution could not be continued along the ray */
  double          slowest;               /* the mesh's */
  double          unit;                  /* the matrices are for s in this unit */
  double complex *terms[3];              /* rows of 2 band + 1 */

  /* The rest is private. */
  EymPencilProblem problem;
  double complex  *factors, *x, *y;
} EymPencil;

static inline bool EymAreMassive(const EymSolution *solution, EymPerturbation waves)
{
  return !EymIsTestField(waves.sector) && EymHasMassiveField(solution);
}

PetscErrorCode EymPencilCreate(const EymTortoise *tortoise, EymPerturbation waves, EymCollocation collocation,
                               EymPencil *pencil);
PetscErrorCode EymPencilDestroy(EymPencil *pencil);

/* A place in an element, whose own coordinate t runs from 0 to 1. */
typedef struct {
  double complex distance, t_r, t_rr;
} EymPlace;

EymPlace EymPlaceIn(const EymPencilProblem *problem, int element, double t);

static inline const EymNodes *EymNodesOf(const EymPencilProblem *problem, int element)
{
  return &problem->nodes[element == problem->mesh.count - 1];
}

/* In one field's equation, the factors of one field and of its first two derivatives in r, for each power of s. */
typedef double complex EymFactors[3][3];

/* For other problems on the same elements: a pencil of zeros, and its next rows, which have one for each field. These
   are the equations at a point, a value or a slope of 0, or both conditions at an element's outer edge. */
PetscErrorCode EymPencilAllocate(const EymPencilProblem *problem, int first_element, int fields, EymPencil *pencil);
void EymPencilAddRows(EymPencil *pencil, int element, double t, EymFactors factors[][EYM_MOST_FIELDS], int *row);
void EymPencilHold(EymPencil *pencil, int element, double t, int order, int *row);
void EymPencilJoin(EymPencil *pencil, int element, int *row);

/* Replaces y by T_0^-1 y. */
void EymPencilSolveStatic(EymPencil *pencil);

static inline double complex *EymPencilEntry(const EymPencil *pencil, int power, int row, int column)
{
  return pencil->terms[power] + (ptrdiff_t)row * 2 * pencil->band + pencil->band + column;
}

/* Newton's method from *s to a nearby eigenvalue. Gives the size of its last step, or infinity if it strays. */
double EymPencilPolish(EymPencil *pencil, double complex *s);

/* Inverse iteration at s, which leaves the eigenfunction of the nearest eigenvalue. */
void EymPencilSettle(EymPencil *pencil, double complex s);

/* The eigenfunction that this or a polish has left, at a distance from the centre or the horizon. It is 0 where the
 * path has left the real axis. */
double complex EymPencilMode(const EymPencil *pencil, int field, double distance);

/* Gives the mode its vectors on the profile, scaled and turned so that their largest value is 1. They are 0 inside a
 * horizon. */
PetscErrorCode EymSampleQuasinormalMode(EymPencil *pencil, const EymProfile *profile, EymMode *mode);

/* H */
double EymPencilBoost(const EymPencil *pencil, double distance);
