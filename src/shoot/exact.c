#include "shot.h"

EymPoint EymLeaveInnerSeries(EymExact *exact, double parameter)
{
  const EymSolution *solution = &exact->solution;

  exact->parameter = parameter;
  if (solution->family == EYM_BLACK_HOLE)
    EymSeriesAtHorizon(solution->horizon_radius, parameter, solution->lambda, &exact->inner);
  else EymSeriesAtCentre(parameter, solution->lambda, &exact->inner);
  return EymSeriesEvaluate(&exact->inner, exact->inner.reach);
}

PetscErrorCode EymExactCreate(EymSolution solution, EymExact **out, EymMessage *why)
{
  EymExact *exact;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(out));
  exact = *out;
  exact->solution = solution;
  why->text[0] = '\0';
  PetscCall(solution.lambda < 0 ? EymShootAntiDeSitter(exact, why) : EymShootFlat(exact, why));
  if (why->text[0]) PetscFunctionReturn(EymExactDestroy(out));

  EymInvariants *found = &exact->invariants;
  if (solution.family != EYM_SHOCK) found->sigma_0 = EymKnown(exp(exact->delta_infinity));
  if (solution.family == EYM_BLACK_HOLE) {
    found->r_horizon = EymKnown(solution.horizon_radius);
    found->w_horizon = EymKnown(exact->parameter);
  } else found->b = EymKnown(exact->parameter);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymExactDestroy(EymExact **exact)
{
  PetscFunctionBeginUser;
  if (!*exact) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymOrbitDestroy(&(*exact)->orbit));
  PetscCall(PetscFree(*exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

EymSolution EymExactSolution(const EymExact *exact)
{
  return exact->solution;
}

EymInvariants EymExactInvariants(const EymExact *exact)
{
  return exact->invariants;
}

/* z is the inner series' variable at x. */
static EymPoint Evaluate(const EymExact *exact, double x, double z)
{
  if (z <= exact->inner.reach) return EymSeriesEvaluate(&exact->inner, z);
  if (exact->solution.lambda == 0) return EymFlatAt(exact, x);
  return EymAntiDeSitterAt(exact,
                           exact->solution.family == EYM_BLACK_HOLE ? exact->solution.horizon_radius * expm1(z) : z);
}

EymPoint EymExactAt(const EymExact *exact, double x)
{
  return Evaluate(exact, x,
                  exact->solution.family == EYM_BLACK_HOLE ? x - log(exact->solution.horizon_radius) : exp(x));
}

EymPoint EymExactAtDistance(const EymExact *exact, double distance)
{
  const double r_horizon = exact->solution.horizon_radius;

  if (exact->solution.family != EYM_BLACK_HOLE) return Evaluate(exact, log(distance), distance);
  return Evaluate(exact, log(r_horizon + distance), log1p(distance / r_horizon));
}

static EymFields FieldsAt(const void *context, double x)
{
  const EymPoint point = EymExactAt(context, x);
  return (EymFields){point.W, point.A};
}

EymCurve EymExactCurve(const EymExact *exact)
{
  return (EymCurve){FieldsAt, exact};
}
