/* A walk along a branch of static solutions, in steps of its length, so that it passes through folds. It knows the
   solutions only as backgrounds. */
#pragma once
#include "base/state.h"
#include "theory/background.h"

/* The length is measured in the parameter's coordinate, which comes first, and in the solution's main numbers. */
enum { EYM_BRANCH_COORDINATES = 6 };

/* A solution on the branch, with a near neighbour on either side. One of those is the solution itself where the
   parameter can go no further. */
typedef struct {
  EymBackground *at, *behind, *ahead;
  double         place[EYM_BRANCH_COORDINATES], tangent[EYM_BRANCH_COORDINATES];
  double         spacing; /* between the neighbours */
  double         least_A; /* the least A, as a fraction of the bald solution's */
} EymBranchPoint;

typedef enum { EYM_NO_END, EYM_RANGE_END, EYM_BALD_END, EYM_EXTREMAL_END, EYM_CLOSED_END, EYM_LOST_END } EymBranchEnd;
extern const char *const EYM_BRANCH_END_NAMES[];

/* A place on the branch. */
typedef struct {
  double        value, error; /* of the parameter */
  double        fraction;     /* of the way through the last step */
  EymInvariants found;
  double        least_A;
  bool          is_only_stop; /* of an end: eym has stopped here, and the branch may go on */
} EymBranchPlace;

enum { EYM_BALD_POINTS = 5 };    /* from which a bald end is extrapolated */
enum { EYM_RECENT_POINTS = 64 }; /* that a walk remembers. They span some decades of the least A */

typedef struct {
  EymPath path;
  double  low, high;  /* of the parameter */
  double  longest;    /* step */
  double  least_hair; /* at which a bald end is extrapolated */
  bool    is_rough;   /* the neighbours only give a direction, so they may lie far enough apart to outlast rounding */

  EymBranchPoint last, next; /* the ends of the last step */
  EymBranchEnd   end;
  EymBranchPlace end_point;

  /* The rest is private. */
  EymBackground *start;
  EymBranchPoint first;
  double         length, A_floor;
  int            steps;
  EymBranchPlace recent[EYM_RECENT_POINTS]; /* the latest first */
} EymWalk;

/* The first members must be set. `next` becomes the start, which stays the caller's, with its tangent towards rising
   values of the parameter if `sign` is 1. */
PetscErrorCode EymWalkBegin(EymBackground *start, int sign, EymWalk *walk);
PetscErrorCode EymWalkDestroy(EymWalk *walk);

/* Takes a step, or names the end, or both. */
PetscErrorCode EymWalkAdvance(EymWalk *walk, bool *has_moved);

/* The first two members are the caller's, and the others begin as 0. */
typedef struct {
  double         wanted; /* value of the parameter */
  bool           stops_at_fold;
  bool           has_passed; /* then the value lies between the walk's `last` and `beyond` */
  EymBranchPlace beyond;
  double         reach, reach_error; /* otherwise: how far the branch goes. The error is infinite if eym cannot tell */
} EymApproach;

/* Begins the walk, and goes on until it has passed the wanted value, or the branch has ended. */
PetscErrorCode EymWalkTowards(EymBackground *start, EymInterrupt *interrupt, EymWalk *walk, EymApproach *approach);

/* Two values of a parameter are the same if they agree to this fraction. */
static const double EYM_SAME_VALUE = 1e-12;

/* The solution with the wanted value between two places in the last step. It is NULL if none is found. */
PetscErrorCode EymLand(const EymWalk *walk, EymBranchPlace before, EymBranchPlace beyond, double wanted,
                       EymBackground **background);

/* Locates a fold within the last step, if there is one. */
PetscErrorCode EymFindFold(const EymWalk *walk, bool *has_fold, EymBranchPlace *fold);

/* Likewise where the temperature turns. *background is NULL if it does not. */
PetscErrorCode EymFindTemperatureTurn(const EymWalk *walk, EymBranchPlace *turn, EymBackground **background);

/* dM / dT as the radius alone changes, with a bound on its error. It stays unknown where eym finds no neighbours, or
   where it is infinite within that error. */
PetscErrorCode EymHeatCapacity(const EymBackground *hole, double temperature_error, EymOptional *capacity,
                               EymOptional *bound);

/* Locates the change of sign of a number that has these values at two fractions of the last step. `point` gets the
   place just past it. So does *background, unless `background` is NULL; it is NULL if no solution was found there. */
typedef PetscErrorCode EymBranchMeasure(const EymWalk *walk, const EymBackground *background, double fraction,
                                        const void *context, double *value);
typedef struct {
  EymBranchMeasure *measure;
  const void       *context;
  double            fractions[2], values[2];
  double            narrow; /* the fraction of the step to which it is found; by default 1e-8 */
} EymBranchSearch;
PetscErrorCode EymLocate(const EymWalk *walk, EymBranchSearch search, EymBranchPlace *point,
                         EymBackground **background);

/* The solution as a place, with the error that its own digits leave in the parameter. */
PetscErrorCode EymLocationOf(const EymWalk *walk, const EymBackground *background, EymBranchPlace *point);
