/* A smooth function of r, from its values at some radii. */
#pragma once
#include "base/optional.h"
#include "numerics/grid/spline.h"

/* How it goes on inside the first radius. */
typedef enum {
  EYM_REGULAR_CENTRE, /* it is even in r, and 0 at the centre */
  EYM_FREE_CENTRE,    /* it is even in r, with any value there */
  EYM_ODD_CENTRE,     /* it is odd in r */
  EYM_OPEN_INSIDE     /* a horizon hides the inside, so any smooth continuation will do */
} EymInside;

typedef struct {
  ptrdiff_t     n;
  const double *r, *values;
  const double *rounding; /* of each value; may be NULL */
  EymInside     inside;
  EymOptional   limit; /* at infinity; if it is not known, the function goes on as limit + c / r */
} EymRadialRows;

/* A guess for what lies beyond the rows: limit + offset (from / r)^power. */
typedef struct {
  double from, limit, offset, power;
  double uncertainty; /* the size of the guess's likely error */
  bool   is_free;     /* the limit is part of the guess */
} EymTail;

/* One that is all zeros is the function 0. */
typedef struct {
  EymSpline spline;      /* in asinh^2(r / size), which is even in r, and suits rows that are even in r or in ln r */
  double    size;        /* where the function has first changed by half of its height */
  double    odd_length;  /* an odd function is tanh(r / this) times the even one that the rest describes; otherwise 0 */
  double    first, last; /* the radii between which the spline holds */
  double    inner[3];    /* its value and two derivatives at the first, which continue it behind a horizon */
  EymTail   tails[2];    /* towards a regular centre, and towards infinity. A power of 0 stands for none */

  double height;                        /* its largest size */
  double length;                        /* on which it changes by that much, at its steepest */
  double uncertainty, bend_uncertainty; /* the errors that the rows' spacing and rounding may cause in it and in its
                               second derivative, as fractions of their largest sizes */
  double gap[2];    /* the radii between which rows are missing, if that causes the largest error; or 0 */
  double at_centre; /* what the rows have there, in place of 0 */
} EymRadial;

PetscErrorCode EymRadialCreate(EymRadialRows rows, EymRadial *function);
PetscErrorCode EymRadialDestroy(EymRadial *function);

double EymRadialAt(const EymRadial *function, double r);
double EymRadialSlope(const EymRadial *function, double r);

/* The likely error of a tail at r, with the sign that makes it steeper; 0 among the rows. */
double EymRadialTailError(const EymRadial *function, double r);

/* A step outward from r that passes over no feature. */
double EymRadialStep(const EymRadial *function, double r);

/* The radius beyond which the function's size stays below this fraction of its height, as far as the rows go. */
double EymRadialReach(const EymRadial *function, double fraction);
