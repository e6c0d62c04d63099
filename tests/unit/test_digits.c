#include "check.h"
#include "io/digits.h"
#include <float.h>
#include <stdio.h>

static void AssertAsPrintf(double value)
{
  char ours[EYM_LONGEST_NUMBER], theirs[EYM_LONGEST_NUMBER];

  *EymWriteDigits(value, ours) = 0;
  (void)snprintf(theirs, sizeof theirs, "%.17g", value);
  assert_string_equal(ours, theirs);
}

static void AgreesWithPrintf(void **state)
{
  const double corners[] = {0, INFINITY, NAN, DBL_MAX, DBL_MIN, DBL_TRUE_MIN, 0.5, 1200, 123456789012345678.};
  uint64_t     seed = 5;

  for (size_t k = 0; k < sizeof corners / sizeof *corners; k++) AssertAsPrintf(corners[k]);
  for (int exponent = -110; exponent <= 110; exponent++) {
    const double power = pow(10, exponent);

    AssertAsPrintf(power);
    AssertAsPrintf(nextafter(power, 0));
    AssertAsPrintf(-nextafter(power, INFINITY));
    for (int k = 0; k < 2000; k++) AssertAsPrintf(power * Uniform(&seed, -10, 10));
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(AgreesWithPrintf)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
