#include "orbit.h"
#include "base/error.h"
#include "model/equations.h"
#include "base/log.h"

/* Short enough steps let Hermite interpolation through this many nodes match the integrator's accuracy. */
enum { STENCIL = 6, MAX_NODES = 20000 };
static const double TOLERANCE = 1e-14, LONGEST_STEP = 0.1;

static void Slope(const double *y, double *slope)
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

static PetscErrorCode FormRHSFunction(TS ts, PetscReal tau, Vec Y, Vec F, void *context)
{
  const double *y;
  double       *slope;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(Y, &y));
  PetscCall(VecGetArrayWrite(F, &slope));
  Slope(y, slope);
  PetscCall(VecRestoreArrayWrite(F, &slope));
  PetscCall(VecRestoreArrayRead(Y, &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOrbitCreate(EymOrbit *orbit)
{
  TSAdapt adapt;

  PetscFunctionBeginUser;
  *orbit = (EymOrbit){0};
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, ORBIT_SIZE, &orbit->y));
  PetscCall(TSCreate(PETSC_COMM_SELF, &orbit->ts));
  PetscCall(TSSetOptionsPrefix(orbit->ts, "shoot_"));
  PetscCall(TSSetType(orbit->ts, TSRK));
  PetscCall(TSRKSetType(orbit->ts, TSRK8VR));
  PetscCall(TSSetRHSFunction(orbit->ts, NULL, FormRHSFunction, NULL));
  PetscCall(TSSetTolerances(orbit->ts, TOLERANCE, NULL, TOLERANCE, NULL));
  PetscCall(TSGetAdapt(orbit->ts, &adapt));
  PetscCall(TSAdaptSetStepLimits(adapt, 1e-14, LONGEST_STEP));
  PetscCall(TSAdaptSetClip(adapt, 0.1, 1.25));
  PetscCall(TSSetMaxTime(orbit->ts, 1e6));
  PetscCall(TSSetExactFinalTime(orbit->ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetErrorIfStepFails(orbit->ts, PETSC_FALSE));
  PetscCall(TSSetSolution(orbit->ts, orbit->y));
  EymCallOnOptions(PETSC_COMM_SELF, TSSetFromOptions(orbit->ts));
  if (!EymIsFirstProcess()) PetscCall(TSMonitorCancel(orbit->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOrbitDestroy(EymOrbit *orbit)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&orbit->ts));
  PetscCall(VecDestroy(&orbit->y));
  PetscCall(PetscFree(orbit->nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Record(EymOrbit *orbit)
{
  const double *y;

  PetscFunctionBeginUser;
  if (orbit->count == orbit->capacity) {
    orbit->capacity = 2 * orbit->capacity + 256;
    PetscCall(PetscRealloc(orbit->capacity * sizeof *orbit->nodes, &orbit->nodes));
  }
  EymOrbitNode *node = &orbit->nodes[orbit->count++];
  PetscCall(TSGetTime(orbit->ts, &node->tau));
  PetscCall(TSMonitor(orbit->ts, orbit->count - 1, node->tau, orbit->y)); /* only TSSolve would do it unasked */
  PetscCall(VecGetArrayRead(orbit->y, &y));
  PetscCall(PetscArraycpy(node->y, y, ORBIT_SIZE));
  PetscCall(VecRestoreArrayRead(orbit->y, &y));
  Slope(node->y, node->slope);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOrbitStart(EymOrbit *orbit, const EymPoint *start, double scale)
{
  const double r = start->r, n = sqrt(start->A), U = n * start->W_x / r;
  const double S = EymSource(EymPotential(EymDeficit(start->W), 1 / (r * r)));
  double      *y;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(orbit->y, &y));
  y[ORBIT_X] = log(r);
  y[ORBIT_W] = start->W;
  y[ORBIT_N] = n;
  y[ORBIT_U] = U;
  y[ORBIT_KAPPA] = (S + n * n + 2 * U * U) / (2 * n);
  y[ORBIT_K] = log(r * n) - start->delta;
  y[ORBIT_M] = start->m;
  PetscCall(VecRestoreArrayWrite(orbit->y, &y));
  PetscCall(TSSetTime(orbit->ts, 0));
  PetscCall(TSSetStepNumber(orbit->ts, 0));
  PetscCall(TSSetTimeStep(orbit->ts, fmin(scale, 1) / 50));
  PetscCall(TSRestartStep(orbit->ts));
  orbit->count = 0;
  PetscCall(Record(orbit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOrbitAdvance(EymOrbit *orbit, PetscBool *advanced)
{
  TSConvergedReason reason;

  PetscFunctionBeginUser;
  PetscCall(TSStep(orbit->ts));
  PetscCall(TSGetConvergedReason(orbit->ts, &reason));
  *advanced = reason >= 0 && orbit->count < MAX_NODES;
  if (*advanced) PetscCall(Record(orbit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last node whose tau (component < 0) or component is at most `value`, among those with tau below `tau_end`. */
static PetscInt Locate(const EymOrbit *orbit, int component, double value, double tau_end)
{
  PetscInt low = 0, high = orbit->count;

  while (high - low > 1) {
    const PetscInt      middle = (low + high) / 2;
    const EymOrbitNode *node = &orbit->nodes[middle];
    if (node->tau < tau_end && (component < 0 ? node->tau : node->y[component]) <= value) low = middle;
    else high = middle;
  }
  return low;
}

EymOrbitNode EymOrbitAt(const EymOrbit *orbit, double tau)
{
  const PetscInt count = PetscMin(STENCIL, orbit->count);
  const PetscInt first = PetscClipInterval(Locate(orbit, -1, tau, INFINITY) - STENCIL / 2 + 1, 0, orbit->count - count);
  const EymOrbitNode *nodes = orbit->nodes + first;
  EymOrbitNode        out = {.tau = tau};

  for (PetscInt j = 0; j < count; j++) {
    double lagrange = 1, derivative = 0; /* the basis polynomial at tau, and its slope at its own node */
    for (PetscInt k = 0; k < count; k++) {
      if (k == j) continue;
      const double inverse = 1 / (nodes[j].tau - nodes[k].tau);
      lagrange *= (tau - nodes[k].tau) * inverse;
      derivative += inverse;
    }
    const double t = tau - nodes[j].tau;
    for (int c = 0; c < ORBIT_SIZE; c++)
      out.y[c] += lagrange * lagrange * ((1 - 2 * derivative * t) * nodes[j].y[c] + t * nodes[j].slope[c]);
  }
  Slope(out.y, out.slope);
  return out;
}

/* Newton's method, kept inside the bracket. A profile calls this for each of its points, which rules out a SNES. */
EymOrbitNode EymOrbitWhere(const EymOrbit *orbit, int component, double value, double low, double high)
{
  EymOrbitNode node = EymOrbitAt(orbit, (low + high) / 2);

  for (int iteration = 0; iteration < 60; iteration++) {
    const double step = (value - node.y[component]) / node.slope[component];
    double       tau = node.tau + step;
    if (step > 0) low = node.tau;
    else high = node.tau;
    if (!(tau >= low && tau <= high)) tau = (low + high) / 2;
    node = EymOrbitAt(orbit, tau);
    if (fabs(step) < 1e-11) break;
  }
  return node;
}

EymOrbitNode EymOrbitAtX(const EymOrbit *orbit, double x, double tau_end)
{
  const PetscInt i = PetscMin(Locate(orbit, ORBIT_X, x, tau_end), orbit->count - 2);

  return EymOrbitWhere(orbit, ORBIT_X, x, orbit->nodes[i].tau, fmin(orbit->nodes[i + 1].tau, tau_end));
}

EymPoint EymOrbitPoint(const EymOrbitNode *node)
{
  const double r = exp(node->y[ORBIT_X]), n = fmax(node->y[ORBIT_N], 1e-150);

  return (EymPoint){
      r, node->y[ORBIT_W], r * node->y[ORBIT_U] / n, n * n, log(r * n) - node->y[ORBIT_K], node->y[ORBIT_M]};
}
