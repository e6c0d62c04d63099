/* The unknowns are the weighted state and the period. The residual is the state after half a period plus the first one,
   and b, which picks the place on the orbit. The centre's U is held at 0, so its entries carry the period and b. */
#include "orbit.h"
#include "run/newton.h"

/* U grows like x from about this x on. */
static const double WEIGHT_OFFSET = 0.05;

static const double KRYLOV_TOLERANCE = 1e-4; /* most modes decay, so GMRES gains a digit in about five products */
enum { KRYLOV_STEPS = 80 };                  /* at most, which is four times what that needs */
enum { NEWTON_STEPS = 30 };                  /* at most */

static const double LEAST_FIELD = 1e-2;  /* a weaker solution is the vacuum, which repeats after any time */
static const double LEAST_PERIOD = 1e-2; /* a shorter one is 0, after which any state repeats */

PetscErrorCode EymEchoWeigh(const EymEchoFlow *flow, int power, Vec U)
{
  double *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(U, &u));
  for (ptrdiff_t i = 0; i < flow->wave.grid->n; i++)
    u[i * WAVE_FIELDS + WAVE_W] *= pow(flow->wave.r[i] + WEIGHT_OFFSET, -power);
  if (flow->wave.grid->first == 0) u[WAVE_W] = u[WAVE_PI] = 0;
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoGetAtCentre(const EymEchoFlow *flow, Vec X, double *value)
{
  const double *x;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(X, &x));
  *value = flow->wave.grid->first == 0 ? x[WAVE_W] : 0;
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscCall(EymGridReduce(flow->wave.grid, 1, MPI_SUM, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoSetAtCentre(const EymEchoFlow *flow, double value, Vec X)
{
  double *x;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(X, &x));
  if (flow->wave.grid->first == 0) x[WAVE_W] = value;
  PetscCall(VecRestoreArray(X, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormResidual(SNES snes, Vec X, Vec F, void *context)
{
  EymEchoFlow *flow = ((EymEchoNewton *)context)->flow;
  double       period, gauge, b;

  PetscFunctionBeginUser;
  PetscCall(EymEchoGetAtCentre(flow, X, &period));
  PetscCall(VecCopy(X, F));
  PetscCall(EymEchoWeigh(flow, -1, F));
  PetscCall(EymEchoMeasure(flow, F, &gauge, &b));
  PetscCall(EymEchoAdvance(flow, isfinite(period) ? fmax(period, LEAST_PERIOD / 2) : 1, 1, F));
  PetscCall(EymEchoWeigh(flow, 1, F));
  PetscCall(VecAXPY(F, 1, X));
  PetscCall(EymEchoSetAtCentre(flow, b, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Converged(SNES snes, PetscInt iteration, PetscReal xnorm, PetscReal ynorm, PetscReal fnorm,
                                SNESConvergedReason *reason, void *context)
{
  EymEchoNewton *newton = context;
  const EymGrid *grid = newton->flow->wave.grid;
  EymResult     *result = &newton->run->result;
  const double   residual = fnorm / sqrt(WAVE_FIELDS * (double)grid->domain.cells);
  double         interrupted = EymIsInterrupted(newton->run->interrupt);
  PetscInt       max_steps;
  Vec            X;

  PetscFunctionBeginUser;
  PetscCall(EymGridReduce(grid, 1, MPI_MAX, &interrupted));
  PetscCall(EymReadStepLimit(&max_steps));
  PetscCall(SNESGetSolution(snes, &X));
  if (isfinite(fnorm)) PetscCall(VecCopy(X, newton->previous));
  result->state.clock.step += iteration > 0;
  newton->has_converged = residual <= newton->tolerance;
  if (interrupted > 0) EymEndBySignal(&result->state);
  if (newton->has_converged && interrupted == 0) *reason = SNES_CONVERGED_FNORM_ABS;
  else PetscCall(EymNewtonReason(snes, iteration, xnorm, ynorm, fnorm, PETSC_FALSE, max_steps, &result->state, reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoSolve(EymEchoNewton *newton, SNES snes)
{
  EymState    *state = &newton->run->result.state;
  EymNewtonEnd end;

  PetscFunctionBeginUser;
  PetscCall(SNESSetConvergenceTest(snes, Converged, newton, NULL));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(VecDuplicate(state->U, &newton->previous));
  PetscCall(EymNewtonSolve(snes, &newton->previous, state, &end));
  if (!newton->has_converged) EymNewtonGiveUp(&end, state);
  PetscCall(VecDestroy(&newton->previous));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(EymEchoNewton *newton, SNES *snes)
{
  Mat J;
  KSP ksp;
  PC  pc;

  PetscFunctionBeginUser;
  PetscCall(EymCreateSNES(newton->flow->wave.grid->da, NULL, NEWTON_STEPS, snes));
  PetscCall(SNESSetFunction(*snes, NULL, FormResidual, newton));

  PetscCall(MatCreateSNESMF(*snes, &J));
  PetscCall(MatSetFromOptions(J));
  PetscCall(SNESSetJacobian(*snes, J, J, MatMFFDComputeJacobian, NULL));
  PetscCall(MatDestroy(&J));
  PetscCall(SNESGetKSP(*snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(ksp, KRYLOV_STEPS));
  PetscCall(KSPSetTolerances(ksp, KRYLOV_TOLERANCE, 0, PETSC_CURRENT, KRYLOV_STEPS));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCNONE));

  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoFindOrbit(EymRun *run, EymEchoFlow *flow, double tolerance, EymEchoSlice *slice)
{
  EymState     *state = &run->result.state;
  EymEchoNewton newton = {run, flow, .tolerance = tolerance};
  SNES          snes;
  double        size;

  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&state->U));
  PetscCall(EymEchoSample(flow, slice, &state->U));
  PetscCall(EymEchoWeigh(flow, 1, state->U));
  PetscCall(EymEchoSetAtCentre(flow, slice->period, state->U));

  PetscCall(CreateSolver(&newton, &snes));
  PetscCall(EymEchoSolve(&newton, snes));
  PetscCall(SNESDestroy(&snes));

  PetscCall(EymEchoGetAtCentre(flow, state->U, &slice->period));
  PetscCall(EymEchoWeigh(flow, -1, state->U));
  PetscCall(EymEchoGather(flow, state->U, slice->parts));
  PetscCall(VecNorm(state->U, NORM_INFINITY, &size));
  if (state->status == EYM_RUNNING && (size < LEAST_FIELD || slice->period < LEAST_PERIOD))
    EymEnd(state, EYM_BROKE_DOWN, "Newton's method has found only the vacuum, or a period of 0");
  PetscFunctionReturn(PETSC_SUCCESS);
}
