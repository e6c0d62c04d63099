/* Every solution is one series about the centre or the horizon, an orbit, and an outer part: Schwarzschild beyond the
   jump, or the series about infinity. One parameter, b or W at the horizon, is adjusted until the orbit meets the outer
   part. */
#include "orbit.h"
#include "root.h"
#include "model/equations.h"
#include "model/series.h"

struct EymExact {
  EymSolution  solution;
  double       parameter;
  EymSeries    inner, outer;
  EymOrbit     orbit;
  EymOrbitNode end; /* where the outer part takes over */
  double       delta_infinity;
};

static PetscErrorCode Launch(EymExact *exact, double parameter)
{
  const PetscBool from_horizon = exact->solution.family == EYM_BLACK_HOLE;

  PetscFunctionBeginUser;
  if (from_horizon) EymSeriesAtHorizon(exact->solution.horizon_radius, parameter, &exact->inner);
  else EymSeriesAtCentre(parameter, &exact->inner);
  const EymPoint start = EymSeriesEvaluate(&exact->inner, exact->inner.reach);
  PetscCall(EymOrbitStart(&exact->orbit, &start, from_horizon ? 2 * exact->inner.reach / sqrt(start.A) : 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The jump from W to 1 at A = 0 stands still if r^2 = (f(1) - f(W)) / (1 - W). With too small a b, A never gets to 0
 * while |W| < 1. */
static PetscErrorCode ShootAtJump(void *context, double b, double *mismatch)
{
  EymExact *exact = context;
  EymOrbit *orbit = &exact->orbit;
  PetscBool advanced = PETSC_TRUE;

  PetscFunctionBeginUser;
  *mismatch = -INFINITY;
  PetscCall(Launch(exact, b));
  while (EymOrbitLast(orbit)->y[ORBIT_N] > 0) {
    PetscCall(EymOrbitAdvance(orbit, &advanced));
    if (!advanced || fabs(EymOrbitLast(orbit)->y[ORBIT_W]) > 1) PetscFunctionReturn(PETSC_SUCCESS);
  }
  const double before = EymOrbitLast(orbit)[-1].tau, after = EymOrbitLast(orbit)->tau;
  for (int k = 0; k < 2 && advanced; k++) PetscCall(EymOrbitAdvance(orbit, &advanced)); /* centres the interpolation */
  exact->end = EymOrbitWhere(orbit, ORBIT_N, 0, before, after);

  *mismatch = EymFrontSpeed(exact->end.y[ORBIT_W], exp(-2 * exact->end.y[ORBIT_X]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Below the wanted parameter, |W| passes 1 after at most the wanted number of zeros. Above it, W turns back for another
   zero, or A reaches 0. Close to it the orbit comes within reach of the series about infinity, and the two slopes can
   be compared. */
static PetscErrorCode ShootAtInfinity(void *context, double parameter, double *mismatch)
{
  EymExact *exact = context;
  EymOrbit *orbit = &exact->orbit;
  PetscInt  zeros;
  PetscBool advanced;

  PetscFunctionBeginUser;
  PetscCall(Launch(exact, parameter));
  zeros = EymOrbitLast(orbit)->y[ORBIT_W] > 0;
  for (;;) {
    PetscCall(EymOrbitAdvance(orbit, &advanced));
    const EymOrbitNode *node = EymOrbitLast(orbit);
    const double        W = node->y[ORBIT_W];

    *mismatch = fabs(W) >= 1 ? -INFINITY : INFINITY;
    if (!advanced || fabs(W) >= 1 || node->y[ORBIT_N] <= 0) break;
    zeros += (W > 0) != (node[-1].y[ORBIT_W] > 0);
    if (zeros < exact->solution.nodes) continue;
    if (zeros > exact->solution.nodes || W * node->y[ORBIT_U] < 0) break;

    const EymPoint point = EymOrbitPoint(node);
    if (fabs(W) > 0.8 && point.m < 0.2 * point.r && EymSeriesThrough(&point, &exact->outer)) {
      const double   z = exact->outer.length / point.r;
      const EymPoint fit = EymSeriesEvaluate(&exact->outer, z);
      /* The unwanted mode grows like r^2, so this is nearly the same wherever a step ends: the misfit at z = 0.1. */
      *mismatch = copysign(100, W) * z * z * (fit.W_x - point.W_x);
      exact->end = *node;
      exact->delta_infinity = point.delta - fit.delta;
      break;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymExactCreate(EymSolution solution, EymExact **out)
{
  EymExact *exact;
  PetscBool found;
  double    low = 0, high = 1; /* the range of b */

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&exact));
  exact->solution = solution;
  if (solution.family == EYM_BLACK_HOLE) {
    /* W starts negative, as at a centre, and A must rise from the horizon: 1 - W^2 < r. */
    low = -1;
    high = -sqrt(fmax(1 - solution.horizon_radius, 0));
  }
  PetscCall(EymOrbitCreate(&exact->orbit));
  PetscCall(EymFindRoot(solution.family == EYM_SHOCK ? ShootAtJump : ShootAtInfinity, exact, low, high,
                        &exact->parameter, &found));
  PetscCheck(found, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
             "the shooting method did not converge; its last parameter was %.17g", exact->parameter);
  *out = exact;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymExactDestroy(EymExact **exact)
{
  PetscFunctionBeginUser;
  if (!*exact) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymOrbitDestroy(&(*exact)->orbit));
  PetscCall(PetscFree(*exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

EymSolution EymExactSolution(const EymExact *exact)
{
  return exact->solution;
}

EymInvariants EymExactInvariants(const EymExact *exact)
{
  const double  r_jump = exp(exact->end.y[ORBIT_X]), c = exact->outer.length;
  EymInvariants found = {.mass = -exact->outer.A[1] * c / 2,
                         .w_infinity = exact->outer.W[0],
                         .sigma_0 = EymKnown(exp(exact->delta_infinity)),
                         .length = c};

  if (exact->solution.family == EYM_SHOCK)
    found = (EymInvariants){.mass = r_jump / 2,
                            .w_infinity = 1,
                            .r_horizon = EymKnown(r_jump),
                            .w_horizon = EymKnown(exact->end.y[ORBIT_W]),
                            .length = r_jump};
  if (exact->solution.family == EYM_BLACK_HOLE) {
    found.r_horizon = EymKnown(exact->solution.horizon_radius);
    found.w_horizon = EymKnown(exact->parameter);
  } else found.b = EymKnown(exact->parameter);
  return found;
}

/* z is the inner series' variable at x. */
static EymPoint Evaluate(const EymExact *exact, double x, double z)
{
  const double r = exp(x), x_end = exact->end.y[ORBIT_X];

  if (z <= exact->inner.reach) return EymSeriesEvaluate(&exact->inner, z);
  if (x < x_end) {
    const EymOrbitNode node = EymOrbitAtX(&exact->orbit, x, exact->end.tau);
    return EymOrbitPoint(&node);
  }
  if (exact->solution.family == EYM_SHOCK)
    return (EymPoint){.r = r, .W = 1, .A = EymSchwarzschildA(x - x_end), .m = exp(x_end) / 2};
  EymPoint point = EymSeriesEvaluate(&exact->outer, exact->outer.length / r);
  point.delta += exact->delta_infinity;
  return point;
}

EymPoint EymExactAt(const EymExact *exact, double x)
{
  return Evaluate(exact, x,
                  exact->solution.family == EYM_BLACK_HOLE ? x - log(exact->solution.horizon_radius) : exp(x));
}

EymPoint EymExactAtDistance(const EymExact *exact, double distance)
{
  const double r_horizon = exact->solution.horizon_radius;

  if (exact->solution.family != EYM_BLACK_HOLE) return Evaluate(exact, log(distance), distance);
  return Evaluate(exact, log(r_horizon + distance), log1p(distance / r_horizon));
}

static EymFields FieldsAt(const void *context, double x)
{
  const EymPoint point = EymExactAt(context, x);
  return (EymFields){point.W, point.A};
}

EymCurve EymExactCurve(const EymExact *exact)
{
  return (EymCurve){FieldsAt, exact};
}
