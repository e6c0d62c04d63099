/* Inside a horizon A < 0. With a = ln(-A), x = ln r, and p = phi' for each field, the static equations are

     a_x = S / A - 1 - 2K,      phi_x = r p,      p_x = p - r drift + (r U_phi / 2k - S p) / A,      delta_x = -2K.

   -A rises, falls almost to 0 and then explodes, ever more violently. So the orbit's parameter also counts the changes
   of a, and goes on where x itself no longer changes in double precision. A second orbit, with other errors, shows how
   far the first can be trusted. */
#include "analysis/interior.h"
#include "numerics/grid/curve.h"
#include "numerics/grid/orbit.h"
#include "theory/equations.h"

/* Each field and its slope follow the last. */
enum { X, LN_A, DELTA, PHI, P };

static const double TOLERANCES[] = {1e-14, 1e-13}; /* of the orbit, and of its check */
static const double STARTS[] = {0.5, 0.3};         /* where each leaves the series, as a fraction of the inner scale */
/* Polynomials only hold a little beyond their element, so they are left after this fraction of those distances. */
static const double WITHOUT_SERIES = 0.02;
static const double LONGEST_STEP = 0.25; /* in the orbit's parameter */
static const double LEAST_X = -115;      /* r is then 1e-50, below which the curvature would overflow */
static const double LEAST_LN_A = -230;   /* below it 1 / A would make the equations overflow */
static const double MOST_P = 1e100;      /* above it the slope's square would */
static const double SAFETY = 10;         /* a bound is this many times the two orbits' difference */
static const double PARTED = 1e-4;       /* the relative difference beyond which they have parted */
static const double VANISHED = -32;      /* A has reached 0 once it has fallen by e to this power */
/* That is a horizon if the terms that A divides cancel to this fraction. Otherwise the field turns A back. */
static const double REGULAR = 1e-9;
enum { HALVINGS = 50 }; /* these take a step down to rounding */
/* Far beyond any orbit's end. */
static const double LAST_TAU = 1e6;

static int FieldsOf(const EymBackground *background)
{
  return EymTheoryOf(&background->solution)->field_count;
}

/* A step that is tried may land anywhere, so its numbers are kept within bounds. */
static EymMatterTerms MatterAt(const EymBackground *background, const double *y, double *r)
{
  EymPoint point = {.r = *r = exp(PetscClipInterval(y[X], LEAST_X - 1, -LEAST_X))};

  for (int i = 0; i < FieldsOf(background); i++) {
    point.phi[i] = PetscClipInterval(y[PHI + 2 * i], -1e6, 1e6);
    point.phi_x[i] = *r * PetscClipInterval(y[P + 2 * i], -2 * MOST_P, 2 * MOST_P);
  }
  return EymMatterAt(&background->solution, &point);
}

static double Force(const EymMatterTerms *matter, double r, int i)
{
  return r * matter->U.first[i] / (2 * matter->k[i].value);
}

static void Slope(const void *context, double tau, const double *y, double *slope)
{
  const EymBackground *background = context;
  const int            fields = FieldsOf(background);
  double               r;
  const EymMatterTerms matter = MatterAt(background, y, &r);
  const double         inv_A = -exp(-fmax(y[LN_A], LEAST_LN_A - 1)), a_x = matter.S * inv_A - 1 - 2 * matter.K;
  const double         x_tau = -1 / hypot(1, a_x / (1 + fabs(y[LN_A])));

  memset(slope, 0, PetscMax(ORBIT_SIZE, PHI + 2 * fields) * sizeof *slope);
  slope[X] = x_tau;
  slope[LN_A] = x_tau * a_x;
  slope[DELTA] = x_tau * -2 * matter.K;
  for (int i = 0; i < fields && !background->solution.is_bald; i++) {
    const double p = matter.slope[i];

    slope[PHI + 2 * i] = x_tau * r * p;
    slope[P + 2 * i] =
        x_tau * (p - r * EymDriftOf(&matter, fields, i)) + x_tau * inv_A * (Force(&matter, r, i) - matter.S * p);
  }
}

static void Sizes(const void *background, const EymOrbitState *state, double *sizes)
{
  sizes[X] = sizes[LN_A] = sizes[DELTA] = 1;
  for (int k = PHI; k < PHI + 2 * FieldsOf(background); k++) sizes[k] = fabs(state->slope[k]);
}

static bool IsAtHorizon(const EymBackground *background, const double *y, double highest)
{
  double               r;
  const EymMatterTerms matter = MatterAt(background, y, &r);
  bool                 is_regular = y[LN_A] < highest + VANISHED;

  for (int i = 0; i < FieldsOf(background) && !background->solution.is_bald; i++)
    is_regular &= fabs(Force(&matter, r, i) - matter.S * y[P + 2 * i]) <= REGULAR * fabs(Force(&matter, r, i));
  return is_regular;
}

