/* What goes with the echo and the spiral. */
#include "options.h"

PetscErrorCode EymCheckCritical(const EymCase *input)
{
  const EymFamily family = input->solution.family;
  const char     *name = EYM_OPTIONS[EYM_OPT_SOLUTION].choices[family];

  PetscFunctionBeginUser;
  if (!EymIsCritical(family)) PetscFunctionReturn(PETSC_SUCCESS);
  REQUIRE(input->method == EYM_NEWTON, "-eym_solution %s is found by -eym_method newton alone", name);
  REQUIRE(input->solution.lambda == 0, "-eym_lambda does not go with -eym_solution %s, which is too small to feel it",
          name);
  REQUIRE(!input->threshold.known,
          "-eym_threshold does not go with -eym_solution %s, which is the solution at a threshold itself", name);
  REQUIRE(family == EYM_ECHO || !EymCaseIsGiven(input, EYM_OPT_CFL),
          "-eym_cfl does not go with -eym_solution spiral, which is a steady state and takes no steps in time");
  REQUIRE(family == EYM_ECHO || !EymCaseIsGiven(input, EYM_OPT_INITIAL),
          "-eym_initial does not go with -eym_solution spiral, which starts from its own guess");
  REQUIRE(input->cfl <= EYM_USUAL_CFL,
          "-eym_cfl %g is more than -eym_solution echo allows, which is %g: an unstable step would look like a growing "
          "mode",
          input->cfl, EYM_USUAL_CFL);
  PetscFunctionReturn(PETSC_SUCCESS);
}
