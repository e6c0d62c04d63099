/* The Jacobian against differences of the full residual, in which A is solved for anew. On any number of ranks. */
#include "base/log.h"
#include "check.h"
#include "relax/flow/jacobian.h"
#include "numerics/linalg/band.h"
#include <stdbool.h>

enum { CELLS = 300 }; /* more than two tiles */

typedef struct {
  double slope, centre, ripple, phase;
} Front;

/* The ripple keeps every point away from the ties in min-mod, where the residual has a kink. */
static EymFields FrontAt(const void *context, double x)
{
  const Front *front = context;
  return (EymFields){0.9 * tanh(front->slope * (x - front->centre)) + front->ripple * sin(170 * x + front->phase), 0.9};
}

static EymFields DirectionAt(const void *context, double x)
{
  return (EymFields){x <= -1 || x >= 2 ? 0 : sin(*(const double *)context * x * (x + 7)), 0};
}

static void RateAt(EymFlow *flow, EymTerms terms, Vec W, double step, Vec direction, Vec rate)
{
  Vec moved, whole;

  assert_ok(VecDuplicate(W, &moved));
  assert_ok(VecWAXPY(moved, step, direction, W));
  assert_ok(EymFlowRate(flow, moved, &whole));
  assert_ok(VecCopy(whole, rate));
  if (terms == EYM_DIFFUSION_ONLY) { /* the whole less the convection */
    assert_ok(EymFlowConvection(flow, moved, rate));
    assert_ok(VecAYPX(rate, -1, whole));
  }
  assert_ok(VecDestroy(&moved));
}

/* Relative, in the 1-norm, which does not skip a NaN. Overwrites `value`. */
static double Distance(Vec value, Vec expected)
{
  double difference, size;

  assert_ok(VecNorm(expected, NORM_1, &size));
  assert_ok(VecAXPY(value, -1, expected));
  assert_ok(VecNorm(value, NORM_1, &difference));
  return difference / size;
}

static void CheckState(EymScheme scheme, EymTerms terms, bool jump, uint64_t *seed)
{
  const Front      front = {jump ? 60 : 1.5, Uniform(seed, -0.2, 0.3), Uniform(seed, 0.005, 0.01), Uniform(seed, 0, 6)};
  const EymProblem problem = {scheme, {-1, 2, CELLS}, {FrontAt, &front}, .regular = Uniform(seed, 0, 1) < 0.5};
  const double     wavenumber = Uniform(seed, 5, 50), step = 1e-8, shift = 500;
  EymFlow         *flow;
  EymJacobian     *jacobian;
  Vec              W, v, Jv, ahead, behind;
  PetscBool        solved;

  assert_ok(EymFlowCreate(PETSC_COMM_WORLD, &problem, &flow));
  assert_ok(EymGridSample(flow->grid, problem.boundary, &W));
  assert_ok(EymGridSample(flow->grid, (EymCurve){DirectionAt, &wavenumber}, &v));
  assert_ok(VecDuplicate(W, &Jv));
  assert_ok(VecDuplicate(W, &ahead));
  assert_ok(VecDuplicate(W, &behind));
  assert_ok(EymJacobianCreate(flow, terms, NULL, &jacobian));
  assert_ok(EymJacobianUpdate(jacobian, W));
  assert_ok(EymJacobianSetShift(jacobian, shift));
  assert_ok(EymJacobianMult(jacobian, v, Jv));

  RateAt(flow, terms, W, step, v, ahead);
  RateAt(flow, terms, W, -step, v, behind);
  assert_ok(VecAXPBY(ahead, -0.5 / step, 0.5 / step, behind));
  assert_at_most(Distance(ahead, Jv), 2e-7);

  assert_ok(VecAXPBY(Jv, shift, -1, v));
  assert_ok(EymJacobianSolve(jacobian, Jv, ahead, &solved));
  assert_true(solved);
  assert_at_most(Distance(ahead, v), 1e-10);

  KSP    ksp;
  Mat    shifted;
  double forward, backward;
  assert_ok(KSPCreate(PETSC_COMM_WORLD, &ksp));
  assert_ok(EymJacobianServe(jacobian, ksp, &shifted));
  assert_ok(MatMultTranspose(shifted, Jv, ahead));
  assert_ok(VecDot(Jv, Jv, &forward));
  assert_ok(VecDot(ahead, v, &backward));
  assert_near(backward / forward, 1, 1e-11);
  assert_ok(KSPDestroy(&ksp));

  Vec *const vectors[] = {&W, &v, &Jv, &ahead, &behind};
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(vectors); k++) assert_ok(VecDestroy(vectors[k]));
  assert_ok(EymJacobianDestroy(&jacobian));
  assert_ok(EymFlowDestroy(&flow));
}

static void CheckScheme(EymScheme scheme)
{
  uint64_t seed = 7;
  PetscInt trials = 3;

  assert_ok(PetscOptionsGetInt(NULL, NULL, "-trials", &trials, NULL));
  for (PetscInt trial = 0; trial < trials; trial++) {
    CheckState(scheme, EYM_ALL_TERMS, true, &seed);
    CheckState(scheme, trial % 2 ? EYM_DIFFUSION_ONLY : EYM_ALL_TERMS, false, &seed);
  }
}

static void EveryWeno5(void **state)
{
  for (EymWeno5 kind = EYM_WENO5_Z; kind <= EYM_WENO5_MAPPED; kind++) CheckScheme((EymScheme){.weno5 = kind});
}

static void EveryWeno4(void **state)
{
  for (EymWeno4 kind = EYM_WENO4_MAPPED; kind <= EYM_WENO4_LIMITED; kind++) CheckScheme((EymScheme){.weno4 = kind});
}

static void EveryQuadrature(void **state)
{
  for (EymQuadrature kind = EYM_SCALED; kind <= EYM_GAUSS; kind++) CheckScheme((EymScheme){.quadrature = kind});
}

static void LaxFriedrichs(void **state)
{
  CheckScheme((EymScheme){.kind = EYM_LAX_FRIEDRICHS});
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(EveryWeno5), cmocka_unit_test(EveryWeno4),
                                     cmocka_unit_test(EveryQuadrature), cmocka_unit_test(LaxFriedrichs)};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(EymLogRegister());
  PetscCall(EymBandRegister());
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  PetscCall(PetscFinalize());
  return failed;
}