static const char *WhyItEnds(const double *y, bool advanced)
{
  bool is_steep = false;

  for (int i = 0; i < EYM_MOST_FIELDS; i++) is_steep |= fabs(y[P + 2 * i]) > MOST_P;
  if (y[X] < LEAST_X) return "r has fallen to 1e-50, below which the curvature would overflow double precision";
  if (y[LN_A] < LEAST_LN_A || is_steep) return "A comes nearer to 0 than double precision can follow";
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
    double              row[TURN_COLUMNS] = {exp(turn.y[X]), turn.y[LN_A]};

    for (int i = 0; i < EYM_MOST_FIELDS; i++) row[TURN_FIELDS + i] = turn.y[PHI + 2 * i];
    PetscCall(EymRecordAppend(turns, TURN_COLUMNS, row));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The second route's fields are displaced by their errors at the horizon, unless they are at rest there. */
static PetscErrorCode StartOf(const EymBackground *background, int route, EymOrbitState *state)
{
  const EymSolution *solution = &background->solution;
  const double       inward = STARTS[route] * background->inner_scale * (solution->is_collocated ? WITHOUT_SERIES : 1);
  const EymPoint     horizon = EymBackgroundAtDistance(background, 0);
  const EymPoint     start =
      EymBackgroundAtDistance(background, solution->horizon_radius * expm1(-inward / solution->horizon_radius));
  EymInvariants errors;

  PetscFunctionBeginUser;
  PetscCall(background->ops->errors(background, &errors));
  *state = (EymOrbitState){.y = {log(start.r), log(-start.A), start.delta}};
  for (int i = 0; i < FieldsOf(background); i++) {
    const bool is_displaced = route && EymMatterAt(solution, &horizon).U.first[i] != 0;

    state->y[PHI + 2 * i] = solution->is_bald ? EymOffset(&background->scales, i)
                                              : start.phi[i] + is_displaced * errors.at_horizon[i].value;
    state->y[P + 2 * i] = solution->is_bald ? 0 : start.phi_x[i] / start.r;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Follow(const EymBackground *background, int route, EymOrbit *orbit, EymInterior *interior)
{
  EymOrbitState start;
  const double *y = NULL;
  double        highest = -INFINITY;
  PetscBool     advanced = PETSC_TRUE;

  PetscFunctionBeginUser;
  *interior = (EymInterior){0};
  PetscCall(StartOf(background, route, &start));
  PetscCall(EymOrbitCreate((EymOrbitEquations){Slope, Sizes, background, TOLERANCES[route], "interior_", LONGEST_STEP,
                                               PHI + 2 * FieldsOf(background)},
                           orbit));
  PetscCall(EymOrbitStart(orbit, &start, 1, LAST_TAU));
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
  double       difference = fmax(fabs(log(turn[TURN_RADIUS] / other[TURN_RADIUS])), in_A);

  for (int k = TURN_FIELDS; k < TURN_COLUMNS; k++) difference = fmax(difference, fabs(turn[k] - other[k]));
  return difference;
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

/* The first field's columns come before those of the metric, and the others' after them. */
static PetscErrorCode Tabulate(const EymTheory *theory, const EymOrbit *orbit, double r_last, EymRecord *table)
{
  char names[128];

  PetscFunctionBeginUser;
  for (int i = 0; i < theory->field_count; i++) {
    (void)snprintf(names, sizeof names, "%s%s,%s_r%s", i ? "" : "r,", theory->fields[i].name, theory->fields[i].name,
                   i ? "" : ",ln_minus_A,delta");
    PetscCall(EymRecordAddNames(table, names));
  }
  for (int k = 0; k < orbit->count && exp(orbit->states[k].y[X]) >= r_last; k++) {
    const double *y = orbit->states[k].y;
    double        row[ORBIT_ROOM] = {exp(y[X]), y[PHI], y[P], y[LN_A], y[DELTA]};

    for (int column = P + 1; column < ORBIT_ROOM; column++) row[column] = y[column];
    PetscCall(EymRecordAppend(table, PHI + 2 * theory->field_count, row));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFollowInterior(const EymBackground *background, EymInterior *interior, EymRecord *table)
{
  EymOrbit    orbit;
  EymInterior check;

  PetscFunctionBeginUser;
  PetscCall(Follow(background, 1, &orbit, &check));
  PetscCall(EymOrbitDestroy(&orbit));
  PetscCall(Follow(background, 0, &orbit, interior));
  Confirm(&check, interior);
  PetscCall(Tabulate(EymTheoryOf(&background->solution), &orbit, interior->r_last, table));
  PetscCall(EymOrbitDestroy(&orbit));
  PetscCall(EymRecordDestroy(&check.turns));
  PetscFunctionReturn(PETSC_SUCCESS);
}
