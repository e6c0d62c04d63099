/* Which digits of a number to print. A place counts decimals: 2 is the hundredths, and -1 the tens. */
#pragma once
#include <math.h>

/* The place of a size's first digit, but not beyond `least` and `most`. */
static inline int EymFirstPlace(double size, int least, int most)
{
  return (int)fmin(fmax(-floor(log10(fmax(size, 1e-300))), least), most);
}

/* The last place that an error leaves certain. */
static inline int EymCertainPlace(double error, int least, int most)
{
  return (int)fmin(fmax(-ceil(log10(fmax(2 * error, 1e-300))), least), most);
}

/* The significant digits down to that place, and at most so many. */
static inline int EymCertainDigits(double value, double error, int most)
{
  if (error <= 0) return most;
  return (int)fmin(most, EymCertainPlace(error, -300, 300) - EymFirstPlace(fabs(value), -300, 300) + 1);
}

/* The same from a relative error. */
static inline int EymDigitsOfFraction(double fraction, int least, int most)
{
  return EymCertainPlace(fraction / 2, least, most);
}
