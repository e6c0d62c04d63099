/* The paper's three lemmas on the explicit Lax-Friedrichs scheme, on seeded data, and where they fail as stated. */
#include "check.h"
#include "theory/equations.h"
#include "relax/scheme/scheme.h"
#include <stdbool.h>
#include <string.h>

enum { CELLS = 100, SIZE = CELLS + 1 + 2 * EYM_HALO };
static const double H = 10. / CELLS, ROUNDING = 1e-13;

typedef struct {
  double  W_storage[SIZE], inv_r2_storage[SIZE];
  double *W, *inv_r2;
  double  old[CELLS + 1], A[CELLS + 1], viscosity, dt; /* of the last step */
} Line;

static double X(int i)
{
  return -5 + i * H;
}

static void Start(Line *line)
{
  line->W = line->W_storage + EYM_HALO;
  line->inv_r2 = line->inv_r2_storage + EYM_HALO;
  for (int i = -EYM_HALO; i <= CELLS + EYM_HALO; i++) {
    line->inv_r2[i] = exp(-2 * X(i));
    line->W[i] = i <= 0 ? -1 : 1;
  }
}

/* The paper takes the largest speed at the grid's values of W. Its proofs need the largest at all values in between. */
static double ViscosityBetweenValues(const Line *line)
{
  double largest = 0;

  for (int i = 1; i < CELLS; i++) {
    const double low = fmin(line->W[i], fmin(line->W[i - 1], line->W[i + 1])),
                 high = fmax(line->W[i], fmax(line->W[i - 1], line->W[i + 1]));
    const double W = fmin(fmax(0, low), high);
    largest = fmax(largest, fabs(2 * line->A[i] - 1) + line->inv_r2[i] * pow(1 - W * W, 2));
  }
  return largest;
}

/* One step just inside the paper's CFL condition. */
static void Advance(Line *line, bool corrected)
{
  const EymScheme scheme = {.kind = EYM_LAX_FRIEDRICHS};
  double          zeros[CELLS + 2] = {0}, ones[CELLS + 1];
  const EymPatch  patch = {H, CELLS, 0, CELLS + 1, line->inv_r2, zeros + 1, ones, NULL};
  double          alpha[CELLS + 1], convection[CELLS + 1], rate[CELLS + 1], near[CELLS + 1], far[CELLS + 1], max_A = 1;

  for (int i = 0; i <= CELLS; i++) ones[i] = 1;
  EymConstraintMaps(&scheme, &patch, line->W, alpha, line->A, NULL);
  line->A[0] = 1;
  for (int i = 1; i <= CELLS; i++) {
    line->A[i] += alpha[i] * line->A[i - 1];
    max_A = fmax(max_A, fabs(line->A[i]));
  }
  line->viscosity = corrected ? ViscosityBetweenValues(line) : EymMaxSpeed(&patch, line->W, line->A);
  line->dt = 0.499 / (line->viscosity / H + 2 * max_A / (H * H));
  EymConvection(&scheme, &patch, line->W, line->A, line->viscosity, convection);
  EymDiffusionWeights(&scheme, &patch, line->W, line->A, near, far);
  EymAddDiffusion(CELLS + 1, near, far, line->W, convection, 1, rate);
  memcpy(line->old, line->W, sizeof line->old);
  for (int i = 0; i <= CELLS; i++) line->W[i] += line->dt * rate[i];
}

static double Largest(const double *W)
{
  double largest = 0;

  for (int i = 0; i <= CELLS; i++) largest = fmax(largest, fabs(W[i]));
  return largest;
}

static double Variation(const double *W)
{
  double sum = 0;

  for (int i = 0; i < CELLS; i++) sum += fabs(W[i + 1] - W[i]);
  return sum;
}

static double Sign(double v)
{
  return (v > 0) - (v < 0);
}

