/* How many modes grow, without a least rate.

   Even sector: by Sturm's theorem, as many as the regular solution with omega = 0 has zeros.
   For other theories that gives way to Sylvester's law: as many as the energy has negative directions on a mesh.
   Odd sector: as many as W has zeros. The energy is the integral of W^2 ((beta / W)_rho - alpha)^2, which cannot be
   negative unless W has a zero, and each zero gives one direction in which it is. */
#include "shifted.h"
#include "numerics/grid/orbit.h"

enum { PSI, PSI_RHO };

static const double TOLERANCE = 1e-11; /* of the integration */

/* A zero is within rounding of infinity if psi there is below this fraction of its size. */
static const double MARGIN = 1e-9;

static const double NEAR_CENTRE = 1e-4;  /* it begins so many inner scales out, where the leading term holds */
static const double NEAR_HORIZON = 1e-5; /* likewise, from a horizon */
static const double FAR = 1e3;           /* in flat space it ends so many lengths out, where only what grows is left */
/* A mesh that reaches so many lengths moves a change of the count by no more than the background's own error does. */
static const double ANY_REACH = 1e8;

static double PotentialAt(const EymTortoise *tortoise, const EymLocal *local)
{
  EymMatterTerms matter;

  EymMatterAlong(&tortoise->background->solution, 1, &local->point, &matter);
  return EymEvenPotential(local, &matter, 1, 0, 0);
}

static void Slope(const void *tortoise, double y, const double *state, double *slope)
{
  const EymLocal local = EymTortoiseAt(tortoise, y);

  memset(slope, 0, ORBIT_SIZE * sizeof *slope);
  slope[PSI] = local.rho_y * state[PSI_RHO];
  slope[PSI_RHO] = local.rho_y * PotentialAt(tortoise, &local) * state[PSI];
}

static void Sizes(const void *tortoise, const EymOrbitState *state, double *sizes)
{
  sizes[PSI] = fabs(state->y[PSI]) + fabs(state->slope[PSI]);
  sizes[PSI_RHO] = sizes[PSI] / EymTortoiseAt(tortoise, state->tau).rho_y;
}

/* psi goes like r^2 at a centre. Beside a horizon it is constant, and the potential grows like e^y. */
static EymOrbitState RegularStart(const EymTortoise *tortoise)
{
  const double   distance = (tortoise->has_horizon ? NEAR_HORIZON : NEAR_CENTRE) * tortoise->background->inner_scale;
  const double   y = EymTortoiseY(tortoise, distance);
  const EymLocal local = EymTortoiseAt(tortoise, y);

  return (EymOrbitState){.tau = y,
                         .y = {1, tortoise->has_horizon ? local.rho_y * PotentialAt(tortoise, &local)
                                                        : 2 * local.sigma * local.point.A / distance}};
}

static PetscErrorCode CountEven(const EymBackground *background, EymModeCount *count)
{
  const EymTortoise tortoise = EymTortoiseOf(background);
  const double      end = EymTortoiseY(&tortoise, tortoise.reflects ? INFINITY : FAR * tortoise.length);
  EymOrbitState     state = RegularStart(&tortoise);
  EymOrbit          orbit;
  PetscBool         advanced = PETSC_TRUE;
  int               zeros = 0;

  PetscFunctionBeginUser;
  PetscCall(EymOrbitCreate(
      (EymOrbitEquations){Slope, Sizes, &tortoise, TOLERANCE, .prefix = "count_", .longest_step = 1}, &orbit));
  PetscCall(EymOrbitStart(&orbit, &state, tortoise.has_horizon ? 1 : state.tau, end));
  while (advanced && state.tau < end - 1e-13) {
    PetscCall(EymOrbitAdvance(&orbit, &advanced));
    zeros += (state.y[PSI] < 0) != (EymOrbitLast(&orbit)->y[PSI] < 0);
    state = *EymOrbitLast(&orbit);
  }
  PetscCall(EymOrbitDestroy(&orbit));
  *count = (EymModeCount){zeros, advanced ? zeros : INT_MAX};
  if (advanced && fabs(state.y[PSI]) < MARGIN * fabs(state.slope[PSI])) {
    if (state.y[PSI] * state.slope[PSI] > 0) count->fewest--;
    else count->most++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A finer mesh can only have more of them. */
static PetscErrorCode CountOnElements(const EymBackground *background, EymModeCount *count)
{
  const EymTortoise tortoise = EymTortoiseOf(background);
  PetscInt          negative[2] = {0};

  PetscFunctionBeginUser;
  for (int level = 0; level < 2; level++) {
    Elements elements;

    PetscCall(EymElementsCreate(&tortoise, EYM_EVEN, ANY_REACH * tortoise.length, level, &elements));
    PetscCall(EymCountBelow(&elements, 0, &negative[level]));
    PetscCall(EymElementsDestroy(&elements));
  }
  *count = (EymModeCount){(int)PetscMin(negative[0], negative[1]), (int)PetscMax(negative[0], negative[1])};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCountGrowingModes(const EymBackground *background, EymSector sector, EymModeCount *count)
{
  const EymInvariants found = background->invariants;
  const double        first_W = EymValueOr(found.w_horizon, -1);
  const bool          is_pure = EymIsPure(&background->solution);
  EymInvariants       errors = {0};

  PetscFunctionBeginUser;
  /* Where W vanishes throughout, the two sectors have the same equation. */
  if (sector == EYM_EVEN || first_W == 0)
    PetscFunctionReturn(is_pure ? CountEven(background, count) : CountOnElements(background, count));
  *count = (EymModeCount){found.nodes, found.nodes};
  if (!is_pure || fabs(found.w_infinity) > 1e-3 * fabs(first_W)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(background->ops->errors(background, &errors));
  if (fabs(found.w_infinity) > fmax(errors.w_infinity, EYM_ZERO_AT_INFINITY * fabs(first_W)))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (found.w_infinity * found.w_tail < 0 && fabs(found.w_infinity) > EYM_ZERO_AT_INFINITY * fabs(first_W))
    count->fewest--;
  else count->most++;
  PetscFunctionReturn(PETSC_SUCCESS);
}
