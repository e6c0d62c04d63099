#include "study/single/methods.h"
#include "base/log.h"
#include "evolve/echo/method.h"
#include "relax/fit/method.h"
#include "relax/flow/fbeuler.h"
#include "relax/flow/method.h"
#include "numerics/linalg/band.h"
#include "run/gridless.h"
#include "evolve/penetrating/method.h"
#include "evolve/polar/method.h"

/* A method has a variant for each front, or for each slicing. The echo, with the spiral, is one of Newton's method. */
enum { ECHO = EYM_FITTED + 1, MOST_VARIANTS };

static const EymMethod *const METHODS[][MOST_VARIANTS] = {
    [EYM_MARCH] = {[EYM_CAPTURED] = &EYM_CAPTURED_MARCH, [EYM_FITTED] = &EYM_FITTED_MARCH},
    [EYM_NEWTON] =
        {[EYM_CAPTURED] = &EYM_CAPTURED_NEWTON, [EYM_FITTED] = &EYM_FITTED_NEWTON, [ECHO] = &EYM_ECHO_NEWTON},
    [EYM_SHOOT] = {&EYM_SHOOTING},
    [EYM_COLLOCATE] = {&EYM_COLLOCATION},
    [EYM_EVOLVE] = {[EYM_POLAR] = &EYM_POLAR_EVOLUTION, [EYM_PENETRATING] = &EYM_PENETRATING_EVOLUTION},
};

static int VariantOf(const EymCase *input)
{
  if (input->method == EYM_EVOLVE) return (int)input->slicing;
  return EymIsCritical(input->solution.family) ? ECHO : (int)input->front;
}

const EymMethod *EymMethodFor(const EymCase *input)
{
  return METHODS[input->method][VariantOf(input)];
}

bool EymCrossesHorizons(const EymCase *input)
{
  return EymMethodFor(input)->slicing && EymMethodFor(input)->slicing->crosses_horizons;
}

void EymCrossHorizons(EymCase *input)
{
  if (!EymCrossesHorizons(input)) input->core = input->rmax = (EymOptional){0};
  input->slicing = EYM_PENETRATING;
}

PetscErrorCode EymRegisterAll(void)
{
  PetscFunctionBeginUser;
  PetscCall(EymLogRegister());
  PetscCall(EymBandRegister());
  PetscCall(EymFBEulerRegister());
  PetscFunctionReturn(PETSC_SUCCESS);
}
