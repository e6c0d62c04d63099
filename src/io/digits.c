/* printf works to any precision, which made it most of the cost of a sweep. For 17 digits a sum of two doubles is
   enough, unless the number lies so near the middle between two decimals that its rounding is in doubt. */
#include "io/digits.h"
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DIGITS = 17 };        /* these tell any two doubles apart */
enum { MOST_EXPONENT = 99 }; /* of the powers of ten that are kept */

/* The scaled number, below 1e17, has some 30 digits, and so is off by far less than this. */
static const double UNCERTAINTY = 1e-6;

typedef struct {
  double high, low;
} Pair;

static Pair Times(Pair pair, double factor)
{
  const double high = pair.high * factor;
  return (Pair){high, fma(pair.high, factor, -high) + pair.low * factor};
}

static Pair Tenth(Pair pair)
{
  const double high = pair.high / 10;
  return (Pair){high, (fma(-10, high, pair.high) + pair.low) / 10};
}

/* 10^(16 - exponent) */
static Pair Scale(int exponent)
{
  static Pair known[2 * MOST_EXPONENT + 1];
  Pair       *scales = known + MOST_EXPONENT;

  if (scales[0].high == 0) {
    scales[DIGITS - 1] = (Pair){1, 0};
    for (int k = DIGITS - 2; k >= -MOST_EXPONENT; k--) scales[k] = Times(scales[k + 1], 10);
    for (int k = DIGITS; k <= MOST_EXPONENT; k++) scales[k] = Tenth(scales[k - 1]);
  }
  return scales[exponent];
}

/* The size is digits 10^(exponent - 16). Returns 0 where only printf can tell. */
static int64_t Round(double size, int *exponent)
{
  if (!(size > 1e-97 && size < 1e97)) return 0;
  *exponent = (int)floor(ilogb(size) * (M_LN2 / M_LN10));

  Pair scaled = Times(Scale(*exponent), size);
  if (scaled.high >= 1e17) scaled = Times(Scale(++*exponent), size);

  const double  rest = rint(scaled.low); /* the high part is whole */
  const int64_t digits = (int64_t)scaled.high + (int64_t)rest;
  return fabs(scaled.low - rest) > 0.5 - UNCERTAINTY || digits <= (int64_t)1e16 || digits >= (int64_t)1e17 ? 0 : digits;
}

static void SpellTwo(uint32_t number, char *text)
{
  text[0] = (char)('0' + number / 10);
  text[1] = (char)('0' + number % 10);
}

/* By halves, so that the divisions need not wait for each other. */
static void SpellEight(uint32_t number, char *text)
{
  const uint32_t high = number / 10000, low = number % 10000;

  SpellTwo(high / 100, text);
  SpellTwo(high % 100, text + 2);
  SpellTwo(low / 100, text + 4);
  SpellTwo(low % 100, text + 6);
}

char *EymWriteDigits(double value, char text[EYM_LONGEST_NUMBER])
{
  int           exponent = 0, count = DIGITS;
  const int64_t rounded = Round(fabs(value), &exponent);
  char          digits[2 * DIGITS] = ""; /* copies of a fixed length are the fastest, and may run past the end */

  if (!rounded) return text + snprintf(text, EYM_LONGEST_NUMBER, "%.17g", value);
  digits[0] = (char)('0' + rounded / (int64_t)1e16);
  SpellEight((uint32_t)(rounded / (int64_t)1e8 % (int64_t)1e8), digits + 1);
  SpellEight((uint32_t)(rounded % (int64_t)1e8), digits + 9);
  while (digits[count - 1] == '0') count--;

  const int is_plain = exponent >= -4 && exponent < DIGITS, whole = is_plain ? exponent + 1 : 1;
  if (value < 0) *text++ = '-';
  if (whole <= 0) {
    memcpy(text, "0.000", sizeof "0.000");
    memcpy(text + 2 - whole, digits, DIGITS);
    return text + 2 - whole + count;
  }
  memcpy(text, digits, DIGITS);
  text[whole] = '.';
  memcpy(text + whole + 1, digits + whole, DIGITS - 1);
  text += count > whole ? count + 1 : whole;
  if (is_plain) return text;
  *text++ = 'e';
  *text++ = exponent < 0 ? '-' : '+';
  SpellTwo((uint32_t)abs(exponent), text);
  return text + 2;
}
