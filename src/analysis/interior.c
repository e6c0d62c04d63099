/* Inside a horizon A < 0. With a = ln(-A), p = W' and x = ln r, the static equations are

     a_x = S / A - 1 - 2p^2,      W_x = r p,      p_x = p + (r U_W / 2 - S p) / A,      delta_x = -2p^2.

   -A rises, falls almost to 0 and then explodes, ever more violently. So the orbit's parameter also counts the changes
   of a, and goes on where x itself no longer changes in double precision. A second orbit, with other errors, shows how
   far the first can be trusted. */
#include "analysis/interior.h"
#include "numerics/grid/curve.h"
#include "numerics/grid/orbit.h"
#include "theory/equations.h"

enum { X, LN_A, W, P, DELTA };

static const double TOLERANCES[] = {1e-14, 1e-13}; /* of the orbit, and of its check */
static const double STARTS[] = {0.5, 0.3};         /* where each leaves the series, as a fraction of the inner scale */
static const double LONGEST_STEP = 0.25;           /* in the orbit's parameter */
static const double LEAST_X = -115;                /* r is then 1e-50, below which the curvature would overflow */
static const double LEAST_LN_A = -230;             /* below it 1 / A would make the equations overflow */
static const double MOST_P = 1e100;                /* above it the slope's square would */
static const double SAFETY = 10;                   /* a bound is this many times the two orbits' difference */
static const double PARTED = 1e-4;                 /* the relative difference beyond which they have parted */
static const double VANISHED = -32;                /* A has reached 0 once it has fallen by e to this power */
/* That is a horizon if the terms that A divides cancel to this fraction. Otherwise the field turns A back. */
static const double REGULAR = 1e-9;
enum { HALVINGS = 50 }; /* these take a step down to rounding */
/* Far beyond any orbit's end. */
static const double LAST_TAU = 1e6;

static EymMatterTerms MatterAt(const EymBackground *background, const double *y)
{
  const double r = exp(y[X]);

  return EymMatterAt(&background->solution, &(EymPoint){r, .W = y[W], .W_x = r * y[P]});
}

static void Slope(const void *background, double tau, const double *y, double *slope)
{
  /* A step that is tried may land anywhere. */
  const double         tame[] = {PetscClipInterval(y[X], LEAST_X - 1, -LEAST_X), fmax(y[LN_A], LEAST_LN_A - 1),
                                 PetscClipInterval(y[W], -1e6, 1e6), PetscClipInterval(y[P], -2 * MOST_P, 2 * MOST_P)};
  const EymMatterTerms matter = MatterAt(background, tame);
  const double         r = exp(tame[X]), p = tame[P], inv_A = -exp(-tame[LN_A]), a_x = matter.S * inv_A - 1 - 2 * p * p;
  const double         x_tau = -1 / hypot(1, a_x / (1 + fabs(y[LN_A])));

  memset(slope, 0, ORBIT_SIZE * sizeof *slope);
  slope[X] = x_tau;
  slope[LN_A] = x_tau * a_x;
  slope[W] = x_tau * r * p;
  slope[P] = x_tau * p + x_tau * inv_A * (r * matter.U.first[0] / 2 - matter.S * p);
  slope[DELTA] = x_tau * -2 * p * p;
}

static void Sizes(const void *background, const EymOrbitState *state, double *sizes)
{
  sizes[X] = sizes[LN_A] = sizes[DELTA] = 1;
  sizes[W] = fabs(state->slope[W]);
  sizes[P] = fabs(state->slope[P]);
}

static bool IsAtHorizon(const EymBackground *background, const double *y, double highest)
{
  const EymMatterTerms matter = MatterAt(background, y);
  const double         force = exp(y[X]) * matter.U.first[0] / 2;

  return y[LN_A] < highest + VANISHED && fabs(force - matter.S * y[P]) <= REGULAR * fabs(force);
}

static const char *WhyItEnds(const double *y, bool advanced)
{
  if (y[X] < LEAST_X) return "r has fallen to 1e-50, below which the curvature would overflow double precision";
  if (y[LN_A] < LEAST_LN_A || fabs(y[P]) > MOST_P) return "A comes nearer to 0 than double precision can follow";
  return advanced ? NULL : "the integrator cannot follow the solution in double precision";
}

static double SlopeOfA(const void *orbit, double tau)
{
  return EymOrbitAt(orbit, tau).slope[LN_A];
}

