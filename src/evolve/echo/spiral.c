/* The unknowns are the state and omega. The centre's U is held at 0, so its first entry carries omega. The residual has
   the condition there that the state has not turned away from the guess. */
#include "spiral.h"
#include "numerics/grid/curve.h"
#include "evolve/polar/fields.h"
#include "run/newton.h"

/* Only a guess, with two digits: the real and the imaginary parts of U / x and Pi on 12 cells, and omega. */
/* clang-format off */
static const double GUESS[2][13][WAVE_FIELDS] = {
    {{0, 0}, {-0.04, 0.14}, {-0.04, 0.54}, {0, 0.81}, {0, 0.57}, {-0.03, 0.37}, {-0.07, 0.24},
     {-0.08, 0.12}, {-0.07, -0.01}, {-0.03, -0.13}, {0.02, -0.16}, {0.04, -0.02}, {0.01, 0.14}},
    {{0, 0}, {-0.16, -0.05}, {-0.29, -0.12}, {-0.31, 0.02}, {-0.23, 0.06}, {-0.16, -0.03}, {-0.10, -0.12},
     {-0.04, -0.18}, {0.01, -0.19}, {0.05, -0.11}, {0.04, 0.05}, {0, 0.15}, {-0.03, 0.04}}};
/* clang-format on */
static const double GUESSED_OMEGA = 8.2;

/* The spiral is itself a steady test field in its metric, so without this shift the band would be singular. */
static const double SHIFT = 1;

/* Beyond so many cells the rates' rounding is larger than the usual tolerance. */
static const double ROUNDING_CELLS = 1000;

static const double KRYLOV_TOLERANCE = 1e-6; /* of each of Newton's steps */
enum { NEWTON_STEPS = 30 };                  /* at most */

/* The vacuum is steady at any omega. A solve with a weaker field has found it. */
static const double LEAST_FIELD = 1e-2;

typedef struct {
  EymEchoNewton common;
  Vec           turned; /* i times the guess */
  EymBand      *band;
} Newton;

