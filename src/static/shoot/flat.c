/* Shooting with Lambda = 0. The outer part is Schwarzschild's metric beyond the jump, or the series about infinity. The
   parameter is adjusted until the orbit meets it. */
#include "theory/equations.h"
#include "shot.h"
#include <complex.h>

/* dx/dtau = n = sqrt(A), so unlike x, tau runs smoothly through A = 0. U = n dW/dr, and kappa is the logarithmic
   derivative of r n e^{-delta}. So delta = ln(r n) - K, with K the integral of kappa. The mass function has an equation
   of its own, because far out r (1 - n^2) / 2 loses all its digits. */
enum { ORBIT_X, ORBIT_W, ORBIT_N, ORBIT_U, ORBIT_KAPPA, ORBIT_K, ORBIT_M };

/* Far beyond any orbit's end. */
static const double LAST_TAU = 1e6;

static void FlatSlope(const void *context, double tau, const double *y, double *slope)
{
  const double r = exp(y[ORBIT_X]), W = y[ORBIT_W], n = y[ORBIT_N], U = y[ORBIT_U], kappa = y[ORBIT_KAPPA];
  const double deficit = EymDeficit(W);

  slope[ORBIT_X] = n;
  slope[ORBIT_W] = r * U;
  slope[ORBIT_N] = (kappa - n) * n - 2 * U * U;
  slope[ORBIT_U] = (n - kappa) * U - EymReaction(W, deficit) / r;
  slope[ORBIT_KAPPA] = 1 + 2 * U * U - kappa * kappa;
  slope[ORBIT_K] = kappa;
  slope[ORBIT_M] = r * n * EymMassDensity(U * U, EymPotential(deficit, 1 / (r * r)));
}

static EymPoint PointOf(const EymOrbitState *state)
{
  const double r = exp(state->y[ORBIT_X]), n = fmax(state->y[ORBIT_N], 1e-150);
  return (EymPoint){r,
                    n * n,
                    log(r * n) - state->y[ORBIT_K],
                    state->y[ORBIT_M],
                    .W = state->y[ORBIT_W],
                    .W_x = r * state->y[ORBIT_U] / n};
}

static PetscErrorCode Launch(EymShot *shot, double parameter)
{
  const double        z = EymExpandInnerSeries(shot, parameter);
  const EymPoint      start = EymSeriesEvaluate(&shot->inner, z);
  const double        r = start.r, n = sqrt(start.A), U = n * start.W_x / r;
  const double        S = EymSource(EymPotential(EymDeficit(start.W), 1 / (r * r)), 0);
  const EymOrbitState state = {
      .y = {log(r), start.W, n, U, (S + n * n + 2 * U * U) / (2 * n), log(r * n) - start.delta, start.m}};

  return EymOrbitStart(&shot->orbit, &state, shot->common.solution.family == EYM_BLACK_HOLE ? 2 * z / n : 1, LAST_TAU);
}

/* The jump from W to 1 at A = 0 stands still if r^2 = (f(1) - f(W)) / (1 - W). With too small a b, A never gets to 0
 * while |W| < 1. */
