/* The order of each kernel on smooth data, and what it does at a step. */
#include "../../src/relax/scheme/minmod.h"
#include "eym/weno.h"
#include "theory/equations.h"
#include "check.h"

/* sin x + sin(2x)/4 + cos(3x)/10 has critical points where its third derivative is not zero, the hard case for WENO. */
static double Wave(int derivative, double x)
{
  const double shift = derivative * M_PI / 2;
  return sin(x + shift) + pow(2, derivative) * sin(2 * x + shift) / 4 + pow(3, derivative) * cos(3 * x + shift) / 10;
}

/* Over [x, x + h], without the cancellation in a difference of antiderivatives. */
static double WaveMean(double x, double h)
{
  const double m = x + h / 2;
  return (sin(m) * sin(h / 2) + sin(2 * m) * sin(h) / 8 + cos(3 * m) * sin(1.5 * h) / 30) * 2 / h;
}

static double CriticalPoint(void)
{
  double x = 1.7;

  for (int k = 0; k < 30; k++) x -= Wave(1, x) / Wave(2, x);
  assert_at_most(0.1, fabs(Wave(3, x)));
  return x;
}

static const double REGULAR_POINT = -0.3;

typedef double Error(int kind, const double *v, double x, double h);

static double Order(Error *error, int kind, double x, double h)
{
  double errors[2], v[7];

  for (int level = 0; level < 2; level++) {
    for (int k = -3; k <= 3; k++) v[k + 3] = Wave(0, x + k * h);
    errors[level] = fabs(error(kind, v + 3, x, h));
    h /= 2;
  }
  return log2(errors[0] / errors[1]);
}

static double LeftBiasedError(int kind, const double *v, double x, double h)
{
  return (v[0] - v[-1] + eym_weno5_right(kind, eym_weno5_prepare(kind, v)) -
          eym_weno5_right(kind, eym_weno5_prepare(kind, v - 1))) /
             h -
         Wave(1, x);
}

static double RightBiasedError(int kind, const double *v, double x, double h)
{
  return (v[1] - v[0] + eym_weno5_left(kind, eym_weno5_prepare(kind, v + 1)) -
          eym_weno5_left(kind, eym_weno5_prepare(kind, v))) /
             h -
         Wave(1, x);
}

static double SecondDerivative(int kind, double xi, const double *v, double h)
{
  const double omega = eym_weno4_weight(kind, xi, v);
  return (omega * eym_second_difference(v, 1) + (1 - omega) * eym_second_difference(v, 2) / 4) / (h * h);
}

static double SecondDerivativeError(int kind, const double *v, double x, double h)
{
  return SecondDerivative(kind, h * h, v, h) - Wave(2, x);
}

static double AdamsError(int kind, const double *v, double x, double h)
{
  return eym_adams(kind, 0, h, v[-2], v[-1], v[0], v[1]) - WaveMean(x, h);
}

static double StarterError(int kind, const double *v, double x, double h)
{
  return eym_adams_starter(v[0], v[1], v[2], v[3]) - WaveMean(x, h);
}

static double MinmodError(int kind, const double *v, double x, double h)
{
  return MinmodSlopeSquared(v) / (h * h) - Sq(Wave(1, x));
}

static void Weno5IsFifthOrder(void **state)
{
  for (int kind = EYM_WENO5_Z; kind <= EYM_WENO5_MAPPED; kind++) {
    assert_near(Order(LeftBiasedError, kind, REGULAR_POINT, 0.01), 5, 0.2);
    assert_near(Order(RightBiasedError, kind, REGULAR_POINT, 0.01), 5, 0.2);
  }
}

static void OnlyJiangShuWeightsLoseOrderAtCriticalPoints(void **state)
{
  Error *const errors[] = {LeftBiasedError, RightBiasedError};

  for (int side = 0; side < 2; side++) {
    assert_near(Order(errors[side], EYM_WENO5_JS, CriticalPoint(), 0.02), 3, 0.3);
    assert_at_most(4.7, Order(errors[side], EYM_WENO5_Z, CriticalPoint(), 0.02));
    assert_at_most(4.7, Order(errors[side], EYM_WENO5_MAPPED, CriticalPoint(), 0.02));
  }
}

