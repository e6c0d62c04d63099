/* The horizon and the centre, as a uniform grid sees them. */
#include "analysis/analysis.h"
#include "model/equations.h"

/* Far enough out for 1 + W to have digits, and near enough for two terms of its series. */
static const double FIT_RADIUS = 0.05;

/* A has a slope of about 1 beside a horizon, so a grid cannot tell a value below h / 2 from zero. */
static PetscErrorCode FindHorizon(EymDomain domain, EymResult *result)
{
  const EymProfile *profile = &result->profile;
  const double      h = EymSpacing(domain), zero = fmin(h / 2, 0.02), min_A = EymValueOr(result->numbers[EYM_MIN_A], 1);
  ptrdiff_t         lowest, foot;
  double            W;

  PetscFunctionBeginUser;
  result->horizon = min_A <= zero;
  if (!result->horizon) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymProfileFirstAtMost(profile, profile->A, min_A, &lowest));
  PetscCall(EymProfileFirstAtMost(profile, profile->A, zero, &foot));
  PetscCall(EymProfileValue(profile, profile->W, foot, &W));
  EymResultSet(result, EYM_R_HORIZON, exp(domain.xmin + (double)lowest * h));
  EymResultSet(result, EYM_W_HORIZON, W);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 1 + W = b r^2 + d r^4 + O(r^6). Holding W = -1 at r_0 adds -b r_0^3 / r. */
static PetscErrorCode FitCentre(const EymConfig *config, EymResult *result)
{
  const double h = EymSpacing(config->domain), point = round((log(FIT_RADIUS) - config->domain.xmin) / h);
  const double r0 = exp(config->domain.xmin), r = r0 * exp(point * h);
  double       W, b = 0;

  PetscFunctionBeginUser;
  if (r < 4 * r0 || point > (double)config->domain.cells) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymProfileValue(&result->profile, result->profile.W, (ptrdiff_t)point, &W));
  const double quadratic = r * r - (config->boundary == EYM_VACUUM ? r0 * r0 * r0 / r : 0);
  for (int k = 0; k < 6; k++) b = (1 + W - EymCentreQuartic(b) * pow(r, 4)) / quadratic;
  EymResultSet(result, EYM_B, b);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFindFeatures(EymRun *run)
{
  const EymConfig *config = &run->config;
  const EymFamily  family = config->solution.family;
  EymResult       *result = &run->result;
  double           delta;

  PetscFunctionBeginUser;
  if (family == EYM_SHOCK || result->strayed) PetscCall(FindHorizon(config->domain, result));
  else if (family == EYM_BLACK_HOLE) {
    result->horizon = PETSC_TRUE; /* it lies left of the grid */
    EymResultSet(result, EYM_R_HORIZON, config->solution.horizon_radius);
  } else {
    PetscCall(EymProfileValue(&result->profile, result->profile.delta, config->domain.cells, &delta));
    EymResultSet(result, EYM_SIGMA_0, exp(delta));
  }
  if (family != EYM_BLACK_HOLE && result->state.status == EYM_STEADY) PetscCall(FitCentre(config, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}
