#include "theory/background.h"

PetscErrorCode EymBackgroundDestroy(EymBackground **background)
{
  PetscFunctionBeginUser;
  if (*background && (*background)->holders-- > 0) *background = NULL;
  for (EymBackground *next; *background; *background = next) {
    next = (*background)->exterior;
    PetscCall((*background)->ops->destroy(*background));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

EymPoint EymBackgroundAt(const EymBackground *background, double x)
{
  const double r_horizon = EymHorizonRadius(&background->solution);

  return background->ops->at(background, x, r_horizon > 0 ? r_horizon * expm1(x - log(r_horizon)) : exp(x));
}

EymPoint EymBackgroundAtDistance(const EymBackground *background, double distance)
{
  const double r = EymHorizonRadius(&background->solution) + distance;

  return background->ops->at(background, r > 0 ? log(r) : -INFINITY, distance);
}