static void Weno4IsFourthOrderAlsoAtCriticalPoints(void **state)
{
  for (int kind = EYM_WENO4_PLAIN; kind <= EYM_WENO4_LIMITED; kind++) {
    assert_near(Order(SecondDerivativeError, kind, REGULAR_POINT, 0.02), 4, 0.2);
    assert_near(Order(SecondDerivativeError, kind, CriticalPoint(), 0.02), 4, 0.2);
  }
}

/* The order of the mean over a cell is the order of the integral over an interval. */
static void AdamsRulesAreFourthOrder(void **state)
{
  for (int kind = EYM_ADAMS_THREE_STENCIL; kind <= EYM_ADAMS_LINEAR; kind++) {
    /* Its weights are only within O(h) of the linear ones, and its stencils are of second order. */
    const double expected = kind == EYM_ADAMS_THREE_STENCIL ? 3 : 4;
    assert_near(Order(AdamsError, kind, REGULAR_POINT, kind == EYM_ADAMS_THREE_STENCIL ? 0.0005 : 0.004), expected,
                0.2);
  }
  assert_near(Order(StarterError, 0, REGULAR_POINT, 0.01), 4, 0.1);
}

static void AdamsRulesAtCriticalPoints(void **state)
{
  assert_near(Order(AdamsError, EYM_ADAMS_THREE_STENCIL, CriticalPoint(), 0.04), 2, 0.3);
  /* Between these two spacings the two-stencil indicators pass epsilon, and the error falls irregularly. */
  for (int kind = EYM_ADAMS_SCALED; kind <= EYM_ADAMS_LINEAR; kind++) {
    assert_at_most(3.7, Order(AdamsError, kind, CriticalPoint(), 0.04));
    assert_near(Order(AdamsError, kind, CriticalPoint(), 0.00125), 4, 0.1);
  }
}

static void MinmodIsFifthOrder(void **state)
{
  assert_near(Order(MinmodError, 0, REGULAR_POINT, 0.01), 5, 0.2);
}

static void Step(int position, double v[7])
{
  for (int k = -3; k <= 3; k++) v[k + 3] = k >= position;
}

static void Weno5DoesNotOvershootAtAStep(void **state)
{
  double v[7];

  for (int kind = EYM_WENO5_Z; kind <= EYM_WENO5_MAPPED; kind++)
    for (int position = -2; position <= 3; position++) {
      Step(position, v);
      assert_near(eym_weno5_right(kind, eym_weno5_prepare(kind, v + 3)), 0, 1e-15);
      assert_near(eym_weno5_left(kind, eym_weno5_prepare(kind, v + 3)), 0, 1e-15);
    }
}

/* The linear formula gives -1/12 two points before a step, which would dig a hole there. */
static void Weno4DropsTheWideStencilAtAStep(void **state)
{
  double v[7];

  for (int kind = EYM_WENO4_PLAIN; kind <= EYM_WENO4_LIMITED; kind++) {
    Step(2, v);
    assert_near(SecondDerivative(kind, 1e-4, v + 3, 1), 0, 1e-15);
    Step(1, v);
    assert_at_most(0.2, SecondDerivative(kind, 1e-4, v + 3, 1));
    assert_at_most(SecondDerivative(kind, 1e-4, v + 3, 1), 1.5);
  }
  Step(2, v);
  assert_near(SecondDerivative(EYM_WENO4_LIMITED, 10, v + 3, 1), -1. / 12, 1e-15);
}

