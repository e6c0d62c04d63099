/* Shooting with Lambda < 0. In z = 1 / r infinity is a regular point, so the orbit simply runs up to it. With
   B = A z^2 and F = A dW/dr:

     W_z = -F / B,     F_z = W (1 - W^2) + F delta_z,     m_z = -F^2 / B - (1 - W^2)^2 / 2,     delta_z = 2 z^3 W_z^2.

   The distance from the centre or the horizon is u / (1 - u / L), with u = e^tau and the length L = max(l, r_horizon).
   So tau is its logarithm at first, and linear in z at the end. */
#include "model/equations.h"
#include "root.h"
#include "shot.h"

enum { ORBIT_W, ORBIT_F, ORBIT_M, ORBIT_DELTA };

/* An orbit is singular when A has fallen to this share of its largest value so far. */
static const double VANISHING_A = 1e-7;

/* The way from the vacuum is taken in steps that change W at infinity by at most this, or this share of it. */
static const double LARGEST_STEP = 0.2;
enum { MOST_STEPS = 400 };

/* Of tau at the end, and of W there: a zero at infinity does not count. */
static const double ROUNDING = 1e-13;

static double HorizonRadius(const EymSolution *solution)
{
  return solution->family == EYM_BLACK_HOLE ? solution->horizon_radius : 0;
}

static double Length(const EymSolution *solution)
{
  return fmax(EymCurvatureRadius(solution->lambda), HorizonRadius(solution));
}

static double Tau(const EymSolution *solution, double distance)
{
  return -log(1 / distance + 1 / Length(solution));
}

static double MetricB(const EymSolution *solution, double z, double m)
{
  return z * z * (1 - 2 * m * z) - solution->lambda / 3;
}

/* `rate` gets -dz/dtau. */
static double InverseRadius(const EymSolution *solution, double tau, double *rate)
{
  const double u = exp(tau), gap = 1 - u / Length(solution), scaled_r = HorizonRadius(solution) * gap + u;

  *rate = u / Sq(scaled_r);
  return gap / scaled_r;
}

static void CompactSlope(const void *solution, double tau, const double *y, double *slope)
{
  double       rate;
  const double z = InverseRadius(solution, tau, &rate), W = y[ORBIT_W], F = y[ORBIT_F], deficit = EymDeficit(W);
  const double minus_W_z = F / MetricB(solution, z, y[ORBIT_M]);

  memset(slope, 0, ORBIT_SIZE * sizeof *slope);
  slope[ORBIT_W] = rate * minus_W_z;
  slope[ORBIT_DELTA] = rate * -2 * z * Sq(z * minus_W_z);
  slope[ORBIT_F] = F * slope[ORBIT_DELTA] - rate * EymReaction(W, deficit);
  slope[ORBIT_M] = rate * EymMassDensity(F * minus_W_z, Sq(deficit));
}

EymPoint EymAntiDeSitterAt(const EymExact *exact, double distance)
{
  const EymOrbitNode node = EymOrbitAt(&exact->orbit, Tau(&exact->solution, distance));
  const double       r = HorizonRadius(&exact->solution) + distance,
               A = r * r * MetricB(&exact->solution, 1 / r, node.y[ORBIT_M]);

  return (EymPoint){r, node.y[ORBIT_W], r * node.y[ORBIT_F] / A, A, node.y[ORBIT_DELTA], node.y[ORBIT_M]};
}

/* Follows the orbit with this parameter, and counts its zeros. If it is singular, `r_singular` says where; else it is
 * 0. */
