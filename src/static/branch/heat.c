/* By the first law the heat capacity is 2 pi r T / (dT / dr). The slope comes from a neighbour on either side, and the
   difference between the two sides bounds its error. */
#include "static/branch/walk.h"

/* The neighbours' distances, as fractions of the radius. The later ones are for a hole beside a fold. */
static const double DISTANCES[] = {3e-6, 1e-7, 3e-9};
static const double ROUNDING = 4e-12; /* of a neighbour's temperature, as a fraction of that */

PetscErrorCode EymHeatCapacity(const EymBackground *hole, double temperature_error, EymOptional *capacity,
                               EymOptional *bound)
{
  const double  r = hole->solution.horizon_radius, T = hole->invariants.temperature.value;
  const EymPath path = {EYM_VARY_RADIUS, EYM_HOLD_W_INFINITY, .held_value = hole->invariants.w_infinity};
  double        rises[2] = {0}, change = 0;
  int           found = 0;

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(DISTANCES) && found < 2; k++) {
    change = DISTANCES[k] * r;
    for (found = 0; found < 2; found++) {
      const double   sign = found ? 1 : -1;
      EymBackground *neighbour;

      PetscCall(hole->ops->shift(&path, hole, r + sign * change, &neighbour));
      if (!neighbour) break;
      rises[found] = sign * (neighbour->invariants.temperature.value - T);
      PetscCall(EymBackgroundDestroy(&neighbour));
    }
  }
  const double rise = (rises[0] + rises[1]) / 2,
               error = fabs(rises[1] - rises[0]) / 2 + temperature_error + ROUNDING * T;
  if (found < 2 || error >= fabs(rise) / 2) PetscFunctionReturn(PETSC_SUCCESS);
  *capacity = EymKnown(2 * PETSC_PI * r * T * change / rise);
  *bound = EymKnown(fabs(capacity->value) * error / (fabs(rise) - error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