/* dt times the left side of the cell entropy inequality. The paper takes the source's sign from the old step. */
static double EntropyProduction(const Line *line, int i, double c, bool corrected)
{
  const double *W = line->old + i, source = W[0] * (1 - W[0] * W[0]) * Sign((corrected ? line->W[i] : W[0]) - c);
  double        U[3], F[3];

  for (int k = 0; k < 3; k++) {
    U[k] = fabs(W[k - 1] - c);
    F[k] = Sign(W[k - 1] - c) * (EymFlux(W[k - 1]) - EymFlux(c));
  }
  const double transport = ((2 * line->A[i] - 1) * (U[2] - U[0]) + line->inv_r2[i] * (F[2] - F[0])) / (2 * H);
  const double spreading = (fmax(line->A[i], 0) / (H * H) + line->viscosity / (2 * H)) * (U[2] - 2 * U[1] + U[0]);
  return fabs(line->W[i] - c) - U[1] + line->dt * (transport - spreading - source);
}

static void CheckLemmas(Line *line, int steps, bool corrected, bool monotone, uint64_t *seed)
{
  for (int step = 0; step < steps; step++) {
    Advance(line, corrected);
    assert_at_most(Largest(line->W), 1 + ROUNDING);
    if (monotone) assert_at_most(Variation(line->W), Variation(line->old) + ROUNDING);
    for (int i = 1; i < CELLS; i++) {
      assert_at_most(EntropyProduction(line, i, Uniform(seed, -1, 1), true), ROUNDING);
      assert_at_most(EntropyProduction(line, i, Uniform(seed, line->old[i - 1], line->old[i + 1]), true), ROUNDING);
    }
  }
}

static void LemmasHoldOnResolvedFronts(void **state)
{
  uint64_t seed = 1;
  Line     line;

  for (int trial = 0; trial < 40; trial++) {
    const double slope = Uniform(&seed, 1, 5), centre = Uniform(&seed, -0.5, 2);
    Start(&line);
    for (int i = 1; i < CELLS; i++) line.W[i] = tanh(slope * (X(i) - centre));
    CheckLemmas(&line, 500, false, true, &seed);
  }
}

static void LemmasHoldOnAnyDataWithTheLargerViscosity(void **state)
{
  uint64_t seed = 2;
  Line     line;

  for (int trial = 0; trial < 400; trial++) {
    const bool monotone = trial % 2;
    Start(&line);
    for (int i = 1; i < CELLS; i++)
      line.W[i] =
          monotone ? line.W[i - 1] + pow(Uniform(&seed, 0, 1), 30) * (1 - line.W[i - 1]) : Uniform(&seed, -1, 1);
    CheckLemmas(&line, 20, true, monotone, &seed);
  }
}

/* At a step from -1 to 1 the grid's values have f' = 0, but the flux differs by 16/15. */
static void BoundsFailAsStatedAtAnUnresolvedStep(void **state)
{
  Line line;

  Start(&line);
  for (int i = 1; X(i) < -2; i++) line.W[i] = -1;
  Advance(&line, false);
  assert_at_most(1.01, Largest(line.W));
  assert_at_most(Variation(line.old) + 0.01, Variation(line.W));
}

/* Where the source carries W across c within the step, the old sign is the wrong one. */
static void EntropyInequalityFailsAsStatedWhereWCrossesC(void **state)
{
  Line line;

  Start(&line);
  for (int i = 60; i < 90; i++) line.W[i] = 0.5;
  Advance(&line, true);
  const double c = (line.old[75] + line.W[75]) / 2;
  assert_near(EntropyProduction(&line, 75, c, false) / line.dt, 0.5 * (1 - 0.25), 1e-6);
  assert_at_most(EntropyProduction(&line, 75, c, true), ROUNDING);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(LemmasHoldOnResolvedFronts),
      cmocka_unit_test(LemmasHoldOnAnyDataWithTheLargerViscosity),
      cmocka_unit_test(BoundsFailAsStatedAtAnUnresolvedStep),
      cmocka_unit_test(EntropyInequalityFailsAsStatedWhereWCrossesC),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
