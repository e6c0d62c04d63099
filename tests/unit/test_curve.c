#include "check.h"
#include "numerics/grid/curve.h"

static void NeverLeavesTheRangeOfItsNeighbours(void **state)
{
  uint64_t seed = 1;
  double   x[12] = {0}, W[12];

  for (int trial = 0; trial < 500; trial++) {
    for (int i = 0; i < 12; i++) {
      if (i) x[i] = x[i - 1] + pow(10, Uniform(&seed, -3, 0));
      W[i] = trial % 2 ? Uniform(&seed, -1, 1) : round(Uniform(&seed, -1, 1));
    }
    const EymSamples samples = {12, x, W};
    for (int i = 0; i < 11; i++) {
      assert_near(EymInterpolate(&samples, x[i]), W[i], 0);
      for (int k = 0; k < 10; k++)
        assert_near(EymInterpolate(&samples, Uniform(&seed, x[i], x[i + 1])), (W[i] + W[i + 1]) / 2,
                    fabs(W[i + 1] - W[i]) / 2 + 1e-15);
    }
    assert_near(EymInterpolate(&samples, -1), W[0], 0);
    assert_near(EymInterpolate(&samples, 100), W[11], 0);
  }
}

static void IsThirdOrderOnMonotoneData(void **state)
{
  double x[9], W[9], errors[2];

  for (int level = 0; level < 2; level++) {
    const double h = ldexp(0.01, -level);
    for (int i = 0; i < 9; i++) W[i] = tanh(x[i] = 0.3 + (i - 4) * h);
    errors[level] = fabs(EymInterpolate(&(EymSamples){9, x, W}, 0.3 + h / 4) - tanh(0.3 + h / 4));
  }
  assert_near(log2(errors[0] / errors[1]), 3, 0.1);
}

static void FindsAPeakBetweenUnevenPoints(void **state)
{
  const double x[EYM_PEAK_POINTS] = {0, 0.1, 0.22, 0.3, 0.37};

  for (int near = 2; near < EYM_PEAK_POINTS; near++)
    for (int sign = -1; sign <= 1; sign += 2) {
      const double top = x[near] - 0.02;
      double       y[EYM_PEAK_POINTS], place;

      for (int k = 0; k < EYM_PEAK_POINTS; k++) y[k] = sign * cos(x[k] - top);
      assert_near(EymPeak(x, y, near, sign, &place), sign, 1e-7);
      assert_near(place, top, 1e-5);
    }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(NeverLeavesTheRangeOfItsNeighbours),
                                     cmocka_unit_test(IsThirdOrderOnMonotoneData),
                                     cmocka_unit_test(FindsAPeakBetweenUnevenPoints)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
