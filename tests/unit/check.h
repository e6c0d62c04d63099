/* cmocka, comparisons of real numbers that print them, and seeded random numbers. */
#pragma once
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_at_most(value, bound)                                                                  \
  do {                                                                                                \
    const double value_ = (value), bound_ = (bound);                                                  \
    if (!(value_ <= bound_)) fail_msg("%s = %.6g exceeds %s = %.6g", #value, value_, #bound, bound_); \
  } while (0)

#define assert_near(value, expected, tolerance) assert_at_most(fabs((value) - (expected)), tolerance)

/* For PETSc calls. */
#define assert_ok(call) assert_int_equal(call, 0)

/* SplitMix64: the same sequence on every machine. */
static inline double Uniform(uint64_t *seed, double low, double high)
{
  uint64_t z = *seed += 0x9E3779B97F4A7C15;

  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
  z = (z ^ z >> 27) * 0x94D049BB133111EB;
  return low + (high - low) * (double)((z ^ z >> 31) >> 11) * 0x1p-53;
}