PetscErrorCode EymSpiralStart(EymRun *run, EymEchoFlow *flow, EymEchoSlice *slice)
{
  PetscFunctionBeginUser;
  slice->period = 2 * PETSC_PI / GUESSED_OMEGA;
  for (int part = 0; part < 2; part++)
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(GUESS[0]); k++)
      PetscCall(EymRecordAppend(&slice->parts[part], WAVE_FIELDS, GUESS[part][k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormResidual(SNES snes, Vec X, Vec F, void *context)
{
  const Newton *newton = context;
  EymEchoFlow  *flow = newton->common.flow;
  const double *x;
  double        omega, angle, *f;

  PetscFunctionBeginUser;
  PetscCall(EymEchoGetAtCentre(flow, X, &omega));
  PetscCall(EymSpiralRate(flow, omega, X, F));
  PetscCall(VecDot(X, newton->turned, &angle));
  PetscCall(VecGetArrayRead(X, &x));
  PetscCall(VecGetArray(F, &f));
  for (int k = 0; k < SPIRAL_FIELDS && flow->wave.grid->first == 0; k++) f[k] = k ? -SHIFT * x[k] : angle;
  PetscCall(VecRestoreArray(F, &f));
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormJacobian(SNES snes, Vec X, Mat J, Mat P, void *context)
{
  const Newton *newton = context;
  double        omega;

  PetscFunctionBeginUser;
  PetscCall(EymEchoGetAtCentre(newton->common.flow, X, &omega));
  PetscCall(EymSpiralFillBand(newton->common.flow, (EymFrames){1, {omega}, SHIFT}, X, newton->band));
  PetscCall(MatMFFDComputeJacobian(snes, X, J, P, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(Newton *newton, SNES *snes)
{
  Mat J;
  KSP ksp;
  Vec F;

  PetscFunctionBeginUser;
  PetscCall(EymCreateSNES(newton->common.flow->wave.grid->da, NULL, NEWTON_STEPS, snes));
  PetscCall(VecDuplicate(newton->turned, &F));
  PetscCall(SNESSetFunction(*snes, F, FormResidual, newton));
  PetscCall(VecDestroy(&F));
  PetscCall(SNESGetKSP(*snes, &ksp));
  PetscCall(EymSpiralCreateBand(newton->common.flow, 1, ksp, KRYLOV_TOLERANCE, &newton->band));
  PetscCall(MatCreateSNESMF(*snes, &J));
  PetscCall(MatSetFromOptions(J));
  PetscCall(SNESSetJacobian(*snes, J, newton->band->mat, FormJacobian, newton));
  PetscCall(MatDestroy(&J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpiralFind(EymRun *run, EymEchoFlow *flow, double tolerance, EymEchoSlice *slice)
{
  EymState *state = &run->result.state;
  Newton    newton = {
         .common = {run, flow,
                    .tolerance = tolerance * fmax(Sq((double)flow->wave.grid->domain.cells / ROUNDING_CELLS), 1)}};
  SNES   snes;
  double omega, size;

  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&state->U));
  PetscCall(EymSpiralSample(flow, slice, &state->U));
  PetscCall(VecDuplicate(state->U, &newton.turned));
  PetscCall(VecSet(newton.turned, 0));
  PetscCall(EymSpiralAddTurned(1, state->U, newton.turned));
  PetscCall(EymEchoSetAtCentre(flow, EymSpiralOmega(slice), state->U));
  PetscCall(CreateSolver(&newton, &snes));
  PetscCall(EymEchoSolve(&newton.common, snes));
  PetscCall(SNESDestroy(&snes));
  PetscCall(EymBandDestroy(&newton.band));
  PetscCall(VecDestroy(&newton.turned));

  PetscCall(EymEchoGetAtCentre(flow, state->U, &omega));
  PetscCall(EymEchoSetAtCentre(flow, 0, state->U));
  PetscCall(EymSpiralGather(flow, state->U, slice));
  PetscCall(VecNorm(state->U, NORM_INFINITY, &size));
  if (omega > 0) slice->period = 2 * PETSC_PI / omega;
  if (state->status == EYM_RUNNING && !(size > LEAST_FIELD && omega > 0))
    EymEnd(state, EYM_BROKE_DOWN, "Newton's method has found only the vacuum, or a state that does not turn");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The least value of the polynomial through the points around the least one, by Newton's method. */
static double Trough(const double *values, ptrdiff_t count)
{
  enum { POINTS = 9, STEPS = 6 };
  static const double places[POINTS] = {-4, -3, -2, -1, 0, 1, 2, 3, 4};
  double              weights[3][POINTS], sums[3] = {0}, place = 0;
  ptrdiff_t           least = POINTS / 2;

  for (ptrdiff_t i = least; i < count - POINTS / 2; i++) least = values[i] < values[least] ? i : least;
  for (int step = 0; step < STEPS; step++) {
    EymLagrangeBasis(POINTS, places, place, weights[0], weights[1], weights[2]);
    for (int order = 0; order < 3; order++) {
      sums[order] = 0;
      for (int k = 0; k < POINTS; k++) sums[order] += weights[order][k] * values[least - POINTS / 2 + k];
    }
    if (sums[2] > 0) place -= sums[1] / sums[2];
  }
  return sums[0];
}

PetscErrorCode EymSpiralLeastA(EymEchoFlow *flow, const EymEchoSlice *slice, double *least)
{
  const EymGrid *grid = flow->wave.grid;
  const int      count = (int)grid->domain.cells + 1;
  double         gauge, *A;
  Vec            U;

  PetscFunctionBeginUser;
  PetscCall(EymSpiralSample(flow, slice, &U));
  PetscCall(EymSpiralMeasure(flow, U, &gauge));
  PetscCall(PetscCalloc1(count, &A));
  for (ptrdiff_t i = 0; i < grid->n; i++) A[grid->first + i] = MetricAt(&flow->wave, i);
  PetscCall(EymGridReduce(grid, count, MPI_SUM, A));
  *least = Trough(A, count);
  PetscCall(PetscFree(A));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}
