/* A static solution without a grid, as functions of r with its numbers. Whoever reads one does not know how it was
   found. Each rank has its own copy. */
#pragma once
#include "theory/path.h"
#include "base/compat.h"
#include "base/message.h"
#include "theory/theory.h"

typedef struct EymBackground EymBackground;

/* A zero of W is not counted if W at infinity is below this fraction of its first value. */
static const double EYM_ZERO_AT_INFINITY = 1e-13;

/* A solution at a radius that may be complex. sigma is 1 at infinity, and V is the even modes' potential. */
typedef struct {
  double _Complex W, W_r, A, sigma, S, V;
} EymFarPoint;

/* What its maker supplies. */
typedef struct {
  /* The distance is r - r_horizon for a black hole, which resolves the horizon better than x can, and r otherwise. */
  EymPoint (*at)(const EymBackground *background, double x, double distance);
  /* Only of a shot solution without Lambda. It holds to 1e-11 beyond the far radius. */
  EymFarPoint (*far)(const EymBackground *background, double _Complex r);
  /* Bounds on the invariants' errors. They include the rounding of the number that picked the solution. */
  PetscErrorCode (*errors)(const EymBackground *background, EymInvariants *errors);
  PetscErrorCode (*destroy)(EymBackground *background);

  /* These find another solution on a path, or leave *next NULL. `step` looks for it at from + t (to - from), and
     corrects that at right angles. Without `to` it moves by t in some other number than the parameter, as is needed at
     a fold. `shift` looks for the nearest one with this value of the parameter. */
  PetscErrorCode (*step)(const EymPath *path, const EymBackground *from, const EymBackground *to, double t,
                         EymBackground **next);
  PetscErrorCode (*shift)(const EymPath *path, const EymBackground *from, double value, EymBackground **next);
} EymBackgroundOps;

enum { EYM_MOST_FOUND = 16 }; /* solutions that one search can find */

/* A maker's own struct begins with this. */
struct EymBackground {
  const EymBackgroundOps *ops;
  EymSolution             solution;
  EymScales               scales;
  EymInvariants           invariants;
  double                  inner_scale; /* no feature is smaller than this distance from the centre or the horizon */
  double                  far_radius;
  double                  roughness; /* the functions are only smooth to this fraction of their size, beyond rounding */
  double                  A_floor; /* its maker follows no path to where A is a smaller fraction of a bald solution's */
  EymBackground *exterior; /* Schwarzschild's black hole outside the jump of the paper's solution; otherwise NULL */
  int            holders;  /* beyond the first */
  struct {
    int    count;
    double masses[EYM_MOST_FOUND];
  } found; /* all the solutions that eym's own guesses have led to, if it is the lightest of such */
};

/* Why there is no solution. The code tells one that does not exist from one that was not found. */
typedef struct {
  PetscErrorCode code;
  EymMessage     message;
} EymAbsence;

/* It lasts until each of its holders has destroyed it. */
PetscErrorCode EymBackgroundDestroy(EymBackground **background);

static inline EymBackground *EymHold(EymBackground *background)
{
  background->holders++;
  return background;
}

/* delta is 0 at the centre or the horizon. It diverges at the jump, so outside that it starts again from 0. */
EymPoint EymBackgroundAt(const EymBackground *background, double x);
EymPoint EymBackgroundAtDistance(const EymBackground *background, double distance);

/* ln(1 / sigma_0), which keeps its digits where gravity is weak. */
static inline double EymRedshiftOf(const EymBackground *background)
{
  static const double infinity = 1e30; /* as a distance */

  return -EymBackgroundAtDistance(background, infinity).delta;
}

static inline double EymValueOn(const EymPath *path, const EymBackground *background)
{
  return EymParameterOf(path->parameter, &background->solution, &background->invariants);
}

/* A field counts from its limit, if the theory fixes that. Otherwise a change of the limit would fill all space with
   energy. */
static inline double EymOffset(const EymScales *scales, int field)
{
  return EymValueOr(scales->fields[field].limit, 0);
}

/* How far the fields at the horizon are from the bald hole's, in their units. Their limits are the solution's own,
 * since they may change along a branch. */
static inline double EymHairOf(const EymScales *scales, const EymInvariants *found)
{
  double hair = 0;

  for (int i = 0; i < EYM_MOST_FIELDS && found->at_horizon[i].known; i++)
    hair = hypot(hair, (found->at_horizon[i].value - scales->fields[i].limit.known * found->at_infinity[i]) /
                           scales->fields[i].unit);
  return hair;
}