/* The paper's map, about (4/3, -1/3), has a pole that these fronts cross. */
static void MappedWeno4StaysBoundedOnFronts(void **state)
{
  uint64_t seed = 1;

  for (int trial = 0; trial < 10000; trial++) {
    const double slope = Uniform(&seed, 0.1, 5), centre = Uniform(&seed, -3, 3);
    double       v[5];
    for (int k = -2; k <= 2; k++) v[k + 2] = tanh(slope * (k - centre));
    assert_near(eym_weno4_weight(EYM_WENO4_MAPPED, 0, v + 2), 0.5, 13. / 6 - 0.5);
  }
}

static void OnlyTheLinearRuleFeelsAStepBehindIt(void **state)
{
  for (int kind = EYM_ADAMS_THREE_STENCIL; kind < EYM_ADAMS_LINEAR; kind++)
    assert_near(eym_adams(kind, 0, 1e-4, 0, 1, 1, 1), 1, 1e-8);
  assert_near(eym_adams(EYM_ADAMS_LINEAR, 0, 1e-4, 0, 1, 1, 1), 23. / 24, 1e-15);

  /* With the step one cell back, only the three-stencil rules have a stencil that does not cross it. */
  assert_near(eym_adams(EYM_ADAMS_THREE_STENCIL, 0, 1e-4, 0.01, 0, 1, 1), 1, 1e-8);
  assert_near(eym_adams(EYM_ADAMS_SCALED, 0, 1e-4, 0.5, 0, 1, 1), 1, 1e-6);
  for (int kind = EYM_ADAMS_TWO_STENCIL; kind <= EYM_ADAMS_LINEAR; kind++)
    assert_at_most(1.05, eym_adams(kind, 0, 1e-4, 0, 0, 1, 1));

  /* A step within the cell is not seen at all. */
  for (int kind = EYM_ADAMS_THREE_STENCIL; kind < EYM_ADAMS_LINEAR; kind++)
    assert_near(eym_adams(kind, 0, 1e-4, 0, 0, 0, 1), 0, 1e-7);
}

/* Beside the jump S e^q has samples like these. The rule must neither overflow nor keep their rounding error. */
static void AHugeSampleDoesNotLeakIntoTheSmoothStencil(void **state)
{
  for (int exponent = 10; exponent <= 280; exponent += 30)
    assert_near(eym_adams(EYM_ADAMS_THREE_STENCIL, 1, 0, 1, 1, pow(10, exponent), 0), 1, 1e-14);
}

static void FluxKeepsItsDigitsNearMinusOne(void **state)
{
  const double u = 0x1p-30;

  assert_near(EymFlux(-1 + u) / (4. / 3 * u * u * u), 1, 1e-8);
  assert_near(EymFlux(0.3) - 8. / 15, 0.3 - 2 * pow(0.3, 3) / 3 + pow(0.3, 5) / 5, 1e-15);
}

static void SmallExponentialIsExactToRounding(void **state)
{
  for (int k = -1000; k <= 1000; k++)
    assert_near(ExpSmall(k * SMALL_EXPONENT / 1000), exp(k * SMALL_EXPONENT / 1000), 2.3e-16);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(Weno5IsFifthOrder),
      cmocka_unit_test(OnlyJiangShuWeightsLoseOrderAtCriticalPoints),
      cmocka_unit_test(Weno4IsFourthOrderAlsoAtCriticalPoints),
      cmocka_unit_test(AdamsRulesAreFourthOrder),
      cmocka_unit_test(AdamsRulesAtCriticalPoints),
      cmocka_unit_test(MinmodIsFifthOrder),
      cmocka_unit_test(Weno5DoesNotOvershootAtAStep),
      cmocka_unit_test(Weno4DropsTheWideStencilAtAStep),
      cmocka_unit_test(MappedWeno4StaysBoundedOnFronts),
      cmocka_unit_test(OnlyTheLinearRuleFeelsAStepBehindIt),
      cmocka_unit_test(AHugeSampleDoesNotLeakIntoTheSmoothStencil),
      cmocka_unit_test(FluxKeepsItsDigitsNearMinusOne),
      cmocka_unit_test(SmallExponentialIsExactToRounding),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