static PetscErrorCode Follow(EymExact *exact, double parameter, double *r_singular)
{
  const EymSolution *solution = &exact->solution;
  const double       r_horizon = HorizonRadius(solution), end = log(Length(solution));
  double             highest = 0, rate;
  PetscBool          advanced = PETSC_TRUE;

  PetscFunctionBeginUser;
  *r_singular = r_horizon;
  if (r_horizon > 0 &&
      EymSource(Sq(EymDeficit(parameter) / r_horizon), -solution->lambda * Sq(r_horizon)) <= VANISHING_A)
    PetscFunctionReturn(PETSC_SUCCESS); /* A must rise from the horizon */

  const EymPoint start = EymLeaveInnerSeries(exact, parameter);
  EymOrbitNode   node = {.tau = Tau(solution, r_horizon > 0 ? r_horizon * expm1(exact->inner.reach) : start.r),
                         .y = {start.W, start.A * start.W_x / start.r, start.m, start.delta}};

  PetscCall(EymOrbitStart(&exact->orbit, &node, 1, end));
  exact->invariants.nodes = (r_horizon > 0 ? parameter : -1) * start.W < 0;
  while (advanced && node.tau < end - ROUNDING) {
    const double z = InverseRadius(solution, node.tau, &rate), W = node.y[ORBIT_W];
    const double share = MetricB(solution, z, node.y[ORBIT_M]) / MetricB(solution, z, 0);

    *r_singular = 1 / z;
    highest = fmax(highest, share);
    if (share < VANISHING_A * highest) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(EymOrbitAdvance(&exact->orbit, &advanced));
    node = *EymOrbitLast(&exact->orbit);
    exact->invariants.nodes +=
        W * node.y[ORBIT_W] < 0 && (node.tau < end - ROUNDING || fabs(node.y[ORBIT_W]) > ROUNDING);
  }
  if (!advanced) PetscFunctionReturn(PETSC_SUCCESS);
  *r_singular = 0;
  exact->delta_infinity = node.y[ORBIT_DELTA];
  exact->invariants.mass = node.y[ORBIT_M];
  exact->invariants.w_infinity = node.y[ORBIT_W];
  exact->invariants.length = Length(solution);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along the branch W at infinity rises with the parameter. A singular orbit lies beyond its end. */
static PetscErrorCode Mismatch(void *context, double parameter, double *mismatch)
{
  EymExact    *exact = context;
  const double wanted = exact->solution.w_infinity.value;
  double       r_singular;

  PetscFunctionBeginUser;
  PetscCall(Follow(exact, parameter, &r_singular));
  *mismatch = r_singular > 0 ? copysign(INFINITY, wanted + 1) : exact->invariants.w_infinity - wanted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  double parameter, W;
} Stop;

/* Walks from the vacuum until W at infinity has passed the wanted value, or will go no further. */
static PetscErrorCode Walk(EymExact *exact, Stop *here, Stop *beyond)
{
  const EymSolution *solution = &exact->solution;
  const double wanted = solution->w_infinity.value, sign = copysign(1, wanted + 1), r_horizon = HorizonRadius(solution);
  const double vacuum = r_horizon > 0 ? -1 : 0,
               scale = fmin(1, (r_horizon > 0 ? Sq(r_horizon) : 1) * -solution->lambda / 3);
  double step = sign * scale * LARGEST_STEP / 4, mismatch = 0;
  Stop   before = {vacuum, -1};

  PetscFunctionBeginUser;
  *here = before;
  for (int k = 0; k < MOST_STEPS && fabs(step) > 1e-8 * fabs(here->parameter - vacuum); k++) {
    PetscCall(Mismatch(exact, here->parameter + step, &mismatch));
    *beyond = (Stop){here->parameter + step, wanted + mismatch};

    const double gain = sign * (beyond->W - here->W), most = LARGEST_STEP * fmax(1, fabs(here->W));
    if (fabs(gain) <= most && sign * mismatch >= 0) PetscFunctionReturn(PETSC_SUCCESS);
    if (gain > 0 && gain <= most) {
      before = *here;
      *here = *beyond;
      if (gain < most / 3 && k < MOST_STEPS / 8) step *= 2;
      continue;
    }
    if (gain <= 0) *here = before; /* the turning point may lie behind */
    step /= 2;
  }
  *beyond = *here;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymShootAntiDeSitter(EymExact *exact, EymMessage *why)
{
  const EymSolution *solution = &exact->solution;
  const bool         has_horizon = solution->family == EYM_BLACK_HOLE;
  double    parameter = EymValueOr(has_horizon ? solution->w_horizon : solution->b, has_horizon ? -1 : 0), r_singular;
  Stop      here = {0}, beyond = {0};
  PetscBool found;

  PetscFunctionBeginUser;
  PetscCall(EymOrbitCreate(CompactSlope, solution, &exact->orbit));
  if (EymValueOr(solution->w_infinity, -1) == -1) {
    PetscCall(Follow(exact, parameter, &r_singular));
    if (r_singular > 0)
      EymSay(why, "there is no regular solution with %s %.12g: A %s r = %.4g",
             has_horizon ? "-eym_w_horizon" : "-eym_b", parameter,
             r_singular == HorizonRadius(solution) ? "does not rise from the horizon at" : "falls to zero near",
             r_singular);
    PetscFunctionReturn(PETSC_SUCCESS);
  }

  PetscCall(Walk(exact, &here, &beyond));
  if (here.parameter == beyond.parameter) {
    EymSay(why,
           "there is no regular solution with -eym_w_infinity %.12g on the branch that joins the vacuum, which gets no "
           "further than %.6g",
           solution->w_infinity.value, here.W);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(EymFindRoot(Mismatch, exact, fmin(here.parameter, beyond.parameter), fmax(here.parameter, beyond.parameter),
                        &parameter, &found));
  if (!found) EymSay(why, "the shooting method did not converge; its last parameter was %.17g", parameter);
  PetscFunctionReturn(PETSC_SUCCESS);
}
