/* printf works to any precision, which made it most of the cost of a sweep. For 17 digits a long double is enough,
   unless the number lies so near the middle between two decimals that its rounding is in doubt. */
#include "io/digits.h"
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { DIGITS = 17, MOST_EXPONENT = 99 };

/* The scaled number, below 1e17, has been rounded twice to 64 bits, and so is off by less than this. */
static const double DOUBT = 0.012;

/* 10^(16 - exponent) */
static long double Scale(int exponent)
{
  static long double known[2 * MOST_EXPONENT + 1];
  long double       *scale = &known[exponent + MOST_EXPONENT];
  char               text[16];

  if (*scale == 0) {
    (void)snprintf(text, sizeof text, "1e%d", DIGITS - 1 - exponent);
    *scale = strtold(text, NULL);
  }
  return *scale;
}

/* The size is digits 10^(exponent - 16). Returns 0 where only printf can tell. */
static int64_t Round(double size, int *exponent)
{
  if (LDBL_MANT_DIG < 64 || !(size > 1e-97 && size < 1e97)) return 0;
  *exponent = (int)floor(ilogb(size) * (M_LN2 / M_LN10));

  long double scaled = size * Scale(*exponent);
  if (scaled >= 1e17L) scaled = size * Scale(++*exponent);

  const int64_t digits = llrintl(scaled);
  return fabsl(scaled - digits) > 0.5 - DOUBT || scaled < 1e16L || digits >= (int64_t)1e17 - 1 ? 0 : digits;
}

static void Spell(uint32_t number, int count, char *text)
{
  for (int k = count - 1; k >= 0; k--, number /= 10) text[k] = (char)('0' + number % 10);
}

char *EymWriteDigits(double value, char text[EYM_LONGEST_NUMBER])
{
  int           exponent = 0, count = DIGITS;
  const int64_t rounded = Round(fabs(value), &exponent);
  char          digits[DIGITS];

  if (!rounded) return text + snprintf(text, EYM_LONGEST_NUMBER, "%.17g", value);
  Spell((uint32_t)(rounded / 100000000), 9, digits);
  Spell((uint32_t)(rounded % 100000000), 8, digits + 9);
  while (digits[count - 1] == '0') count--;

  const int is_plain = exponent >= -4 && exponent < DIGITS, whole = is_plain ? exponent + 1 : 1;
  if (value < 0) *text++ = '-';
  if (whole <= 0) *text++ = '0';
  for (int k = 0; k < whole; k++) *text++ = digits[k];
  if (count > whole) *text++ = '.';
  for (int k = whole; k < count; k++) *text++ = (char)(k < 0 ? '0' : digits[k]);
  if (is_plain) return text;
  *text++ = 'e';
  *text++ = exponent < 0 ? '-' : '+';
  Spell((uint32_t)abs(exponent), 2, text);
  return text + 2;
}
