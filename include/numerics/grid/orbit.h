/* A static solution as an orbit in a parameter tau: its state after each step, and the way between them. */
#pragma once
#include "base/compat.h"

enum { ORBIT_SIZE = 7 };  /* the unknowns of an orbit, unless its equations have more */
enum { ORBIT_ROOM = 11 }; /* the most that they may have */

typedef void EymSlope(const void *context, double tau, const double *y, double *slope);

typedef struct {
  double tau, y[ORBIT_ROOM], slope[ORBIT_ROOM];
} EymOrbitState;

/* The size of each component near a state. Errors are measured against it, so a weak field keeps its digits. */
typedef void EymSizes(const void *context, const EymOrbitState *state, double *sizes);

typedef struct {
  EymSlope   *slope;
  EymSizes   *sizes; /* NULL if all are 1 */
  const void *context;
  double      tolerance;
  const char *prefix; /* of the integrator's options */
  double      longest_step;
  int         size;
} EymOrbitEquations;

typedef struct {
  EymOrbitEquations equations;
  TS                ts;
  Vec               y, absolute_tolerances;
  EymOrbitState    *states; /* after every step since the start */
  PetscInt          count, capacity;
} EymOrbit;

PetscErrorCode EymOrbitCreate(EymOrbitEquations equations, EymOrbit *orbit);
PetscErrorCode EymOrbitDestroy(EymOrbit *orbit);

/* Multiplies the tolerances, which may be the user's, for the orbits that follow. */
PetscErrorCode EymOrbitLoosen(EymOrbit *orbit, double factor);

/* `scale` is the distance in tau to the nearest singular point. No step goes beyond `end`. */
PetscErrorCode EymOrbitStart(EymOrbit *orbit, const EymOrbitState *start, double scale, double end);

/* Adds a state. `advanced` is false if the integrator fails, as it does where the orbit runs off to infinity. */
PetscErrorCode EymOrbitAdvance(EymOrbit *orbit, PetscBool *advanced);

/* Between the states, as accurately as at them. */
EymOrbitState EymOrbitAt(const EymOrbit *orbit, double tau);

/* Where a component that is monotone on [low, high] takes a value. */
EymOrbitState EymOrbitWhere(const EymOrbit *orbit, int component, double value, double low, double high);

/* The same anywhere before `tau_end`, up to which the component increases. */
EymOrbitState EymOrbitWhereRising(const EymOrbit *orbit, int component, double value, double tau_end);

static inline const EymOrbitState *EymOrbitLast(const EymOrbit *orbit)
{
  return &orbit->states[orbit->count - 1];
}
