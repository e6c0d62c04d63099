#include "theory/equations.h"
#include "shot.h"

static const double TOLERANCE = 1e-14;  /* of the integrator */
static const double LONGEST_STEP = 0.1; /* so that interpolation between an orbit's states is as accurate */

static const double LOOSER = 10;   /* the tolerance of the orbit that measures the error, over the usual */
static const double EARLIER = 0.7; /* it leaves the series at this fraction of the reach */

/* The neighbouring orbit's mismatch, or without a search its relative distance: far above rounding, and still linear.
 */
static const double NEIGHBOUR = 1e-9;

static const double SAFETY = 3;       /* a bound is this many times an estimate */
static const double ROUNDING = 4e-15; /* and at least this fraction of the number */

PetscErrorCode EymShotCreate(EymSolution solution, EymShot **out)
{
  static const EymShooter *const shooters[EYM_REGIONS] = {&EYM_FLAT_SHOOTER, &EYM_ANTI_DE_SITTER_SHOOTER};
  const EymShooter              *shooter = shooters[EymRegionOf(solution.lambda)->kind];

  PetscFunctionBeginUser;
  PetscCall(PetscNew(out));
  **out = (EymShot){.common = {.solution = solution, .scales = EymScalesOf(&solution)}, .shooter = shooter, .reach = 1};
  if (solution.family != EYM_BLACK_HOLE || solution.w_infinity.known) (*out)->base = -1;
  else if (solution.w_horizon.known) (*out)->base = round(solution.w_horizon.value);
  PetscCall(EymOrbitCreate(
      (EymOrbitEquations){shooter->slope, shooter->sizes, *out, TOLERANCE, "shoot_", .longest_step = LONGEST_STEP},
      &(*out)->orbit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(EymBackground *background)
{
  PetscFunctionBeginUser;
  PetscCall(EymOrbitDestroy(&((EymShot *)background)->orbit));
  PetscCall(PetscFree(background));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds what does not depend on the outer region. */
static EymInvariants AllInvariants(const EymShot *shot)
{
  EymInvariants found = shot->common.invariants;
  const double  r_horizon = EymHorizonRadius(&shot->common.solution);

  if (shot->common.solution.family != EYM_SHOCK) found.sigma_0 = EymKnown(exp(shot->delta_infinity));
  if (r_horizon > 0) {
    found.r_horizon = EymKnown(r_horizon);
    found.w_horizon = EymKnown(shot->inner.W[0]);
    found.temperature = EymKnown(found.sigma_0.value * shot->inner.A[1] / (4 * PETSC_PI * r_horizon));
  } else found.b = EymKnown(shot->parameter);
  if (shot->common.solution.family == EYM_SHOCK)
    found.temperature = EymKnown(1 / (8 * PETSC_PI * found.mass)); /* of its exterior */
  return found;
}

/* The solution's orbit, a neighbour, and its own again with other errors of integration. */
typedef struct {
  double neighbour_fraction; /* how much of the way to the neighbour the looser orbit's mismatch amounts to */
  double uncertainty;        /* the same for what is left of the mismatch, and for the rounding of the input */
} Comparison;

static double Bound(Comparison comparison, double own, double neighbour, double looser)
{
  const double change = neighbour - own;

  return SAFETY *
             (fabs(looser - own - comparison.neighbour_fraction * change) + fabs(comparison.uncertainty * change)) +
         ROUNDING * fabs(own);
}

static PetscErrorCode Errors(const EymBackground *background, EymInvariants *errors)
{
  const EymShot *shot = (const EymShot *)background;
  const EymRoot  root = shot->root;
  const double   parameter = shot->parameter, rounding = PETSC_MACHINE_EPSILON / 2 * fabs(parameter);
  const double   size =
      fmin(fabs(parameter), shot->common.invariants.w_horizon.known ? fabs(shot->inner.deficit) : INFINITY);
  double   step = fmax(root.slope > 0 ? NEIGHBOUR * root.scale / root.slope : NEIGHBOUR * size, 8 * rounding);
  double   near_mismatch, loose_mismatch;
  EymShot *other;

  PetscFunctionBeginUser;
  PetscCall(EymShotCreate(shot->common.solution, &other));
  PetscCall(other->shooter->follow(other, parameter + step, &near_mismatch));
  if (!isfinite(near_mismatch)) PetscCall(other->shooter->follow(other, parameter + (step = -step), &near_mismatch));
  const EymInvariants own = shot->common.invariants, near = AllInvariants(other);

  other->reach = EARLIER;
  PetscCall(EymOrbitLoosen(&other->orbit, LOOSER));
  PetscCall(other->shooter->follow(other, parameter, &loose_mismatch));
  const EymInvariants loose =
      isfinite(near_mismatch) && isfinite(loose_mismatch) ? AllInvariants(other) : (EymInvariants){0};
  PetscCall(Destroy(&other->common));

  Comparison   comparison = {0, step != 0 ? rounding / fabs(step) : 0};
  const double rise = near_mismatch - root.mismatch, wanted = EymValueOr(shot->common.solution.w_infinity, 0);
  if (root.slope > 0 && isfinite(rise) && rise != 0 && isfinite(loose_mismatch))
    comparison = (Comparison){(loose_mismatch - root.mismatch) / rise,
                              comparison.uncertainty +
                                  (fabs(root.mismatch) + PETSC_MACHINE_EPSILON / 2 * fabs(wanted)) / fabs(rise)};

#define BOUND(member) .member = Bound(comparison, own.member, near.member, loose.member)
  *errors = (EymInvariants){BOUND(mass),          BOUND(w_infinity),       BOUND(w_tail),
                            BOUND(b.value),       BOUND(r_horizon.value),  BOUND(w_horizon.value),
                            BOUND(sigma_0.value), BOUND(temperature.value)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static EymPoint At(const EymBackground *background, double x, double distance)
{
  const EymShot *shot = (const EymShot *)background;
  const double   r_horizon = EymHorizonRadius(&background->solution),
               z = r_horizon > 0 ? log1p(distance / r_horizon) : distance;

  return z <= shot->inner.reach ? EymSeriesEvaluate(&shot->inner, z) : shot->shooter->at(shot, x, distance);
}

static EymFarPoint Far(const EymBackground *background, double _Complex r)
{
  const EymShot *shot = (const EymShot *)background;

  return shot->shooter->far(shot, r);
}

EymBackground *EymShotFinish(EymShot *shot)
{
  static const EymBackgroundOps ops = {At, Far, Errors, Destroy, EymShotStep, EymShotShift};
  EymBackground                *background = &shot->common;

  background->ops = &ops;
  background->A_floor = shot->shooter->A_floor;
  background->invariants = AllInvariants(shot);
  background->inner_scale = shot->inner.reach * (shot->inner.kind == EYM_SERIES_HORIZON ? shot->inner.length : 1);
  if (shot->shooter->far_radius) background->far_radius = shot->shooter->far_radius(shot);
  return background;
}

static PetscErrorCode Search(MPI_Comm comm, EymSolution solution, EymInterrupt *interrupt, EymBackground **background,
                             EymAbsence *absence)
{
  EymMessage *why = &absence->message;
  EymShot    *shot;

  PetscFunctionBeginUser;
  PetscCall(EymShotCreate(solution, &shot));
  shot->interrupt = interrupt;
  why->text[0] = '\0';
  PetscCall(shot->shooter->search(shot, why));
  if (solution.w_infinity.known)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &shot->was_interrupted, 1, MPI_C_BOOL, MPI_LOR, comm));
  if (shot->was_interrupted) EymSay(why, "a signal ended the search for W at infinity");
  absence->code = shot->does_not_exist && !shot->was_interrupted ? EYM_ERR_NO_SOLUTION : PETSC_ERR_NOT_CONVERGED;
  *background = why->text[0] ? NULL : EymShotFinish(shot);
  if (!*background) PetscCall(Destroy(&shot->common));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymShoot(MPI_Comm comm, EymSolution solution, EymInterrupt *interrupt, EymBackground **background,
                        EymAbsence *absence)
{
  PetscFunctionBeginUser;
  PetscCall(Search(comm, solution, interrupt, background, absence));
  if (!*background || solution.family != EYM_SHOCK) PetscFunctionReturn(PETSC_SUCCESS);

  const EymSolution bald = {EYM_BLACK_HOLE, .horizon_radius = (*background)->invariants.r_horizon.value};
  PetscCall(Search(comm, bald, NULL, &(*background)->exterior, absence));
  PetscFunctionReturn(PETSC_SUCCESS);
}
