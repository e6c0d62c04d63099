/* Shooting with Lambda < 0. In z = 1 / r infinity is a regular point, so the orbit simply runs up to it. With
   B = A z^2 and F = A dW/dr:

     W_z = -F / B,     F_z = W (1 - W^2) + F delta_z,     m_z = -F^2 / B - (1 - W^2)^2 / 2,     delta_z = 2 z^3 W_z^2.

   The orbit carries W minus its base, and the mass since the centre or the horizon, so a weak field keeps its digits.
   The distance from there is u / (1 - u / L), with u = e^tau and the length L = max(l, r_horizon). So tau is its
   logarithm at first, and linear in z at the end. */
#include "theory/equations.h"
#include "shot.h"
#include "static/branch/walk.h"

enum { ORBIT_W, ORBIT_F, ORBIT_M, ORBIT_DELTA };

/* An orbit cannot be followed once A has fallen to this fraction of its largest value so far. */
static const double VANISHING_A = 1e-7;

/* If S is then below this fraction of the vacuum's, A is on its way through zero. Otherwise it may yet rise again. */
static const double FALLING_S = -1e-2;

static const double LONGEST_STEP = 0.6; /* on the way from the vacuum, which need not be smooth */

/* Of tau at the end. */
static const double ROUNDING = 1e-13;

static double Length(const EymSolution *solution)
{
  return fmax(EymCurvatureRadius(solution->lambda), EymHorizonRadius(solution));
}

static double Tau(const EymSolution *solution, double distance)
{
  return -log(1 / distance + 1 / Length(solution));
}

typedef struct {
  double z, rate; /* the rate is -dz/dtau */
  double empty_B; /* B without the field's mass, free of the cancellation that it has beside a horizon */
} Place;

static Place PlaceAt(const EymSolution *solution, double tau)
{
  const double r_horizon = EymHorizonRadius(solution), u = exp(tau), gap = 1 - u / Length(solution);
  const double scaled_r = r_horizon * gap + u, z = gap / scaled_r, ratio = r_horizon * z;

  return (Place){z, u / Sq(scaled_r), u / scaled_r * (z * z - solution->lambda / 3 * (1 + ratio + ratio * ratio))};
}

static double MetricB(Place place, double gained_mass)
{
  return place.empty_B - 2 * gained_mass * place.z * Sq(place.z);
}

static void Slope(const void *context, double tau, const double *y, double *slope)
{
  const EymShot *shot = context;
  const Place    place = PlaceAt(&shot->common.solution, tau);
  const double   W_0 = shot->base, F = y[ORBIT_F], deficit = EymDeficitOfChange(W_0, y[ORBIT_W]);
  const double   minus_W_z = F / MetricB(place, y[ORBIT_M]);

  memset(slope, 0, ORBIT_SIZE * sizeof *slope);
  slope[ORBIT_W] = place.rate * minus_W_z;
  slope[ORBIT_DELTA] = place.rate * -2 * place.z * Sq(place.z * minus_W_z);
  slope[ORBIT_F] = F * slope[ORBIT_DELTA] - place.rate * EymReaction(W_0 + y[ORBIT_W], deficit);
  slope[ORBIT_M] = place.rate * EymMassDensity(F * minus_W_z, Sq(deficit));
}

static void Sizes(const void *context, const EymOrbitState *state, double *sizes)
{
  sizes[ORBIT_W] = fabs(state->y[ORBIT_W]) + fabs(state->slope[ORBIT_W]);
  sizes[ORBIT_F] = sizes[ORBIT_W] * PlaceAt(&((const EymShot *)context)->common.solution, state->tau).rate;
  sizes[ORBIT_M] = state->y[ORBIT_M];
  sizes[ORBIT_DELTA] = 1;
}

static double HorizonMass(const EymSolution *solution)
{
  const double r_horizon = EymHorizonRadius(solution);
  return EymMassFunction(0, r_horizon, -solution->lambda * Sq(r_horizon));
}

static EymPoint At(const EymShot *shot, double x, double distance)
{
  const EymSolution  *solution = &shot->common.solution;
  const EymOrbitState state = EymOrbitAt(&shot->orbit, Tau(solution, distance));
  const double        r = EymHorizonRadius(solution) + distance,
               A = r * r * MetricB(PlaceAt(solution, state.tau), state.y[ORBIT_M]);

  return (EymPoint){r,
                    A,
                    state.y[ORBIT_DELTA],
                    HorizonMass(solution) + state.y[ORBIT_M],
                    .W = shot->base + state.y[ORBIT_W],
                    .W_x = r * state.y[ORBIT_F] / A};
}

typedef enum { REGULAR, NO_RISE, SINGULAR, BEYOND_PRECISION } Ending;

/* S as a fraction of the vacuum's. */
static double SourceFraction(const EymSolution *solution, double deficit, double r)
{
  const double C = -solution->lambda * r * r;
  return EymSource(Sq(deficit / r), C) / EymSource(0, C);
}

