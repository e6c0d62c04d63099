/* A function of x = ln r that supplies starting or boundary values, and interpolation that makes one from samples. */
#pragma once
#include <stddef.h>

typedef struct {
  double W, A;
} EymFields;

typedef struct {
  EymFields (*at)(const void *context, double x);
  const void *context;
} EymCurve;

typedef struct {
  ptrdiff_t n;
  double   *x, *W; /* n >= 2 samples, with x increasing */
} EymSamples;

/* The last of `count` rising values that is at most `value`, or 0 if there is none. They lie `stride` doubles apart. */
ptrdiff_t EymLastAtOrBelow(const double *values, ptrdiff_t count, ptrdiff_t stride, double value);

/* Monotone cubic interpolation: never beyond the two nearest samples, and constant outside their range. */
double EymInterpolate(const EymSamples *samples, double x);

/* The polynomials that are 1 at one of the points and 0 at the others, and their first two derivatives, at t. */
void EymLagrangeBasis(int count, const double *points, double t, double *values, double *first, double *second);

/* The largest value of the polynomial through five points, between the neighbours of point `near`. With `sign` -1 it is
   the least value instead. `place` may be NULL. */
enum { EYM_PEAK_POINTS = 5 };
double EymPeak(const double x[EYM_PEAK_POINTS], const double y[EYM_PEAK_POINTS], int near, int sign, double *place);

/* Where a function changes its sign between the ends, after so many halvings. */
double EymBisect(double (*function)(const void *context, double x), const void *context, double low, double high,
                 int halvings);

/* Where a function is least between the ends, after so many golden sections. */
double EymMinimize(double (*function)(const void *context, double x), const void *context, double low, double high,
                   int sections);

enum { EYM_GAUSS_POINTS = 3 };                                                          /* of Gauss's rule */
static const double EYM_GAUSS_PLACES[] = {0.1127016653792583, 0.5, 0.8872983346207417}; /* between 0 and 1 */
static const double EYM_GAUSS_WEIGHTS[] = {5. / 18, 8. / 18, 5. / 18};                  /* at those places */

/* The weights of the first two derivatives at point `place` among `count` <= 16 points with spacing h. */
void EymDifferenceWeights(int count, int place, double h, double *first, double *second);

/* Where a stencil of `count` points begins, counted from `point`: `behind` points back, unless the grid's ends 0 and
   `cells` are in the way. */
static inline ptrdiff_t EymStencilStart(int count, int behind, ptrdiff_t point, ptrdiff_t cells)
{
  const ptrdiff_t start = point < behind ? 0 : point - behind, last = cells + 1 - count;
  return (start < last ? start : last) - point;
}
