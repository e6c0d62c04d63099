/* A static solution as an orbit in tau, with dx/dtau = n = sqrt(A). Unlike x, tau runs smoothly through A = 0. */
#pragma once
#include "shoot/exact.h"

/* U = n dW/dr, and kappa is the logarithmic derivative of r n e^{-delta}. So delta = ln(r n) - K, with K the integral
   of kappa. The mass function has an equation of its own, because far out r (1 - n^2) / 2 loses all its digits. */
enum { ORBIT_X, ORBIT_W, ORBIT_N, ORBIT_U, ORBIT_KAPPA, ORBIT_K, ORBIT_M, ORBIT_SIZE };

typedef struct {
  double tau, y[ORBIT_SIZE], slope[ORBIT_SIZE];
} EymOrbitNode;

typedef struct {
  TS            ts;
  Vec           y;
  EymOrbitNode *nodes; /* every step since the start */
  PetscInt      count, capacity;
} EymOrbit;

PetscErrorCode EymOrbitCreate(EymOrbit *orbit);
PetscErrorCode EymOrbitDestroy(EymOrbit *orbit);

/* `scale` is the distance in tau to the singular point that the start lies beside. */
PetscErrorCode EymOrbitStart(EymOrbit *orbit, const EymPoint *start, double scale);

/* Adds a node. `advanced` is false if the integrator fails, as it does where the orbit runs off to infinity. */
PetscErrorCode EymOrbitAdvance(EymOrbit *orbit, PetscBool *advanced);

/* Between the nodes, as accurately as at them. */
EymOrbitNode EymOrbitAt(const EymOrbit *orbit, double tau);

/* Where a component that is monotone on [low, high] takes a value. */
EymOrbitNode EymOrbitWhere(const EymOrbit *orbit, int component, double value, double low, double high);

/* The same for x, anywhere before `tau_end`, up to which x increases. */
EymOrbitNode EymOrbitAtX(const EymOrbit *orbit, double x, double tau_end);

EymPoint EymOrbitPoint(const EymOrbitNode *node);

static inline const EymOrbitNode *EymOrbitLast(const EymOrbit *orbit)
{
  return &orbit->nodes[orbit->count - 1];
}