/* Follows the orbit with this parameter as far as it can, and counts its zeros. */
static PetscErrorCode Integrate(EymShot *shot, double parameter, Ending *ending)
{
  const EymSolution *solution = &shot->common.solution;
  const double       r_horizon = EymHorizonRadius(solution), end = log(Length(solution));
  const double       first_S =
      r_horizon > 0 ? SourceFraction(solution, EymDeficitOfChange(shot->base, parameter), r_horizon) : 1;
  double    highest = 0;
  PetscBool advanced = PETSC_TRUE;

  PetscFunctionBeginUser;
  *ending = first_S <= 0 ? NO_RISE : BEYOND_PRECISION;
  if (first_S <= VANISHING_A) PetscFunctionReturn(PETSC_SUCCESS);

  const double    z = EymExpandInnerSeries(shot, parameter), W_0 = shot->base, first_W = shot->inner.W[0];
  const EymPoint  start = EymSeriesEvaluate(&shot->inner, z);
  const EymChange change = EymSeriesChange(&shot->inner, z);
  EymOrbitState   state = {
        .tau = Tau(solution, r_horizon > 0 ? r_horizon * expm1(z) : z),
        .y = {(r_horizon > 0 ? parameter : 0) + change.W, start.A * start.W_x / start.r, change.m, start.delta}};
  int zeros = (first_W < 0) != (start.W < 0);

  PetscCall(EymOrbitStart(&shot->orbit, &state, 1, end));
  while (state.tau < end - ROUNDING) {
    const Place  place = PlaceAt(solution, state.tau);
    const double W = W_0 + state.y[ORBIT_W],
                 fraction = MetricB(place, state.y[ORBIT_M]) / (Sq(place.z) - solution->lambda / 3);

    highest = fmax(highest, fraction);
    if (fraction < VANISHING_A * highest || !advanced) {
      if (fraction < sqrt(VANISHING_A) * highest && SourceFraction(solution, EymDeficit(W), 1 / place.z) < FALLING_S)
        *ending = SINGULAR;
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    PetscCall(EymOrbitAdvance(&shot->orbit, &advanced));
    state = *EymOrbitLast(&shot->orbit);

    const double next = W_0 + state.y[ORBIT_W];
    zeros += (W < 0) != (next < 0) && (state.tau < end - ROUNDING || fabs(next) > EYM_ZERO_AT_INFINITY * fabs(first_W));
  }
  *ending = REGULAR;
  shot->delta_infinity = state.y[ORBIT_DELTA];
  shot->common.invariants = (EymInvariants){.mass = HorizonMass(solution) + state.y[ORBIT_M],
                                            .w_infinity = W_0 + state.y[ORBIT_W],
                                            .w_tail = state.y[ORBIT_F] * 3 / solution->lambda,
                                            .length = Length(solution),
                                            .nodes = zeros};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along the branch W at infinity rises with the parameter. An orbit that is not regular lies beyond its end. */
static PetscErrorCode Follow(void *context, double parameter, double *mismatch)
{
  EymShot     *shot = context;
  const double wanted = EymValueOr(shot->common.solution.w_infinity, -1);
  Ending       ending = REGULAR;

  PetscFunctionBeginUser;
  PetscCall(Integrate(shot, parameter, &ending));
  *mismatch = ending != REGULAR ? copysign(INFINITY, wanted + 1)
                                : (shot->base - wanted) + EymOrbitLast(&shot->orbit)->y[ORBIT_W];
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  double parameter, mismatch;
} Stop;

static Stop StopAt(const EymBackground *background, double wanted)
{
  const EymShot *shot = (const EymShot *)background;

  return (Stop){(shot->base + 1) + shot->parameter, (shot->base - wanted) + EymOrbitLast(&shot->orbit)->y[ORBIT_W]};
}

/* Walks from the vacuum until W at infinity has passed the wanted value between the two stops, or says why it will go
   no further. */
static PetscErrorCode Walk(EymShot *shot, double wanted, Stop stops[2], EymMessage *why, bool *turns)
{
  EymWalk        walk = {{.parameter = EYM_VARY_W_INFINITY}, -INFINITY, INFINITY, LONGEST_STEP, .is_rough = true};
  EymApproach    approach = {wanted, .stops_at_fold = true};
  EymBackground *start, *fold = NULL;
  EymShot       *vacuum;
  double         unused;

  PetscFunctionBeginUser;
  PetscCall(EymShotCreate(shot->common.solution, &vacuum));
  PetscCall(Follow(vacuum, 0, &unused));
  start = EymShotFinish(vacuum);
  start->A_floor = VANISHING_A;
  PetscCall(EymWalkTowards(start, shot->interrupt, &walk, &approach));
  shot->was_interrupted = EymIsInterrupted(shot->interrupt);
  *turns = !approach.has_passed && !walk.end;
  if (approach.has_passed && approach.beyond.fraction < 1)
    PetscCall(EymShotStep(&walk.path, walk.last.at, walk.next.at, approach.beyond.fraction, &fold));
  if (approach.has_passed) {
    stops[0] = StopAt(walk.last.at, wanted);
    stops[1] = StopAt(fold ? fold : walk.next.at, wanted);
  } else if (*turns)
    EymSay(why,
           "there is no regular solution with -eym_w_infinity %.12g on the branch that joins the vacuum, which turns "
           "back at %.9g",
           wanted, approach.reach);
  else
    EymSay(why,
           "eym found no regular solution with -eym_w_infinity %.12g on the branch that joins the vacuum: beyond %.6g "
           "the branch is too nearly singular to follow in double precision, so one may yet exist",
           wanted, approach.reach);
  PetscCall(EymWalkDestroy(&walk));
  PetscCall(EymBackgroundDestroy(&fold));
  PetscCall(EymBackgroundDestroy(&start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FollowGiven(EymShot *shot, EymMessage *why)
{
  const EymSolution *solution = &shot->common.solution;
  const bool         has_horizon = solution->family == EYM_BLACK_HOLE;
  const char        *name = has_horizon ? "-eym_w_horizon" : "-eym_b";
  const double       parameter = has_horizon ? EymValueOr(solution->w_horizon, -1) : EymValueOr(solution->b, 0);
  Ending             ending = REGULAR;

  PetscFunctionBeginUser;
  PetscCall(Integrate(shot, parameter - (has_horizon ? shot->base : 0), &ending));
  if (ending == REGULAR) PetscFunctionReturn(PETSC_SUCCESS);

  const double r =
      shot->orbit.count ? 1 / PlaceAt(solution, EymOrbitLast(&shot->orbit)->tau).z : EymHorizonRadius(solution);
  shot->does_not_exist = ending != BEYOND_PRECISION;
  if (ending == BEYOND_PRECISION)
    EymSay(why,
           "eym cannot follow the solution with %s %.12g beyond r = %.4g, where it is too nearly singular for double "
           "precision; it may yet be regular",
           name, parameter, r);
  else
    EymSay(why, "there is no regular solution with %s %.12g: A %s r = %.4g", name, parameter,
           ending == NO_RISE ? "does not rise from the horizon at" : "falls to zero near", r);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -W is a solution too, so the branch that joins the vacuum W = 1 may reach what this one does not. */
static PetscErrorCode NameMirrorImage(EymShot *shot, EymMessage *why)
{
  const EymMessage own = *why;
  const double     mirrored = -shot->common.solution.w_infinity.value;
  EymMessage       absent = {""};
  Stop             stops[2];
  bool             turns = false;

  PetscFunctionBeginUser;
  if (mirrored != -1) PetscCall(Walk(shot, mirrored, stops, &absent, &turns));
  if (!absent.text[0])
    EymSay(why,
           "-W is a solution too, so -eym_w_infinity %.12g gives the mirror image of the one that you want. But %.300s",
           mirrored, own.text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Search(EymShot *shot, EymMessage *why)
{
  const double distance = fabs(EymValueOr(shot->common.solution.w_infinity, -1) + 1);
  Stop         stops[2] = {0};

  PetscFunctionBeginUser;
  if (distance == 0) PetscFunctionReturn(FollowGiven(shot, why));
  PetscCall(Walk(shot, shot->common.solution.w_infinity.value, stops, why, &shot->does_not_exist));
  if (shot->was_interrupted) PetscFunctionReturn(PETSC_SUCCESS);
  if (why->text[0]) PetscFunctionReturn(NameMirrorImage(shot, why));

  /* The secant across the bracket stands in if the search ends before it has one of its own. */
  const Stop   here = stops[0], beyond = stops[1];
  const double slope = (beyond.mismatch - here.mismatch) / (beyond.parameter - here.parameter),
               scale = fmin(distance, 1);
  shot->root = (EymRoot){true, beyond.parameter, beyond.mismatch, .scale = scale};
  if (beyond.mismatch != 0 && nextafter(here.parameter, beyond.parameter) != beyond.parameter)
    PetscCall(EymFindRoot(Follow, shot, fmin(here.parameter, beyond.parameter), fmax(here.parameter, beyond.parameter),
                          scale, &shot->root));
  if (shot->root.slope == 0) shot->root.slope = slope;
  if (!shot->root.found || fabs(shot->root.mismatch) > 1e-6)
    EymSay(why, "the shooting method did not converge; its last parameter was %.17g", shot->parameter);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EymShooter EYM_ANTI_DE_SITTER_SHOOTER = {
    .slope = Slope, .sizes = Sizes, .follow = Follow, .search = Search, .at = At, .A_floor = 100 * VANISHING_A};
