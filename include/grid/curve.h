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

/* Monotone cubic interpolation: never beyond the two nearest samples, and constant outside their range. */
double EymInterpolate(const EymSamples *samples, double x);
