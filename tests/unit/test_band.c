/* The partitioned band solver, on any number of ranks. */
#include "numerics/linalg/band.h"
#include "base/log.h"
#include "check.h"

/* A large `dominance` makes the spikes die out within a rank, and a small one makes them cross it. */
static void CheckSolve(PetscInt n, int lower, int upper, double dominance)
{
  const int   width = lower + 1 + upper;
  PetscMPIInt rank;
  EymBand    *band;
  KSP         ksp;
  Mat         mat;
  Vec         x, b, expected;
  double      error;

  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  uint64_t seed = (uint64_t)rank;
  n += rank;
  assert_ok(KSPCreate(PETSC_COMM_WORLD, &ksp));
  assert_ok(EymBandCreate(ksp, n, lower, upper, &band));
  mat = band->mat;
  assert_ok(MatCreateVecs(mat, &x, &b));
  assert_ok(VecDuplicate(x, &expected));
  for (int refill = 0; refill < 2; refill++) {
    for (double *row = band->rows; row < band->rows + (ptrdiff_t)n * width; row += width) {
      double sum = 0;
      for (int k = 0; k < width; k++) sum += row[k] = k == lower ? 0 : Uniform(&seed, -1, 0);
      row[lower] = dominance - sum;
    }
    assert_ok(EymBandAssemble(band));
    assert_ok(VecSetRandom(expected, NULL));
    assert_ok(MatMult(mat, expected, b));
    assert_ok(KSPSolve(ksp, b, x));
    assert_ok(VecAXPY(x, -1, expected));
    assert_ok(VecNorm(x, NORM_1, &error));
    assert_at_most(error, 1e-13 * (double)n * width / fmin(dominance, 1));
  }
  assert_ok(VecDestroy(&x));
  assert_ok(VecDestroy(&b));
  assert_ok(VecDestroy(&expected));
  assert_ok(KSPDestroy(&ksp));
  assert_ok(EymBandDestroy(&band));
}

static void SolvesEveryShape(void **state)
{
  const int shapes[][2] = {{2, 2}, {15, 11}, {1, 1}, {3, 7}};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(shapes); k++) {
    CheckSolve(PetscMax(shapes[k][0], shapes[k][1]), shapes[k][0], shapes[k][1], 0.1);
    CheckSolve(1100, shapes[k][0], shapes[k][1], 1e-3);
    CheckSolve(1100, shapes[k][0], shapes[k][1], 100);
  }
}

/* The stretches have every remainder, and forget their start at once, within their length, or not at all. */
static void SolvesInLanes(void **state)
{
  const double dominances[] = {100, 0.1, 1e-3, 1e-7};

  for (PetscInt n = 1022; n < 1029; n++)
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(dominances); k++) CheckSolve(n, 2, 2, dominances[k]);
}

/* The last rank spoils one pivot. All ranks must learn of it, and a sound matrix must work again afterwards. */
static void ReportsABadPivot(void **state)
{
  const double       pivots[] = {0, 1, INFINITY, NAN, -1};
  PetscMPIInt        rank, size;
  KSPConvergedReason reason;
  PCFailedReason     failure;
  PetscBool          negative;
  EymBand           *band;
  KSP                ksp;
  PC                 pc;
  Vec                x, b;

  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  assert_ok(KSPCreate(PETSC_COMM_WORLD, &ksp));
  assert_ok(EymBandCreate(ksp, 2000, 2, 2, &band));
  assert_ok(KSPGetPC(ksp, &pc));
  assert_ok(MatCreateVecs(band->mat, &x, &b));
  assert_ok(VecSet(b, 1));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(pivots); k++) {
    if (rank == size - 1) *EymBandDiagonal(band, 700) = pivots[k];
    assert_ok(EymBandAssemble(band));
    assert_ok(KSPSolve(ksp, b, x));
    assert_ok(KSPGetConvergedReason(ksp, &reason));
    assert_ok(PCGetFailedReason(pc, &failure));
    assert_int_equal(reason < 0, !isnormal(pivots[k]));
    assert_int_equal(failure, isnormal(pivots[k]) ? PC_NOERROR : PC_FACTOR_NUMERIC_ZEROPIVOT);
    assert_ok(EymBandIsNegative(band, &negative));
    assert_int_equal(negative, pivots[k] == -1);
  }
  assert_ok(VecDestroy(&x));
  assert_ok(VecDestroy(&b));
  assert_ok(KSPDestroy(&ksp));
  assert_ok(EymBandDestroy(&band));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(SolvesEveryShape), cmocka_unit_test(SolvesInLanes),
                                     cmocka_unit_test(ReportsABadPivot)};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(EymLogRegister());
  PetscCall(EymBandRegister());
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  PetscCall(PetscFinalize());
  return failed;
}