static PetscErrorCode FindTurns(const EymOrbit *orbit, EymRecord *turns)
{
  PetscFunctionBeginUser;
  for (const EymOrbitState *state = orbit->states + 1; state < orbit->states + orbit->count; state++) {
    if ((state[-1].slope[LN_A] > 0) == (state->slope[LN_A] > 0)) continue;
    const EymOrbitState turn = EymOrbitAt(orbit, EymBisect(SlopeOfA, orbit, state[-1].tau, state->tau, HALVINGS));
    PetscCall(EymRecordAppend(turns, TURN_COLUMNS, (const double[]){exp(turn.y[X]), turn.y[LN_A], turn.y[W], 0}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `displacement` is added to W at the start. */
static PetscErrorCode Follow(const EymBackground *background, int route, double displacement, EymOrbit *orbit,
                             EymInterior *interior)
{
  const double   r_horizon = background->solution.horizon_radius;
  const EymPoint start =
      EymBackgroundAtDistance(background, r_horizon * expm1(-STARTS[route] * background->inner_scale / r_horizon));
  const double *y = NULL;
  double        highest = -INFINITY;
  PetscBool     advanced = PETSC_TRUE;

  PetscFunctionBeginUser;
  *interior = (EymInterior){0};
  PetscCall(EymOrbitCreate((EymOrbitEquations){Slope, Sizes, background, TOLERANCES[route], "interior_", LONGEST_STEP},
                           orbit));
  PetscCall(EymOrbitStart(
      orbit,
      &(EymOrbitState){.y = {log(start.r), log(-start.A), start.W + displacement, start.W_x / start.r, start.delta}}, 1,
      LAST_TAU));
  while (!interior->reason) {
    PetscCall(EymOrbitAdvance(orbit, &advanced));
    y = EymOrbitLast(orbit)->y;
    highest = fmax(highest, y[LN_A]);
    interior->ends_at_horizon = IsAtHorizon(background, y, highest);
    interior->reason = interior->ends_at_horizon ? "it has reached an inner horizon" : WhyItEnds(y, advanced);
    interior->r_last = exp(y[X]);
  }
  PetscCall(FindTurns(orbit, &interior->turns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Difference(const double *turn, const double *other)
{
  const double in_A = fabs(turn[TURN_LN_MINUS_A] - other[TURN_LN_MINUS_A]) / (1 + fabs(turn[TURN_LN_MINUS_A]));

  return fmax(fmax(fabs(log(turn[TURN_RADIUS] / other[TURN_RADIUS])), in_A), fabs(turn[TURN_W] - other[TURN_W]));
}

/* Keeps the turns that the check has too. Errors only grow inward, so each has at least that of the one before. */
static void Confirm(const EymInterior *check, EymInterior *interior)
{
  double error = TOLERANCES[1];

  for (int k = 0; k < interior->turns.rows; k++) {
    double *turn = EymRecordAt(&interior->turns, k);

    error = k < check->turns.rows ? fmax(error, Difference(turn, EymRecordAt(&check->turns, k))) : INFINITY;
    turn[TURN_ERROR] = SAFETY * error;
    if (error < PARTED) continue;
    *interior = (EymInterior){"the next turn of A depends on rounding errors", interior->turns,
                              .r_last = k ? turn[TURN_RADIUS - TURN_COLUMNS] : turn[TURN_RADIUS]};
    interior->turns.rows = k;
  }
}

PetscErrorCode EymFollowInterior(const EymBackground *background, EymInterior *interior, EymRecord *table)
{
  const double  w_horizon = background->invariants.w_horizon.value;
  EymOrbit      orbit;
  EymInterior   check;
  EymInvariants errors;

  PetscFunctionBeginUser;
  PetscCall(background->ops->errors(background, &errors));
  PetscCall(Follow(background, 1, EymReaction(w_horizon, EymDeficit(w_horizon)) != 0 ? errors.w_horizon.value : 0,
                   &orbit, &check));
  PetscCall(EymOrbitDestroy(&orbit));
  PetscCall(Follow(background, 0, 0, &orbit, interior));
  Confirm(&check, interior);
  PetscCall(EymRecordAddNames(table, "r,W,W_r,ln_minus_A,delta"));
  for (int k = 0; k < orbit.count && exp(orbit.states[k].y[X]) >= interior->r_last; k++) {
    const double *y = orbit.states[k].y, row[] = {exp(y[X]), y[W], y[P], y[LN_A], y[DELTA]};

    PetscCall(EymRecordAppend(table, PETSC_STATIC_ARRAY_LENGTH(row), row));
  }
  PetscCall(EymOrbitDestroy(&orbit));
  PetscCall(EymRecordDestroy(&check.turns));
  PetscFunctionReturn(PETSC_SUCCESS);
}
