#include "orbit.h"
#include "base/error.h"
#include "base/log.h"

/* Short enough steps let Hermite interpolation through this many nodes match the integrator's accuracy. */
enum { STENCIL = 6, MAX_NODES = 20000 };
static const double TOLERANCE = 1e-14, LONGEST_STEP = 0.1;

static PetscErrorCode FormRHSFunction(TS ts, PetscReal tau, Vec Y, Vec F, void *context)
{
  const EymOrbit *orbit = context;
  const double   *y;
  double         *slope;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(Y, &y));
  PetscCall(VecGetArrayWrite(F, &slope));
  orbit->slope(orbit->context, tau, y, slope);
  PetscCall(VecRestoreArrayWrite(F, &slope));
  PetscCall(VecRestoreArrayRead(Y, &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOrbitCreate(EymSlope *slope, const void *context, EymOrbit *orbit)
{
  TSAdapt adapt;

  PetscFunctionBeginUser;
  *orbit = (EymOrbit){.slope = slope, .context = context};
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, ORBIT_SIZE, &orbit->y));
  PetscCall(TSCreate(PETSC_COMM_SELF, &orbit->ts));
  PetscCall(TSSetOptionsPrefix(orbit->ts, "shoot_"));
  PetscCall(TSSetType(orbit->ts, TSRK));
  PetscCall(TSRKSetType(orbit->ts, TSRK8VR));
  PetscCall(TSSetRHSFunction(orbit->ts, NULL, FormRHSFunction, orbit));
  PetscCall(TSSetTolerances(orbit->ts, TOLERANCE, NULL, TOLERANCE, NULL));
  PetscCall(TSGetAdapt(orbit->ts, &adapt));
  PetscCall(TSAdaptSetStepLimits(adapt, 1e-14, LONGEST_STEP));
  PetscCall(TSAdaptSetClip(adapt, 0.1, 1.25));
  PetscCall(TSSetExactFinalTime(orbit->ts, TS_EXACTFINALTIME_MATCHSTEP));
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
  orbit->slope(orbit->context, node->tau, node->y, node->slope);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOrbitStart(EymOrbit *orbit, const EymOrbitNode *start, double scale, double end)
{
  double *y;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(orbit->y, &y));
  PetscCall(PetscArraycpy(y, start->y, ORBIT_SIZE));
  PetscCall(VecRestoreArrayWrite(orbit->y, &y));
  PetscCall(TSSetTime(orbit->ts, start->tau));
  PetscCall(TSSetMaxTime(orbit->ts, end));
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
  orbit->slope(orbit->context, tau, out.y, out.slope);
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

EymOrbitNode EymOrbitWhereRising(const EymOrbit *orbit, int component, double value, double tau_end)
{
  const PetscInt i = PetscMin(Locate(orbit, component, value, tau_end), orbit->count - 2);
  return EymOrbitWhere(orbit, component, value, orbit->nodes[i].tau, fmin(orbit->nodes[i + 1].tau, tau_end));
}
