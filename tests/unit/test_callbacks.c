/* The march's callbacks are functions of their arguments, and its hook solves the constraint. On any number of ranks.
 */
#include "check.h"
#include "relax/flow/integrator.h"
#include "study/single/methods.h"

enum { CELLS = 120, VECTORS = 3 };

static EymFields Front(const void *centre, double x)
{
  return (EymFields){tanh(3 * (x - *(const double *)centre)), 1};
}

static const double CENTRES[VECTORS] = {0.1, -0.3, 0.6};

/* The integrator has a flow of its own, so that nothing computed for a comparison can leak into it. */
typedef struct {
  EymFlow       *flow, *determinant_pc;
  EymIntegrator *integrator;
  Vec            W[VECTORS], out, expected;
} Fixture;

static Fixture Create(const char *type, const char *scheme)
{
  const EymProblem problem = {.domain = {-5, 5, CELLS}, .boundary = {Front, CENTRES}};
  EymTimeOptions   options = {0};
  Fixture          f;

  assert_ok(PetscStrncpy(options.type, type, sizeof options.type));
  assert_ok(PetscStrncpy(options.scheme, scheme, sizeof options.scheme));
  assert_ok(EymFlowCreate(PETSC_COMM_WORLD, &problem, &f.flow));
  assert_ok(EymFlowCreate(PETSC_COMM_WORLD, &problem, &f.determinant_pc));
  assert_ok(EymIntegratorCreate(f.flow, &options, &f.integrator));
  for (int k = 0; k < VECTORS; k++) assert_ok(EymGridSample(f.flow->grid, (EymCurve){Front, &CENTRES[k]}, &f.W[k]));
  assert_ok(VecDuplicate(f.W[0], &f.out));
  assert_ok(VecDuplicate(f.W[0], &f.expected));
  assert_ok(TSSetSolution(f.integrator->ts, f.W[0]));
  return f;
}

static void Destroy(Fixture *f)
{
  for (int k = 0; k < VECTORS; k++) assert_ok(VecDestroy(&f->W[k]));
  assert_ok(VecDestroy(&f->out));
  assert_ok(VecDestroy(&f->expected));
  assert_ok(EymIntegratorDestroy(&f->integrator));
  assert_ok(EymFlowDestroy(&f->flow));
  assert_ok(EymFlowDestroy(&f->determinant_pc));
}

static void AssertSameA(const Fixture *f, Vec W)
{
  assert_ok(EymFlowSolveConstraint(f->determinant_pc, W));
  for (ptrdiff_t i = 0; i < f->flow->patch.n; i++) assert_near(f->flow->A[i], f->determinant_pc->A[i], 0);
}

static void TheHookSolvesTheConstraint(void **state)
{
  const char *const types[] = {"fbeuler", "arkimex"};

  for (int t = 0; t < 2; t++) {
    Fixture f = Create(types[t], "");
    for (int k = 0; k < VECTORS; k++) {
      assert_ok(TSSetSolution(f.integrator->ts, f.W[k]));
      assert_ok(TSPreStage(f.integrator->ts, 0));
      AssertSameA(&f, f.W[k]);
    }
    Destroy(&f);
  }
}

/* Nothing but the hook: a step with it leaves the A of the new W, and one without it leaves A as it was. */
static void OnlyTheHookSolvesTheConstraint(void **state)
{
  Fixture  f = Create("fbeuler", "");
  const TS ts = f.integrator->ts;

  assert_ok(TSSetTimeStep(ts, 0.01));
  assert_ok(TSSetMaxSteps(ts, 10));
  assert_ok(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  assert_ok(TSStep(ts));
  AssertSameA(&f, f.W[0]);
  assert_ok(VecCopy(f.W[0], f.expected));
  assert_ok(TSSetPreStage(ts, NULL));
  assert_ok(TSStep(ts));
  AssertSameA(&f, f.expected);
  Destroy(&f);
}

static void AssertEqualAndNotZero(const Fixture *f)
{
  double size, difference;

  assert_ok(VecNorm(f->expected, NORM_1, &size));
  assert_ok(VecAXPY(f->out, -1, f->expected));
  assert_ok(VecNorm(f->out, NORM_1, &difference));
  assert_at_most(1, size);
  assert_at_most(difference, 1e-14 * size);
}

/* A seeded sequence of calls, each on any of the vectors and into an output full of rubbish. */
static void CallOutOfOrder(const char *type, const char *scheme)
{
  Fixture        f = Create(type, scheme);
  const TS       ts = f.integrator->ts;
  const EymSplit split = f.integrator->split;
  uint64_t       seed = 3;

  assert_ok(TSPreStage(ts, 0));
  for (int call = 0; call < 30; call++) {
    const Vec  W = f.W[(int)Uniform(&seed, 0, VECTORS)], W_t = f.W[(int)Uniform(&seed, 0, VECTORS)];
    const bool explicit_part = split == EYM_EXPLICIT || (split != EYM_IMPLICIT && Uniform(&seed, 0, 1) < 0.5);
    Vec        rate;

    assert_ok(VecSet(f.out, 1e100));
    if (explicit_part) assert_ok(TSComputeRHSFunction(ts, Uniform(&seed, 0, 1), W, f.out));
    else assert_ok(TSComputeIFunction(ts, Uniform(&seed, 0, 1), W, W_t, f.out, PETSC_TRUE));

    assert_ok(EymFlowRate(f.determinant_pc, split == EYM_FROZEN_IMEX ? f.W[0] : W, &rate));
    if (split == EYM_EXPLICIT || split == EYM_IMPLICIT) assert_ok(VecCopy(rate, f.expected));
    else
      assert_ok(explicit_part ? EymFlowConvection(f.determinant_pc, W, f.expected)
                              : EymFlowDiffusion(f.determinant_pc, W, W_t, f.expected));
    if (split == EYM_IMPLICIT) assert_ok(VecAYPX(f.expected, -1, W_t));
    AssertEqualAndNotZero(&f);
  }
  Destroy(&f);
}

static void CallbacksTakeAnyVectorInAnyOrder(void **state)
{
  CallOutOfOrder("fbeuler", "");
  CallOutOfOrder("arkimex", "fbeuler");
  CallOutOfOrder("arkimex", "3");
  CallOutOfOrder("rk", "");
  CallOutOfOrder("bdf", "");
}

/* The comparison above would also pass if both sides ignored the vector. */
static void TheFrozenTermsFollowTheirArgument(void **state)
{
  Fixture f = Create("fbeuler", "");
  double *out;

  assert_ok(TSPreStage(f.integrator->ts, 0));
  assert_ok(VecSet(f.W[1], 0.5));
  for (int implicit = 0; implicit < 2; implicit++) {
    if (implicit) assert_ok(TSComputeIFunction(f.integrator->ts, 0, f.W[1], f.W[1], f.out, PETSC_TRUE));
    else assert_ok(TSComputeRHSFunction(f.integrator->ts, 0, f.W[1], f.out));
    assert_ok(VecGetArray(f.out, &out));
    assert_near(out[f.flow->patch.n / 2], implicit ? 0.5 : 0.5 * (1 - 0.25), 1e-12); /* W_t, and W (1 - W^2) */
    assert_ok(VecRestoreArray(f.out, &out));
  }
  Destroy(&f);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(TheHookSolvesTheConstraint), cmocka_unit_test(OnlyTheHookSolvesTheConstraint),
      cmocka_unit_test(CallbacksTakeAnyVectorInAnyOrder), cmocka_unit_test(TheFrozenTermsFollowTheirArgument)};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(EymRegisterAll());
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  PetscCall(PetscFinalize());
  return failed;
}
