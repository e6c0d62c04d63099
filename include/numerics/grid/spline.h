/* A smooth function through scattered points whose values are only known to some precision. */
#pragma once
#include "base/compat.h"

typedef struct {
  ptrdiff_t     n;              /* at least 2 */
  const double *x, *y;          /* x rises */
  const double *slack;          /* by which the function may miss each y */
  double        noise;          /* it may also miss them by up to this much where the misses look like noise */
  bool          starts_at_zero; /* it is exactly 0 at the first x */
} EymScatter;

/* Polynomials of degree 5 with four continuous derivatives, or of a lower one through fewer than six points. */
typedef struct {
  int       degree;
  ptrdiff_t pieces;
  double   *knots; /* each end stands degree + 1 times */
  double   *coefficients;
} EymSpline;

/* Least squares, on as few pieces as the slack allows. With no slack that is interpolation. `other` gets a fit through
 * every second point and with other pieces, which shows how well the points determine the function. Both must be
 * destroyed. */
PetscErrorCode EymSplineFit(EymScatter points, EymSpline *spline, EymSpline *other);
PetscErrorCode EymSplineDestroy(EymSpline *spline);

/* The derivative of this order, or with 0 the value. */
double EymSplineAt(const EymSpline *spline, double x, int order);

/* The length of the piece that holds x, or of the nearest one. */
double EymSplinePiece(const EymSpline *spline, double x);
