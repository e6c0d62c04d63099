/* What an observer measures of a shot solution: the orbits of light and of particles, the stress and the curvature. */
#pragma once
#include "base/record.h"
#include "theory/background.h"

/* The columns of the rings. The last is the rate at which a ray leaves an unstable ring, in the time at infinity. */
enum { RING_RADIUS, RING_IMPACT, RING_STABLE, RING_LYAPUNOV, RING_COLUMNS };

/* Both lists run outward. Those of the paper's solution hold what lies outside its jump. */
typedef struct {
  bool        known;
  EymRecord   rings;
  EymRecord   marginal; /* the radii at which the circular orbits of particles change their stability */
  EymOptional shadow;
  EymOptional hidden_ring; /* the radius of one inside the jump */
} EymCircularOrbits;

/* `table` gets the rows of geometry.csv. It may be NULL. */
PetscErrorCode EymFindGeometry(const EymBackground *background, EymCircularOrbits *orbits, EymRecord *table);
PetscErrorCode EymCircularOrbitsDestroy(EymCircularOrbits *orbits);
