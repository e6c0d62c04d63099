#include "numerics/grid/orbit.h"
#include "base/error.h"
#include "base/log.h"
#include "numerics/grid/curve.h"

enum { STENCIL = 6 };                                            /* states in Hermite's interpolation */
enum { MAX_NODES = 20000 };                                      /* an orbit that needs more is singular */
enum { STATE_DOUBLES = sizeof(EymOrbitState) / sizeof(double) }; /* from one state to the next */

/* A component that vanishes throughout still needs a tolerance to divide by. */
static const double SMALLEST_TOLERANCE = 1e-290;

static PetscErrorCode FormRHSFunction(TS ts, PetscReal tau, Vec Y, Vec F, void *context)
{
  const EymOrbit *orbit = context;
  const double   *y;
  double         *slope;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(Y, &y));
  PetscCall(VecGetArrayWrite(F, &slope));
  orbit->equations.slope(orbit->equations.context, tau, y, slope);
  PetscCall(VecRestoreArrayWrite(F, &slope));
  PetscCall(VecRestoreArrayRead(Y, &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOrbitCreate(EymOrbitEquations equations, EymOrbit *orbit)
{
  TSAdapt adapt;

  PetscFunctionBeginUser;
  equations.size = PetscMax(equations.size, ORBIT_SIZE);
  *orbit = (EymOrbit){.equations = equations};
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, equations.size, &orbit->y));
  PetscCall(TSCreate(PETSC_COMM_SELF, &orbit->ts));
  PetscCall(TSSetOptionsPrefix(orbit->ts, equations.prefix));
  PetscCall(TSSetType(orbit->ts, TSRK));
  PetscCall(TSRKSetType(orbit->ts, TSRK8VR));
  PetscCall(TSSetRHSFunction(orbit->ts, NULL, FormRHSFunction, orbit));
  PetscCall(TSSetTolerances(orbit->ts, equations.tolerance, NULL, equations.tolerance, NULL));
  PetscCall(TSGetAdapt(orbit->ts, &adapt));
  PetscCall(TSAdaptSetStepLimits(adapt, 1e-14, equations.longest_step));
  PetscCall(TSAdaptSetClip(adapt, 0.1, 1.25));
  PetscCall(TSSetExactFinalTime(orbit->ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetErrorIfStepFails(orbit->ts, PETSC_FALSE));
  PetscCall(TSSetSolution(orbit->ts, orbit->y));
  PetscCall(TSSetFromOptions(orbit->ts));
  if (!EymIsMonitorRank()) PetscCall(TSMonitorCancel(orbit->ts));
  if (!equations.sizes) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(orbit->y, &orbit->absolute_tolerances));
  PetscCall(TSSetTolerances(orbit->ts, PETSC_CURRENT, orbit->absolute_tolerances, PETSC_CURRENT, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOrbitLoosen(EymOrbit *orbit, double factor)
{
  double absolute, relative;

  PetscFunctionBeginUser;
  PetscCall(TSGetTolerances(orbit->ts, &absolute, NULL, &relative, NULL));
  PetscCall(TSSetTolerances(orbit->ts, factor * absolute, NULL, factor * relative, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOrbitDestroy(EymOrbit *orbit)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&orbit->ts));
  PetscCall(VecDestroy(&orbit->y));
  PetscCall(VecDestroy(&orbit->absolute_tolerances));
  PetscCall(PetscFree(orbit->states));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ScaleTolerances(EymOrbit *orbit)
{
  double sizes[ORBIT_ROOM] = {0}, tolerance, *scaled;

  PetscFunctionBeginUser;
  orbit->equations.sizes(orbit->equations.context, EymOrbitLast(orbit), sizes);
  PetscCall(TSGetTolerances(orbit->ts, &tolerance, NULL, NULL, NULL));
  PetscCall(VecGetArrayWrite(orbit->absolute_tolerances, &scaled));
  for (int c = 0; c < orbit->equations.size; c++) scaled[c] = fmax(tolerance * sizes[c], SMALLEST_TOLERANCE);
  PetscCall(VecRestoreArrayWrite(orbit->absolute_tolerances, &scaled));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Record(EymOrbit *orbit)
{
  const double *y;

  PetscFunctionBeginUser;
  if (orbit->count == orbit->capacity) {
    orbit->capacity = 2 * orbit->capacity + 256;
    PetscCall(PetscRealloc(orbit->capacity * sizeof *orbit->states, &orbit->states));
  }
  EymOrbitState *state = &orbit->states[orbit->count++];
  *state = (EymOrbitState){0};
  PetscCall(TSGetTime(orbit->ts, &state->tau));
  PetscCall(TSMonitor(orbit->ts, orbit->count - 1, state->tau, orbit->y)); /* only TSSolve would do it unasked */
  PetscCall(VecGetArrayRead(orbit->y, &y));
  PetscCall(PetscArraycpy(state->y, y, orbit->equations.size));
  PetscCall(VecRestoreArrayRead(orbit->y, &y));
  orbit->equations.slope(orbit->equations.context, state->tau, state->y, state->slope);
  if (orbit->equations.sizes) PetscCall(ScaleTolerances(orbit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOrbitStart(EymOrbit *orbit, const EymOrbitState *start, double scale, double end)
{
  double *y;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(orbit->y, &y));
  PetscCall(PetscArraycpy(y, start->y, orbit->equations.size));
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

static PetscInt NodeAt(const EymOrbit *orbit, double tau)
{
  return (PetscInt)EymLastAtOrBelow(&orbit->states->tau, orbit->count, STATE_DOUBLES, tau);
}

/* The same from a node nearby, which spares the search. */
static PetscInt NodeNear(const EymOrbit *orbit, PetscInt node, double tau)
{
  while (node + 1 < orbit->count && orbit->states[node + 1].tau <= tau) node++;
  while (node > 0 && orbit->states[node].tau > tau) node--;
  return node;
}

static EymOrbitState Interpolate(const EymOrbit *orbit, PetscInt node, double tau)
{
  const PetscInt       count = PetscMin(STENCIL, orbit->count);
  const PetscInt       first = PetscClipInterval(node - STENCIL / 2 + 1, 0, orbit->count - count);
  const EymOrbitState *states = orbit->states + first;
  EymOrbitState        out = {.tau = tau};

  for (PetscInt j = 0; j < count; j++) {
    double lagrange = 1, derivative = 0; /* the basis polynomial at tau, and its slope at its own state */
    for (PetscInt k = 0; k < count; k++) {
      if (k == j) continue;
      const double inverse = 1 / (states[j].tau - states[k].tau);
      lagrange *= (tau - states[k].tau) * inverse;
      derivative += inverse;
    }
    const double t = tau - states[j].tau;
    for (int c = 0; c < orbit->equations.size; c++)
      out.y[c] += lagrange * lagrange * ((1 - 2 * derivative * t) * states[j].y[c] + t * states[j].slope[c]);
  }
  orbit->equations.slope(orbit->equations.context, tau, out.y, out.slope);
  return out;
}

EymOrbitState EymOrbitAt(const EymOrbit *orbit, double tau)
{
  return Interpolate(orbit, NodeAt(orbit, tau), tau);
}

/* Newton's method from `tau`, kept inside the bracket. A profile calls this for each of its points, which rules out a
   SNES. The last step is so short that a straight line takes it exactly. */
static EymOrbitState Solve(const EymOrbit *orbit, PetscInt node, int component, double value, double low, double tau,
                           double high)
{
  EymOrbitState state;

  for (int iteration = 0; iteration < 60; iteration++) {
    if (!(tau >= low && tau <= high)) tau = (low + high) / 2;
    node = NodeNear(orbit, node, tau);
    state = Interpolate(orbit, node, tau);

    const double step = (value - state.y[component]) / state.slope[component];
    if (fabs(step) < 1e-11) {
      state.tau += step;
      for (int c = 0; c < orbit->equations.size; c++) state.y[c] += step * state.slope[c];
      orbit->equations.slope(orbit->equations.context, state.tau, state.y, state.slope);
      break;
    }
    if (step > 0) low = tau;
    else high = tau;
    tau += step;
  }
  return state;
}

EymOrbitState EymOrbitWhere(const EymOrbit *orbit, int component, double value, double low, double high)
{
  return Solve(orbit, NodeAt(orbit, low), component, value, low, (low + high) / 2, high);
}

/* Hermite's cubic for tau against the component, between two states. */
static double GuessTau(const EymOrbitState *a, const EymOrbitState *b, int component, double value)
{
  const double rise = b->y[component] - a->y[component], run = b->tau - a->tau;

  if (!(rise > 0 && a->slope[component] > 0 && b->slope[component] > 0)) return a->tau + run / 2;
  const double t = (value - a->y[component]) / rise;
  const double bend_a = rise / a->slope[component] - run, bend_b = rise / b->slope[component] - run;
  return a->tau + t * (run + (1 - t) * ((1 - t) * bend_a - t * bend_b));
}

EymOrbitState EymOrbitWhereRising(const EymOrbit *orbit, int component, double value, double tau_end)
{
  const PetscInt       before_end = NodeNear(orbit, orbit->count - 1, nextafter(tau_end, -INFINITY)) + 1;
  const ptrdiff_t      last = EymLastAtOrBelow(orbit->states->y + component, before_end, STATE_DOUBLES, value);
  const EymOrbitState *a = orbit->states + PetscMin(last, orbit->count - 2), *b = a + 1;

  return Solve(orbit, (PetscInt)last, component, value, a->tau, GuessTau(a, b, component, value),
               fmin(b->tau, tau_end));
}