static PetscErrorCode ShootAtJump(void *context, double b, double *mismatch)
{
  EymShot  *shot = context;
  EymOrbit *orbit = &shot->orbit;
  PetscBool advanced = PETSC_TRUE;

  PetscFunctionBeginUser;
  *mismatch = -INFINITY;
  PetscCall(Launch(shot, b));
  while (EymOrbitLast(orbit)->y[ORBIT_N] > 0) {
    PetscCall(EymOrbitAdvance(orbit, &advanced));
    if (!advanced || fabs(EymOrbitLast(orbit)->y[ORBIT_W]) > 1) PetscFunctionReturn(PETSC_SUCCESS);
  }
  const double before = EymOrbitLast(orbit)[-1].tau, after = EymOrbitLast(orbit)->tau;
  for (int k = 0; k < 2 && advanced; k++) PetscCall(EymOrbitAdvance(orbit, &advanced)); /* centres the interpolation */
  shot->end = EymOrbitWhere(orbit, ORBIT_N, 0, before, after);

  const double r = exp(shot->end.y[ORBIT_X]), W = shot->end.y[ORBIT_W];
  *mismatch = EymFrontSpeed(W, exp(-2 * shot->end.y[ORBIT_X]));
  shot->common.invariants =
      (EymInvariants){.mass = r / 2, .w_infinity = 1, .r_horizon = EymKnown(r), .w_horizon = EymKnown(W), .length = r};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Below the wanted parameter, |W| passes 1 after at most the wanted number of zeros. Above it, W turns back for another
   zero, or A reaches 0. Close to it the orbit comes within reach of the series about infinity, and the two slopes can
   be compared. */
static PetscErrorCode ShootAtInfinity(void *context, double parameter, double *mismatch)
{
  EymShot  *shot = context;
  EymOrbit *orbit = &shot->orbit;
  PetscInt  zeros;
  PetscBool advanced;

  PetscFunctionBeginUser;
  PetscCall(Launch(shot, parameter));
  zeros = EymOrbitLast(orbit)->y[ORBIT_W] > 0;
  for (;;) {
    PetscCall(EymOrbitAdvance(orbit, &advanced));
    const EymOrbitState *state = EymOrbitLast(orbit);
    const double         W = state->y[ORBIT_W];

    *mismatch = fabs(W) >= 1 ? -INFINITY : INFINITY;
    if (!advanced || fabs(W) >= 1 || state->y[ORBIT_N] <= 0) break;
    zeros += (W > 0) != (state[-1].y[ORBIT_W] > 0);
    if (zeros < shot->common.solution.nodes) continue;
    if (zeros > shot->common.solution.nodes || W * state->y[ORBIT_U] < 0) break;

    const EymPoint point = PointOf(state);
    if (fabs(W) > 0.8 && point.m < 0.2 * point.r && EymSeriesThrough(&point, &shot->outer)) {
      const double   z = shot->outer.length / point.r;
      const EymPoint fit = EymSeriesEvaluate(&shot->outer, z);
      /* The unwanted mode grows like r^2, so this is nearly the same wherever a step ends: the misfit at z = 0.1. */
      *mismatch = copysign(100, W) * z * z * (fit.W_x - point.W_x);
      shot->end = *state;
      shot->delta_infinity = point.delta - fit.delta;
      const double c = shot->outer.length, sign = shot->outer.W[0];
      shot->common.invariants = (EymInvariants){.mass = -shot->outer.A[1] * c / 2,
                                                .w_infinity = sign,
                                                .w_tail = -sign * c,
                                                .length = c,
                                                .nodes = shot->common.solution.nodes};
      break;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsSchwarzschild(const EymSolution *solution)
{
  return solution->family == EYM_BLACK_HOLE && solution->nodes == 0;
}

static PetscErrorCode Follow(void *context, double parameter, double *mismatch)
{
  EymShot     *shot = context;
  const double r_horizon = shot->common.solution.horizon_radius;

  if (IsSchwarzschild(&shot->common.solution)) {
    *mismatch = 0;
    EymExpandInnerSeries(shot, -1);
    shot->end.y[ORBIT_X] = log(r_horizon);
    shot->common.invariants = (EymInvariants){.mass = r_horizon / 2, .w_infinity = -1, .length = r_horizon};
    return PETSC_SUCCESS;
  }
  return shot->common.solution.family == EYM_SHOCK ? ShootAtJump(shot, parameter, mismatch)
                                                   : ShootAtInfinity(shot, parameter, mismatch);
}

static PetscErrorCode Search(EymShot *shot, EymMessage *why)
{
  const double r_horizon = EymHorizonRadius(&shot->common.solution);

  /* The range of b, or of W at the horizon. That starts negative, as at a centre, and A must rise: 1 - W^2 < r. */
  const double low = r_horizon > 0 ? -1 : 0, high = r_horizon > 0 ? -sqrt(fmax(1 - r_horizon, 0)) : 1;

  PetscFunctionBeginUser;
  if (IsSchwarzschild(&shot->common.solution)) PetscFunctionReturn(Follow(shot, -1, &shot->root.mismatch));
  PetscCall(EymFindRoot(Follow, shot, low, high, 1, &shot->root));
  if (!shot->root.found)
    EymSay(why, "the shooting method did not converge; its last parameter was %.17g", shot->parameter);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static EymPoint At(const EymShot *shot, double x, double distance)
{
  const double r = exp(x), x_end = shot->end.y[ORBIT_X];

  if (x < x_end) {
    const EymOrbitState state = EymOrbitWhereRising(&shot->orbit, ORBIT_X, x, shot->end.tau);
    return PointOf(&state);
  }
  if (shot->common.solution.family == EYM_SHOCK || IsSchwarzschild(&shot->common.solution))
    return (EymPoint){
        .r = r, .W = shot->common.invariants.w_infinity, .A = EymSchwarzschildA(x - x_end), .m = exp(x_end) / 2};

  EymPoint point = EymSeriesEvaluate(&shot->outer, shot->outer.length / r);
  point.delta += shot->delta_infinity;
  return point;
}

/* Schwarzschild's solution has no series, and is exact at any distance. */
static double FarRadius(const EymShot *shot)
{
  const double stretched_reach = 1.6 * shot->outer.reach;
  return fmax(shot->outer.length / fmax(stretched_reach, PETSC_SMALL), 4 * shot->common.invariants.mass);
}

static EymFarPoint Far(const EymShot *shot, double complex r)
{
  const EymSeries     *series = &shot->outer;
  const double complex z = series->length / r;
  double complex       W = 0, W_x = 0, A = 0, delta = 0;

  if (IsSchwarzschild(&shot->common.solution)) W = -1, A = 1 - shot->common.solution.horizon_radius / r;
  else
    for (int k = EYM_SERIES_TERMS - 1; k >= 0; k--) {
      W = W * z + series->W[k];
      W_x = W_x * z - k * series->W[k];
      A = A * z + series->A[k];
      delta = delta * z + series->delta[k];
    }
  const EymComplexPotential potential = EymGaugePotential(r, W);
  const double complex      W_r = W_x / r, S = 1 - 2 * potential.U;
  return (EymFarPoint){W, W_r,
                       A, cexp(-delta),
                       S, EYM_EVEN_POTENTIAL(potential.second, potential.first, potential.first, W_r, W_r, S, r)};
}

const EymShooter EYM_FLAT_SHOOTER = {
    .slope = FlatSlope, .follow = Follow, .search = Search, .at = At, .far = Far, .far_radius = FarRadius};
